"""A table as it stands in its file: text cells, and the line that each row came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from homespread.arrays import Bools, Ints
from homespread.errors import InputError, Notice, Place, listing, quote

_FULL_WIDTH_NUMBER = re.compile(r"[-+./,\s0-9０-９．，－＋／]+")
"""As a Japanese or Chinese keyboard types it."""


def fold(name: str) -> str:
    """A column's name, without the case and the stray spaces that do not tell names apart."""
    return " ".join(trim(name).split()).casefold()


def trim(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "")
        cell = cell.replace("\xa0", " ").replace("\u202f", " ")
        if _FULL_WIDTH_NUMBER.fullmatch(cell):
            cell = unicodedata.normalize("NFKC", cell)
    return cell.strip()


@dataclass(frozen=True)
class RawColumn:
    """Each distinct cell once, and each row's position among them (−1: no such row).

    Typing works on the distinct cells, so it costs next to nothing on a large table.
    """

    file: str
    name: str
    cells: Sequence[str]
    codes: Ints
    lines: Ints
    labels: Mapping[str, str] = field(default_factory=dict)
    """Cell → its value label, from Stata or SPSS."""

    def take(self, rows: Ints) -> RawColumn:
        """This column at some rows, where −1 stands for no row."""
        codes, lines = np.append(self.codes, -1)[rows], np.append(self.lines, 0)[rows]
        return replace(self, codes=codes, lines=lines)

    def spread(self, per_cell: Iterable[object], no_row: object) -> np.ndarray:
        """Turn one value per distinct cell into one value per row."""
        return np.asarray([*per_cell, no_row])[self.codes]

    def error(self, rows: Bools, cause: str) -> InputError:
        """An error that quotes the first offending cell, and lists the other lines."""
        found = np.flatnonzero(rows)
        place = Place(self.file, int(self.lines[found[0]]), self.name)
        others = np.unique(self.lines[found])
        others = others[others != place.line]
        also = f" See also {lines_text(others)}." if len(others) else ""
        return InputError(f"{quote(self.cells[self.codes[found[0]]])} {cause}{also}", place)

    def where(self, rows: Bools) -> str:
        return f"{self.file}, {lines_text(self.lines[rows])}"


def lines_text(lines: Ints) -> str:
    distinct = np.unique(lines).tolist()
    return f"line{'s' * (len(distinct) > 1)} {listing(distinct)}"


@dataclass(frozen=True)
class RawTable:
    file: str
    header: Sequence[str]
    """Every column's name. `columns` holds only those that the study mentions."""
    columns: Sequence[RawColumn]
    lines: Ints
    decimal: str | None = None
    """The decimal mark, where the kind of file implies one."""
    notices: Sequence[Notice] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, name: str, exactly: bool = False) -> RawColumn | None:
        """The column of that name. An exact match wins over one in another case."""
        found = [column for column in self.columns if column.name == name]
        if not found and not exactly:
            found = [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            names = listing([quote(column.name) for column in found])
            cause = f"{quote(name)} could mean the columns {names}. Rename all but one."
            raise InputError(cause, Place(self.file))
        return found[0] if found else None
