"""Simulates a study's outcomes, and writes them as a study that runs as it is."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from homespread import limits
from homespread.files import write_text
from homespread.prepare.analysis_set import AnalysisSet, Covariate
from homespread.report.writers.csv import write_rows
from homespread.seeds import stream

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.models.model import Model
    from homespread.pipeline.jobs import Worker


def simulate_once(model: Model, theta: Floats, seed: int) -> tuple[AnalysisSet, pd.DataFrame]:
    """The simulated analysis set, and its outcomes with a row for each of its people."""
    (outbreaks,) = model.simulate(theta, stream("simulate", seed))
    data = outbreaks.analysis_set(model.data, model.redrawn, 0)
    infector, generation = np.full((2, len(data.onset)), -1)
    generation[data.case] = 0
    infector[outbreaks.person], generation[outbreaks.person] = (
        outbreaks.infector,
        outbreaks.generation,
    )
    outcomes = {
        "case": data.case,
        "infector": _whole(infector, infector >= 0),
        "generation": _whole(generation, data.case),
    }
    if data.likelihood == "onsets":
        outcomes["onset"] = _days(data, data.onset, data.case)
    return data, pd.DataFrame(outcomes)


def _whole(values: np.ndarray, known: np.ndarray) -> pd.Series:
    return pd.Series(np.where(known, values, 0), dtype="Int64").where(known)


def _days(data: AnalysisSet, days: np.ndarray, known: np.ndarray) -> pd.Series:
    counted = _whole(days + data.origin, known)
    return pd.to_datetime(counted, unit="D") if data.dated else counted


def write_simulated_study(
    worker: Worker, variant: str, values: Mapping[str, float], seed: int, copies: int, path: Path
) -> Path:
    """Write the line list at `path`, and its study file beside it. Returns that."""
    data = worker.analysis_set(variant)
    limits.PEOPLE.check(copies * len(data.onset))
    model = worker.model(variant, data.of_households(np.tile(np.arange(len(data.sizes)), copies)))
    from homespread.checks.synthetic import parameter_values

    estimated = {} if values.keys() >= set(model.names) else worker.medians(variant)
    theta = parameter_values(model, values, estimated)
    data, outcomes = simulate_once(model, theta, seed)
    member = np.arange(len(data.onset)) - data.start[data.household] + 1
    outcomes["infector"] -= data.start[data.household] - 1
    columns: dict[str, Any] = {
        "household": data.household + 1,
        "member": member,
        "index": data.index,
        **outcomes,
    }
    if data.likelihood == "onsets":
        start = (
            {"first_day": data.first}
            if data.design == "cohort"
            else {"recruitment": data.first - 1}
        )
        followed = data.first <= data.last
        ends = {"last_day": np.where(followed, data.last, -1)}
        columns |= {
            name: _days(data, np.where(followed, days, -1), ~data.index)
            for name, days in (start | ends).items()
        }
    stored = {
        c.name: f"{c.name} (covariate)" if c.name in columns or c.since else c.name
        for c in data.covariates
    }
    columns |= {
        stored[c.name]: _covariate(data, c) for c in data.covariates if c.name != "household_size"
    }
    _write_frame(pd.DataFrame(columns), path)

    settings = model.settings.model_dump(
        by_alias=True, exclude_defaults=True, exclude={"include", "case_definition"}
    )
    tables = {"people": {"path": path.name}}
    if data.series is not None:
        days = np.arange(len(data.series))
        series = path.with_name(f"{path.stem}-series.csv")
        _write_frame(
            pd.DataFrame({"day": _days(data, days, days >= 0), "activity": data.series}), series
        )
        tables["series"] = {"path": series.name}
        settings["community"] |= {"table": "series", "last_day": "day", "value": "activity"}
    truth = ", ".join(
        f"{name} = {value:g}" for name, value in zip(model.names, theta[0], strict=True)
    )
    study = {
        "title": f"Simulated from: {worker.study.title}",
        "source": f"Synthetic data, simulated with seed {seed} at {truth}.",
        "synthetic": True,
        "design": data.design,
        "data": tables,
        "columns": {c.name: f"since(`{stored[c.name]}`)" for c in data.covariates if c.since},
        "symptoms": list(dict.fromkeys(c.name for c in data.covariates if c.symptom)),
        "case_definitions": {"simulated": "case"},
        "baseline": settings
        | {
            "references": {
                c.name: c.levels[0]
                for c in data.covariates
                if c.levels and c.role in ("susceptibility", "infectivity")
            }
        },
    }
    text, yaml = io.StringIO(), YAML()
    yaml.dump(json.loads(json.dumps(study)), text)
    write_text(path.with_suffix(".yaml"), text.getvalue())
    return path.with_suffix(".yaml")


def _covariate(data: AnalysisSet, covariate: Covariate) -> pd.Series:
    known = np.isfinite(covariate.values)
    if covariate.since:
        return _days(data, covariate.values, known)
    if covariate.levels:
        return pd.Series(
            np.array(covariate.levels)[np.nan_to_num(covariate.values).astype(int)]
        ).where(known)
    return pd.Series(covariate.values).map("{:.15g}".format).where(known)


def _write_frame(frame: pd.DataFrame, path: Path) -> None:
    flags = dict.fromkeys(frame.select_dtypes(bool), int)
    cells = frame.astype(flags).astype("string").fillna("")
    write_rows([list(frame.columns), *cells.itertuples(index=False)], path)
