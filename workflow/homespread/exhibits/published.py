"""Defines and builds the table of the kind `published`."""

from __future__ import annotations

import math
import re
import string
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from homespread.errors import InputError, Place, in_full, placed, refuse_unknown, unknown
from homespread.exhibits.shared.known import Known
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import (
    NO_TRANSMISSION,
    estimate_cell,
    quantities,
    why_cautious,
    why_inestimable,
)
from homespread.report.quantities import scale_of, value_text
from homespread.report.sources import INTERVALS, Sources
from homespread.study.exhibit import Expressions, OfVariant
from homespread.study.outline import StudyOutline
from homespread.study.section import Several, Text
from homespread.study.variants import BASELINE

if TYPE_CHECKING:
    from homespread.analysis import Analysis

_MISSED = "The 95% interval from this one simulated data set does not hold this value."


class Published(OfVariant):
    """This table sets published values, and any used to simulate, beside the estimates."""

    kind: Literal["published"]
    file: Text
    """This CSV file holds the published values.

    Its columns are quantity, estimate, lower, upper, citation, and optionally variant.
    """
    simulated: Text | None = None
    """This CSV file holds the values that were used to simulate the data.

    Its columns are quantity, value, and optionally variant.
    """
    variants: Several[Text] = ()
    """These are the variants that the files of published and simulated values name."""

    def shown(self, study: StudyOutline) -> list[str]:
        return study.select(self.variants or [self.variant])

    def files(self) -> list[str]:
        return [self.file, *filter(None, [self.simulated])]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        study.select([self.variant, *self.variants], place("variants"))

    def check_names(self, known: Known) -> None:
        shown = self.shown(known.study)
        for record in (
            record for records in self.analysed(known.analysis, {}) for record in records
        ):
            variant = record.cells.get("variant") or shown[0]
            with placed(record.place):
                refuse_unknown("variant of this table", [variant], shown)
                refuse_unknown("quantity", [record.cells["quantity"]], known.names[variant].every)
            for column in ("estimate", "lower", "upper", "value"):
                record.number(column)


def analyse(item: Published, analysis: Analysis, expressions: Expressions) -> Any:
    """Read the file of published values."""
    from homespread.prepare.published import read_records

    needed = (("quantity", "estimate", "citation"), ("quantity", "value"))
    return [
        read_records(analysis.study.file_path(file), needed=columns)
        for file, columns in zip(item.files(), needed, strict=False)
    ]


def table(item: Published, sources: Sources) -> Table:
    """Build the table that sets published values beside this study's estimates.

    `sources.analysis` holds the records of the published file, and then those of any file of
    values used to simulate.
    """
    variants = item.shown(sources.study)
    found: dict[tuple[str, str], dict[int, Any]] = {}
    for column, records in enumerate(sources.analysis):
        for record in records:
            variant, name = record.cells.get("variant") or variants[0], record.cells["quantity"]
            if variant not in variants:
                raise InputError(unknown("variant of this table", variant, variants), record.place)
            if name not in (known := quantities(sources.summary(variant))):
                raise InputError(unknown("quantity", name, known), record.place)
            found.setdefault((variant, name), {})[column] = record
    rows = []
    for (variant, name), records in sorted(
        found.items(), key=lambda entry: variants.index(entry[0][0])
    ):
        summary = sources.summary(variant)
        scale, unit = scale_of(name, summary)
        label = sources.labels.parameter(name, summary)
        if variant != BASELINE or (BASELINE in sources.labels.chosen and len(variants) > 1):
            label += f" ({sources.labels.variant(variant)})"
        row = [Cell(label), _as_published(records.get(0), scale, unit)]
        if item.simulated:
            simulated = records[1].number("value") if 1 in records else None
            estimate = quantities(summary)[name]
            lower = 0 if why_cautious(summary, name) == NO_TRANSMISSION else estimate["lower"]
            is_missed = simulated is not None and not lower <= simulated <= estimate["upper"]
            is_missed &= not why_inestimable(summary, name)
            row.append(Cell(value_text(name, summary, simulated), [_MISSED] if is_missed else []))
        rows.append([*row, estimate_cell(summary, name)])
    synthetic = sources.study.file.synthetic
    header = [
        "",
        "Published",
        *(["Used to simulate"] if item.simulated else []),
        "Replica's estimate" if synthetic else "Estimate",
    ]
    digits = (
        " Published values keep their own digits."
        if (any(row[1].text != numbers.NONE for row in rows))
        else ""
    )
    notes = [INTERVALS + digits, *sources.unconverged(variants)]
    if synthetic:
        notes.append(
            "The replica's estimates come from synthetic data. They do not reproduce the "
            "published ones."
        )
    return Table.of(header, rows, "Published values beside the estimates.", notes)


def _as_published(record: Any, scale: float, unit: str) -> Cell:
    if record is None or record.number("estimate") is None:
        return Cell(numbers.NONE, [record.cells["citation"]] if record else [])
    middle, lower, upper = (_digits(record, key, scale) for key in ("estimate", "lower", "upper"))
    interval = f" ({numbers.span(lower, upper)})" if lower and upper else ""
    return Cell(middle + unit + interval, [record.cells["citation"]])


def _digits(record: Any, column: str, scale: float) -> str:
    """Write a published number in the table's unit, with any zeros that it was printed with."""
    if (number := record.number(column)) is None:
        return ""
    text = in_full(number * scale)
    written = re.fullmatch(r"-?\d*\.(\d+)", record.cells[column])
    decimals = len(written[1]) - math.ceil(math.log10(scale)) if written else 0
    whole, _, shown = text.partition(".")
    is_plain = text[-1] in string.digits  # A power of ten ends in a raised digit.
    return f"{whole}.{shown:0<{decimals}}" if is_plain and decimals > 0 else text


KEYS = Published
