"""The R package hhdynamics, at its default settings, with the serial interval estimated.

Its priors cannot be set, so the variant's are chosen to match them. They differ only at ends
that the posterior does not reach: its rates stop at 9.99, not 10, and its Weibull parameters
start at 0.1, not 0.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from homespread.prepare.analysis_set import AnalysisSet

from samplers.measurement import Measurement, Problem, Trial
from samplers.rscript import sample

NAMES = {
    "household": "rate",
    "community": "community",
    "si_shape": "weibull_shape",
    "si_scale": "weibull_scale",
}
LOG_RATIOS = {
    "antiviral.0": "infectivity[antiviral]",
    "child.0": "susceptibility[child]",
    "older_adult.0": "susceptibility[older_adult]",
}


def measure(problem: Problem) -> list[Measurement]:
    chain, version, seconds = sample("hhdynamics", _people(problem.model.data), problem.scratch)
    draws = {ours: chain[theirs].to_numpy()[None] for theirs, ours in NAMES.items()}
    draws |= {ours: np.exp(chain[theirs].to_numpy()[None]) for theirs, ours in LOG_RATIOS.items()}
    return [Measurement(f"hhdynamics {version}, default settings", [Trial(draws, seconds)])]


def _people(data: AnalysisSet) -> pd.DataFrame:
    """The very people that homespread analyses. Days count from 1, and the index is member 0."""
    people = pd.DataFrame(
        {
            "hhID": data.household + 1,
            "index": data.index,
            "size": data.sizes[data.household],
            "end": data.last + 1,
            "inf": data.case.astype(int),
            "onset": np.where(data.case, data.onset + 1, np.nan),
            **{covariate.name: covariate.values for covariate in data.covariates},
        }
    ).sort_values(["hhID", "index"], ascending=[True, False])
    households = people.groupby("hhID")
    people = people.assign(member=households.cumcount(), end=households["end"].transform("max"))
    return people.drop(columns="index")
