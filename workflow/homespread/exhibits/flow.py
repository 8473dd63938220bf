"""Defines and builds the table of the kind `flow`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from homespread.exhibits.shared.groups import coverage
from homespread.report.document import Table
from homespread.report.labels import in_roles
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions, OfVariants

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class FlowTable(OfVariants):
    """This table accounts for every household, from the data to the analysis."""

    kind: Literal["flow"]
    stages = ("data",)


def analyse(item: FlowTable, analysis: Analysis, expressions: Expressions) -> Any:
    """Count whom each variant excludes, and whom it analyses."""
    found = {}
    for variant in item.shown(analysis.study):
        data = analysis.prepared(variant)
        steps = [(step.step, step.households, step.people) for step in data.flow]
        found[variant] = steps, data.people_not_at_risk | {"at_risk": data.counts["at_risk"]}
    return found


def table(item: FlowTable, sources: Sources) -> Table:
    """Build the table that accounts for every household, from the data to the analysis.

    `sources.analysis` maps each variant to its steps, and to its count of people in each role.
    Variants with the same steps share rows.
    """
    alike: dict[tuple[tuple[str, int, int], ...], list[str]] = {}
    for variant, (steps, _) in sources.analysis.items():
        alike.setdefault(tuple(steps), []).append(variant)
    rows, uncrossed = [], {n for n, v in sources.study.variants.items() if not v.is_crossed}
    for position, (steps, variants) in enumerate(alike.items()):
        names = [item.headings.get(name) or sources.labels.variant(name) for name in variants]
        models = "; ".join(names)
        if position == 0 and len(names) > 1 and uncrossed <= sources.analysis.keys():
            models = (
                "All models" if len(alike) == 1 else f"{names[0]}, and each model not named below"
            )
        for i, (step, households, people) in enumerate(steps):
            rows.append(
                [
                    models if i == 0 else "",
                    sources.labels.in_words(step),
                    str(households),
                    str(people),
                ]
            )
    caption = "Every household, from the data to the analysis."
    notes = coverage(len(sources.analysis), sources)
    first, (_, roles) = next(iter(sources.analysis.items()))
    if roles["coprimary"] or roles["others"]:
        notes.append(
            f"In “{sources.labels.variant(first)}”, the people analysed are {in_roles(roles)}."
        )
    return Table.of(["Model", "Step", "Households", "People"], rows, caption, notes, stub=2)


KEYS = FlowTable
