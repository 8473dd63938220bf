"""Defines and builds the table of the kind `infectors`."""

from __future__ import annotations

from typing import Any, Literal

from homespread.exhibits.shared.spread import limitation_notes
from homespread.report.document import Table
from homespread.report.flags import share_cell
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.study.exhibit import OfVariants


class Infectors(OfVariants):
    """This table shows how many cases came from the index case, other members and the community."""

    kind: Literal["infectors"]
    stages = ("fit", "check")


def table(item: Infectors, sources: Sources) -> Table:
    """Build the table of cases infected by the index case, another member and the community."""
    variants = item.shown(sources.study)
    totals = [sources.checks(variant).get("infectors") or {} for variant in variants]
    kinds = dict(enumerate(("The index case", "Another member", "The community")))
    if sources.study.file.design == "cohort":
        del kinds[0]
    rows: list[list[Any]] = [
        [
            label,
            *(
                f"{t['expected'][i]:.1f} ({t['lower'][i]}–{t['upper'][i]})"
                if t.get("cases")
                else NONE
                for t in totals
            ),
        ]
        for i, label in kinds.items()
    ]
    rows.append(["All cases at risk", *(str(t.get("cases", NONE)) for t in totals)])
    rows.append(
        ["Share acquired at home", *map(share_cell, map(sources.summary, variants), totals)]
    )
    notes = [
        "The numbers are posterior means and the share is a median, each with its 95% interval. "
        "The intervals count whole cases of this study.",
        *limitation_notes(sources, variants),
    ]
    return Table.of(
        ["Infected by", *sources.headings(variants, item.headings)],
        rows,
        "Where the cases were infected.",
        notes,
    )


KEYS = Infectors
