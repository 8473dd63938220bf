"""Simulates a study's outcomes once, as a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from homespread.features.tests.block import Swabs
from homespread.features.tests.data import result_column
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.seeds import stream
from homespread.study.likelihoods.descriptor import Gives

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.models.model import Model


def simulate_once(model: Model, theta: Floats, seed: int) -> tuple[AnalysisSet, pd.DataFrame]:
    """Simulate once, and return the analysis set with a table of its people's outcomes."""
    (outbreaks,) = model.simulate(theta, stream("simulate", seed))
    data = outbreaks.analysis_set(model.data, model.redrawn, 0)
    infector, generation = np.full((2, len(data.onset)), -1)
    generation[data.dating.primary if data.dating else data.case & ~data.uncertain] = 0
    infector[outbreaks.person], generation[outbreaks.person] = (
        outbreaks.infector,
        outbreaks.generation,
    )
    outcomes: dict[str, Any] = {
        "case": data.case,
        "infector": whole(infector, infector >= 0),
        "generation": whole(generation, generation >= 0),
    }
    if data.unrecorded is not None:
        outcomes["case"] = pd.Series(data.case, dtype="boolean").mask(data.unrecorded)
    if data.uncertain.any() or data.dating:
        outcomes["infected"] = generation >= 0
    for name, result in data.results.items():
        outcomes[result_column(name)] = pd.Series(result).astype("boolean")
    if model.gives(Gives.TIMES):
        outcomes["onset"] = as_days(data, data.illness, data.illness < UNKNOWN)
    if (times := outbreaks.times(0)) is not None:
        outcomes["infection_day"] = as_days(data, np.floor(times), times < np.inf)
    return data, pd.DataFrame(outcomes)


def simulated_results(data: AnalysisSet) -> pd.DataFrame:
    """Return a row for each result of a study whose tests may have days, by position of person."""
    swabs = data.dating.swabs if data.dating else Swabs.none()
    return pd.DataFrame(
        {
            "person": swabs.person,
            "test": np.array(list(data.results), object)[swabs.test],
            "day": as_days(data, swabs.day, swabs.day < np.inf),
            "positive": swabs.positive,
        }
    )


def whole(values: np.ndarray, known: np.ndarray) -> pd.Series:
    """Return a column of whole numbers that is empty where they are not known."""
    return pd.Series(np.where(known, values, 0), dtype="Int64").where(known)


def as_days(data: AnalysisSet, days: np.ndarray, known: np.ndarray) -> pd.Series:
    """Return a column of days as the user writes them, as numbers or as dates."""
    counted = whole(days + data.origin, known)
    return pd.to_datetime(counted, unit="D") if data.dated else counted
