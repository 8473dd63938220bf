"""Reads a sheet of an Excel or OpenDocument workbook."""

from __future__ import annotations

import io
import itertools
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from homespread import limits
from homespread.errors import InputError, Place, listing, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.read import ods, xls, xlsx
from homespread.prepare.read.cells import UNCALCULATED
from homespread.prepare.read.frames import cell_text
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, filled, gather, not_empty
from homespread.prepare.read.overlooked import Corner, Overlooked
from homespread.prepare.read.raw import RawTable, fold
from homespread.study.schema import DataTable

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError, ExpatError),
    *(EOFError, OSError, KeyError, ValueError, OverflowError, RuntimeError),
)


def read_workbook(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read the sheet that the study names, or else the only one that could be the table."""
    try:
        if content.startswith(b"PK"):
            entries = zipfile.ZipFile(io.BytesIO(content)).infolist()
            limits.DATA_BYTES.check(sum(entry.file_size for entry in entries), Place(file))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if table.sheet is not None:
            names = [_named(table.sheet, names, file)]
        sheet, overlooked = _load(content, workbook, names, wanted, file)
        rows = _rows(sheet, overlooked or Overlooked(), wanted)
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
    if overlooked is not None:
        return replace(raw, day_zero=overlooked.day_zero)
    text = (
        "A workbook could not be searched for error cells, so any in it were read as missing, "
        "and any bare counts of days as from 1900."
    )
    notice = Notice(Concern.ERROR_CELLS, text, file, "Save it as .xlsx.")
    return replace(raw, notices=[*raw.notices, notice])


def _load(
    content: bytes, workbook: CalamineWorkbook, names: list[str], wanted: Wanted, file: str
) -> tuple[CalamineSheet, Overlooked | None]:
    """Return the likeliest of some sheets, and what the reader overlooks in it if that is known."""

    def likeliest() -> CalamineSheet:
        return _likeliest([workbook.get_sheet_by_name(name) for name in names], wanted, file)

    if not content.startswith(b"PK"):
        sheet = likeliest()
        return sheet, xls.overlooked(content, sheet.name)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        sheet = likeliest()
        return sheet, ods.overlooked(archive.read("content.xml"), sheet.name, sheet.end or (0, 0))
    # This comes first, since it refuses a sheet that is too large to load.
    found = {name: xlsx.overlooked(archive, name, file) for name in names}
    sheet = likeliest()
    return sheet, found[sheet.name]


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
        rows = not_empty(_rows(sheet, Overlooked(), wanted))
        top = [cells for _, cells in itertools.islice(rows, SEARCHED)]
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


def _rows(sheet: CalamineSheet, overlooked: Overlooked, wanted: Wanted) -> Iterator[Row]:
    rows = sheet.to_python(skip_empty_area=False)
    if overlooked.failed:
        _mark_failed(rows, overlooked.failed, wanted)
    # A cell merged down a column, such as a household's name, holds for each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or overlooked.merges:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return ((number, list(map(_text, row))) for number, row in enumerate(rows, 1))


def _mark_failed(rows: list[list[Any]], failed: Mapping[Corner, str], wanted: Wanted) -> None:
    """Write the text of each failed cell into the rows.

    Where a formula ran past the data, a row holds only errors. It is left empty, unless one of
    them may stand for a value: one that is not #N/A, in a column that the study uses.
    """
    height, width = (max(axis) + 1 for axis in zip(*failed, strict=True))
    rows += [[] for _ in range(height - len(rows))]
    width = max(width, len(rows[0]))
    for row in rows:
        row += [""] * (width - len(row))
    for down, across in failed:
        rows[down][across] = ""
    top = itertools.islice(filter(any, rows), SEARCHED)
    used = range(width) if wanted.names else {i for r in top for i in wanted.matches(map(_text, r))}
    kept = {
        down
        for (down, across), text in failed.items()
        if text == UNCALCULATED
        or (text != "#N/A" and across in used)
        or any(str(cell).strip() for cell in rows[down])
    }
    for (down, across), text in failed.items():
        if down in kept:
            rows[down][across] = text


@lru_cache(maxsize=4096, typed=True)
def _text(cell: object) -> str:
    """Return a cell as text, rounded to the 15 digits that a spreadsheet shows and exports.

    A formula's 37.799999999999997 thus becomes 37.8.
    """
    inexact = isinstance(cell, float) and not cell.is_integer()
    return cell_text(float(f"{cell:.15g}") if inexact else cell)
