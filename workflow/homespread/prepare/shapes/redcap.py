"""Knows how REDCap exports a form: its fields, and then a column that says if it is complete."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Bools
from homespread.errors import counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.read.grid import CHECKBOX
from homespread.prepare.read.raw import RawColumn, RawTable, fold


@dataclass(frozen=True)
class RedcapForm:
    """A form has its column of statuses, its fields, and a mask of the rows that left it empty."""

    status: RawColumn
    fields: list[RawColumn]
    unfilled: Bools


def redcap_forms(raw: RawTable) -> Iterator[RedcapForm]:
    """Yield each form whose status was kept up.

    A form stays "Incomplete" until someone says otherwise. So that status tells nothing in a
    study that left it on most of the forms which hold answers.
    """
    fields: list[RawColumn] = []
    for column in raw.columns[1:]:  # The first identifies the record.
        if not column.name.endswith("_complete"):
            is_own = column.name.startswith("redcap_") or column.name.endswith("_timestamp")
            fields += [] if is_own else [column]
            continue
        answered = np.zeros(len(raw), bool)
        for field in fields:
            answered |= ~_holds(field, "", "na", *(("0", "unchecked") if _is_box(field) else ()))
        incomplete = _holds(column, "0", "incomplete")
        if (answered & ~incomplete).sum() > (answered & incomplete).sum():
            yield RedcapForm(column, fields, incomplete & ~answered)
        fields = []


def without_unfilled_forms(raw: RawTable) -> RawTable:
    """Make missing the checkboxes of the forms that nobody filled in, which REDCap exports as 0."""
    columns, notices = {column: column for column in raw.columns}, list(raw.notices)
    for form in redcap_forms(raw) if any(map(_is_box, raw.columns)) else ():
        boxes = list(filter(_is_box, form.fields)) if form.unfilled.any() else []
        for box in boxes:
            codes = np.where(form.unfilled, len(box.cells), box.codes)
            columns[box] = replace(box, cells=[*box.cells, ""], codes=codes)
            columns[box] = columns[box].with_cells(columns[box].cells)
        if boxes:
            name, rows = form.status.name, counted(int(form.unfilled.sum()), "row")
            text = (
                f"In {rows}, {quote(name)} says that an empty form is incomplete, so its "
                "checkboxes were read as missing."
            )
            cure = "If nothing was ticked on purpose, mark the form as complete."
            where = raw.where(form.unfilled)
            notices.append(Notice(Concern.UNKNOWN_AS_MISSING, text, where, cure, name))
    return replace(raw, columns=list(columns.values()), notices=notices)


def _is_box(column: RawColumn) -> bool:
    return CHECKBOX in column.name


def _holds(column: RawColumn, *cells: str) -> Bools:
    return column.spread([fold(cell) in cells for cell in column.cells], "" in cells)
