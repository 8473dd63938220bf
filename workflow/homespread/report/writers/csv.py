"""Writes a table as CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from homespread.files import write_text
from homespread.report.document import NEGATIVE, SYNTHETIC, Cell, Table


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    runs = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if runs and not NEGATIVE.fullmatch(text) else text


def write_rows(rows: Iterable[Iterable[str]], path: Path) -> None:
    """Write rows of text as a CSV file in which no cell can run as a formula.

    A file with more than ASCII starts with a byte-order mark, which tells Excel that it is UTF-8.
    """
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([inert(cell) for cell in row] for row in rows)
    content = text.getvalue()
    write_text(path, content if content.isascii() else f"\ufeff{content}")


def write_csv(table: Table, path: Path) -> None:
    """Write a table as a CSV file, with its notes below the rows in the first column."""
    marks = table.marks

    def text(cell: Cell) -> str:
        noted = "".join(f" [{marks[note]}]" for note in dict.fromkeys(cell.notes))
        return cell.typeset + noted if noted else cell.text

    notes = [f"[{mark}] {note}" for note, mark in marks.items()] + (
        [f"{SYNTHETIC}."] if table.synthetic else []
    )
    padding = [""] * (len(table.header) - 1)
    rows = [[text(cell) for cell in row] for row in [table.header, *table.rows]]
    write_rows([*rows, *([note, *padding] for note in [*table.notes, *notes])], path)
