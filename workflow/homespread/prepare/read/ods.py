"""Looks in an .ods file's XML for what the workbook reader does not tell."""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator
from datetime import date
from xml.etree import ElementTree

from homespread.prepare.read.dates import EXCEL_1900, day_number
from homespread.prepare.read.overlooked import Corner, Overlooked

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SIGNS = (b">#", b">Err:", b'"error"', b"'error'")
_MERGED = re.compile(rb'number-rows-spanned=(?!"1")')
_ERROR = re.compile(r"#[¡¿]?[^\W\d].*|Err:[0-9]+")
"""This matches an error in any language, but not the ### of a number too wide for its column."""


def overlooked(xml: bytes, sheet: str, end: Corner) -> Overlooked:
    """Return a sheet's errors up to the cell `end`, its merged ranges and its system of dates."""
    found = Overlooked(day_zero=_null_date(xml))
    if not (any(sign in xml for sign in _SIGNS) or _MERGED.search(xml)):
        return found  # Parsing would take longer than all the rest of the reading.
    for down, across, cell in _cells(xml, sheet, end):
        rows, columns = (_number(cell, f"{what}-spanned") for what in ("rows", "columns"))
        if rows > 1:
            found.merges.append(((down, across), (down + rows - 1, across + columns - 1)))
        if text := _error(cell):
            found.failed[down, across] = text
    return found


def _error(cell: ElementTree.Element) -> str | None:
    """Return the text of a cell's error, if it has one.

    An error may be marked as one, or be stored as 0 or as no text, and only shown as an error.
    """
    is_marked = "error" in (cell.get(f"{_OFFICE}value-type"), cell.get(f"{_CALC}value-type"))
    stored = cell.get(f"{_OFFICE}string-value", cell.get(f"{_OFFICE}value"))
    if not is_marked and stored not in ("", "0"):
        return None
    shown = "".join(text for line in cell.findall(f"{_TEXT}p") for text in line.itertext()).strip()
    return shown if is_marked or _ERROR.fullmatch(shown) else None


def _null_date(xml: bytes) -> int:
    """Return the day from which the workbook counts, which it gives before its first sheet."""
    for _, element in ElementTree.iterparse(io.BytesIO(xml), ("start",)):
        if element.tag == f"{_TABLE}table":
            break
        if element.tag == f"{_TABLE}null-date" and (day := element.get(f"{_TABLE}date-value")):
            return day_number(date.fromisoformat(day[:10]))
    return EXCEL_1900


def _cells(xml: bytes, sheet: str, end: Corner) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Yield the row, column and XML of each filled cell."""
    down, is_wanted = 0, False
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            down, is_wanted = 0, element.get(f"{_TABLE}name") == sheet
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            across, below = 0, down + _number(element, "rows-repeated")
            for cell in element if is_wanted else ():
                beyond = across + _number(cell, "columns-repeated")
                rows = range(down, min(below, end[0] + 1) if len(cell) else 0)
                for corner in itertools.product(rows, range(across, min(beyond, end[1] + 1))):
                    yield *corner, cell
                across = beyond
            down = below
            element.clear()


def _number(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
