"""Defines and builds the figure of the kind `weekly`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.errors import refuse_unknown
from homespread.exhibits.shared.groups import NOT_SIMULATED
from homespread.exhibits.shared.keys import OfTimes
from homespread.exhibits.shared.known import Known
from homespread.exhibits.shared.replicates import replicate_draws
from homespread.prepare.analysis_set import UNKNOWN
from homespread.report import style
from homespread.report.methods.measures import OF_THE_FIT, Explanation
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions
from homespread.study.section import Named

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model
    from homespread.models.outbreaks import Outbreaks


class Weekly(OfTimes):
    """This figure shows the observed and expected numbers of cases in each week."""

    kind: Literal["weekly"]
    scenarios: Named[dict[str, float]] = {}
    """Each scenario has a label, and fixes some parameters at values in place of their draws."""

    def check_names(self, known: Known) -> None:
        fixed = [name for values in self.scenarios.values() for name in values]
        refuse_unknown("parameter", fixed, known.names[self.variant].sampled)


def analyse(item: Weekly, analysis: Analysis, expressions: Expressions) -> Any:
    """Simulate the number of cases in each week, under each scenario."""
    model = analysis.model(item.variant)
    draws, rng = replicate_draws(analysis, item.variant, model)
    return weekly_counts(model, draws, item.scenarios, rng) if len(draws) else None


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
        from homespread.checks.simulation import tally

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
    from homespread.checks.simulation import simulated_counts, spread
    from homespread.checks.synthetic import parameter_values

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


def figure(item: Weekly, sources: Sources) -> Drawing:
    """Draw the observed cases in each week, and those expected under the fit and each scenario."""
    caption = "Cases in each week, observed and expected."
    found = sources.analysis
    if not found:
        return style.message(NOT_SIMULATED, caption)
    figure = style.canvas(3.4)
    axes, fitted = figure.subplots(), found["fitted"]
    weeks = np.arange(len(found["observed"])) + 1
    axes.bar(
        weeks, found["observed"], color="#CFCFCF", label=f"Observed: {sum(found['observed'])} cases"
    )
    axes.fill_between(
        weeks, fitted["lower"], fitted["upper"], color=style.BLUE, alpha=0.15, linewidth=0
    )
    for i, (label, counts) in enumerate([("As fitted", fitted), *found["scenarios"].items()]):
        total = f"{label}: {sum(counts['expected']):.0f} expected"
        axes.plot(
            weeks,
            counts["expected"],
            linestyle=("-", "--", "-.", ":")[i % 4],
            linewidth=1.3 + (i == 0),
            label=total,
        )
    axes.set(xlabel=f"Week, counted from {found['start']}", ylabel="Cases", ylim=(0, None))
    style.whole_ticks(axes.xaxis)
    style.whole_ticks(axes.yaxis)
    style.legend_below(figure, axes)
    return Drawing(
        figure,
        caption,
        "Bar chart of weekly cases, with lines for those expected.",
        sources.undated([item.variant]) + sources.unconverged([item.variant]),
        "Bars are the observed cases, and lines the mean of those simulated. The band holds 95% of "
        "the counts that the fitted model simulates."
        + (
            " The other lines fix the values named, and leave the rest as fitted."
            if item.scenarios
            else ""
        ),
    )


KEYS = Weekly
EXPLANATION = (
    OF_THE_FIT,
    Explanation(
        ("weekly",),
        "We set the observed cases in each week against those simulated. A scenario fixes some "
        "parameters and leaves the rest at their posterior draws.",
    ),
)
