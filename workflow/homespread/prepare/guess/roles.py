"""Guesses which columns of a line list hold the household, the index case, the cases and so on."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.prepare.audit.households import sizes_in
from homespread.prepare.column_names import NUMBER, has_word, names_a_person, rank
from homespread.prepare.guess import cases, onsets
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.conditions import INDEX_VALUE, Condition, affirmed, holding
from homespread.prepare.read.raw import RawColumn, fold
from homespread.study.expressions import spelt

_ENOUGH = 10
"""A role is guessed from values alone only in a table with this many households."""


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

    @cached_property
    def index(self) -> Condition | None:
        """Return the likeliest condition for the index cases."""
        return self._named_index or next(self._index_by_values(), None)

    @cached_property
    def _named_index(self) -> Condition | None:
        """Return the condition that a column's name, or one of its values, calls the index."""
        columns = self.columns
        found = [affirmed(columns, column, INDEX_VALUE) for column in columns.named("index")]
        for column in self._others():
            levels = list(columns.levels(column))
            named = [level for level in levels if INDEX_VALUE.fullmatch(fold(level))]
            others = [level for level in levels if "contact" not in fold(level)]
            # "Primary" may be a school, and "case" the outcome, so most households must have one.
            for chosen, share in ((named, 0.6), (others if others != levels else [], 0.8)):
                condition = holding(columns, column, chosen) if chosen else None
                if condition and self._is_one_each(condition.rows, share):
                    found.append(condition)
        return next(filter(None, found), None)

    def _index_by_values(self) -> Iterator[Condition]:
        """Yield each value that one member of every household has, if those members are cases."""
        case = self._case_by_name
        ill = case.rows if case else self._has_onset
        for column in [] if self.day("first_day") else self._others():
            for condition in [] if case and column in case.columns else self._few_values(column):
                all_ill = ill is None or ill[condition.rows].mean() > 0.9
                if all_ill and condition.rows.sum() > 1 and self._is_one_each(condition.rows, 0.9):
                    yield condition

    def _few_values(self, column: RawColumn) -> list[Condition]:
        """Return a condition for a member number's least value, or for a column's first values."""
        value = self.columns.value(column)
        if value is None or value.missing.all():
            return []
        if value.kind == "number" and (names_a_person(column.name) or column.name == NUMBER):
            least = np.nanmin(value.data)
            return [Condition([column], f"{spelt(column.name)} == {least:g}", value.data == least)]
        if self.home.max() + 1 < _ENOUGH or onsets.fit_of_name(column.name) is not None:
            return []
        return [holding(self.columns, column, [level]) for level in self.columns.levels(column)][:3]

    @cached_property
    def _onset_by_name(self) -> RawColumn | None:
        own = [column for column in self._others() if column not in self.about_the_index]
        return onsets.by_name(self.columns, own)

    @cached_property
    def _has_onset(self) -> Bools | None:
        value = self.columns.value(column) if (column := self._onset_by_name) else None
        return None if value is None else ~value.missing

    @cached_property
    def _case_by_name(self) -> Condition | None:
        index = self._named_index
        others = [
            c
            for c in self._others()
            if not index or c not in index.columns or self._grades_cases(c)
        ]
        return cases.by_name(self.columns, others, index.rows if index else None, self._has_onset)

    def _grades_cases(self, column: RawColumn) -> bool:
        """Return whether a column tells the index cases from others, as "secondary" does."""
        return any("secondary" in fold(level) for level in self.columns.levels(column))

    @cached_property
    def case(self) -> Condition | None:
        """Return the likeliest condition for a case, from a column's name or else its values."""
        if self._case_by_name or self.columns.named("case") or self._onset_by_name:
            return self._case_by_name
        return cases.by_values(
            self.columns, self._others(), self.index.rows if self.index else None
        )

    @cached_property
    def onset(self) -> RawColumn | None:
        """Return the column of onsets: one so named, or one of days that only cases have."""
        if self._onset_by_name or self.case is None or self.home.max() + 1 < _ENOUGH:
            return self._onset_by_name
        return onsets.by_values(self.columns, self._others(), self.case.rows)

    @cached_property
    def about_the_index(self) -> list[RawColumn]:
        """Return the columns that describe a household's index case on each of its rows."""
        first = np.unique(self.home, return_index=True)[1][self.home]
        return [
            column
            for column in self._others()
            if has_word(column.name, "index|primary")
            and (column.codes == column.codes[first]).all()
        ]

    @cached_property
    def index_onset(self) -> RawColumn | None:
        """Return the column that gives the index case's onset on each of a household's rows."""
        return onsets.by_name(self.columns, self.about_the_index)

    def _is_one_each(self, rows: Bools, share: float) -> bool:
        return self.household is None or (self.per_household(rows) == 1).mean() >= share

    def day(self, role: str) -> RawColumn | None:
        """Return the column of days that is named for a role, such as `last_day`."""
        for column in self.columns.named(role):
            value = self.columns.value(column)
            # A last day that most people lack is the end of an illness, not of follow-up.
            if value is None or not (self.columns.is_flag(column) or value.missing.mean() > 0.5):
                return column
        return None

    @cached_property
    def size(self) -> tuple[RawColumn, Floats] | None:
        """Return the column that states each household's size, and those sizes."""
        rows = np.bincount(self.home)
        for column in [*self.columns.named("size"), *self._others()] if self.household else ():
            value = self.columns.value(column)
            if value is None or value.raw is None or value.kind != "number":
                continue
            sizes = sizes_in(self.columns.sheet, value.raw, self.home, rows)
            is_named = rank(column.name, "size") is not None
            if sizes is not None and (is_named or (sizes == rows).mean() > 0.9):
                return column, sizes
        return None


def _runs(column: RawColumn) -> int:
    """Count the stretches of rows over which a column stays the same."""
    return int(np.count_nonzero(np.diff(column.codes))) + 1


def _could_group(column: RawColumn) -> bool:
    counts = column.counts()
    return "" not in column.cells and 1 < max(counts, default=0) <= limits.MEMBERS.value
