"""Finds the header in rows of cells, and gathers the rows below it into columns."""

from __future__ import annotations

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from homespread.arrays import Ints
from homespread.errors import InputError, Place, counted, lines_text
from homespread.limits import Limit
from homespread.notices import Concern, Notice
from homespread.prepare.read.raw import RawColumn, RawTable, fold, trim

Row = tuple[int, Sequence[str]]
"""A row is a pair of its line number in the file and its cells."""

SEARCHED = 60
"""This many rows from the top of a table are searched for the header."""
SPARE_CELLS = 2_000_000
"""The columns that only the audit reads are kept if they hold at most this many cells in all."""
CHECKBOX = "___"
"""REDCap puts this between the name of a group of checkboxes and the code of each."""
_CHUNK = 20_000
_RARE = 0.05
_TOTALS = frozenset({"Total", "Totals", "TOTAL", "total", "Total:", "Grand Total", "Sum"})


@dataclass(frozen=True)
class Wanted:
    """This says what the study expects of a table, which tells its header from a title above."""

    words: frozenset[str] | None = None
    """These are the names and text that the study mentions. With None, every column is kept."""
    names: Sequence[str] = ()
    """These are the column names to use for a file that has no header."""
    rows: Limit | None = None
    every_column: bool = False
    """The columns that the study does not mention are kept too."""
    patterns: Sequence[str] = ()
    """The study also mentions every name that fits one of these patterns, such as "pcr{n}"."""
    audited: Callable[[str], bool] | None = None
    """The audit reads the columns whose names pass this test, and in a small table all others."""

    @cached_property
    def _folded(self) -> frozenset[str]:
        return frozenset(map(fold, self.words or ()))

    def matches(self, cells: Iterable[str]) -> list[int]:
        """Return the positions of the cells that the study mentions."""
        return [
            i
            for i, cell in enumerate(cells)
            if fold(cell) in self._folded
            or any(number_in(cell, p) is not None for p in self.patterns)
        ]

    def kept(self, header: Sequence[str], rows: int = 0) -> list[int]:
        """Return the positions of the header's columns to read, in a table of so many rows."""
        named = [i for i, name in enumerate(header) if trim(name)]
        if self.words is None or self.every_column:
            return named
        mentioned = self.matches(header)
        if any(CHECKBOX in header[i] for i in mentioned):
            return named  # The other columns tell whether a checkbox's form was filled in.
        if self.audited is None:
            return mentioned
        if rows * len(named) <= SPARE_CELLS:
            return named
        return [i for i in named if i in mentioned or self.audited(header[i])]


def number_in(name: str, pattern: str) -> int | None:
    """Return the number that a column's name has where a pattern has {n}, or None if no match."""
    before, _, after = map(re.escape, fold(pattern).partition("{n}"))
    match = re.fullmatch(f"{before}([0-9]{{1,9}}){after}", fold(name))
    return int(match[1]) if match else None


def filled(cells: Iterable[str]) -> int:
    """Count the cells that are not blank."""
    return sum(1 for cell in cells if trim(cell))


def not_empty(rows: Iterable[Row]) -> Iterator[Row]:
    """Yield the rows that have at least one cell that is not blank."""
    return (row for row in rows if any(map(str.strip, row[1])))


def header_position(top: Sequence[Row], wanted: Wanted) -> int:
    """Find the first row with the most names that the study mentions, preferring a wide row.

    A name that is a number only breaks a tie, since rows of data hold those too.
    """
    usual = Counter(filled(cells) for _, cells in top).most_common(1)[0][0]
    wide = max(min(usual, 3), usual - 1)  # pandas and R leave their row numbers unnamed.
    scores = []
    for _, cells in top:
        names = {fold(cells[i]) for i in wanted.matches(cells)}
        words = sum(any(map(str.isalpha, name)) for name in names)
        scores.append((words, len(names), filled(cells) >= wide))
    return scores.index(max(scores))


