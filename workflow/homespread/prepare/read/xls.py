"""Looks in an .xls file for what the workbook reader does not tell."""

from __future__ import annotations

import io
import struct

import xlrd

from homespread.prepare.read.dates import EXCEL_1900, EXCEL_1904
from homespread.prepare.read.overlooked import Overlooked


def overlooked(content: bytes, sheet: str) -> Overlooked | None:
    """Return a sheet's errors and system of dates, or None if they cannot be read."""
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            on_demand=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
        cells = book.sheet_by_name(sheet)
    except (
        *(xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error),
        *(AssertionError, LookupError, ValueError),
    ):
        return None
    errors = {
        (down, across): xlrd.error_text_from_code.get(cells.cell_value(down, across), "#VALUE!")
        for down in range(cells.nrows)
        for across, kind in enumerate(cells.row_types(down))
        if kind == xlrd.XL_CELL_ERROR
    }
    return Overlooked(errors, EXCEL_1904 if book.datemode else EXCEL_1900)
