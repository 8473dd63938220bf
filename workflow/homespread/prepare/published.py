"""Reads a small table of published figures, cell for cell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from homespread.errors import InputError, Place, quote
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.table import read_table
from homespread.study.schema import DataTable


@dataclass(frozen=True)
class Record:
    """One row of a table as text, with the place where it stands."""

    cells: dict[str, str]
    place: Place

    def number(self, column: str) -> float | None:
        text = self.cells.get(column, "")
        try:
            return float(text) if text else None
        except ValueError:
            place = Place(self.place.file, self.place.line, column)
            raise InputError(f"{quote(text)} is not a number.", place) from None


def read_records(path: Path, needed: Sequence[str] = ()) -> list[Record]:
    """Read the rows of a file, which must have the needed columns."""
    raw = read_table(path, DataTable(path=(str(path),)), Wanted())
    for name in needed:
        if name not in raw.header:
            raise InputError(f"this table needs a column {quote(name)}.", Place(raw.file))
    return [
        Record(
            {column.name: column.cells[column.codes[row]] for column in raw.columns},
            Place(raw.file, line),
        )
        for row, line in enumerate(raw.lines.tolist())
    ]
