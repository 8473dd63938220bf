"""Defines and builds the table and the figure of the kind `risk_by_group`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.groups import each_group
from homespread.exhibits.shared.groups import NOT_SIMULATED, group_label
from homespread.exhibits.shared.keys import ByColumns
from homespread.exhibits.shared.replicates import replicate_draws
from homespread.prepare.analysis_set import NEVER
from homespread.report import numbers, style
from homespread.report.document import Table
from homespread.report.methods.measures import OF_THE_FIT, Explanation
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions, OfVariant

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model
    from homespread.models.outbreaks import Outbreaks


class RiskByGroup(ByColumns, OfVariant):
    """This table or figure sets each group's observed risk against simulations from the fit."""

    kind: Literal["risk_by_group"]
    stages = ("data", "fit")


def analyse(item: RiskByGroup, analysis: Analysis, expressions: Expressions) -> Any:
    """Find each group's observed risk, and that which the model expects."""
    model = analysis.model(item.variant, analysis.analysis_set(item.variant, expressions))

    draws, rng = replicate_draws(analysis, item.variant, model)
    return risk_by_group(model, draws, item.by, rng) if len(draws) else []


class _CasesInGroups:
    """This counts each simulated replicate's cases in each group of people."""

    def __init__(self, members: Sequence[Bools]) -> None:
        self.members = members

    def count(self, outbreaks: Outbreaks) -> Ints:
        replicates = (outbreaks.replicate[in_group[outbreaks.person]] for in_group in self.members)
        return np.column_stack(
            [np.bincount(found, minlength=outbreaks.count) for found in replicates]
        )


def risk_by_group(
    model: Model, draws: Floats, by: Sequence[str], rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Return each group's observed risk, with the mean, median and 95% range of simulated ones."""
    from homespread.checks.simulation import simulated_counts, spread

    data = model.data
    seen = replace(data, onset=np.where(data.apparent_case, 0, NEVER))
    rows, members = zip(*each_group(seen, by, model.redrawn & ~data.unassessed), strict=True)
    (counts,) = simulated_counts(model, draws, [_CasesInGroups(members)], rng)
    risks = spread(counts / [row["people"] for row in rows])
    return [
        row | {key: float(values[i]) for key, values in risks.items()} for i, row in enumerate(rows)
    ]


def table(item: RiskByGroup, sources: Sources) -> Table:
    """Build the table of each group's observed and simulated risk."""
    rows = [
        [
            group_label(sources, row),
            str(row["people"]),
            f"{100 * row['risk']:.1f}%",
            numbers.percent(row),
        ]
        for row in sources.analysis
    ]
    note = (
        f"{sources.study.sampling.simulations:,} epidemics were simulated."
        if rows
        else NOT_SIMULATED
    )
    header = ["", "People", "Observed risk", "Simulated median (95% range)"]
    return Table.of(
        header,
        rows,
        "Observed and simulated risk by group.",
        [note, *sources.cases_seen([item.variant]), *sources.unconverged([item.variant])],
    )


def figure(item: RiskByGroup, sources: Sources) -> Drawing:
    """Draw each group's observed risk against the median and 95% range of simulated risks."""
    caption = "Observed and simulated risk in each group."
    groups = sources.analysis
    if not groups:
        return style.message(NOT_SIMULATED, caption)
    places = np.cumsum(
        [1 + 0.5 * (g["column"] != groups[i - 1]["column"]) for i, g in enumerate(groups)]
    )
    observed, median, lower, upper = (
        100 * np.array([g[key] for g in groups]) for key in ("risk", "median", "lower", "upper")
    )
    figure = style.canvas(0.9 + 0.22 * places[-1])
    axes = figure.subplots()
    axes.hlines(places, lower, upper, color=style.BLUE)
    axes.plot(median, places, "o", color=style.BLUE, label="Simulated")
    axes.plot(observed, places, "x", color=style.RED, markersize=6, label="Observed", clip_on=False)
    axes.set_yticks(places, [style.wrap(group_label(sources, g), 55) for g in groups])
    axes.set(
        xlabel="Risk of becoming a case, %",
        xlim=(0, None),
        ylim=(places[-1] + 0.8, places[0] - 0.8),
    )
    style.legend_below(figure, axes)
    notes = [
        f"{sources.study.sampling.simulations:,} epidemics were simulated.",
        *sources.cases_seen([item.variant]),
        *sources.unconverged([item.variant]),
    ]
    legend = (
        "Points and lines are the median and the 95% range of epidemics simulated from the fit."
    )
    alt = f"Observed and simulated risks in {len(groups)} groups."
    return Drawing(figure, caption, alt, notes, legend)


KEYS = RiskByGroup
EXPLANATION = (
    OF_THE_FIT,
    Explanation(
        ("risk_by_group",), "We set each group's observed risk against its simulated risks."
    ),
)
