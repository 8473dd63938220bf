"""Counts observed and expected cases by week, under the fit and under other parameter values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.checks.simulation import simulated_counts, spread, tally
from homespread.checks.synthetic import parameter_values
from homespread.models.model import Model
from homespread.models.outbreaks import Outbreaks
from homespread.prepare.analysis_set import UNKNOWN


class _WeeklyCounter:
    """This counts cases by their week of onset, from the first day of follow-up."""

    def __init__(self, model: Model) -> None:
        data = model.data
        self.first = int(data.first[model.redrawn].min())
        self.weeks = int(data.last[model.redrawn].max() - self.first) // 7 + 1
        self.observed = np.bincount(
            self._week(data.illness[model.redrawn & (data.illness < UNKNOWN)]), minlength=self.weeks
        )

    def _week(self, onset: Ints) -> Ints:
        return np.clip((onset - self.first) // 7, 0, self.weeks - 1)

    def count(self, outbreaks: Outbreaks) -> Ints:
        dated = outbreaks.dated
        return tally(dated.replicate, self._week(dated.onset), dated.count, self.weeks)


def weekly_counts(
    model: Model,
    draws: Floats,
    scenarios: Mapping[str, Mapping[str, float]],
    rng: np.random.Generator,
) -> dict[str, Any]:
    """Return the observed weekly cases, and those simulated under the fit and each scenario.

    A scenario fixes some parameters, and leaves the others at their posterior draws.
    """
    weeks, expected = _WeeklyCounter(model), []
    for values in [{}, *scenarios.values()]:
        fixed = parameter_values(model, values, dict(zip(model.names, draws[0], strict=True)))
        changed = np.where([name in values for name in model.names], fixed, draws)
        expected.append(spread(simulated_counts(model, changed, [weeks], rng)[0]))
    return {
        "start": model.data.day_text(weeks.first),
        "observed": weeks.observed,
        "fitted": expected[0],
        "scenarios": dict(zip(scenarios, expected[1:], strict=True)),
    }
