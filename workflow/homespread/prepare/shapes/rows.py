"""Keeps the rows of a table for which its `rows` condition is true."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.codes import codes_in
from homespread.prepare.audit.evidence import used_in
from homespread.prepare.audit.spellings import spellings_in
from homespread.prepare.conversions import Conversions
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawTable, fold
from homespread.prepare.shapes.recode import recoded
from homespread.prepare.shapes.row_wise import over_rows
from homespread.prepare.tables import Sheet
from homespread.study.expressions import Expression
from homespread.study.schema import DataTable

_AS_FULL = 0.75


def chosen_rows(raw: RawTable, name: str, table: DataTable, condition: Expression) -> RawTable:
    """Return the rows for which a condition is true of the cells as they stand in the file.

    If the condition cannot be read from those, as `age > 5` cannot from "<1", it is tried on
    the cells after `recode` and `missing`.
    """
    sheet = Sheet(name, raw, table.model_copy(update={"missing": {}}), [])
    try:
        truth = _truth(sheet, condition)
    except InputError:
        own = {column: values for column, values in table.recode.items() if raw.find(column)}
        sheet = Sheet(name, recoded(raw, own, condition.place), table, [])
        truth = _truth(sheet, condition)
    if not (truth == 1).any():
        raise InputError(f'"rows" is true of no row of the table {quote(name)}.', condition.place)
    if (undecided := _like_the_kept(sheet, condition, truth)).any():
        text = (
            f'The condition "rows" of the table {quote(name)} lacks a value for '
            f"{counted(int(undecided.sum()), 'row')}, which were left out."
        )
        cure = "Fill in their cells, or decide for them with fill(condition, true or false)."
        sheet.notices.append(Notice(Concern.ROW_LEFT_OUT, text, raw.where(undecided), cure, name))
    cure = 'Deal with it in the condition "rows", which comes before "recode" and "missing".'
    notices = [*raw.notices, *sheet.notices]
    for used in used_in(sheet):
        notices += [*codes_in(used, cure=cure), *spellings_in(used, cure=cure)]
    kept = np.flatnonzero(truth == 1)
    return replace(raw.take(kept), notices=notices, chosen=(len(kept), len(raw)))


def _truth(sheet: Sheet, condition: Expression) -> Floats:
    return Conversions(condition.place, sheet.notices).truth(over_rows(sheet, condition))


def _like_the_kept(sheet: Sheet, condition: Expression, truth: Floats) -> Bools:
    """Mark the rows that a condition cannot decide, and that fill the columns that kept rows do.

    A row of another kind, as in a REDCap export, leaves those columns blank.
    """
    undecided, asked = np.isnan(truth), set(map(fold, condition.names))
    if not undecided.any():
        return undecided
    others = [column for column in sheet.raw.columns if fold(column.name) not in asked]
    filled = [cells.without_missing(column, sheet.settings).codes >= 0 for column in others]
    usual = [rows for rows in filled if rows[truth == 1].mean() > 0.5]
    return undecided & (np.sum(usual, axis=0) > _AS_FULL * len(usual))