def gather(
    file: str, rows: Iterable[Row], wanted: Wanted, total: int = 0, may_be_short: bool = True
) -> RawTable:
    """Find the header among some rows, and gather the rows below it into a table.

    `total` is the number of rows that are not empty, where that is known beforehand. With
    `may_be_short`, a row can leave off the empty cells at its end.
    """
    rows = not_empty(rows)
    top = list(itertools.islice(rows, SEARCHED))
    if not top:
        raise InputError("the table is empty.", Place(file))
    total -= len(top)
    header, titles, top = _split_top(top, wanted)
    if wanted.rows:
        wanted.rows.check(total + len(top), Place(file))
    columns = {i: _ColumnBuilder() for i in wanted.kept(header)}
    lines: list[Ints] = []
    count = 0
    shape = _RowChecker(file, header, top, bool(wanted.names), may_be_short)
    rows = shape.without_footnotes(itertools.chain(top, rows))
    while chunk := list(itertools.islice(rows, _CHUNK)):
        count += len(chunk)
        if wanted.rows and count > wanted.rows.value:
            raise InputError(wanted.rows.refusal(), Place(file))
        lines.append(np.array([line for line, _ in chunk]))
        body = shape.checked(chunk)
        columns = {i: columns[i] for i in wanted.kept(header, count)}
        for i, column in columns.items():
            column.add([cells[i] for cells in body])
    if not lines:
        raise InputError("the table has a header but no rows.", Place(file))
    line = np.concatenate(lines)
    raw = [column.finish(file, trim(header[i]), line) for i, column in columns.items()]
    notices = [
        Notice(
            Concern.ROW_LEFT_OUT,
            "A row of several cells above the header was left out.",
            str(Place(file, number)),
            "If it holds data, move it below the header. If not, delete it.",
        )
        for number, cells in titles
        if filled(cells) > max(2, filled(header) // 2)
    ]
    notices += shape.notices(count)
    names = [trim(name) for name in header if trim(name)]
    return RawTable(file, names, raw, line, None, notices, width=shape.width)


def _split_top(top: list[Row], wanted: Wanted) -> tuple[Sequence[str], list[Row], list[Row]]:
    """Split a table's top rows into the header, the titles above it and the rows below it."""
    if not wanted.names:
        start = header_position(top, wanted)
        header, below = top[start][1], top[start + 1 :]
        numbered = [(str(i + 1), len(header) + 1) for i in range(len(below))]
        found = [(cells[0], len(cells)) for _, cells in below]
        if found == numbered and filled(cells[-1] for _, cells in below):
            header = ["", *header]  # R writes row numbers under no heading.
        return header, top[:start], below
    names = list(wanted.names)
    start = next((i for i, (_, cells) in enumerate(top) if filled(cells) >= min(2, len(names))), 0)
    if [fold(cell) for cell in top[start][1] if trim(cell)] == [fold(name) for name in names]:
        return top[start][1], top[:start], top[start + 1 :]
    used = [i for _, cells in top[start:] for i, cell in enumerate(cells) if cell.strip()]
    if min(used) and max(used) >= len(names):
        names = [""] * min(used) + names  # The table has empty columns on its left.
    return names, top[:start], top[start:]


class _RowChecker:
    """This checks rows against the header's width, since a stray separator shifts a row's cells."""

    def __init__(
        self, file: str, header: Sequence[str], top: Sequence[Row], named: bool, may_be_short: bool
    ) -> None:
        self.file, self.named = file, named
        self.usual = statistics.mode([len(cells) for _, cells in top] or [0])
        last_name = max((i + 1 for i, name in enumerate(header) if trim(name)), default=0)
        self.width = min(len(header), max(last_name, self.usual))
        # If no row has a cell for each of the study's `names`, it is they that are wrong.
        may_be_short &= not named or any(len(cells) >= self.width for _, cells in top)
        self.fewest = min(2, self.width) if may_be_short else self.width
        self.short: list[int] = []
        self.long: list[int] = []
        self.footnotes: list[int] = []

    def without_footnotes(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the rows, less any at the end that hold totals, or prose in only the first cell."""
        held: list[Row] = []
        for row in rows:
            first = row[1][0]
            prose = " " in first and self.width > 2 and _is_prose(first) and not filled(row[1][1:])
            if prose or first in _TOTALS:
                held.append(row)
                continue
            if held:
                yield from held
                held = []
            yield row
        self.footnotes = [line for line, _ in held]

    def checked(self, rows: Sequence[Row]) -> list[Sequence[str]]:
        """Return the rows' cells, with short rows filled out. Refuse rows with extra values."""
        width, fewest = self.width, self.fewest
        odd = [(line, cells) for line, cells in rows if len(cells) != width]
        if wrong := [row for row in odd if len(row[1]) < fewest or filled(row[1][width:])]:
            (line, cells), others = wrong[0], np.array([line for line, _ in wrong[1:]])
            expected = f'"names" lists {width}' if self.named else f"the header has {width}"
            cause = f"this row has {counted(len(cells), 'cell')}, but {expected}."
            also = f" See also {lines_text(others)}." if len(others) else ""
            if len(wrong) > len(rows) / 2:
                also += ' If its separator was misread, set "separator".'
            raise InputError(cause + also, Place(self.file, line))
        self.long += [line for line, cells in odd if len(cells) > max(width, self.usual)]
        self.short += [line for line, cells in odd if len(cells) < width]
        return [c if len(c) >= width else [*c, *[""] * (width - len(c))] for _, c in rows]

    def notices(self, rows: int) -> list[Notice]:
        """Return warnings about rows of an unusual length, and about the footnotes left out.

        Short rows are a habit of the file's writer if they are common, and suspect if they are
        rare, or if no row at all is as long as the header.
        """
        is_suspect = len(self.short) <= max(1, _RARE * rows) or len(self.short) == rows
        even = "Give each row one cell for each column."
        found = [
            (
                Concern.UNEVEN_ROWS,
                "A row has more cells than the others. The extra ones are empty, but a stray "
                "separator may have shifted the rest.",
                even,
                self.long,
            ),
            (
                Concern.UNEVEN_ROWS,
                "A row has fewer cells than the header. The last ones were read as empty, but a "
                "lost separator may have shifted the rest.",
                even,
                self.short * is_suspect,
            ),
            (
                Concern.ROW_LEFT_OUT,
                "A note or a row of totals below a table was left out.",
                "If it holds no data, delete it.",
                self.footnotes,
            ),
        ]
        return [
            Notice(concern, text, f"{self.file}, {lines_text(lines)}", cure)
            for concern, text, cure, lines in found
            if lines
        ]


def _is_prose(cell: str) -> bool:
    return len(cell.split()) > 2 or ": " in cell


class _ColumnBuilder:
    """This stores a column chunk by chunk, and keeps each distinct cell once."""

    def __init__(self) -> None:
        self.cells: dict[str, int] = {}
        self.codes: list[Ints] = []

    def add(self, cells: Sequence[str]) -> None:
        """Append a chunk of cells to the column."""
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        known = [self.cells.setdefault(trim(cell), len(self.cells)) for cell in distinct.tolist()]
        self.codes.append(np.array(known, np.int64)[codes])

    def finish(self, file: str, name: str, lines: Ints) -> RawColumn:
        """Join the chunks into one RawColumn."""
        return RawColumn(file, name, list(self.cells), np.concatenate(self.codes), lines)
