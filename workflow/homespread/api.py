"""The Python interface, for notebooks and scripts."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from homespread.errors import InputError
from homespread.pipeline.jobs import Worker
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.simulation import simulate_once
from homespread.prepare.build import prepare_with_rows
from homespread.study.schema import Config
from homespread.study.study import Study, load_study

Frames: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]

__all__ = ["InputError", "load_study", "simulate"]


def _worker(
    study: Study | str | Path, data: Frames | None, mirror: str | Path | None = None
) -> Worker:
    study = study if isinstance(study, Study) else load_study(study)
    frames = {study.file.roster: data} if isinstance(data, pd.DataFrame) else data
    return Worker(StudyPlan(study, Config(mirror=str(mirror) if mirror else None)), frames)


def simulate(
    study: Study | str | Path,
    values: Mapping[str, float],
    variant: str = "baseline",
    *,
    data: Frames | None = None,
    seed: int = 1,
) -> pd.DataFrame:
    """Simulate a variant's outcomes in its households, at these values of its parameters.

    There is a row for each person analysed, labelled by their position in the people table,
    with the columns `case`, `onset`, `infector` (a row's label) and `generation`. The true
    values, derived ones included, are in `.attrs["values"]`.
    """
    worker = _worker(study, data)
    analysis_set, rows = prepare_with_rows(
        worker.tables(variant), worker.study.variant(variant), {}
    )
    model = worker.model(variant, analysis_set)
    from homespread.checks.synthetic import parameter_values, true_values

    theta = parameter_values(model, values)
    outcomes = simulate_once(model, theta, seed)[1].set_axis(rows)
    outcomes["infector"] = outcomes["infector"].map(pd.Series(rows)).astype("Int64")
    outcomes.attrs["values"] = true_values(model, theta)
    return outcomes.sort_index()
