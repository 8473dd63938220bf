"""A supplement as data, which every writer formats in its own way."""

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
    text: str
    notes: Sequence[str] = ()
    """Its footnotes, in full. The table gives them their marks."""

    @property
    def typeset(self) -> str:
        """Its text, with a true minus sign on a number."""
        return f"−{self.text[1:]}" if NEGATIVE.fullmatch(self.text) else self.text

    @property
    def pieces(self) -> list[str]:
        """Its text, cut where a line may break: not inside an interval or a p-value."""
        return re.findall(r"(?:\([^()]{1,28}\)|\bp [=<] |\S)+", self.typeset)

    def noting(self, *notes: str) -> Cell:
        return Cell(self.text, (*self.notes, *notes))


def printable(text: str) -> str:
    """A control character, which Word and TeX cannot hold, is spelt out."""
    spelt = re.sub(
        r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ufffe\uffff]", lambda m: ascii(m[0])[1:-1], text
    )
    return re.sub(r"[\t-\r\x1c-\x1f\x85\u2028\u2029]", " ", spelt)


def cells(row: Iterable[Cell | str]) -> list[Cell]:
    return [item if isinstance(item, Cell) else Cell(item) for item in row]


@dataclass(frozen=True)
class Table:
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    caption: str
    notes: Sequence[str] = ()
    """Notes on the whole table."""
    stub: int = 1
    """How many columns on the left name the rows."""
    label: str = ""
    name: str = ""
    synthetic: bool = False

    @classmethod
    def of(
        cls,
        header: Iterable[Cell | str],
        rows: Iterable[Iterable[Cell | str]],
        caption: str,
        notes: Iterable[str] = (),
        stub: int = 1,
    ) -> Table:
        return cls(cells(header), [cells(row) for row in rows], caption, list(notes), stub)

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Table:
        header, *rows = (
            [Cell(**cell) for cell in row] for row in [content["header"], *content["rows"]]
        )
        return replace(cls(**content), header=header, rows=rows)

    @cached_property
    def marks(self) -> dict[str, str]:
        """Footnote → its mark, in reading order."""
        notes = (note for row in [self.header, *self.rows] for cell in row for note in cell.notes)
        letters = (
            "".join(mark)
            for n in (1, 2, 3)
            for mark in itertools.product(string.ascii_lowercase, repeat=n)
        )
        return dict(zip(dict.fromkeys(notes), letters, strict=False))

    def mark(self, cell: Cell) -> str:
        """The marks of a cell's footnotes."""
        return ",".join(self.marks[note] for note in dict.fromkeys(cell.notes))


@dataclass(frozen=True)
class Figure:
    caption: str
    alt: str
    notes: Sequence[str] = ()
    label: str = ""
    name: str = ""
    synthetic: bool = False
    path: Path = field(default_factory=Path)
    """Its PNG file. The PDF stands beside it."""

    @property
    def inches(self) -> tuple[float, float]:
        """Its width and height, from the PNG's header."""
        with self.path.open("rb") as file:
            width, height = struct.unpack(">16xII", file.read(24))
        return width / DPI, height / DPI


def full_caption(part: Table | Figure) -> str:
    return f"{part.caption} {SYNTHETIC}." if part.synthetic else part.caption


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    warning: bool = False


@dataclass(frozen=True)
class Equation:
    """Written in Unicode, with `_{…}` for a subscript and `^{…}` for a superscript."""

    text: str

    @property
    def runs(self) -> list[tuple[str, str]]:
        """Its pieces, each after "_", "^" or ""."""
        found = re.findall(r"([_^])\{([^{}]*)\}|([^_^]+)", self.text)
        return [(place, shifted or level) for place, shifted, level in found]

    @property
    def plain(self) -> str:
        return "".join(place + text for place, text in self.runs)


@dataclass(frozen=True)
class Heading:
    text: str


Block = Heading | Paragraph | Bullets | Equation | Table | Figure


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    preface: Sequence[str]
    sections: Sequence[Chapter]
    synthetic: bool
