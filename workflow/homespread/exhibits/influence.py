"""Defines and builds the table of the kind `influence`."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from homespread.errors import counted
from homespread.exhibits.shared.keys import OfEstimates
from homespread.exhibits.shared.measures import NOT_INTEGRATED
from homespread.exhibits.shared.robustness import ROUGH, shown_names
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, has_estimate
from homespread.report.numbers import NONE
from homespread.report.quantities import value_text
from homespread.report.sources import Sources


class Influence(OfEstimates):
    """This table shows how far each main estimate moves when one household is left out."""

    kind: Literal["influence"]


def table(item: Influence, sources: Sources) -> Table:
    """Build the table of how far each main estimate moves when one household is left out."""
    caption = "Influence of single households on the main estimates."
    summary, found = sources.summary(item.variant), sources.checks(item.variant)["influence"]
    if not found:
        return Table.of([""], [[NOT_INTEGRATED]], caption)
    usual = [*sources.headline_names([item.variant]), *sources.study.file.report.headline]
    rows: list[list[Cell | str]] = []
    shifts, loo = {}, sources.checks(item.variant)["loo"]
    for name in shown_names(item, sources, usual):
        label, own = sources.labels.parameter(name, summary), found[name]
        row: list[Cell | str] = [NONE] * 3
        if has_estimate(summary, name):
            rough = [ROUGH] if own["pareto_k"] is None or own["pareto_k"] > loo["k_limit"] else []
            row = [value_text(name, summary, own[end]) for end in ("lower", "upper")]
            row.append(Cell(numbers.fixed(own["shift"], 2), rough))
            shifts[label] = own["shift"] or 0
        rows.append([label, estimate_cell(summary, name), *row])
    header = [
        "",
        "With every household",
        "Lowest median",
        "Highest median",
        "Greatest shift, in posterior SDs",
    ]
    notes = [
        "The lowest and highest medians are over the analyses that each leave out one household. "
        "An average attack rate is still taken over all the study's people. A shift is measured on "
        "the scale on which the posterior is normal, such as roughly the logarithm of a ratio.",
        *sources.unconverged([item.variant]),
    ]
    table = replace(Table.of(header, rows, caption, notes), measures=["left_out"])
    if not shifts:
        return table
    most = max(shifts, key=shifts.__getitem__)
    comment = (
        f"Leaving out any one household moved no estimate by more than {shifts[most]:.2f} "
        f"posterior standard deviations (SDs). “{most}” moved most. "
    )
    comment += (
        f"For {counted(loo['high_k'], 'household')} Pareto k is above {loo['k_limit']:.2f}, so the "
        "true shift may be greater."
        if loo["high_k"]
        else f"The greatest Pareto k was {loo['greatest_k']:.2f}."
    )
    return replace(table, comment=comment)


KEYS = Influence
