"""Finds the columns that hold tests' results, each with the column that holds its day."""

from __future__ import annotations

import re

from homespread.prepare.column_names import has_word, names_a_day
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.conditions import CASE_VALUE, Condition, affirmed
from homespread.prepare.guess.onsets import holds_days
from homespread.prepare.read.raw import RawColumn

_TEST = r"(pcr|swab|test|antigen|rdt|lft|sample|specimen)\w*"
_SERUM = r"sero\w*|igg|antib\w*"

DatedTest = tuple[Condition, RawColumn]
"""This is the condition for a positive result, with the column of its days."""


def dated_tests(columns: Columns) -> list[DatedTest]:
    """Pair each condition for a positive result with the column of days that is named like it."""
    named = [c for c in columns.all if has_word(c.name, f"{_TEST}|result\\w*")]
    results = [c for c in named if not has_word(c.name, _SERUM) and not names_a_day(c.name)]
    found = []
    for result in results:
        days = [
            column
            for column in columns.all
            if column is not result
            and _numbers(column) == _numbers(result)
            and _is_day_of(column, result)
            and _may_hold_days(columns, column)
        ]
        if days and (positive := affirmed(columns, result, CASE_VALUE)):
            found.append((positive, max(days, key=lambda day: result.name in day.name)))
    return found


def _may_hold_days(columns: Columns, column: RawColumn) -> bool:
    """Return whether a column could hold days, once any stray words in it are set aside.

    Such words must not hide a test, and `homespread check` names their lines.
    """
    value = columns.value(column)
    return holds_days(columns, column) or (value is not None and value.stray is not None)


def _numbers(column: RawColumn) -> list[str]:
    return re.findall(r"\d+", column.name)


def _is_day_of(column: RawColumn, result: RawColumn) -> bool:
    if names_a_day(column.name):
        return has_word(column.name, _TEST) or column.name.casefold() in ("day", "date")
    return column.name.endswith(f"_{result.name}")
