"""Guesses which column says who is a case."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from homespread.arrays import Bools
from homespread.prepare.column_names import has_word
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.conditions import CASE_VALUE, Condition, affirmed
from homespread.prepare.read import words
from homespread.prepare.read.raw import RawColumn, fold

_OUTCOME = r"infect\w*|pcr|pos|positive|confirmed|outcome|result|flu|influenza|covid"
_OTHER = r"vacc\w*|prior|previous|past|ever|history|baseline|hiv|index|done|tested|taken|collected"
_ENOUGH_CONTACTS = 20


def by_name(
    columns: Columns, among: Sequence[RawColumn], index: Bools | None, dated: Bools | None
) -> Condition | None:
    """Return the first column named like an outcome that agrees with the index cases and onsets."""
    named = [column for column in columns.named("case") if column in among]
    named += [column for column in among if has_word(column.name, _OUTCOME)]
    named += [c for c in among if has_word(c.name, "status") and _has_outcome_words(columns, c)]
    for column in (column for column in named if not has_word(column.name, _OTHER)):
        found = _at_any_visit(columns, column, among)
        if found and _fits_index(columns, found, index) and _fits_onsets(found.rows, index, dated):
            return found
    return None


def by_values(
    columns: Columns, among: Sequence[RawColumn], index: Bools | None
) -> Condition | None:
    """Return a column of test results, or else one that is true of the index cases and more."""
    flags = [found for column in among if (found := affirmed(columns, column, CASE_VALUE))]
    tests = [found for found in flags if _has_outcome_words(columns, found.columns[0])]
    if index is not None:
        tests = [found for found in tests if _fits_index(columns, found, index)]
        tests += [f for f in flags if f.rows[index].all() and 0 < f.rows[~index].mean() < 1]
    return next((found for found in tests if index is None or found.rows[~index].any()), None)


def _has_outcome_words(columns: Columns, column: RawColumn) -> bool:
    levels = [fold(level) for level in columns.levels(column)]
    return any(level in words.POSITIVE or CASE_VALUE.fullmatch(level) for level in levels)


def _at_any_visit(
    columns: Columns, column: RawColumn, among: Sequence[RawColumn]
) -> Condition | None:
    """Return the condition that a column says yes, or a twin with another number does."""
    stem = re.sub(r"\d+", "0", column.name)
    visits = [other for other in among if re.sub(r"\d+", "0", other.name) == stem]
    found = [condition for other in visits if (condition := affirmed(columns, other, CASE_VALUE))]
    if len(found) < 2:
        return next(iter(found), None)
    text = f"count_true({', '.join(condition.text for condition in found)}) > 0"
    return Condition(visits, text, np.logical_or.reduce([condition.rows for condition in found]))


def _fits_index(columns: Columns, found: Condition, index: Bools | None) -> bool:
    """Return whether most index cases meet a condition, or none, as when it is for contacts."""
    value = columns.value(found.columns[0])
    if index is None or value is None or index.sum() < _ENOUGH_CONTACTS:
        return True
    met = found.rows[index & ~value.missing]
    return not met.any() or met.mean() > 0.7


def _fits_onsets(rows: Bools, index: Bools | None, dated: Bools | None) -> bool:
    """Return whether contacts with an onset meet a condition clearly more often than others."""
    if dated is None:
        return True
    contacts = np.ones(len(rows), bool) if index is None else ~index
    ill, well = rows[contacts & dated], rows[contacts & ~dated]
    return min(len(ill), len(well)) < _ENOUGH_CONTACTS or ill.mean() - well.mean() > 0.2
