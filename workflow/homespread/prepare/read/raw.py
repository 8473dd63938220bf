"""Holds a table as it stands in its file, with text cells and the line of each row."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from homespread.arrays import Bools, Ints
from homespread.errors import InputError, Notice, Place, listing, quote

_FULL_WIDTH_NUMBER = re.compile(r"[-+./,\s0-9０-９．，－＋／]+")
"""This pattern matches a number as a Japanese or Chinese keyboard types it."""


def fold(name: str) -> str:
    """Return a column's name without the case and stray spaces that do not tell names apart."""
    return " ".join(trim(name).split()).casefold()


def trim(cell: str) -> str:
    """Return a cell with its Unicode normalised, and without outer or zero-width spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "")
        cell = cell.replace("\xa0", " ").replace("\u202f", " ")
        if _FULL_WIDTH_NUMBER.fullmatch(cell):
            cell = unicodedata.normalize("NFKC", cell)
    return cell.strip()


@dataclass(frozen=True)
class RawColumn:
    """A raw column stores each distinct cell once, and each row's position among those cells.

    A position of −1 means that the row has no cell. Typing works on the distinct cells, so it
    costs next to nothing on a large table.
    """

    file: str
    name: str
    cells: Sequence[str]
    codes: Ints
    lines: Ints
    labels: Mapping[str, str] = field(default_factory=dict)
    """This maps a cell to its value label from Stata or SPSS."""

    def take(self, rows: Ints) -> RawColumn:
        """Return this column at the given rows, where −1 stands for no row."""
        codes, lines = np.append(self.codes, -1)[rows], np.append(self.lines, 0)[rows]
        return replace(self, codes=codes, lines=lines)

    def spread(self, per_cell: Iterable[object], no_row: object) -> np.ndarray:
        """Turn one value per distinct cell into one per row. Rows with no cell get `no_row`."""
        return np.asarray([*per_cell, no_row])[self.codes]

    def error(self, rows: Bools, cause: str) -> InputError:
        """Return an error that quotes the first offending cell, and lists the other lines."""
        found = np.flatnonzero(rows)
        place = Place(self.file, int(self.lines[found[0]]), self.name)
        others = np.unique(self.lines[found])
        others = others[others != place.line]
        also = f" See also {lines_text(others)}." if len(others) else ""
        return InputError(f"{quote(self.cells[self.codes[found[0]]])} {cause}{also}", place)

    def where(self, rows: Bools) -> str:
        """Return the file and lines of the marked rows, as text for a message."""
        return f"{self.file}, {lines_text(self.lines[rows])}"


def lines_text(lines: Ints) -> str:
    """Write line numbers for a message, as in "line 3" or "lines 3, 5 and 8"."""
    distinct = np.unique(lines).tolist()
    return f"line{'s' * (len(distinct) > 1)} {listing(distinct)}"


@dataclass(frozen=True)
class RawTable:
    """A raw table holds a file's columns as text, and the line that each row came from."""

    file: str
    header: Sequence[str]
    """This lists every column's name, while `columns` holds only those that the study mentions."""
    columns: Sequence[RawColumn]
    lines: Ints
    decimal: str | None = None
    """This is the decimal mark that the kind of file implies, or None if it implies none."""
    notices: Sequence[Notice] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, name: str, exactly: bool = False) -> RawColumn | None:
        """Return the column of this name, or None. An exact match wins over one in another case."""
        found = [column for column in self.columns if column.name == name]
        if not found and not exactly:
            found = [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            names = listing([quote(column.name) for column in found])
            cause = f"{quote(name)} could mean the columns {names}. Rename all but one."
            raise InputError(cause, Place(self.file))
        return found[0] if found else None
