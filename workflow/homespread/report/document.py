"""A supplement as data, which every writer formats in its own way."""

from __future__ import annotations

import itertools
import re
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

SYNTHETIC = "Synthetic data"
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

    def noting(self, *notes: str) -> Cell:
        return Cell(self.text, (*self.notes, *notes))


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

    @property
    def marks(self) -> dict[str, str]:
        """Footnote → its mark, in reading order."""
        notes = (note for row in [self.header, *self.rows] for cell in row for note in cell.notes)
        letters = (
            "".join(mark)
            for n in (1, 2, 3)
            for mark in itertools.product(string.ascii_lowercase, repeat=n)
        )
        return dict(zip(dict.fromkeys(notes), letters, strict=False))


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


Block = Paragraph | Bullets | Equation | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    title: str
    preface: Sequence[str]
    sections: Sequence[Section]
    synthetic: bool
