"""Looks in an .xlsx file's XML for what the workbook reader does not tell."""

from __future__ import annotations

import posixpath
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from homespread import limits
from homespread.errors import Place
from homespread.prepare.read.cells import UNCALCULATED
from homespread.prepare.read.dates import EXCEL_1900, EXCEL_1904
from homespread.prepare.read.overlooked import Corner, Overlooked


def overlooked(archive: ZipFile, sheet: str, file: str) -> Overlooked | None:
    """Return a sheet's failed cells and system of dates, or None if this is no .xlsx file.

    A sheet is loaded as a full grid, so one stray cell far away could take all the memory. Such
    a sheet is refused here.
    """
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    main = next((part for part in parts if posixpath.basename(part) == "workbook.xml"), None)
    if main is None:
        return None
    folder = posixpath.dirname(main)
    book, links = (
        ElementTree.fromstring(archive.read(parts[part]))
        for part in (main, posixpath.join(folder, "_rels/workbook.xml.rels"))
    )
    entry = {entry.get("name"): entry for entry in book.iterfind("{*}sheets/{*}sheet")}[sheet]
    ids = {value for key, value in entry.items() if key.endswith("}id")}
    (target,) = {link.get("Target", "") for link in links if link.get("Id") in ids}
    path = posixpath.normpath(posixpath.join(folder, target)).lstrip("/").lower()
    cells = _Cells(archive.read(parts[path]))
    limits.SHEET_CELLS.check(cells.height * cells.width, Place(file))
    is_1904 = any(e.get("date1904") in ("1", "true") for e in book.iterfind("{*}workbookPr"))
    return Overlooked(cells.failed, EXCEL_1904 if is_1904 else EXCEL_1900)


class _Cells:
    """This finds a sheet's extent and failed cells. For speed, it builds no tree."""

    def __init__(self, xml: bytes) -> None:
        self.failed: dict[Corner, str] = {}
        self.height = self.width = 0
        self._row = self._column = 0
        self._type: str | None = None
        self._has_formula = False
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = _without_prefix(tag)
        # A row or a cell that gives no position follows the one before.
        if name == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters) if letters else self._column + 1
            self._row = int(attributes["r"][len(letters) :]) if letters else self._row
            self._type = attributes.get("t")
        elif name in ("v", "is", "f") and self._column:
            if self._row > self.height:
                self.height = self._row
            if self._column > self.width:
                self.width = self._column
            if name == "f" and self._type != "str":
                self.failed[self._row - 1, self._column - 1] = UNCALCULATED
            elif name == "is":
                self.failed.pop((self._row - 1, self._column - 1), None)
            elif name == "v" and (self._has_formula or self._type == "e"):
                self._parser.CharacterDataHandler = self._value
                self._parser.EndElementHandler = self._end_of_value
            self._has_formula = name == "f"
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif name == "extLst":  # Extensions have formulas of their own, which are in no cell.
            self._column = 0

    def _value(self, text: str) -> None:
        if text.strip() and self._type == "e":
            self.failed[self._row - 1, self._column - 1] = text
        elif text.strip():
            self.failed.pop((self._row - 1, self._column - 1), None)

    def _end_of_value(self, _: str) -> None:
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None


@cache
def _without_prefix(tag: str) -> str:
    return tag.rpartition(":")[2]


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(letters.upper()[::-1]))
