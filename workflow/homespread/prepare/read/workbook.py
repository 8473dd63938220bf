"""Reads a sheet of an Excel or OpenDocument workbook."""

from __future__ import annotations

import io
import itertools
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from homespread.errors import InputError, Place, listing, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.read import ods, xls, xlsx
from homespread.prepare.read.frames import cell_text
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, filled, gather, not_empty
from homespread.prepare.read.raw import RawTable, fold
from homespread.study.schema import DataTable

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError),
    *(EOFError, OSError, KeyError, ValueError, OverflowError, RuntimeError),
)


def read_workbook(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read the sheet that the study names, or else the only one that could be the table."""
    try:
        xlsx.check_size(content, file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if table.sheet is not None:
            names = [_named(table.sheet, names, file)]
        sheet = _likeliest([workbook.get_sheet_by_name(name) for name in names], wanted, file)
        merges, errors = ods.merges_and_errors(content, sheet.name, sheet.end or (0, 0))
        in_xls = xls.errors(content, sheet.name) if not content.startswith(b"PK") else []
        unread = list(xlsx.cells_without_values(content, sheet.name))
        errors += in_xls or []
        unread += _beside_data(_rows(sheet, (), merges), errors) if errors else []
        rows = _rows(sheet, unread, merges)
    except BaseException as error:
        # On some damaged files the reader panics, and its exception cannot be imported.
        damaged = isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError) or not damaged:
            raise
        cause = f"this is not a workbook that can be read ({error}). It may be damaged, locked by"
        raise InputError(
            f"{cause} a password, or a zip archive inside another.", Place(file)
        ) from None
    chosen = sheet.name if len(workbook.sheet_names) > 1 else None
    file += f", sheet {quote(chosen)}" if chosen else ""
    raw = replace(gather(file, rows, wanted), sheet=chosen)
    text = "A workbook could not be searched for error cells, so any in it were read as missing."
    notices = [Notice(Concern.ERROR_CELLS, text, file, "Save it as .xlsx.")] * (in_xls is None)
    return replace(raw, errors_are_missing=bool(errors), notices=[*raw.notices, *notices])


def _beside_data(
    rows: Iterable[Row], errors: list[tuple[int, int, str]]
) -> list[tuple[int, int, str]]:
    """Leave out the errors in rows that hold nothing else, where a formula ran past the data."""
    with_data = {line - 1 for line, _ in not_empty(rows)}
    return [error for error in errors if error[0] in with_data]


def _named(sheet: str, names: list[str], file: str) -> str:
    found = [name for name in names if name == sheet] or [
        n for n in names if fold(n) == fold(sheet)
    ]
    if found:
        return found[0]
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(unknown("sheet", sheet, names), Place(file))


def _likeliest(sheets: list[CalamineSheet], wanted: Wanted, file: str) -> CalamineSheet:
    """Return the only sheet that could be the table, passing over notes and code books."""

    def could_be(sheet: CalamineSheet) -> bool:
        top = [cells for _, cells in itertools.islice(not_empty(_rows(sheet)), SEARCHED)]
        if wanted.names or wanted.words is None:
            return sum(filled(cells) >= max(3, len(wanted.names) // 2) for cells in top) > 1
        return any(len(wanted.matches(cells)) >= 2 for cells in top)

    used = [sheet for sheet in sheets if sheet.height]
    if not used:
        raise InputError("the table is empty.", Place(file))
    likely = used if len(used) == 1 else [sheet for sheet in used if could_be(sheet)]
    if len(likely) != 1:
        names = listing([quote(sheet.name) for sheet in used])
        raise InputError(
            f'the workbook has the sheets {names}. Choose one with "sheet".', Place(file)
        )
    return likely[0]


def _rows(
    sheet: CalamineSheet,
    unread: Iterable[tuple[int, int, str]] = (),
    merges: Iterable[tuple[ods.Corner, ods.Corner]] = (),
) -> Iterator[Row]:
    rows = sheet.to_python(skip_empty_area=False)
    for down, across, text in unread:
        if down < len(rows):
            if across >= len(rows[down]):
                rows = [row + [""] * (across + 1 - len(row)) for row in rows]
            rows[down][across] = text
    # A cell merged down a column, such as a household's name, holds for each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or merges:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return ((number, [_text(cell) for cell in row]) for number, row in enumerate(rows, 1))


def _text(cell: object) -> str:
    """Return a cell as text, rounded to the 15 digits that a spreadsheet shows and exports.

    A formula's 37.799999999999997 thus becomes 37.8.
    """
    inexact = isinstance(cell, float) and not cell.is_integer()
    return cell_text(float(f"{cell:.15g}") if inexact else cell)
