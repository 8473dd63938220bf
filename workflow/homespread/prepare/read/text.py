"""Reads delimited text."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from homespread.decoding import decoded, is_unicode
from homespread.errors import InputError, Place, quote
from homespread.notices import Concern, Notice
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, gather, header_position
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.study.schema import DataTable

_SEPARATORS = "\t;|,"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def read_text(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read a delimited text file, in the encoding and with the separator that it seems to have."""
    content, guess = _in_utf8(content.removesuffix(b"\x1a"), file, table.encoding)

    def lines() -> Iterator[str]:
        return iter(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=None))

    top = list(itertools.islice(filter(str.strip, lines()), SEARCHED))
    if top and re.match(r"\s*<(?:\?xml|!doctype|html|table)", top[0], re.IGNORECASE):
        cause = "this is a web page or XML, not a table. Open it, and save it as .xlsx or CSV."
        raise InputError(cause, Place(file))
    separator = _given(table.separator, file) if table.separator else _sniffed(top, wanted)
    notices: list[Notice] = []
    total = 0
    if wanted.rows and max(map(content.count, b"\n\r")) >= wanted.rows.value:
        with suppress(csv.Error):  # Counting the rows is many times quicker than reading them.
            total = sum(map(any, csv.reader(lines(), delimiter=separator, skipinitialspace=True)))
    raw = gather(file, _rows(lines(), separator, file, notices), wanted, total, separator != " ")
    if guess:
        used = [raw.columns[i] for i in wanted.matches(column.name for column in raw.columns)]
        notices += _guessed_encoding(raw.columns if wanted.words is None else used, guess)
    decimal = {";": ",", ",": "."}.get(separator)
    return replace(raw, decimal=decimal, notices=[*notices, *raw.notices])


def _in_utf8(content: bytes, file: str, given: str | None) -> tuple[bytes, str | None]:
    """Return a file's text in UTF-8, and the file's own encoding if that is only a guess."""
    try:
        text, encoding = (content.decode(given), given) if given else decoded(content)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"this is not text in {given}.", Place(file, line)) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(given)}.", Place(file)) from None
    if "\0" in text:
        cause = (
            'this is not text: it holds a zero byte. If it is in UTF-16, set "encoding" to '
            'utf-16-le or utf-16-be. If its name hides its format, set "format", such as to xlsx.'
        )
        raise InputError(cause, Place(file, text.count("\n", 0, text.index("\0")) + 1))
    return text.encode(errors="replace"), None if given or is_unicode(encoding) else encoding


def _guessed_encoding(columns: Iterable[RawColumn], encoding: str) -> Iterator[Notice]:
    """Yield a warning that shows the first cell which another encoding would read otherwise."""
    for column in columns:
        if cell := next((cell for cell in column.cells if not cell.isascii()), None):
            text = f"A data file is not in Unicode, and was read as {encoding}."
            cure = f'Set "encoding" to confirm or correct that, as in: encoding: {encoding}'
            where = column.where(column.codes == column.cells.index(cell))
            private = f"{text} So a cell of {quote(column.name)} reads {quote(cell)}. {cure}"
            yield Notice(Concern.GUESSED_ENCODING, text, where, cure, private=private)
            return


def _given(written: str, file: str) -> str:
    separator = _SEPARATOR_NAMES.get(written, written)
    if len(separator) != 1 or separator in '"\r\n':
        cause = f'"separator" must be one character, tab or space, not {quote(written)}.'
        raise InputError(cause, Place(file))
    return separator


def _sniffed(top: list[str], wanted: Wanted) -> str:
    """Return the separator of the header's line. A title or ragged rows would mislead a sniffer."""
    rows = [(0, re.split(r'["\s]*[\t;|,]["\s]*', line.strip('"\n'))) for line in top]
    if sum(len(cells) > 1 for _, cells in rows) <= len(rows) / 2:
        rows = [(0, line.split()) for line in top]
    header = top[header_position(rows, wanted)] if top else ""
    sniffer = csv.Sniffer()
    sniffer.preferred = [*sorted(_SEPARATORS, key=header.count, reverse=True), " "]
    try:
        return sniffer.sniff(header, f"{_SEPARATORS} ").delimiter
    except csv.Error:
        return ","  # The table has one column, or none.


def _rows(lines: Iterable[str], separator: str, file: str, notices: list[Notice]) -> Iterator[Row]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _holds_rows(cells, separator):
                text = "A quoted cell seems to hold whole rows, which were not read as rows."
                where = str(Place(file, line))
                notices.append(Notice(Concern.STRAY_QUOTE, text, where, "Look for a stray quote."))
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quote is unmatched or has text after it, or a cell is too long ({error})."
        raise InputError(cause, Place(file, line)) from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Return whether a quoted cell seems to have swallowed whole rows.

    Two stray quotes, such as ditto marks, make one cell of all that lies between them.
    """
    return any(0 < c.count("\n") * (len(cells) - 1) == c.count(separator) for c in cells)
