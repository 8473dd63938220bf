"""Turns the covariates of susceptibility or infectivity into ratios and their columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.parameters import ParameterList
from homespread.prepare.analysis_set import AnalysisSet


@dataclass(frozen=True)
class Ratios:
    """The ratios of one role, each with its column of covariate values."""

    positions: Ints
    """Each ratio stands at this position in θ."""
    x: Floats
    """Each profile's value for each ratio is here. It is NaN if missing, and 0 for a `since`."""
    symptom: Bools
    """This marks the ratios whose covariate describes the illness rather than the person."""
    switching: Ints
    """These columns belong to `since` covariates, which switch on during follow-up."""
    switch_day: Ints
    """Each switching ratio applies to each person from this day on."""

    def on_day(self, profile: Ints, person: Ints, day: Ints) -> tuple[Ints, Floats]:
        """Find the distinct patterns of covariates that some people have on some days.

        Returns the number of each one's pattern, and the patterns as rows like those of `x`.
        """
        static, _ = distinct_rows(self.x.T, len(self.x))
        switched = day[:, None] >= self.switch_day[person]
        number, example = distinct_rows([static[profile], *switched.T], len(person))
        patterns = self.x[profile[example]]
        patterns[:, self.switching] = switched[example]
        return number, patterns

    def product(self, draws: Floats, x: Floats) -> Floats:
        """Multiply the ratios for each of some people, who each have a draw and a row of values."""
        return np.asarray(np.prod(draws[:, self.positions] ** np.nan_to_num(x), axis=1))


def add_ratios(role: str, data: AnalysisSet, profiles: Floats, parameters: ParameterList) -> Ratios:
    """Add a role's ratios to the parameters. `profiles` holds each distinct row of covariates."""
    first = len(parameters)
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
            per_unit = not np.isin(np.nan_to_num(column), (0, 1)).all()
            parameters.add(
                f"{role}[{name}]", "effects", 1.0, spread, f"{role}[{covariate.name}]", per_unit
            )
            columns.append(column)
            symptom.append(covariate.symptom)
    return Ratios(
        np.arange(first, len(parameters)),
        _side_by_side(columns, len(profiles)),
        np.array(symptom, bool),
        np.array(switching, np.int64),
        _side_by_side(switch_days, len(data.onset)).astype(np.int64),
    )


def _side_by_side(columns: list[Floats], length: int) -> Floats:
    return np.column_stack(columns) if columns else np.zeros((length, 0))
