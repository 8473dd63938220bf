"""Writes simulated outcomes as a study that runs as it is.

The households are the real ones, so the files are private. Every day is moved by the same amount,
which changes no likelihood. The study then starts on a fixed day, so nothing records that amount.
"""

from __future__ import annotations

import io
import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from homespread import limits
from homespread.features.catalogue import parts
from homespread.features.pairs.spec import PAIR
from homespread.features.tests.data import result_column
from homespread.files import write_text
from homespread.pipeline.making import bring_up_to_date
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker
from homespread.prepare.analysis_set import INFECTOR_ROLES, AnalysisSet, Covariate
from homespread.prepare.read import cells, dates
from homespread.prepare.read.raw import RawColumn, fold, trim
from homespread.prepare.reader import SIMULATED_START
from homespread.privacy import privately
from homespread.report.writers.csv import inert, write_rows
from homespread.simulation.outcomes import as_days, simulate_once, simulated_results
from homespread.study.expressions import Literal, as_written
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from homespread.study.prior import WEAK
from homespread.study.quantities import RATIOS
from homespread.study.schema import DataTable
from homespread.study.study import BOUND_COLUMNS

if TYPE_CHECKING:
    from homespread.models.model import Model

_PERSON = "simulated person"
_PRIVATE_COLUMN = "private: made from real people's data"
"""Every table ends with this empty column, which says so to whoever opens the file."""
PRIVACY_NOTE = (
    "Keep these files private. The outcomes are simulated and the days are shifted, but each "
    "household keeps the size, covariates and follow-up of one in the study."
)


def write_simulated_study(
    worker: Worker, variant: str, values: Mapping[str, float], seed: int, copies: int, path: Path
) -> Path:
    """Write a simulated line list at `path`, and return the study file written beside it."""
    data = worker.analysis_set(variant)
    data = replace(data, origin=SIMULATED_START if data.dated else 1)
    limits.PEOPLE.check(copies * len(data.onset))
    model = worker.model(variant, data.of_households(np.tile(np.arange(len(data.sizes)), copies)))
    from homespread.checks.synthetic import as_fitted, parameter_values

    # A fault in the values given is told before the fit that supplies the rest.
    theta = parameter_values(model, values, {p.name: p.guess for p in model.parameters})
    if not values.keys() >= {parameter.name for parameter in model.free}:
        bring_up_to_date(worker, Step("fit", variant))
        theta = parameter_values(model, values, worker.medians(variant))
    data, outcomes = simulate_once(model, theta, seed)

    outcomes["infector"] -= data.start[data.household] - 1
    outcomes.insert(0, "member", np.arange(len(data.onset)) - data.start[data.household] + 1)
    days = _follow_up(data)
    # A covariate with the name of a column that has a meaning is that column.
    taken = {"household", "household_size", *days, *outcomes.columns.intersection(["onset"])}
    taken |= {"index"} if data.index.any() else set()
    settings = _settings(model)
    readers = [
        reader(worker.study, worker.study.variants[variant]) for reader in parts("data", "READER")
    ]
    of_features = [column for reader in readers for column in reader.restated(data, settings)]
    own = [c for c in data.covariates if fold(c.name) not in taken]
    covariates = _Covariates(data, [*own, *of_features])
    names = {fold(name) for name in [*covariates.cells, *covariates.expressions]}
    outcomes = outcomes.rename(
        columns=lambda name: name + (" (simulated)" if name in names else "")
    )
    index = {"index": data.index} if "index" in taken else {}
    columns = {"household": data.household + 1, **index, **outcomes, **days, **covariates.cells}
    if has_results := bool(data.dating and data.results):
        columns[_PERSON] = np.arange(len(data.onset)) + 1
    _write_frame(pd.DataFrame(columns), path)

    tables: dict[str, Any] = {"people": {"path": path.name}}
    if has_results:
        results = path.with_name(f"{path.stem}-results.csv")
        _write_frame(_results(data), results)
        tables["results"] = {"path": results.name, "join": [_PERSON], "repeated": True}
    if data.series is not None:
        day = np.arange(len(data.series))
        series = path.with_name(f"{path.stem}-series.csv")
        _write_frame(
            pd.DataFrame({"day": as_days(data, day, day >= 0), "activity": data.series}), series
        )
        tables["series"] = {"path": series.name}
        settings["community"] |= {"table": "series", "last_day": "day", "value": "activity"}
    used = dict(zip(model.names, theta[0].tolist(), strict=True))
    restated = used | as_fitted(used, model, data)
    truth = ", ".join(f"{name} = {value:g}" for name, value in restated.items())
    study = {
        "title": f"Simulated from: {worker.study.title}",
        "source": f"Synthetic data, simulated with seed {seed} at {truth}.",
        "synthetic": True,
        "design": data.design,
        "data": tables,
        "columns": covariates.expressions | {name: name for name in BOUND_COLUMNS if name in days},
        "symptoms": list(dict.fromkeys(c.name for c in data.covariates if c.symptom)),
        "case_definitions": {"simulated": "`case (simulated)`" if "case" in names else "case"},
        "baseline": settings | {"references": _references(data)},
    }
    text, yaml = io.StringIO(), YAML()
    yaml.dump(json.loads(json.dumps(study)), text)
    comment = textwrap.fill(PRIVACY_NOTE, 100, initial_indent="# ", subsequent_indent="# ")
    with privately(path.with_suffix(".yaml")) as scratch:
        write_text(scratch, f"{comment}\n{text.getvalue()}")
    return path.with_suffix(".yaml")


