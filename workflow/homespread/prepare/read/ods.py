"""Looks in an .ods file's XML for the merged cells and errors that the workbook reader omits."""

from __future__ import annotations

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from homespread.prepare.read.cells import ANY_ERROR

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_WORTH_PARSING = re.compile(rb'number-rows-spanned="(?!1")|>(?:#[A-Z]|Err:)')

Corner = tuple[int, int]
"""A corner is a cell's row and column, each counted from 0."""


def merges_and_errors(
    content: bytes, sheet: str, end: Corner
) -> tuple[list[tuple[Corner, Corner]], list[tuple[int, int, str]]]:
    """Return a sheet's merged ranges, and the row, column and text of each error up to `end`."""
    merges, errors = [], []
    for down, across, cell in _cells(content, sheet, end):
        rows, columns = (_number(cell, f"{what}-spanned") for what in ("rows", "columns"))
        if rows > 1:
            merges.append(((down, across), (down + rows - 1, across + columns - 1)))
        if ANY_ERROR.fullmatch(text := "".join(cell.itertext()).strip()):
            errors.append((down, across, text))
    return merges, errors


def _cells(
    content: bytes, sheet: str, end: Corner
) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Yield the row, column and XML of each filled cell, or nothing if this is no .ods file."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    down, is_wanted = 0, False
    events = ElementTree.iterparse(io.BytesIO(xml), ("start", "end"))
    for event, element in events if _WORTH_PARSING.search(xml) else ():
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
