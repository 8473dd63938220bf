"""Reads a sheet of an Excel or OpenDocument workbook."""

from __future__ import annotations

import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from homespread import limits
from homespread.errors import InputError, Place, listing, quote, unknown
from homespread.prepare.read.frames import cell_text
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, filled, gather, not_empty
from homespread.prepare.read.raw import RawTable, fold
from homespread.study.schema import Table

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>')


def read_workbook(content: bytes, file: str, table: Table, wanted: Wanted) -> RawTable:
    try:
        _check_size(content, file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if table.sheet is not None:
            names = [_named(table.sheet, names, file)]
        sheet = _likeliest([workbook.get_sheet_by_name(name) for name in names], wanted, file)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        cause = f"this is not a workbook that can be read ({error}). It may be damaged, locked by"
        raise InputError(
            f"{cause} a password, or a zip archive to be unpacked.", Place(file)
        ) from None
    several = len(workbook.sheet_names) > 1
    return gather(f"{file}, sheet {quote(sheet.name)}" if several else file, _rows(sheet), wanted)


def _check_size(content: bytes, file: str) -> None:
    """A sheet is loaded as a full grid, so one stray cell far away could take all the memory."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.DATA_BYTES.check(sum(entry.file_size for entry in archive.infolist()), Place(file))
        for entry in archive.infolist():
            if entry.filename.startswith("xl/worksheets/") and not entry.flag_bits & 1:
                letters, rows = set(), 0
                for cell in _FILLED_CELL.finditer(archive.read(entry)):
                    letters.add(cell[1])
                    rows = max(rows, int(cell[2]))
                columns = [
                    sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters
                ]
                limits.SHEET_CELLS.check(rows * max(columns, default=0), Place(file))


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
    """The only sheet that could be the table. Notes and code books do not count."""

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


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    rows = sheet.to_python(skip_empty_area=False)
    # A cell merged down a column, such as a household's name, holds for each of its rows.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return ((number, [cell_text(cell) for cell in row]) for number, row in enumerate(rows, 1))
