"""Describes a supplement as data, which every writer formats in its own way."""

from __future__ import annotations

import itertools
import re
import string
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

SYNTHETIC = "Synthetic data"
DPI = 200
NEGATIVE = re.compile(r"-[0-9]+\.?[0-9]*(e[-+]?[0-9]+)?")


@dataclass(frozen=True)
class Cell:
    """A cell holds the text of one entry in a table, and its footnotes."""

    text: str
    notes: Sequence[str] = ()
    """These are the cell's footnotes in full. The table gives them their marks."""

    @property
    def typeset(self) -> str:
        """Return the cell's text, with a true minus sign if it is a negative number."""
        return f"−{self.text[1:]}" if NEGATIVE.fullmatch(self.text) else self.text

    @property
    def pieces(self) -> list[str]:
        """Split the cell's text where a line may break, but not inside an interval or a p-value."""
        return re.findall(r"(?:\([^()]{1,28}\)|\bp [=<] |^< |\S)+", self.typeset)

    def noting(self, *notes: str) -> Cell:
        """Return a copy of the cell with these footnotes added."""
        return Cell(self.text, (*self.notes, *notes))


def printable(text: str) -> str:
    """Return text with control characters spelt out, since Word and TeX cannot hold them.

    Tabs and line breaks become spaces.
    """
    spelt = re.sub(
        r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ufffe\uffff]", lambda m: ascii(m[0])[1:-1], text
    )
    return re.sub(r"[\t-\r\x1c-\x1f\x85\u2028\u2029]", " ", spelt)


def cells(row: Iterable[Cell | str]) -> list[Cell]:
    """Return a row with each plain string in it turned into a Cell."""
    return [item if isinstance(item, Cell) else Cell(item) for item in row]


@dataclass(frozen=True)
class Table:
    """A table of the supplement holds its cells, caption and notes, in no particular format."""

    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    caption: str
    notes: Sequence[str] = ()
    """These notes apply to the whole table."""
    stub: int = 1
    """This many columns on the left of the table name its rows."""
    label: str = ""
    name: str = ""
    synthetic: bool = False
    comment: str = ""
    """This paragraph follows the table, and says what its numbers show."""
    measures: Sequence[str] = ()
    """The table shows these measures of fit, so the methods section must explain them."""

    @classmethod
    def of(
        cls,
        header: Iterable[Cell | str],
        rows: Iterable[Iterable[Cell | str]],
        caption: str,
        notes: Iterable[str] = (),
        stub: int = 1,
    ) -> Table:
        """Build a table whose header and rows may mix cells with plain strings."""
        return cls(cells(header), [cells(row) for row in rows], caption, list(notes), stub)

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Table:
        """Rebuild a table from the dictionary that was stored for it as JSON."""
        header, *rows = (
            [Cell(**cell) for cell in row] for row in [content["header"], *content["rows"]]
        )
        return replace(cls(**content), header=header, rows=rows)

    @cached_property
    def marks(self) -> dict[str, str]:
        """Return the letter that marks each footnote, with letters given out in reading order."""
        notes = (note for row in [self.header, *self.rows] for cell in row for note in cell.notes)
        letters = (
            "".join(mark)
            for n in (1, 2, 3)
            for mark in itertools.product(string.ascii_lowercase, repeat=n)
        )
        return dict(zip(dict.fromkeys(notes), letters, strict=False))

    def mark(self, cell: Cell) -> str:
        """Return the marks of a cell's footnotes, joined by commas."""
        return ",".join(self.marks[note] for note in dict.fromkeys(cell.notes))


@dataclass(frozen=True)
class Figure:
    """A figure of the supplement holds a saved image's path, caption, alt text and notes."""

    caption: str
    alt: str
    notes: Sequence[str] = ()
    legend: str = ""
    """This follows the caption, and explains how to read the figure."""
    label: str = ""
    name: str = ""
    synthetic: bool = False
    path: Path = field(default_factory=Path)
    """This is the path of the figure's PNG file. The PDF stands beside it."""

    @property
    def inches(self) -> tuple[float, float]:
        """Read the figure's width and height in inches from the PNG's header."""
        with self.path.open("rb") as file:
            width, height = struct.unpack(">16xII", file.read(24))
        return width / DPI, height / DPI


def explained_caption(part: Table | Figure) -> str:
    """Return a table's caption, or a figure's with its legend."""
    if isinstance(part, Table) or not part.legend:
        return part.caption
    return f"{part.caption}{'.' if part.caption[-1:].isalnum() else ''} {part.legend}"


def full_caption(part: Table | Figure) -> str:
    """Return all that stands in a caption, with a warning if the data are synthetic."""
    return explained_caption(part) + (f" {SYNTHETIC}." if part.synthetic else "")


@dataclass(frozen=True)
class Paragraph:
    """A paragraph is a block of plain text in the supplement."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """This block is a list, which may be numbered, or set off as a warning."""

    items: Sequence[str]
    warning: bool = False
    numbered: bool = False


@dataclass(frozen=True)
class Equation:
    """An equation is written in Unicode, with `_{…}` for subscripts and `^{…}` for superscripts."""

    text: str

    @property
    def runs(self) -> list[tuple[str, str]]:
        """Split the equation into pairs of a marker and text. The marker is "_", "^" or ""."""
        found = re.findall(r"([_^])\{([^{}]*)\}|([^_^]+)", self.text)
        return [(place, shifted or level) for place, shifted, level in found]


@dataclass(frozen=True)
class Heading:
    """A heading names a part of a chapter."""

    text: str


Block = Heading | Paragraph | Bullets | Equation | Table | Figure


@dataclass(frozen=True)
class Chapter:
    """A chapter is a titled sequence of blocks in the supplement."""

    title: str
    blocks: Sequence[Block]

    @property
    def starts_a_page(self) -> bool:
        """Return whether the chapter is one of tables or figures, which starts a printed page."""
        return isinstance(self.blocks[0], Table | Figure)


@dataclass(frozen=True)
class Document:
    """A document is the whole supplement, ready for a writer to format."""

    title: str
    preface: Sequence[str]
    sections: Sequence[Chapter]
    synthetic: bool


def in_contents(block: Block) -> str:
    """Return the line that a block has in the table of contents, or "" if it has none."""
    if isinstance(block, Table | Figure) and block.label:
        return f"{block.label}. {block.caption}"
    return block.text if isinstance(block, Heading) else ""
