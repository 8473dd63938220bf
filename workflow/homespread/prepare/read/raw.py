"""Holds a table as it stands in its file, with text cells and the line of each row."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from homespread.arrays import Bools, Ints
from homespread.errors import (
    LINES_IN_A_FILE,
    InputError,
    Place,
    lines_text,
    listing,
    own_line,
    quote,
)
from homespread.notices import Notice
from homespread.prepare.read.dates import EXCEL_1900

_FULL_WIDTH_NUMBER = re.compile(r"[-+./,\s0-9０-９．，－＋／]+")
"""This pattern matches a number as a Japanese or Chinese keyboard types it."""
UNSETTLED = "?"
"""This is the decimal mark that stacked files imply if they differ in it."""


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


@dataclass(frozen=True, eq=False)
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
    origins: tuple[Sequence[str], Ints] | None = None
    """A column that `wide` made holds its source columns' names, and each row's place in them."""
    day_zero: int = EXCEL_1900
    """A bare count of days counts from this day. A column gets it from its table when typed."""

    def take(self, rows: Ints) -> RawColumn:
        """Return this column at the given rows, where −1 stands for no row."""
        codes, lines = np.append(self.codes, -1)[rows], np.append(self.lines, 0)[rows]
        origins = self.origins and (self.origins[0], self.origins[1][rows])
        return replace(self, codes=codes, lines=lines, origins=origins)

    def with_cells(self, cells: Sequence[str]) -> RawColumn:
        """Replace each distinct cell. Those that become equal are merged, and unused ones go."""
        number: dict[str, int] = {}
        merged = [
            number.setdefault(cell, len(number)) if count else -1
            for cell, count in zip(cells, self.counts(), strict=True)
        ]
        return replace(self, cells=list(number), codes=self.spread(merged, -1))

    def counts(self) -> list[int]:
        """Count the rows that hold each distinct cell."""
        found: list[int] = np.bincount(self.codes + 1, minlength=len(self.cells) + 1).tolist()
        return found[1:]

    def spread(self, per_cell: Iterable[object], no_row: object) -> np.ndarray:
        """Turn one value per distinct cell into one per row. Rows with no cell get `no_row`."""
        return np.asarray([*per_cell, no_row])[self.codes]

    def error(self, rows: Bools, cause: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error that quotes the first offending cell, and lists the other lines."""
        found = np.flatnonzero(rows)
        name = self.origins[0][self.origins[1][found[0]]] if self.origins else self.name
        place = Place(self.file, int(self.lines[found[0]]), name)
        others = np.unique(self.lines[found])
        others = others[others != place.line]
        also = f" See also {lines_text(others)}." if len(others) else ""
        return kind(f"{quote(self.cells[self.codes[found[0]]])} {cause}{also}", place)

    def where(self, rows: Bools) -> str:
        """Return the file and lines of the marked rows, as text for a message."""
        return lines_in(self.file, self.lines[rows])


def pooled(columns: Sequence[RawColumn]) -> tuple[list[str], list[Ints], Mapping[str, str]]:
    """Return some columns' cells in one list, each column's positions in it, and the value labels.

    If one code has two labels among them, every label takes the place of its code.
    """
    labels = {code: label for column in columns for code, label in column.labels.items()}
    agree = all(labels[c] == label for column in columns for c, label in column.labels.items())
    cells: list[str] = []
    codes = []
    for column in columns:
        codes.append(np.where(column.codes < 0, -1, column.codes + len(cells)))
        cells += column.cells if agree else [column.labels.get(c, c) for c in column.cells]
    return cells, codes, labels if agree else {}


def lines_in(files: str, lines: Ints) -> str:
    """Write some of a table's lines for a message, each after the name of its own file."""
    position, own = np.divmod(lines, LINES_IN_A_FILE)
    return "; ".join(
        f"{own_line(files, int(i) * LINES_IN_A_FILE)[0]}, {lines_text(own[position == i])}"
        for i in np.unique(position)
    )


@dataclass(frozen=True)
class RawTable:
    """A raw table holds a file's columns as text, and the line that each row came from."""

    file: str
    header: Sequence[str]
    """This lists every column's name, while `columns` may hold only those that are wanted."""
    columns: Sequence[RawColumn]
    lines: Ints
    decimal: str | None = None
    """This is the decimal mark that the kind of file implies, or None if it implies none."""
    notices: Sequence[Notice] = ()
    day_zero: int = EXCEL_1900
    """A bare count of days in this table counts from this day, given in days since 1970."""
    implied: Bools | None = None
    chosen: tuple[int, int] | None = None
    """This counts the rows that the key `rows` kept, and those that the file has."""
    merged_from: int = 0
    """The key `one_row_per` made the table from this many rows."""
    disputed: Mapping[str, InputError] = field(default_factory=dict)
    """These columns cannot be used, as where merged rows disagree. Each name has its error."""
    width: int = 0
    """This counts the cells of a text file's or a sheet's header, the blank ones too."""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def is_whole(self) -> bool:
        """Return whether every column of the file was kept."""
        return len(self.columns) >= len(self.header)

    @property
    def is_implied(self) -> Bools:
        """Return a mask of the rows that stand for people whom the file does not list."""
        return np.zeros(len(self), bool) if self.implied is None else self.implied

    def take(self, rows: Ints) -> RawTable:
        """Return the table of some rows, without any cell that only the other rows hold."""
        columns = [column.take(rows).with_cells(column.cells) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def where(self, rows: Bools) -> str:
        """Return the file and lines of the marked rows, as text for a message."""
        return lines_in(self.file, self.lines[rows])

    def error(self, rows: Bools, cause: str) -> InputError:
        """Return an error about the marked rows, for a fault that lies in no one cell."""
        lines = self.lines[rows]
        return InputError(f"on {lines_text(lines)}, {cause}", Place(self.file, int(lines[0])))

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
