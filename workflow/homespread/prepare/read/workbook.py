"""Reads a sheet of an Excel or OpenDocument workbook."""

from __future__ import annotations

import io
import itertools
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, CellError, SheetTypeEnum

from homespread import limits
from homespread.errors import InputError, Place, quote, unknown
from homespread.prepare.read.cells import UNCALCULATED
from homespread.prepare.read.choices import only_choice
from homespread.prepare.read.frames import cell_text
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, filled, gather, not_empty
from homespread.prepare.read.raw import RawTable, fold
from homespread.prepare.read.unreported import Unreported, cells_in_range, unreported
from homespread.study.schema import DataTable


def read_workbook(
    content: bytes, file: str, suffix: str, table: DataTable, wanted: Wanted
) -> RawTable:
    """Read the sheet that the study names, or else the only one that could be the table."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            limits.DATA_BYTES.check(sum(part.file_size for part in archive.filelist), Place(file))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [_named(sheet, names, file) for sheet in table.sheet] or names
        if archive:  # One stray cell far away would make a range too large to load.
            limits.SHEET_CELLS.check(max(cells_in_range(archive, n) for n in names), Place(file))
        has_merges = suffix != "ods"
        sheets = [workbook.get_sheet_by_name(n, load_merged_cells=has_merges) for n in names]
        for sheet in (sheet for sheet in sheets if sheet.end):
            limits.SHEET_CELLS.check(
                (sheet.total_height + 1) * (sheet.total_width + 1), Place(file)
            )
        sheet = _likeliest(sheets, wanted, file)
        more = unreported(content, sheet.name)
        more.merges.extend(sheet.merged_cell_ranges if has_merges else ())
        rows = _rows(sheet, more, wanted)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # On some damaged files the reader panics, as no Exception.
        cause = (
            f"this is not a workbook that can be read ({error}). It may be damaged, or locked by a "
            "password. If it is text under a workbook's name, give its table the key: format: csv"
        )
        raise InputError(cause, Place(file)) from None
    file += f", sheet {quote(sheet.name)}" if len(workbook.sheet_names) > 1 else ""
    return replace(gather(file, rows, wanted), day_zero=more.day_zero)


def _named(sheet: str, names: list[str], file: str) -> str:
    found = [name for name in names if name == sheet]
    if found := found or [name for name in names if fold(name) == fold(sheet)]:
        return found[0]
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(unknown("sheet", sheet, names), Place(file))


def _likeliest(sheets: list[CalamineSheet], wanted: Wanted, file: str) -> CalamineSheet:
    """Return the only sheet that could be the study's table, passing over notes and code books."""

    def could_be(sheet: CalamineSheet) -> bool:
        rows = not_empty(_rows(sheet, Unreported(), wanted))
        top = [cells for _, cells in itertools.islice(rows, SEARCHED)]
        if wanted.names:
            return sum(filled(cells) >= max(3, len(wanted.names) // 2) for cells in top) > 1
        return any(len(wanted.matches(cells)) >= 2 for cells in top)

    used = {sheet.name: sheet for sheet in sheets if sheet.height}
    if not used:
        raise InputError("the table is empty.", Place(file))
    likely = [name for name in used if len(used) == 1 or could_be(used[name])]
    return used[
        only_choice(likely if len(likely) == 1 else [*used], "workbook", "sheet", Place(file))
    ]


def _rows(sheet: CalamineSheet, more: Unreported, wanted: Wanted) -> Iterator[Row]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    if more.failed:
        height, width = (max(axis) + 1 for axis in zip(*more.failed, strict=True))
        width = max([width, *map(len, rows[:1])])
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (down, across), text in more.failed.items():
            rows[down][across] = text
    # A cell merged down a column, such as a household's name, holds for each of its rows.
    for (top, left), (bottom, right) in more.merges:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    first = itertools.islice(filter(any, rows), SEARCHED)
    used = {i for row in first for i in wanted.matches(map(_text, row))}
    texts = ((number, list(map(_text, row))) for number, row in enumerate(rows, 1))
    return (row for row in texts if not _ran_past_the_data(row[1], None if wanted.names else used))


def _ran_past_the_data(cells: list[str], used: set[int] | None) -> bool:
    """Say whether a row holds only errors, of which none may stand for a value that is needed.

    One may if it is not #N/A, and lies in a column that is used. With None, every column is.
    """
    return all(
        cell in ("", "#N/A")
        or (cell.startswith("#") and cell != UNCALCULATED and used is not None and i not in used)
        for i, cell in enumerate(cells)
    )


def _text(cell: object) -> str:
    return cell.value if isinstance(cell, CellError) else _shown(cell)


@lru_cache(maxsize=4096, typed=True)
def _shown(cell: object) -> str:
    """Return a cell as text, rounded to the 15 digits that a spreadsheet shows and exports.

    A formula's 37.799999999999997 thus becomes 37.8.
    """
    inexact = isinstance(cell, float) and not cell.is_integer()
    return cell_text(float(f"{cell:.15g}") if inexact else cell)
