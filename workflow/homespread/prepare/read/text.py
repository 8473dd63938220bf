"""Reads delimited text, whatever its encoding, separator and line ends."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from homespread.errors import InputError, Place, quote
from homespread.notices import Concern, Notice
from homespread.prepare.read.grid import SEARCHED, Row, Wanted, filled, gather, not_empty
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_SEPARATORS = (",", ";", "\t", "|", " ")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "cp1258"),
)
_CHUNK_BYTES = 1 << 22


def read_text(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read a delimited text file, working out any encoding or separator that is not set."""
    content = content.removesuffix(b"\x1a")
    encoding, guessed = _encoding(content, file, table.encoding, wanted)

    def lines() -> Iterator[str]:
        return iter(io.TextIOWrapper(io.BytesIO(content), encoding, newline=None))

    top = list(itertools.islice(filter(str.strip, lines()), SEARCHED))
    separator = _separator(top, file, table.separator, wanted)
    if top and re.match(r"\s*<(?:\?xml|!doctype|html|table)", top[0], re.IGNORECASE):
        cause = "this is a web page or XML, not a table. Open it, and save it as .xlsx or CSV."
        raise InputError(cause, Place(file))
    notices: list[Notice] = []
    total = 0
    if wanted.rows and max(map(content.count, b"\n\r")) >= wanted.rows.value:
        with suppress(csv.Error):  # Counting the rows is many times quicker than reading them.
            total = sum(map(any, csv.reader(lines(), delimiter=separator, skipinitialspace=True)))
    raw = gather(file, _rows(lines(), separator, file, notices), wanted, total, separator != " ")
    notices += raw.notices
    used = [raw.columns[i] for i in wanted.matches(column.name for column in raw.columns)]
    cells = (cell for c in (raw.columns if wanted.words is None else used) for cell in c.cells)
    if guessed and not all(cell.isascii() for cell in cells):
        text = f"A data file is not in Unicode, and was read as {encoding}."
        cure = f'Set "encoding" to confirm or correct that, as in: encoding: {encoding}'
        notices.append(Notice(Concern.GUESSED_ENCODING, text, file, cure))
    return replace(raw, decimal={";": ",", ",": "."}.get(separator), notices=notices)


def _encoding(content: bytes, file: str, given: str | None, wanted: Wanted) -> tuple[str, bool]:
    """Return the file's encoding, and whether that is a guess."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), given)
    if encoding is None and content[:200].count(b"\0") > len(content[:200]) / 10:
        encoding = "utf-16-be" if content[:200].index(b"\0") % 2 == 0 else "utf-16-le"
    if encoding is not None:
        if (line := _undecodable_line(content, encoding, file)) is not None:
            raise InputError(f"this is not text in {encoding}.", Place(file, line))
        return encoding, False
    line = _undecodable_line(content, "utf-8", file)
    if line is None:
        return "utf-8", False
    _refuse_damage(content, Place(file, line))
    pages = tuple(page for page in _CODE_PAGES if _undecodable_line(content, page, file) is None)
    if not pages:
        cause = 'this is not text in a known encoding. Set "encoding", or save it as UTF-8.'
        raise InputError(cause, Place(file, line))
    return _likeliest(content, pages, wanted), True


def _refuse_damage(content: bytes, place: Place) -> None:
    """Refuse a file that is not text, or that is in UTF-8 but for a few bytes.

    Any code page would garble such a file throughout.
    """
    if b"\0" in content:
        raise InputError("this is not text: it holds a zero byte. Save it as CSV or .xlsx.", place)
    text = content[:_CHUNK_BYTES].decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f\ufffd]", text)) > max(1, 2 * text.count("\ufffd")):
        raise InputError("the file is in UTF-8, but this line is not. Type it again.", place)


def _likeliest(content: bytes, pages: tuple[str, ...], wanted: Wanted) -> str:
    """Return the code page in which the study's words appear, or else the one that reads best."""
    from charset_normalizer import from_bytes

    words = [word for word in wanted.words or () if not word.isascii()]
    lines = content[:_CHUNK_BYTES].splitlines()[: -1 if len(content) > _CHUNK_BYTES else None]
    sample = b"\n".join(line for line in lines if not line.isascii())
    found = [
        sum(w in content[:_CHUNK_BYTES].decode(page, "ignore") for w in words) for page in pages
    ]
    if any(found):
        return pages[found.index(max(found))]
    # In Western text an accented letter stands among plain ones. In other scripts they run on.
    if pages[0] == "cp1252" and not re.search(rb"[\x80-\xff]{3}", sample):
        return pages[0]
    best = from_bytes(sample, cp_isolation=list(pages)).best()
    return best.encoding if best and best.encoding in pages else pages[0]


def _undecodable_line(content: bytes, encoding: str, file: str) -> int | None:
    try:
        b" ".decode(encoding, "ignore")  # This refuses codecs that are not text encodings.
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}.", Place(file)) from None
    for start in range(0, len(content), _CHUNK_BYTES):
        try:
            text = decoder.decode(
                content[start : start + _CHUNK_BYTES], start + _CHUNK_BYTES >= len(content)
            )
        except UnicodeError as error:
            return content.count(b"\n", 0, start + getattr(error, "start", 0)) + 1
        if "\0" in text:
            return content.count(b"\n", 0, start) + text.count("\n", 0, text.index("\0")) + 1
    return None


def _separator(top: list[str], file: str, given: str | None, wanted: Wanted) -> str:
    if given is not None:
        separator = _SEPARATOR_NAMES.get(given, given)
        if len(separator) != 1 or separator in '"\r\n':
            cause = f'"separator" must be one character, tab or space, not {quote(given)}.'
            raise InputError(cause, Place(file))
        return separator
    if top and (declared := re.fullmatch(r'"?sep=([^"\n])"?\n', top[0])):
        return declared[1]

    def score(separator: str) -> tuple[float, ...]:
        rows = [cells for _, cells in not_empty(_rows(top, separator, file, [], strict=False))]
        if not rows:
            return (0,)
        width, agreeing = Counter(map(len, rows)).most_common(1)[0]
        recognised = max(len(wanted.matches(cells)) for cells in rows)
        if wanted.names:
            recognised = width == len(wanted.names) or filled(rows[-1]) == len(wanted.names)
        return recognised, width > 1, separator != " ", agreeing, width

    return max(_SEPARATORS, key=score)


def _rows(
    lines: Iterable[str], separator: str, file: str, notices: list[Notice], strict: bool = True
) -> Iterator[Row]:
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    elif separator != "\t":
        lines = _without_padding_after_quotes(lines, separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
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
        if strict:
            cause = f"a quote is unmatched or a cell is too long ({error})."
            raise InputError(cause, Place(file, line)) from None


def _holds_rows(cells: list[str], separator: str) -> bool:
    """Return whether a quoted cell seems to have swallowed whole rows.

    Two stray quotes, such as ditto marks, make one cell of all that lies between them.
    """
    return any(0 < c.count("\n") * (len(cells) - 1) == c.count(separator) for c in cells)


def _without_padding_after_quotes(lines: Iterable[str], separator: str) -> Iterator[str]:
    padding = re.compile(rf"^ +(?={re.escape(separator)}|$)")
    quotes = 0
    for line in lines:
        if '" ' in line:
            first, *rest = line.split('"')
            # After an odd number of quotes, the spaces belong to a cell.
            rest = [p if i % 2 else padding.sub("", p) for i, p in enumerate(rest, quotes + 1)]
            line = '"'.join([first, *rest])
        quotes += line.count('"')
        yield line
