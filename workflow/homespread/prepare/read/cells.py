"""Decides whether a column holds numbers, dates or text, and which of its cells are missing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, as_yaml, quote
from homespread.notices import Concern, Notice
from homespread.prepare.read import dates
from homespread.prepare.read.raw import RawColumn, fold
from homespread.prepare.read.values import Value, text_value
from homespread.study.schema import EVERY_COLUMN, DataTable

_MISSING = frozenset({"", ".", "na", "n/a", "#n/a", "<na>", "nan", "null"})
TRUTHS = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_WITH_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]{1,3})?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[, '’][0-9]{3})+(?:\.[0-9]+)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[. '’][0-9]{3})+(?:,[0-9]+)?"),
}
_AMBIGUOUS_NUMBER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""This matches a number such as 1,234, whose mark may be a decimal or a thousands mark."""
_BAND = re.compile(r"[<>≤≥]=? ?[0-9.]+|[0-9.]+ ?(?:\+|(?:-|–|to) ?[0-9.]+)")
_MOST_BANDS = 8
UNCALCULATED = "#FORMULA"
"""This text stands for a formula whose result the workbook does not hold."""
_FAILED = re.compile(
    r"#(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN)!"
    r"|#NAME\?|#GETTING_DATA|###+|Err:[0-9]{3}"
)
"""This matches the error values of Excel and of LibreOffice."""


class UnknownOrder(InputError):
    """This error says that a column's dates do not show which part is the day."""


def number(cell: str, decimal: str = ".") -> float:
    """Return the number in a cell, or NaN if it holds none. Yes and no count as 1 and 0."""
    cell = cell.replace("−", "-")
    if _GROUPED[decimal].fullmatch(cell):
        cell = "".join(c for c in cell if c in "+-0123456789" or c == decimal)
    if decimal == "," and _WITH_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    value = float(cell) if _PLAIN.fullmatch(cell) else TRUTHS.get(cell.lower(), np.nan)
    return value if abs(value) < np.inf else np.nan


def without_missing(column: RawColumn, table: DataTable) -> RawColumn:
    """Return a column with its missing cells taken out, so that their rows hold −1."""
    codes = {
        code
        for name, listed in table.missing.items()
        if name == EVERY_COLUMN or fold(name) == fold(column.name)
        for code in listed
    }
    words = _MISSING | {code.strip().lower() for code in codes}
    numbers = {float(code) for code in codes if _PLAIN.fullmatch(code)}
    kept = np.array(
        [
            cell.lower() not in words and not (numbers and as_code(cell) in numbers)
            for cell in column.cells
        ],
        bool,
    )
    return _only(column, kept)


