"""Turns the covariates of susceptibility or infectivity into ratios and their columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.features.since.model import timeline_of
from homespread.models.hazard.pair_rates import RateBlock, columns_of
from homespread.models.hazard.timeline import Timeline
from homespread.models.parameters import ParameterList
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.quantities import RATIOS


@dataclass(frozen=True)
class Ratios:
    """The ratios of one role, each with its column of covariate values."""

    positions: Ints
    """Each ratio stands at this position in θ."""
    x: Floats
    """Each profile's value for each ratio is here. It is NaN if missing, and 0 if daily."""
    symptom: Bools
    """This marks the ratios whose covariate describes the illness rather than the person."""
    daily: Ints
    """These columns belong to covariates that change from day to day."""
    timeline: Timeline
    daily_x: Floats
    """Each of the timeline's patterns has these values in the daily columns."""

    def on_day(self, profile: Ints, person: Ints, day: Ints) -> tuple[Ints, Floats]:
        """Find the distinct patterns of covariates that some people have on some days.

        Returns the number of each one's pattern, and the patterns as rows like those of `x`.
        """
        static, _ = distinct_rows(self.x.T, len(self.x))
        daily = self.timeline.pattern[self.timeline.segments_at(person, day)]
        number, example = distinct_rows([static[profile], daily], len(person))
        patterns = self.x[profile[example]]
        patterns[:, self.daily] = self.daily_x[daily[example]]
        return number, patterns

    def daily_block(self) -> RateBlock:
        """Return the block of the daily columns' ratios, with a row for each pattern."""
        return columns_of(self.positions[self.daily], self.daily_x)

    def product(self, draws: Floats, x: Floats) -> Floats:
        """Multiply the ratios for each of some people, who each have a draw and a row of values."""
        return np.asarray(np.prod(draws[:, self.positions] ** np.nan_to_num(x), axis=1))


def add_ratios(role: str, data: AnalysisSet, profiles: Floats, parameters: ParameterList) -> Ratios:
    """Add a role's ratios to the parameters. `profiles` holds each distinct row of covariates."""
    first = len(parameters)
    columns: list[Floats] = []
    symptom, daily, switch_days = [], [], []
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
            daily.append(len(columns))
            switch_days.append(covariate.values)
        for name, column in named.items():
            parameters.add_ratio(f"{role}[{name}]", column, f"{role}[{covariate.name}]")
            columns.append(column)
            symptom.append(covariate.symptom)
    return Ratios(
        np.arange(first, len(parameters)),
        _side_by_side(columns, len(profiles)),
        np.array(symptom, bool),
        np.array(daily, np.int64),
        *timeline_of(_side_by_side(switch_days, len(data.onset))),
    )


def _side_by_side(columns: list[Floats], length: int) -> Floats:
    return np.column_stack(columns) if columns else np.zeros((length, 0))


def indicators(data: AnalysisSet) -> dict[str, list[str]]:
    """Map each `role[column]` that is 0 or 1 to the columns that are 0 in its reference.

    Those are the column itself and any that nobody has together with it, as with age groups.
    """
    found: dict[str, list[str]] = {}
    for role in RATIOS:
        columns = [c for c in data.with_role(role) if not c.levels]
        found |= {f"{role}[{c.name}]": [c.name] for c in columns if c.since}
        flags = {
            c.name: c.values == 1
            for c in columns
            if not c.since and np.isin(np.nan_to_num(c.values), (0, 1)).all()
        }
        for name, own in flags.items():
            apart = [n for n, other in flags.items() if n == name or not (own & other).any()]
            found[f"{role}[{name}]"] = apart
    return found
