"""Replaces the values of a table's columns, as its key `recode` asks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from homespread.errors import InputError, Place, listing, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable, fold, trim

Replacements = Mapping[str, str | None]
"""This maps each old value to a new one, where None is the missing value."""


def recoded(raw: RawTable, recode: Mapping[str, Replacements], place: Place) -> RawTable:
    """Return a table with its values replaced, and a warning where a column has none of them."""
    columns, notices = {column: column for column in raw.columns}, list(raw.notices)
    for name, replacements in recode.items():
        if (column := raw.find(name)) is None:
            raise InputError(f'in "recode", {unknown("column", name, raw.header)}', place)
        before = _with_blank_cells(columns[column])
        found = _new_cells(before, replacements)
        columns[column] = _replaced(before, found)
        if replacements and not found:
            olds = listing([quote(old) for old in replacements])
            text = f'"recode" changes nothing in {quote(column.name)}, which never holds {olds}.'
            cure = "Correct the spelling, or remove it."
            notices.append(
                Notice(Concern.ABSENT_VALUE, text, str(place), cure, column.name, is_slight=True)
            )
    return replace(raw, columns=list(columns.values()), notices=notices)


def _with_blank_cells(column: RawColumn) -> RawColumn:
    """Give an empty cell to each row that has none, so that a blank can be replaced too."""
    codes = np.where(column.codes < 0, len(column.cells), column.codes)
    padded = replace(column, cells=[*column.cells, ""], codes=codes)
    return padded.with_cells(padded.cells)


def _new_cells(column: RawColumn, replacements: Replacements) -> dict[str, str]:
    """Map each cell that is replaced to its new text.

    An old value matches a cell exactly, or else in any case, as a number or as its value label.
    """
    exact = {trim(old): trim(new or "") for old, new in replacements.items()}
    loose = {_loosely(old): new for old, new in exact.items()}
    found = {}
    for cell in column.cells:
        forms = [_loosely(text) for text in (cell, column.labels.get(cell, cell))]
        matches = [exact[cell]] if cell in exact else [loose[f] for f in forms if f in loose]
        if matches:
            found[cell] = matches[0]
    return found


def _loosely(text: str) -> str | float:
    number = cells.as_code(text)
    return fold(text) if np.isnan(number) else number


def _replaced(column: RawColumn, new: Mapping[str, str]) -> RawColumn:
    """Replace cells, and keep each value label with the rows that it described."""
    labels = column.labels
    if labels and any(text and np.isnan(cells.as_code(text)) for text in new.values()):
        texts = [new.get(cell, labels.get(cell, cell)) for cell in column.cells]
        return replace(column.with_cells(texts), labels={})
    moved = {text: labels[cell] for cell, text in sorted(new.items()) if cell in labels}
    kept = {cell: label for cell, label in labels.items() if cell not in new}
    return replace(column.with_cells([new.get(c, c) for c in column.cells]), labels=moved | kept)
