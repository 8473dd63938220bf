"""Reads the few facts about a sheet that calamine does not report, and that can change a number.

They are the day from which the workbook counts, the formulas of an .xlsx file that have no stored
result, and an .ods file's merged cells and those errors that Excel stores in it as 0. It also
finds an .xlsx sheet's extent, which calamine gives only once it has taken the memory for it.
"""

from __future__ import annotations

import io
import itertools
import posixpath
import re
from dataclasses import dataclass, field
from datetime import date
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import xlrd

from homespread.prepare.read.cells import UNCALCULATED
from homespread.prepare.read.dates import EXCEL_1900, EXCEL_1904, day_number

Corner = tuple[int, int]
"""A corner is a cell's row and column, each counted from 0."""
_ERROR = re.compile(r"#[¡¿]?[^\W\d].*|Err:[0-9]+")
"""This matches an error in any language, but not the ### of a number too wide for its column."""
_FILLED_CELL = re.compile(rb' r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>\s*<(?!/)')
_WORKBOOK = "xl/workbook.xml"


@dataclass(frozen=True)
class Unreported:
    """This holds a sheet's system of dates, and those failed and merged cells."""

    day_zero: int = EXCEL_1900
    failed: dict[Corner, str] = field(default_factory=dict)
    merges: list[tuple[Corner, Corner]] = field(default_factory=list)


def unreported(content: bytes, sheet: str) -> Unreported:
    """Return what calamine leaves out of a sheet that it has read."""
    if not content.startswith(b"PK"):
        quietly = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}
        book = xlrd.open_workbook(file_contents=content, on_demand=True, **quietly)
        return Unreported(EXCEL_1904 if book.datemode else EXCEL_1900)
    archive = ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return _of_ods(archive.read("content.xml"), sheet)
    return _of_xlsx(archive, sheet) if _WORKBOOK in archive.namelist() else Unreported()


def cells_in_range(archive: ZipFile, sheet: str) -> int:
    """Count the cells from A1 to an .xlsx sheet's last filled row and column, or else return 0."""
    filled = (
        _FILLED_CELL.findall(_xml_of(archive, sheet)) if _WORKBOOK in archive.namelist() else []
    )
    width = max((_column_number(c.decode()) + 1 for c in {c for c, _ in filled}), default=0)
    return width * max(map(int, {row for _, row in filled}), default=0)


def _xml_of(archive: ZipFile, sheet: str) -> bytes:
    entries = fromstring(archive.read(_WORKBOOK)).iterfind("{*}sheets/{*}sheet")
    links = {e.get("Id"): e for e in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    (entry,) = (e for e in entries if e.get("name") == sheet)
    target = links[_attribute(entry, "id")].get("Target", "")
    return archive.read(posixpath.join("xl", target).lstrip("/"))


def _of_xlsx(archive: ZipFile, sheet: str) -> Unreported:
    book, xml = fromstring(archive.read(_WORKBOOK)), _xml_of(archive, sheet)
    is_1904 = any(e.get("date1904") in ("1", "true") for e in book.iterfind("{*}workbookPr"))
    found = Unreported(EXCEL_1904 if is_1904 else EXCEL_1900)
    has_formulas, down = re.search(rb"[<:]f[ >]", xml), -1
    for _, row in iterparse(io.BytesIO(xml)) if has_formulas else ():
        if not row.tag.endswith("}row"):
            continue
        down, across = int(row.get("r", down + 2)) - 1, -1
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            across = _column_number(letters) if letters else across + 1
            has_result = cell.get("t") == "str" or cell.findtext("{*}v", "").strip()
            if cell.find("{*}f") is not None and not has_result:
                found.failed[down, across] = UNCALCULATED
        row.clear()
    return found


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(letters[::-1])) - 1


def _of_ods(xml: bytes, sheet: str) -> Unreported:
    null = re.search(rb"null-date[^>]*date-value=.([\d-]{10})", xml)
    found = Unreported(day_number(date.fromisoformat(null[1].decode())) if null else EXCEL_1900)
    if not re.search(rb'>#|>Err:|number-rows-spanned=(?!"1")', xml):
        return found  # Parsing would take longer than all the rest of the reading.
    (table,) = (
        t for t in fromstring(xml).iterfind(".//{*}table") if _attribute(t, "name") == sheet
    )
    down = 0
    for row in table.iterfind(".//{*}table-row"):
        across, below = 0, down + _number(row, "rows-repeated")
        for cell in row:
            beyond = across + _number(cell, "columns-repeated")
            if (rows := _number(cell, "rows-spanned")) > 1:
                right = across + _number(cell, "columns-spanned") - 1
                found.merges.append(((down, across), (down + rows - 1, right)))
            shown = "".join(text for line in cell.findall("{*}p") for text in line.itertext())
            stored = _attribute(cell, "string-value", _attribute(cell, "value"))
            is_error = stored in ("", "0") or _attribute(cell, "value-type") == "error"
            if is_error and _ERROR.fullmatch(shown.strip()):
                corners = itertools.product(range(down, below), range(across, beyond))
                found.failed.update(dict.fromkeys(corners, shown.strip()))
            across = beyond
        down = below
    return found


def _attribute(element: Element, name: str, default: str | None = None) -> str | None:
    return next((value for key, value in element.items() if key.endswith(f"}}{name}")), default)


def _number(element: Element, what: str) -> int:
    return int(_attribute(element, f"number-{what}") or 1)
