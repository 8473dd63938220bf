"""Relative susceptibility and infectivity: products of ratio^covariate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.kernel import inner_kernel
from homespread.models.priors import ParameterList
from homespread.prepare.analysis_set import AnalysisSet


class Effects(NamedTuple):
    """value[pattern] = Π θ[at + c] ^ x[c, pattern]."""

    at: int
    x: Floats
    binary: Bools
    value: Floats


def effects(at: int, patterns: Floats) -> Effects:
    """`patterns` has a row for each pattern of covariates, and a column for each ratio."""
    x = np.ascontiguousarray(np.nan_to_num(patterns).T)
    return Effects(at, x, np.asarray(np.isin(x, (0, 1)).all(axis=1)), np.ones(len(patterns)))


@inner_kernel
def update_effects(theta: Floats, effects: Effects) -> None:
    for pattern in range(len(effects.value)):
        effects.value[pattern] = 1.0
    for column in range(len(effects.binary)):
        ratio = theta[effects.at + column]
        if effects.binary[column]:
            for pattern in range(len(effects.value)):
                effects.value[pattern] *= ratio if effects.x[column, pattern] else 1.0
        else:
            log_ratio = math.log(ratio)
            for pattern in range(len(effects.value)):
                effects.value[pattern] *= math.exp(log_ratio * effects.x[column, pattern])


@dataclass(frozen=True)
class Ratios:
    """The ratios of one role, each with its column of the design."""

    at: int
    x: Floats
    """By profile and ratio. NaN is missing. A `since` ratio's column is 0 here."""
    symptom: Bools
    switching: Ints
    """Which ratios belong to `since` covariates."""
    switch_day: Ints
    """By person and switching ratio: the day from which it applies."""

    def on_day(self, profile: Ints, person: Ints, day: Ints) -> tuple[Ints, Floats]:
        """For some people on some days: the number of each one's pattern, and the patterns."""
        static, _ = distinct_rows(self.x.T, len(self.x))
        switched = day[:, None] >= self.switch_day[person]
        number, example = distinct_rows([static[profile], *switched.T], len(person))
        patterns = self.x[profile[example]]
        patterns[:, self.switching] = switched[example]
        return number, patterns


def ratios(role: str, data: AnalysisSet, profiles: Floats, parameters: ParameterList) -> Ratios:
    """`profiles` has a row for each distinct set of the covariates' values."""
    at = len(parameters)
    columns: list[Floats] = []
    symptom, switching, switch_days = [], [], []
    for covariate, values in zip(data.covariates, profiles.T, strict=True):
        if covariate.role != role:
            continue
        named = {covariate.name: values}
        if covariate.levels:
            named = {
                f"{covariate.name}={level}": np.where(np.isnan(values), np.nan, values == i)
                for i, level in enumerate(covariate.levels)
                if i > 0
            }
        if covariate.since:
            switching.append(len(columns))
            switch_days.append(np.clip(covariate.values, -(10**9), 10**9))
        for name, column in named.items():
            spread = 0.7 / max(1.0, np.nanmax(np.abs(column), initial=0))
            parameters.add(f"{role}[{name}]", "effects", 1.0, spread, f"{role}[{covariate.name}]")
            columns.append(column)
            symptom.append(covariate.symptom)
    return Ratios(
        at,
        _side_by_side(columns, len(profiles)),
        np.array(symptom, bool),
        np.array(switching, np.int64),
        _side_by_side(switch_days, len(data.onset)).astype(np.int64),
    )


def _side_by_side(columns: list[Floats], length: int) -> Floats:
    return np.column_stack(columns) if columns else np.zeros((length, 0))
