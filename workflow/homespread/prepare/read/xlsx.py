"""Looks in an .xlsx file's XML for what the workbook reader does not tell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from homespread import limits
from homespread.errors import Place
from homespread.prepare.read.cells import UNCALCULATED

_FILLED = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>')
_FORMULA = rb"<f\b[^>]*?(?:/>|>[^<]*</f>)"
_FAILED = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>]* t="e"[^>]*>(?:%s)?<v>([^<]+)' % _FORMULA)
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?![^>]* t="str")[^>]*>%s(?:<v ?/>|<v></v>)?</c>' % _FORMULA
)


def check_size(content: bytes, file: str) -> None:
    """Refuse a zipped workbook that is too large to load.

    A sheet is loaded as a full grid, so one stray cell far away could take all the memory.
    """
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.DATA_BYTES.check(sum(entry.file_size for entry in archive.infolist()), Place(file))
        for entry in archive.infolist():
            if entry.filename.startswith("xl/worksheets/") and not entry.flag_bits & 1:
                letters, rows = set(), 0
                for cell in _FILLED.finditer(archive.read(entry)):
                    letters.add(cell[1])
                    rows = max(rows, int(cell[2]))
                limits.SHEET_CELLS.check(
                    rows * max(map(_column_number, letters), default=0), Place(file)
                )


def cells_without_values(content: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of each error and uncalculated formula in a sheet.

    The workbook reader gives these cells as empty.
    """
    xml = _sheet_xml(content, sheet)
    for cell in _FAILED.finditer(xml) if b' t="e"' in xml else ():
        yield int(cell[2]) - 1, _column_number(cell[1]) - 1, cell[3].decode(errors="replace")
    for cell in _UNCALCULATED.finditer(xml) if b"<f" in xml else ():
        yield int(cell[2]) - 1, _column_number(cell[1]) - 1, UNCALCULATED


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters[::-1]))


def _sheet_xml(content: bytes, sheet: str) -> bytes:
    """Return the XML of the named sheet, or no bytes if the workbook is not an .xlsx file."""
    if not content.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names, parts = archive.namelist(), ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        if not set(parts) <= set(names):
            return b""
        book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
        entries = [entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet]
        ids = {value for entry in entries for key, value in entry.items() if key.endswith("}id")}
        targets = [link.get("Target", "") for link in links if link.get("Id") in ids]
        paths = [target[1:] if target.startswith("/") else f"xl/{target}" for target in targets]
        return b"".join(archive.read(path) for path in paths if path in names)
