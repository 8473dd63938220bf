"""Settles how a table's cells are written: the order of its dates, and its codes for "missing"."""

from __future__ import annotations

import numpy as np

from homespread.errors import InputError, quote
from homespread.init.columns import Field, fields_in
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import Draft
from homespread.init.identifiers import is_household, is_person
from homespread.prepare.audit.codes import HARDLY_A_CODE, suspect_codes
from homespread.prepare.audit.evidence import Used
from homespread.prepare.column_names import names_a_day
from homespread.prepare.read.cells import UnknownOrder
from homespread.prepare.read.dates import ORDERS, day_text
from homespread.prepare.tables import Sheet


def settle_cells(draft: Draft, table: str) -> None:
    """Ask for the order of dates that do not show it, and list the codes that are plainly such."""
    _ask_order_of_dates(draft, table)
    fields = fields_in(draft.typed.sheets[table])
    infants = [f.name for f in fields if f.value.stray is not None and "<1" in f.raw.cells]
    if infants:
        recode = {name: {"<1": "0"} for name in infants}
        draft.take(Option({f"data.{table}.recode": recode}, "these cells stand for numbers"))
    missing: dict[str, list[str]] = {}
    for _ in range(2):  # Numbers can be judged only once the words among them have gone.
        sheet = draft.typed.sheets[table]
        keys = {*sheet.settings.join, *sheet.settings.one_row_per}
        for field in (field for field in fields_in(sheet) if field.name not in keys):
            if codes := _codes(sheet, field):
                missing = missing | {field.name: missing.get(field.name, []) + codes}
        if not missing:
            return
        draft.take(
            Option({f"data.{table}.missing": missing}, "these codes lie apart from the real values")
        )


def _codes(sheet: Sheet, field: Field) -> list[str]:
    """Return a column's plain codes. The audit asks about any that could well be real values."""
    if is_household(field) or is_person(field) or field.is_named("size"):
        return []
    value = sheet.used[field.name]
    found = suspect_codes(Used(sheet, field.raw, value, set()), names_a_day(field.name))
    codes = [code for code in found if not HARDLY_A_CODE.fullmatch(code)]
    negative = set(field.distinct[field.distinct < 0]) if value.kind == "number" else set()
    is_common = (value.data == -1).mean() > 0.2 and len(field.distinct) > 2
    return codes or (["-1"] if negative == {-1} and is_common else [])


def _ask_order_of_dates(draft: Draft, table: str) -> None:
    key, sheet = f"data.{table}.date_format", draft.typed.sheets[table]
    for column in sheet.raw.columns:
        try:
            sheet.value(column)
        except UnknownOrder:
            options = []
            for order in (*ORDERS, "yy-mm-dd"):
                value = draft.trying({key: order}).tables().sheets[table].value(column)
                if value.kind == "date":
                    ends = (day_text(float(end(value.data))) for end in (np.nanmin, np.nanmax))
                    options.append(Option({key: order}, "they run from {} to {}".format(*ends)))
            question = f"In which order are the dates in {quote(column.name)} written?"
            draft.decide(Doubt(key, question, options, lambda text: {key: text}))
            return
        except InputError:
            continue  # The audit tells of it, if the study comes to use the column.