def _settings(model: Model) -> dict[str, Any]:
    """Return the model's keys as the simulated study's file must give them."""
    given = model.settings
    settings = given.model_dump(
        by_alias=True,
        exclude_defaults=True,
        exclude={"include", "case_definition"},
    )
    if given.priors.preset == WEAK:  # A flat default may have been set beside the preset.
        settings["priors"] = given.priors.as_written()
    for name in given.priors.named.keys() - set(model.names):
        del settings["priors"][name]
    # The simulated days are known to be what they seem, so they need raise no question.
    settings["follow_up"] = {
        "from": "recruitment" if model.data.from_recruitment else "index_onset"
    }
    if (dating := model.data.dating) and not given.tests:
        settings["cases_found_by"] = "onset" if dating.found_by_onset else "test"
    return settings


def _results(data: AnalysisSet) -> pd.DataFrame:
    """Return a row for each result, with a column for each test. The untested get an empty row."""
    found = simulated_results(data)
    table = pd.DataFrame({_PERSON: found["person"] + 1, "day": found["day"]})
    for name in data.results:
        table[result_column(name)] = (
            found["positive"].astype("boolean").where(found["test"] == name)
        )
    untested = np.setdiff1d(np.arange(len(data.onset)), found["person"]) + 1
    table = table.reindex(range(len(table) + len(untested)))
    table[_PERSON] = np.append(found["person"] + 1, untested)
    return table


def _references(data: AnalysisSet) -> dict[str, str]:
    """Name each column's reference level, unless its two roles have different ones."""
    found: dict[str, set[str]] = {}
    for covariate in data.covariates:
        if covariate.levels and covariate.role in RATIOS:
            found.setdefault(covariate.name, set()).add(covariate.levels[0])
    return {name: levels.pop() for name, levels in found.items() if len(levels) == 1}


def _follow_up(data: AnalysisSet) -> dict[str, pd.Series]:
    """Return the columns of days that give everyone the same window again."""
    if not LIKELIHOODS[data.likelihood].needs_days:
        return {}
    if dating := data.dating:
        times = {
            "last_day": dating.end,
            "infected_after": dating.after,
            "infected_by": dating.before,
        }
        found = {
            n: as_days(data, t - 1, np.isfinite(t))
            for n, t in times.items()
            if np.isfinite(t).any()
        }
        if data.design == "cohort":  # Anyone with no day at risk must have none again.
            first = np.where(
                data.at_risk, data.first, np.where(dating.primary, dating.illness + 1, dating.end)
            )
            found["first_day"] = as_days(data, first, np.isfinite(first))
        return found
    days = {"last_day": data.last}
    if data.design == "cohort":
        days = {"first_day": data.first} | days
    elif data.from_recruitment:
        days = {"recruitment": data.first - 1} | days
    return {name: as_days(data, values, ~data.index) for name, values in days.items()}


