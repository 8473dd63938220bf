"""Finds the error cells in an .xls file, which the workbook reader gives as empty."""

from __future__ import annotations

import io
import struct

import xlrd


def errors(content: bytes, sheet: str) -> list[tuple[int, int, str]] | None:
    """Return the row, column and text of each error in a sheet, or None if they cannot be read."""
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
    return [
        (down, across, xlrd.error_text_from_code.get(cells.cell_value(down, across), "#VALUE!"))
        for down in range(cells.nrows)
        for across, kind in enumerate(cells.row_types(down))
        if kind == xlrd.XL_CELL_ERROR
    ]
