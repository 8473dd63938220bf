"""Builds tables of published figures, which stand beside computed results but never enter them."""

from __future__ import annotations

from typing import Any

from homespread.errors import InputError, unknown
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.labels import scale_of
from homespread.report.sources import INTERVALS, Sources, estimate_cell, quantities
from homespread.study.report.of_fits import DataFile, Published
from homespread.study.variants import BASELINE


def published(item: Published, sources: Sources) -> Table:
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
        if variant != BASELINE or BASELINE in sources.labels.chosen:
            label += f" ({sources.labels.variant(variant)})"
        row = [Cell(label), _as_published(records.get(0), scale, unit)]
        if item.simulated:
            row.append(
                Cell(
                    numbers.three_digits(records[1].number("value") * scale) + unit
                    if 1 in records
                    else numbers.NONE
                )
            )
        rows.append([*row, estimate_cell(summary, name)])
    synthetic = sources.study.file.synthetic
    header = [
        "",
        "Published",
        *["Used to simulate"] * bool(item.simulated),
        "Replica's estimate" if synthetic else "Estimate",
    ]
    notes = [INTERVALS, *sources.unconverged(variants)]
    if synthetic:
        notes.append(
            "The replica's estimates come from synthetic data. They do not reproduce the "
            "published ones."
        )
    return Table.of(header, rows, "Published values beside the estimates.", notes)


def _as_published(record: Any, scale: float, unit: str) -> Cell:
    if record is None or record.number("estimate") is None:
        return Cell(numbers.NONE, [record.cells["citation"]] if record else [])
    middle, lower, upper = (record.number(key) for key in ("estimate", "lower", "upper"))
    text = f"{middle * scale:.10g}{unit}"
    if lower is not None and upper is not None:
        text += f" ({numbers.span(f'{lower * scale:.10g}', f'{upper * scale:.10g}')})"
    return Cell(text, [record.cells["citation"]])


def data(item: DataFile, sources: Sources) -> Table:
    """Build a table that shows the records of a file as they stand."""
    records = sources.analysis
    notes = [
        "Synthetic data appear elsewhere in this supplement, but not in this table."
    ] * sources.study.file.synthetic
    rows = [record.cells.values() for record in records]
    return Table.of(
        records[0].cells, rows, f"The file {item.file}.", notes, stub=len(records[0].cells)
    )