class _Covariates:
    """The cells to write, and the expressions that turn them back into these covariates."""

    def __init__(self, data: AnalysisSet, covariates: Sequence[Covariate]) -> None:
        self.cells: dict[str, pd.Series] = {}
        self.expressions: dict[str, str] = {}
        values: dict[str, pd.Series] = {}
        for name in dict.fromkeys(c.name for c in covariates):
            roles = [c for c in covariates if c.name == name]
            if roles[0].since:
                switch = roles[0].values
                self.cells[f"{name} (from)"] = as_days(data, switch, np.isfinite(switch))
                self.expressions[name] = f"since(`{name} (from)`)"
            else:
                values[name] = _as_python(roles, data)
        for group in _imputed_together(values):
            if len(group) > 1 or not _reads_back(values[group[0]]):
                self._add_codes(pd.DataFrame({name: values[name] for name in group}))
            else:
                self._add(group[0], values[group[0]])

    def _add(self, name: str, values: pd.Series) -> None:
        self.cells[name] = values.map(
            lambda value: value if isinstance(value, str) else f"{value:.15g}", na_action="ignore"
        )
        if isinstance(values.dropna().iloc[0], bool | np.bool_):
            self.expressions[name] = f"`{name}` == 1"

    def _add_codes(self, values: pd.DataFrame) -> None:
        """Add a column that numbers the combinations of values, and decode each covariate."""
        column = f"{', '.join(values)} (code)"
        groups = values.groupby(list(values))
        self.cells[column] = groups.ngroup().astype("Int64") + 1
        combinations = groups.size().index.to_frame(index=False)
        for name in values:
            self.expressions[name] = _decoding(column, combinations[name].tolist())


def _as_python(roles: Sequence[Covariate], data: AnalysisSet) -> pd.Series:
    """Rebuild one column's values from its roles, each of which holds only those it needs."""
    plain = [c for c in roles if not c.levels]
    known = [
        pd.Series(c.values).map(dict(enumerate(c.levels))) if c.levels else pd.Series(c.values)
        for c in plain or roles
    ]
    values = reduce(pd.Series.combine_first, known)
    for c in roles:
        if c.role not in INFECTOR_ROLES:  # What a contact lacks here, no donor's value fills in.
            values = values.mask(np.isnan(c.values) & ~data.index)
    unknowns = data.completions.unknowns if data.completions else ()
    classes = {part for unknown in unknowns for name in unknown.classes for part in name.split(",")}
    is_flag = f"{roles[0].name}=true" in classes or any("true" in c.levels for c in roles)
    if plain and is_flag:
        return values.map({0: False, 1: True})
    if all(c.role in ("community", "serial_interval", "generation_time", PAIR) for c in roles):
        levels = {level for c in roles for level in c.levels}
        if levels == {"false", "true"}:
            return values.map({"false": False, "true": True})
        if all(f"{cells.number(level):.15g}" == level for level in levels):
            return values.astype(float)
    return values


def _imputed_together(values: Mapping[str, pd.Series]) -> list[list[str]]:
    """Group the covariates that are missing together and constrain each other, as ages do."""
    alike: dict[object, list[str]] = {}
    for name, column in values.items():
        lacking = column.isna().to_numpy()
        discrete = not pd.api.types.is_float_dtype(column) or column.nunique() <= 2
        alike.setdefault(lacking.tobytes() if lacking.any() and discrete else name, []).append(name)
    groups = []
    for names in alike.values():
        known = pd.DataFrame({name: values[name] for name in names}).dropna()
        constrained = len(known.drop_duplicates()) < known.nunique().prod()
        groups += [names] if constrained else [[name] for name in names]
    return groups


def _reads_back(values: pd.Series) -> bool:
    """Say whether a file would give this text back unchanged, and not as numbers or dates."""
    levels = sorted(level for level in values.unique() if isinstance(level, str))
    if not levels:
        return True
    rows, table = np.arange(len(levels)), DataTable(path=("people.csv",))
    column = RawColumn("", "", [trim(inert(level)) for level in levels], rows, rows)
    numbers = [cells.number(level, mark) for level in levels for mark in ".,"]
    if not np.isnan(numbers).all() or any(map(dates.parts, levels)):
        return False
    return list(cells.typed(cells.without_missing(column, table), table, ".", []).levels) == levels


def _decoding(column: str, values: Sequence[object], first: int = 1) -> str:
    """Write an expression that gives each code's value. It halves the codes, to nest little."""
    if len(values) > 1:
        half = len(values) // 2
        low, high = _decoding(column, values[:half], first), values[half:]
        return f"where(`{column}` < {first + half}, {low}, {_decoding(column, high, first + half)})"
    (value,) = values
    return as_written(Literal(value)) if isinstance(value, str) else str(value).lower()


def _write_frame(frame: pd.DataFrame, path: Path) -> None:
    flags = dict.fromkeys(frame.select_dtypes(bool), "Int64")
    texts = frame.astype(flags).astype("string").fillna("").assign(**{_PRIVATE_COLUMN: ""})
    with privately(path) as scratch:
        write_rows([list(texts.columns), *texts.itertuples(index=False)], scratch)
