"""Defines and builds the table of the kind `order_of_infection`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from homespread.exhibits.shared.measures import Measures
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.methods.measures import OF_THE_FIT, Explanation
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.study.exhibit import OfVariants

_ORDERS = ("Primary", "Secondary", "Tertiary", "Quaternary or later")
_APPARENT_SOURCE_NOTE = (
    "A case counts as acquired at home if another member fell ill 1 to 14 days before. Observed "
    "and simulated cases are classed alike for the test."
)


class OrderOfInfection(OfVariants):
    """This table counts observed and simulated cases by their generation in the household."""

    kind: Literal["order_of_infection"]
    stages = ("fit", "check")


def _median_with_range(spread: dict[str, Any], i: int) -> str:
    """Return one simulated count as text, with its median and 95% range."""
    return f"{spread['median'][i]} ({spread['lower'][i]}–{spread['upper'][i]})"


def table(item: OrderOfInfection, sources: Sources) -> Table:
    """Build the table of observed and simulated cases by their generation in the household."""
    variants = item.shown(sources.study)
    checks = [sources.checks(variant).get("order_of_infection") for variant in variants]
    seen = [check["observed"] if check else None for check in checks]
    counted = [observed for observed in seen if observed]
    same = all(observed == counted[0] for observed in counted)

    def row(label: Cell, observed: str, key: str, i: int) -> list[Any]:
        own = ["" if same or key != "apparent" or not s else f"; observed {s[i]}" for s in seen]
        return [
            label,
            observed,
            *(
                _median_with_range(c[key], i) + o if c else NONE
                for c, o in zip(checks, own, strict=True)
            ),
        ]

    shared = [str(count) for count in counted[0]] if same and counted else [NONE, NONE]
    # In the data, a case that seems acquired at home cannot be placed in a generation.
    first = shared if sources.study.file.design == "cohort" else [NONE, NONE]
    rows = [
        row(Cell(order), [*first, "not observed", "not observed"][i], "generations", i)
        for i, order in enumerate(_ORDERS)
    ]
    rows += [
        row(Cell(f"Apparently from {place}", [_APPARENT_SOURCE_NOTE]), shared[i], "apparent", i)
        for i, place in enumerate(("the community", "home"))
    ]
    rows.append(
        [
            Cell("Simulation p-value: source of infection", [_APPARENT_SOURCE_NOTE]),
            NONE,
            *(numbers.p_value((c or {}).get("p")) for c in checks),
        ]
    )
    measures = Measures(item, sources)
    rows.append(["DIC", NONE, *map(measures.dic, measures.summaries)])
    note = (
        "Simulated counts are medians with 95% ranges. A primary case has no infector in the "
        "household. The observed secondary cases are all that seem acquired at home."
    )
    header = [
        Cell("Order of infection"),
        Cell("Observed"),
        *sources.headings(variants, item.headings),
    ]
    notes = [note, *sources.undated(variants)]
    table = Table.of(header, rows, "Cases by order of infection, observed and simulated.", notes)
    return replace(table, measures=["dic"])


KEYS = OrderOfInfection
EXPLANATION = (
    OF_THE_FIT,
    Explanation(
        ("order_of_infection",),
        "The test of the source of infection uses the χ² statistic on two counts: the cases who "
        "fell ill 1 to 14 days after another member, and all others.",
    ),
)
