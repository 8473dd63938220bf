"""Defines and builds the table and the figure of the kind `attack_matrix`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Floats, Ints, distinct_rows
from homespread.checks.groups import groups
from homespread.errors import InputError, Place
from homespread.features.pairs.conditions import parse_condition, traits_in
from homespread.inference.results import interval
from homespread.prepare.analysis_set import AnalysisSet
from homespread.report import numbers, style
from homespread.report.document import Table
from homespread.report.flags import is_flagged
from homespread.report.labels import capital
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.quantities import is_ratio
from homespread.report.sources import INTERVALS, Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions, OfVariant
from homespread.study.expressions import Expression, Name, as_written
from homespread.study.outline import StudyOutline
from homespread.study.quantities import AVERAGE_SECONDARY
from homespread.study.section import Several, Text
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model

MOST_GROUPS = 12
CAPTION = "Secondary attack rates from each group to each group."
_MOST_WITH_INTERVALS = 7


class AttackMatrix(OfVariant):
    """This table or heat map shows the secondary attack rate from each group to each group."""

    kind: Literal["attack_matrix"]
    by: Several[Text] = ()
    """These columns or expressions divide the people. The default is what the pairs rest on."""
    stages = ("data", "fit")

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        if self.by:
            return super().expressions(study, place)
        conditions = study.variants[self.variant].settings.pairs.values()
        traits = (t for text in conditions for t in traits_in(parse_condition(text, place()).tree))
        named = {t.name if isinstance(t, Name) else as_written(t): t for t in traits}
        return {text: Expression(text, trait, place()) for text, trait in named.items()}

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if not (self.by or study.variants[self.variant].settings.pairs):
            raise InputError('this needs "by", since the variant has no "pairs".', place())


def analyse(item: AttackMatrix, analysis: Analysis, expressions: Expressions) -> Any:
    """Find the attack rate from each group of infectors to each group of contacts."""
    model = analysis.model(item.variant, analysis.analysis_set(item.variant, expressions))

    return attack_matrix(model, analysis.draws(item.variant, model))


def attack_matrix(model: Model, draws: Floats) -> dict[str, Any]:
    """Return the groups that the analysis set's extra columns make, and a cell for each pair.

    A cell is None if nobody in the row's group lives with someone at risk in the column's.
    With too many groups there are no cells.
    """
    data = model.data
    names, group = _crossed(data)
    cells = []
    if len(names) <= MOST_GROUPS:
        for source in range(len(names)):
            rates = (
                model.attack_rate_between(draws, group == source, group == contact)
                for contact in range(len(names))
            )
            cells.append(
                [interval(risks) | {"pairs": pairs} if pairs else None for pairs, risks in rates]
            )
    return {"groups": names, "cells": cells}


def _crossed(data: AnalysisSet) -> tuple[list[dict[str, str | None]], Ints]:
    """Cross the columns, and return each group's level of each column with each person's group.

    A column that adds nothing to the others is left out, as "child" is beside an age group.
    """
    counted, columns = ~data.ignored, {}
    for name, column in data.extras.items():
        found = groups(column, counted)
        code = np.full(len(counted), len(found))
        for position, members in enumerate(found.values()):
            code[members] = position
        columns[name] = ([*found, None], code[counted])

    def numbered(names: list[str]) -> tuple[Ints, Ints]:
        return distinct_rows([columns[name][1] for name in names], int(counted.sum()))

    kept, count = list(columns), len(numbered(list(columns))[1])
    for name in sorted(kept, key=lambda name: (len(columns[name][0]), -kept.index(name))):
        others = [other for other in kept if other != name]
        if others and len(numbered(others)[1]) == count:
            kept = others
    group = np.full(len(counted), -1)
    group[counted], examples = numbered(kept)
    levels = [{n: columns[n][0][columns[n][1][person]] for n in kept} for person in examples]
    return levels, group


def group_names(sources: Sources) -> list[str]:
    """Return the label of each group in `sources.analysis`."""
    labels = sources.labels
    return [
        capital(
            ", ".join(
                f"{labels.name(column)} unknown" if level is None else labels.group(column, level)
                for column, level in levels.items()
            )
        )
        for levels in sources.analysis["groups"]
    ]


def too_many_groups(sources: Sources) -> str:
    """Return the words that stand in place of a matrix that has no cells."""
    count = len(sources.analysis["groups"])
    return f"There are {count:,} groups, which is too many to show. Choose fewer with “by”."


def matrix_notes(item: AttackMatrix, sources: Sources) -> list[str]:
    """Return the notes that say what a cell means, and what to be wary of."""
    summary = sources.summary(item.variant)
    notes = [
        "A cell is the chance that one case in the row's group infects one housemate in the "
        "column's, were there no other source of infection. It is averaged over the study's own "
        "such pairs, whether or not the first was a case."
    ]
    if summary["settings"]["secondary"] != "same":
        notes.append("Each case is taken to transmit as an index case does.")
    if any(cell is None for row in sources.analysis["cells"] for cell in row):
        notes.append(
            "A dash means that no household has such a pair with its second member at risk."
        )
    names = [
        *filter(is_ratio, summary["parameters"]),
        *([AVERAGE_SECONDARY] if AVERAGE_SECONDARY in summary["derived"] else []),
    ]
    if summary["converged"] and any(is_flagged(summary, name) for name in names):
        notes.append("Some cells rest on estimates that carry a caution in the other tables.")
    return notes + sources.unconverged([item.variant])


def table(item: AttackMatrix, sources: Sources) -> Table:
    """Build the table with a row for each group of cases, and a column for each at risk."""
    if not sources.analysis["cells"]:
        return Table.of([""], [[too_many_groups(sources)]], CAPTION)
    names = group_names(sources)
    rows = [
        [name, *(numbers.percent(cell) if cell else numbers.NONE for cell in cells)]
        for name, cells in zip(names, sources.analysis["cells"], strict=True)
    ]
    header = ["From", *(f"To: {name}" for name in names)]
    return Table.of(header, rows, CAPTION, [INTERVALS, *matrix_notes(item, sources)])


def figure(item: AttackMatrix, sources: Sources) -> Drawing:
    """Draw a cell for each ordered pair of groups, shaded by its attack rate."""
    if not (cells := sources.analysis["cells"]):
        return style.message(too_many_groups(sources), CAPTION)
    names, has_room = group_names(sources), len(cells) <= _MOST_WITH_INTERVALS
    medians = np.array(
        [[100 * cell["median"] if cell else np.nan for cell in row] for row in cells]
    )
    top = float(np.nan_to_num(medians).max()) or 1.0
    figure = style.canvas(1.3 + 0.5 * len(names), min(style.WIDTH, 2.6 + 0.85 * len(names)))
    axes = figure.subplots()
    mesh = axes.pcolormesh(medians, cmap="Blues", vmin=0, vmax=top, edgecolors="white", linewidth=1)
    for (row, column), median in np.ndenumerate(medians):
        text = numbers.percent(cells[row][column]) if cells[row][column] else numbers.NONE
        text = text.replace(" (", "\n(") if has_room else text.partition("%")[0]
        colour = "white" if median > 0.6 * top else style.INK
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, fontsize=7)
    middles = np.arange(len(names)) + 0.5
    across = [style.wrap(name, 13 if has_room else 24) for name in names]
    axes.set_xticks(middles, across, rotation=0 if has_room else 90)
    axes.set_yticks(middles, [style.wrap(name, 24) for name in names])
    axes.set(xlabel="To a housemate in this group", ylabel="From a case in this group")
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(mesh, label="Secondary attack rate, %")
    legend = (
        "Cells give posterior medians" + (", with 95% credible intervals" if has_room else "") + "."
    )
    alt = f"Heat map of the attack rates between {len(names)} groups: {'; '.join(names)}."
    return Drawing(figure, CAPTION, alt, matrix_notes(item, sources), legend)


KEYS = AttackMatrix
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("attack_matrix",),
        "For the attack rate from one group to another, we averaged the chance that one case "
        "infects one housemate over every such ordered pair in the study, at each posterior draw.",
    ),
)
