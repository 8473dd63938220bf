"""Guesses which columns of a line list hold the household, the index case, the cases and so on."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.prepare.audit.households import sizes_in
from homespread.prepare.audit.spellings import means_yes
from homespread.prepare.column_names import has_word, names_a_person, rank
from homespread.prepare.guess.columns import Columns
from homespread.prepare.read import words
from homespread.prepare.read.raw import RawColumn, fold
from homespread.prepare.shapes.wide import NUMBER
from homespread.study.expressions import spelt

_INDEX_VALUE = re.compile(r"(index|primary|proband|source)([ _-]?(case|patient))?")
_CASE_VALUE = re.compile(
    r"infected|confirmed|ill|sick|case|(co-?)?(index|primary|secondary)( case)?"
)
_CASE_WORDS = r"infect\w*|pcr|positive|confirmed|outcome|result|status"
_ONSET_WORDS = (r"onset|dos|doo", r"prodrom\w*", r"ill|illness|sick|sympt\w*|sx|inicio|fever|rash")
_NOT_ONSET = r"duration|dur|length|end|last|until|resol\w*|count|number|num|n|score|total|days"
_ENOUGH = 10
"""A role is guessed from values alone only in a table with this many households."""


@dataclass(frozen=True)
class Condition:
    """A condition is an expression over one column, with the rows of which it is true."""

    column: RawColumn
    text: str
    rows: Bools


class Roles:
    """This proposes a column or a condition for each role, or None where it finds none."""

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    @cached_property
    def household(self) -> RawColumn | None:
        """Return the column that is named like a household, or else whose values run in groups."""
        if named := self.columns.named("household"):
            return next((column for column in named if _could_group(column)), named[0])
        grouping = [column for column in self.columns.all if _could_group(column)]
        worded = [
            column
            for column in grouping
            if has_word(column.name, "household|hh|family|house")
            and _runs(column) < 2 * len(column.cells)
        ]
        in_runs = [c for c in grouping if _ENOUGH <= len(c.cells) == _runs(c) > len(c.codes) / 15]
        return next(iter(worded), None) or max(in_runs, key=lambda c: len(c.cells), default=None)

    @cached_property
    def home(self) -> Ints:
        """Return each row's household as a number. With no such column, all share one."""
        rows = len(self.columns.raw)
        codes = self.household.codes if self.household else np.zeros(rows, np.int64)
        return np.unique(codes, return_inverse=True)[1]

    def per_household(self, rows: Bools) -> Ints:
        """Count the marked rows in each household."""
        return np.bincount(self.home, rows).astype(np.int64)

    def _others(self) -> list[RawColumn]:
        return [column for column in self.columns.all if column is not self.household]

    def _condition(self, column: RawColumn, levels: list[str]) -> Condition:
        """Return the condition that a column holds any of some of its levels."""
        value, found = self.columns.value(column), self.columns.levels(column)
        are_words = value is not None and (value.kind == "text" or bool(column.labels))
        shown = [json.dumps(level, ensure_ascii=False) if are_words else level for level in levels]
        test = f"== {shown[0]}" if len(shown) == 1 else f"in [{', '.join(shown)}]"
        rows = np.logical_or.reduce([found[level] for level in levels])
        return Condition(column, f"{spelt(column.name)} {test}", rows)

    def _flag(self, column: RawColumn) -> Condition | None:
        """Return the condition that a column says yes or positive, if it is one of yes and no."""
        levels = self.columns.levels(column)
        if yes := [level for level in levels if not level.isdigit() and means_yes(level)]:
            return self._condition(column, yes)
        value = self.columns.value(column)
        if value is not None and self.columns.is_flag(column):
            return Condition(column, f"{spelt(column.name)} == 1", value.data == 1)
        return None

    @cached_property
    def index(self) -> Condition | None:
        """Return the likeliest condition for the index cases."""
        return next(self._index_by_name(), None) or next(self._index_by_values(), None)

    def _index_by_name(self) -> Iterator[Condition]:
        yield from filter(None, map(self._flag, self.columns.named("index")))
        for column in self._others():
            levels = self.columns.levels(column)
            if found := [level for level in levels if _INDEX_VALUE.fullmatch(fold(level))]:
                condition = self._condition(column, found)
                if self._is_one_each(condition.rows, 0.6):  # "Primary" may be a school.
                    yield condition
            if any("contact" in fold(level) for level in levels):
                others = [level for level in levels if "contact" not in fold(level)]
                if others and self._is_one_each(
                    (found_rows := self._condition(column, others)).rows, 0.8
                ):
                    yield found_rows

    def _index_by_values(self) -> Iterator[Condition]:
        """Yield each value that one member of every household has, if those members are cases."""
        if self.day("first_day"):
            return
        case = self._case_by_name
        for column in self._others():
            value = self.columns.value(column)
            is_number = names_a_person(column.name) or column.name == NUMBER
            if value is None or value.missing.all() or (case and column is case.column):
                continue
            if value.kind == "number" and is_number:
                least = np.nanmin(value.data)
                found = [
                    Condition(column, f"{spelt(column.name)} == {least:g}", value.data == least)
                ]
            elif self.home.max() + 1 >= _ENOUGH and not self._onset_words(column):
                found = [self._condition(column, [level]) for level in self.columns.levels(column)][
                    :3
                ]
            else:
                continue
            ill = case.rows if case else self._has_onset()
            for condition in found:
                all_ill = ill is None or ill[condition.rows].mean() > 0.9
                if all_ill and condition.rows.sum() > 1 and self._is_one_each(condition.rows, 0.9):
                    yield condition

    def _has_onset(self) -> Bools | None:
        value = self.columns.value(column) if (column := self._onset_by_name) else None
        return None if value is None else ~value.missing

    def _is_one_each(self, rows: Bools, share: float) -> bool:
        return self.household is None or (self.per_household(rows) == 1).mean() >= share

    @cached_property
    def _case_by_name(self) -> Condition | None:
        worded = [column for column in self._others() if has_word(column.name, _CASE_WORDS)]
        for column in [*self.columns.named("case"), *worded]:
            if has_word(column.name, r"vacc\w*|prior|previous|baseline|hiv|index|marital"):
                continue
            levels = [
                level for level in self.columns.levels(column) if _CASE_VALUE.fullmatch(fold(level))
            ]
            found = self._flag(column) or (self._condition(column, levels) if levels else None)
            has_contacts = any("contact" in fold(level) for level in self.columns.levels(column))
            is_index = found and has_contacts and self._is_one_each(found.rows, 0.8)
            if found and not is_index:
                return found
        return None

    @cached_property
    def case(self) -> Condition | None:
        """Return the likeliest condition for a case, from a column's name or else its values."""
        if self._case_by_name or self.columns.named("case") or self._onset_by_name:
            return self._case_by_name
        for column in self._others():
            if any(fold(level) in words.POSITIVE for level in self.columns.levels(column)):
                return self._flag(column)
        index = self.index
        for found in filter(None, map(self._flag, self._others())) if index else ():
            assert index is not None
            if found.rows[index.rows].all() and 0 < found.rows[~index.rows].mean() < 1:
                return found
        return None

    def _onset_words(self, column: RawColumn) -> int | None:
        """Return how well a column's name suggests an onset, from 0 for the best, or None."""
        if rank(column.name, "onset") is not None:
            return 0
        found = [i for i, pattern in enumerate(_ONSET_WORDS, 1) if has_word(column.name, pattern)]
        if not found or (found[0] > 1 and has_word(column.name, _NOT_ONSET)):
            return None
        return found[0] + len(_ONSET_WORDS) * has_word(column.name, "index")

    def _holds_days(self, column: RawColumn) -> bool:
        value = self.columns.value(column)
        if value is None or value.kind == "date" or value.reads_as == "date":
            return True
        known = value.data[~value.missing]
        return (
            value.kind == "number"
            and (known == np.floor(known)).all()
            and len(set(known) - {0, 1, 2, 3}) > 0
        )

    @cached_property
    def _onset_by_name(self) -> RawColumn | None:
        ranked = [(self._onset_words(column), i, column) for i, column in enumerate(self._others())]
        for fit, _, column in sorted(entry for entry in ranked if entry[0] is not None):
            value = self.columns.value(column)
            is_named = (
                fit is not None
                and fit <= 1
                and not (self.columns.is_flag(column) and value and not value.missing.any())
            )
            if is_named or self._holds_days(column):
                return column
        return None

    @cached_property
    def onset(self) -> RawColumn | None:
        """Return the column of onsets: one so named, or one of days that only cases have."""
        if self._onset_by_name or self.case is None or self.home.max() + 1 < _ENOUGH:
            return self._onset_by_name
        ill = self.case.rows
        for column in self._others():
            value = self.columns.value(column)
            if value is not None and not ill.all() and self._holds_days(column):
                is_day = value.kind == "date" or not has_word(
                    column.name, "ct|load|tit(er|re)|" + _NOT_ONSET
                )
                if is_day and value.missing[~ill].mean() > 0.95 and value.missing[ill].mean() < 0.3:
                    return column
        return None

    def day(self, role: str) -> RawColumn | None:
        """Return the column of days that is named for a role, such as `last_day`."""
        return next((c for c in self.columns.named(role) if not self.columns.is_flag(c)), None)

    @cached_property
    def size(self) -> tuple[RawColumn, Floats] | None:
        """Return the column that states each household's size, and those sizes."""
        rows = np.bincount(self.home)
        for column in [*self.columns.named("size"), *self._others()] if self.household else ():
            value = self.columns.value(column)
            if (
                value
                and value.raw
                and (sizes := sizes_in(self.columns.sheet, value.raw, self.home, rows)) is not None
            ):
                return column, sizes
        return None


def _runs(column: RawColumn) -> int:
    """Count the stretches of rows over which a column stays the same."""
    return int(np.count_nonzero(np.diff(column.codes))) + 1


def _could_group(column: RawColumn) -> bool:
    counts = column.counts()
    return "" not in column.cells and 1 < max(counts, default=0) <= limits.MEMBERS.value