def _only(column: RawColumn, kept: Bools) -> RawColumn:
    """Return a column with only the marked distinct cells. The rows of the others hold −1."""
    if kept.all():
        return column
    cells = [cell for cell, keep in zip(column.cells, kept, strict=True) if keep]
    return replace(
        column, cells=cells, codes=column.spread(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    )


def missing_key(column: str, codes: Sequence[str]) -> str:
    """Return the end of a sentence that tells the user how to declare some missing codes."""
    return f"give its table the key: missing: {as_yaml({column: codes})}"


def recode_key(column: str, values: Mapping[str, object]) -> str:
    """Return the end of a sentence that tells the user how to replace some values."""
    return f"give its table the key: recode: {as_yaml({column: values})}"


def refuse_failed_formulas(column: RawColumn) -> None:
    """Raise an InputError if a cell holds a spreadsheet error or an uncalculated formula."""
    if not any(cell.startswith(("#", "Err:")) for cell in column.cells):
        return
    if UNCALCULATED in column.cells:
        rows = column.codes == column.cells.index(UNCALCULATED)
        cause = "stands for a formula with no stored result. Open the workbook, and save it again."
        raise column.error(rows, cause)
    rows = column.spread([bool(_FAILED.fullmatch(cell)) for cell in column.cells], False)
    if rows.any():
        raise column.error(rows, 'is a spreadsheet error. Correct it, or list it under "missing".')


def as_code(cell: str) -> float:
    """Return a cell as a number to match with the missing codes, so -1.0 and -1,0 are both -1."""
    cell = cell.replace("−", "-").replace(",", ".")
    return float(cell) if _PLAIN.fullmatch(cell) else np.nan


def key_text(cell: str) -> str:
    """Return a cell as an identifier, so that 7.0 becomes 7 while 007 stays as it is."""
    if cell.endswith("0") and (match := re.fullmatch(r"(-?[0-9]+)[.,]0{1,2}", cell)):
        return match[1]
    if "e+" in cell and re.fullmatch(r"[1-9](?:\.[0-9]+)?e\+(?:0[5-9]|1[0-4])", cell):
        return f"{float(cell):.15g}"  # R writes 100000 as 1e+05.
    return cell


def refuse_rounded_keys(column: RawColumn) -> None:
    """Raise an InputError if a spreadsheet has rounded an identifier.

    Excel saves a long number as 1.23457E+11, which merges many identifiers into one.
    """
    rounded = ["E+" in c and bool(re.fullmatch(r"\d([.,]\d+)?E\+\d\d", c)) for c in column.cells]
    if (rows := column.spread(rounded, False)).any():
        cause = "is an identifier that a spreadsheet has rounded. Export the column as text."
        raise column.error(rows, cause)


def typed(column: RawColumn, table: DataTable, implied: str | None, notices: list[Notice]) -> Value:
    """Read a column as numbers, dates or text, whichever its cells allow.

    `implied` is the decimal mark that the kind of file suggests.
    """
    cells = column.cells
    decimal = table.decimal or _decimal_mark(column, implied)
    numbers = np.array([number(cell, decimal) for cell in cells], float)
    date_format = table.date_format and dates.format_of(table.date_format)
    if not np.isnan(numbers).any() and not _compact_dates(cells, date_format):
        return Value("number", column.spread(numbers, np.nan), raw=column)
    days, date_like = _days(column, date_format, numbers, notices)
    if not np.isnan(days).any():
        return Value("date", column.spread(days, np.nan), raw=column)
    text = replace(text_value(cells, column.codes), raw=column)
    words = list(compress(cells, np.isnan(numbers)))
    if words and len(cells) <= _MOST_BANDS and all(map(_BAND.fullmatch, words)):
        return text  # These are groups, such as 0, 1 and 2+ doses.
    present = column.codes >= 0
    for kind, readable, likely in (
        ("date", days, date_like),
        ("number", numbers, ~np.isnan(numbers) & ~_lone_letter(cells)),
    ):
        most_rows = 2 * column.spread(likely, False).sum() >= present.sum()
        if most_rows or likely.sum() > max(2, len(cells) / 2):
            stray = present & column.spread(np.isnan(readable), False)
            return replace(text, stray=stray, reads_as=kind)  # type: ignore[arg-type]
    return text


def _compact_dates(cells: Sequence[str], date_format: str | None) -> bool:
    """Return whether at least half of the cells are dates with no separators, like 20090930."""
    long = [key_text(cell) for cell in cells if len(cell) >= 5]
    pattern = date_format if date_format and date_format not in dates.ORDERS else "%Y%m%d"
    count = sum(
        dates.from_iso(cell) is not None
        or (pattern != "%Y%m%d" and dates.from_pattern(cell, pattern) is not None)
        for cell in long
        if cell.isdigit()
    )
    return count > 0 and 2 * count >= len(cells)


def _lone_letter(cells: Sequence[str]) -> np.ndarray:
    """Mark each Y or N in a column that lacks the other, where it is a label like any letter."""
    letters = [cell.lower() for cell in cells]
    return np.array([letter in ("y", "n") for letter in letters]) & (not {"y", "n"} <= set(letters))


def _decimal_mark(column: RawColumn, implied: str | None) -> str:
    marked = [cell.replace("−", "-") for cell in column.cells if "," in cell or "." in cell]
    ambiguous = [cell for cell in marked if _AMBIGUOUS_NUMBER.fullmatch(cell)]
    sure = [cell for cell in marked if not _AMBIGUOUS_NUMBER.fullmatch(cell)]
    comma = any(_WITH_COMMA.fullmatch(c) or ("," in c and _GROUPED[","].fullmatch(c)) for c in sure)
    point = any("." in c and (_PLAIN.fullmatch(c) or _GROUPED["."].fullmatch(c)) for c in sure)
    if comma != point:
        return "," if comma else "."
    marks = {cell[-4] for cell in ambiguous}
    if not marks:
        return "," if comma else "."
    if not comma and (marks == {implied} or (marks == {"."} and implied is None)):
        return marks.pop()
    doubtful = column.spread(
        [bool(_AMBIGUOUS_NUMBER.fullmatch(cell)) for cell in column.cells], False
    )
    raise column.error(
        doubtful, 'could have a decimal mark or a thousands mark. Set "decimal" to "." or ",".'
    )


def _days(
    column: RawColumn, date_format: str | None, numbers: Floats, notices: list[Notice]
) -> tuple[Floats, np.ndarray]:
    """Return each cell as a day (NaN if it is none), and whether it at least looks like a date."""
    cells = [key_text(cell) for cell in column.cells]
    found = [dates.parts(cell) for cell in cells]
    days: Sequence[int | None]
    if date_format and date_format not in dates.ORDERS:
        days = [dates.from_pattern(cell, date_format) for cell in cells]
        days = [dates.from_iso(c) if d is None else d for c, d in zip(cells, days, strict=True)]
    else:
        order = date_format or dates.likely_order(found)
        doubtful = column.spread([bool(p and "one" in p) for p in found], False)
        if order is None:
            cause = "could have its day or its month first, and no date in the column tells."
            advice = 'Set "date_format" to day_first or month_first.'
            raise column.error(doubtful, f"{cause} {advice}", UnknownOrder)
        if not date_format and dates.may_have_year_first(found, order):
            advice = 'Set "date_format" to day_first, month_first, or a pattern such as yy-mm-dd.'
            raise column.error(
                doubtful, f"could have its year first or last. {advice}", UnknownOrder
            )
        days = [dates.from_parts(parts, order) for parts in found]
        if any(parts and len(parts["year"]) == 2 for parts in found):
            text = f"Two-digit years in {quote(column.name)} were read as 1969 to 2068."
            cure = "Write the years in full."
            notices.append(Notice(Concern.TWO_DIGIT_YEARS, text, column.file, cure, column.name))
    if dates.half_converted(found):
        text = f"In {quote(column.name)}, only the dates after the 12th are written as text. A"
        text += " spreadsheet may have swapped the day and month of the others."
        swapped = column.spread([bool(p and "day" in p) for p in found], False)
        where, cure = column.where(swapped), "Import the original again, with its dates as text."
        notices.append(Notice(Concern.SWAPPED_DATES, text, where, cure, column.name))
    read = np.array(days, float)
    date_like = np.array([parts is not None for parts in found], bool) | ~np.isnan(read)
    if date_like.any():  # A spreadsheet may have left some of the dates as its own day counts.
        read = np.where(np.isnan(read), dates.from_excel(numbers, column.day_zero), read)
    return read, date_like
