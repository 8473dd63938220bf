"""Reads dates in the ways that people and programs write them, as days since 1970."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime

import numpy as np

from homespread.arrays import Floats

_EPOCH = date(1970, 1, 1).toordinal()
EXCEL_1900, EXCEL_1904 = (
    day.toordinal() - _EPOCH for day in (date(1899, 12, 30), date(1904, 1, 1))
)
"""These are the days from which Excel's two systems count. Its old Mac versions used the second."""
_EXCEL_DAYS = (29_221, 62_093)
"""Excel stores the dates from 1980 to 2069 as day counts between these two numbers."""

_MONTHS = "january february march april may june july august september october november december"
_TIME = (
    r"(?:(?:t|:|,? +)\d{1,2}[:.]\d\d(?:[:.]\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+][\d:]+)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_NAME, _GAP = r"(?P<month>[a-z]{3,9})", r"[-/., ]*"
_PATTERNS = [
    re.compile(f"{_WEEKDAY}{pattern}{_TIME}", re.ASCII)
    for pattern in (
        r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)[日.]?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<year>\d{{4}})[-/. ]{_NAME}[-/. ]{_DAY}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_YEAR}",
        rf"(?P<one>\d\d?) *[-/.] *(?P<other>\d\d?) *[-/.] *{_YEAR}",
    )
]
ORDERS = ("day_first", "month_first")


def day_number(day: date) -> int:
    """Return a date as the number of days since 1 January 1970."""
    return day.toordinal() - _EPOCH


def from_excel(counts: Floats, day_zero: int = EXCEL_1900) -> Floats:
    """Return Excel's day counts as whole days since 1970, and NaN for any other number."""
    is_date = (counts >= _EXCEL_DAYS[0]) & (counts <= _EXCEL_DAYS[1])
    return np.where(is_date, np.floor(counts) + day_zero, np.nan)


def day_text(day: float, dated: bool = True) -> str:
    """Write a day as an ISO date, or as "day 12" if it is not on the calendar."""
    if dated and 1 <= day + _EPOCH <= date.max.toordinal():
        return date.fromordinal(int(day) + _EPOCH).isoformat()
    return f"day {day:.0f}"


def parts(cell: str) -> dict[str, str] | None:
    """Split a cell that looks like a date into its parts, or return None if it does not.

    The day need not exist. Where day and month could be in either order, they are under the
    keys "one" and "other".
    """
    for pattern in _PATTERNS:
        match = pattern.fullmatch(cell.lower())
        if match and _month_number(match.groupdict().get("month", "1")) is not None:
            return match.groupdict()
    return None


def _month_number(month: str) -> int | None:
    """Return the number of a month given in digits or by name, or None for any other word."""
    if month.isdigit():
        return int(month)
    return next((i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(month)), None)


def format_of(written: str) -> str | None:
    """Return a `date_format` setting as an order or a strptime pattern, or None if invalid.

    Forms such as DD/MM/YYYY are accepted too.
    """
    if written in ORDERS or "%" in written:
        return written
    pattern = written.lower()
    if order := re.fullmatch(r"(d+[-/. ]m+|m+[-/. ]d+)[-/. ]y+|dmy|mdy", pattern):
        return "day_first" if order[0].startswith("d") else "month_first"
    for letters, code in (("yyyy", "%Y"), ("yy", "%y"), ("mm", "%m"), ("dd", "%d")):
        pattern = pattern.replace(letters, code)
    return pattern if re.fullmatch(r"(%[Yymd][-/. ]?){3}", pattern) else None


def likely_order(found: Sequence[dict[str, str] | None]) -> str | None:
    """Return "day_first" or "month_first" for a column's dates, or None if none of them tells."""
    pairs = [(int(p["one"]), int(p["other"])) for p in found if p and "one" in p]
    day_first = sum(one > 12 for one, _ in pairs)
    month_first = sum(other > 12 for _, other in pairs)
    if not day_first + month_first and any(one != other for one, other in pairs):
        return None
    return "day_first" if day_first >= month_first else "month_first"


def may_have_year_first(found: Sequence[dict[str, str] | None], order: str) -> bool:
    """Return whether dates such as 21-03-15 lie closer together with their year read first."""
    short = [p for p in found if p and "one" in p and len(p["year"]) == 2]
    turned = [{"year": p["one"], "month": p["other"], "day": p["year"]} for p in short]
    if not short or any(len(p["year"]) != 2 for p in turned):
        return False
    usual, other = (np.array([from_parts(p, order) for p in ps], float) for ps in (short, turned))
    return bool(np.ptp(other) < np.ptp(usual))


def half_converted(found: Sequence[dict[str, str] | None]) -> bool:
    """Return whether a spreadsheet seems to have read the dates in another country's order.

    It then turns those with a day up to 12 into dates, wrongly, and leaves the rest as text.
    """
    typed = [max(int(p["one"]), int(p["other"])) for p in found if p and "one" in p]
    stored = [int(p["day"]) for p in found if p and "day" in p]
    return bool(typed and stored) and min(typed) > 12 >= max(stored)


def from_parts(found: dict[str, str] | None, order: str) -> int | None:
    """Return a date's parts as days since 1970, or None if there is no such day."""
    if found is None:
        return None
    if "one" in found:
        day, month = (found["one"], found["other"])[:: 1 if order == "day_first" else -1]
    else:
        day, month = found["day"], found["month"]
    year = int(found["year"])
    if len(found["year"]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        return day_number(date(year, _month_number(month) or 0, int(day)))
    except ValueError:
        return None


def from_pattern(cell: str, pattern: str) -> int | None:
    """Read a cell with a strptime pattern as days since 1970, or return None if it fails."""
    if cell.isdigit():  # A spreadsheet drops the first 0 of 01092009.
        width = 2 * pattern.count("%") + 2 * ("%Y" in pattern)
        if len(cell) not in (width - 1, width):
            return None
        cell = cell.zfill(width)
    for text in (cell, cell.partition(" ")[0]):
        try:
            return day_number(datetime.strptime(text, pattern).date())
        except (ValueError, re.error):
            continue
    return None


def from_iso(text: str) -> int | None:
    """Read an ISO or other unambiguous date as days since 1970, or return None if it is not one."""
    found = parts(text)
    return None if found is None or "one" in found else from_parts(found, "day_first")
