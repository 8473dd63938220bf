"""Fits a table to a printed page. Lengths are in points."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from homespread.report.document import Cell, Table

WIDTH, HEIGHT = 482.0, 600.0
"""The room for a table or figure. It fits both A4 and US Letter."""
PADDING = 3.0
"""On each side of a cell."""
LONGEST_WORD = 24
"""A longer word may be broken anywhere."""
_SIZES = (9, 8, 7)
_SLACK = 1.15
"""Where there is room, columns are this much wider, in case another font stands in."""
_EMS = {
    character: ems
    for characters, ems in {
        " .,;:iljI": 0.35,
        "()[]ftrs": 0.46,
        "−<>=≥≤+×&": 0.9,
        "%mwMW—∞": 1.05,
    }.items()
    for character in characters
}
_STUB_EMS = 13.0
"""A row's name may wrap, but not into less than this."""


@dataclass(frozen=True)
class Panel:
    """Some of a table's columns, which fit side by side."""

    size: int
    widths: dict[int, float]
    """Column → its width, padding included."""

    def lines(self, cell: Cell, at: int) -> int:
        """About how many lines a cell takes in one of the columns."""
        return math.ceil(_ems(cell.typeset) * self.size / (self.widths[at] - 2 * PADDING) - 1e-6)


def _ems(text: str) -> float:
    """A little more than the width of this text in a serif font at a small size."""
    return sum(map(_character_ems, text))


def _character_ems(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return _EMS.get(character, 0.85 if character.isupper() else 0.6)


def _column(table: Table, at: int) -> tuple[float, float]:
    """Its least width, and its width if no line of its body breaks, in ems."""
    least = whole = 1.0
    for number, row in enumerate([table.header, *table.rows]):
        cell, mark = row[at], 0.8 * _ems(table.mark(row[at]))
        is_data = number and at >= table.stub
        pieces = cell.pieces if is_data else cell.typeset.split()
        widest = (_ems(piece if " " in piece else piece[:LONGEST_WORD]) for piece in pieces)
        least = max(least, max(widest, default=0) + mark)
        whole = max(whole, (_ems(cell.typeset) + mark) / (1 if number else 2))
    if at < table.stub:
        least = max(least, min(whole, _STUB_EMS / table.stub))
    return least, max(least, whole)


def _panel(size: int, columns: Sequence[int], ems: Sequence[tuple[float, float]]) -> Panel | None:
    """The room that is left over is shared in proportion to what each column lacks."""
    least, whole = ([ems[at][k] * size + 2 * PADDING for at in columns] for k in (0, 1))
    if sum(least) > WIDTH:
        return None
    share = min(1, (WIDTH - sum(least)) / max(sum(whole) - sum(least), 1e-9))
    widths = [a + share * (b - a) for a, b in zip(least, whole, strict=True)]
    slack = min(_SLACK, WIDTH / sum(widths))
    return Panel(size, {at: slack * width for at, width in zip(columns, widths, strict=True)})


def panels(table: Table) -> list[Panel]:
    """The largest type in which the table fits, or else parts that each have the rows' names."""
    ems = [_column(table, at) for at in range(len(table.header))]
    unbroken = [
        (least if at < table.stub else whole, whole) for at, (least, whole) in enumerate(ems)
    ]
    for size, needs in [*((s, unbroken) for s in _SIZES[:2]), *((s, ems) for s in _SIZES[1:])]:
        if panel := _panel(size, range(len(ems)), needs):
            return [panel]
    stub, rest = list(range(table.stub)), list(range(table.stub, len(ems)))
    for parts in range(2, len(rest) + 1):
        each = -(-len(rest) // parts)
        tried = [
            _panel(_SIZES[1], stub + rest[i : i + each], ems) for i in range(0, len(rest), each)
        ]
        if all(tried):
            return list(filter(None, tried))
    even = WIDTH / (len(stub) + 1)
    return [Panel(_SIZES[-1], dict.fromkeys([*stub, at], even)) for at in rest or [len(stub) - 1]]


def figure_width(inches: tuple[float, float]) -> float:
    width, height = (72 * length for length in inches)
    return width * min(1, WIDTH / width, HEIGHT / height)
