"""Merges the rows that describe one person, as the key `one_row_per` asks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.arrays import Ints, distinct_rows
from homespread.errors import InputError, Place, line_text, quote, unknown
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.tables import identifiers
from homespread.study.schema import DataTable


def person_of_rows(raw: RawTable, table: DataTable, place: Place) -> Ints:
    """Number the people whom the rows describe, in the order in which they first appear."""
    keys = []
    for name in table.one_row_per:
        if (column := raw.find(name)) is None:
            raise InputError(unknown("column", name, raw.header), place)
        keys.append(identifiers(cells.without_missing(column, table)))
        if keys[-1].missing.any():
            cause = f"{quote(column.name)} is missing, so the row belongs to nobody."
            raise raw.error(keys[-1].missing, cause)
    number, first = distinct_rows([key.data for key in keys], len(raw))
    return np.unique(first[number], return_inverse=True)[1]


def merged(raw: RawTable, table: DataTable, place: Place) -> RawTable:
    """Return a row for each person, with the one value that their rows give for each column.

    A column in which anyone's rows disagree is set aside, and using it is an error.
    """
    person = person_of_rows(raw, table, place)
    first = np.unique(person, return_index=True)[1]
    columns, disputed = [], dict(raw.disputed)
    for column in raw.columns:
        known = cells.without_missing(column, table)
        known = known.with_cells([cells.key_text(cell) for cell in known.cells])
        filled, source = np.flatnonzero(known.codes >= 0), first.copy()
        who, at = np.unique(person[filled], return_index=True)
        source[who] = filled[at]
        disagree = filled[known.codes[filled] != known.codes[source[person[filled]]]]
        if len(disagree):
            disputed[fold(column.name)] = _dispute(column, disagree[0], source[person[disagree[0]]])
        else:
            columns.append(column.take(source).with_cells(column.cells))
    return replace(
        raw, columns=columns, lines=raw.lines[first], disputed=disputed, merged_from=len(raw)
    )


def _dispute(column: RawColumn, row: int, earlier: int) -> InputError:
    other = quote(column.cells[column.codes[earlier]])
    line = line_text(int(column.lines[earlier]))
    cause = (
        f"differs from {other} on line {line}, which is the same person's. "
        "Correct one of them. If the column describes a visit or a test, reach it through a "
        'table with "repeated: true".'
    )
    return column.error(np.arange(len(column.codes)) == row, cause)
