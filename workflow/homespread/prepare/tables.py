"""Types the cells of a study's tables, and joins their rows to the people."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from homespread.arrays import Bools, Ints, distinct_rows, runs
from homespread.errors import (
    InputError,
    Place,
    as_yaml,
    counted,
    lines_text,
    listing,
    quote,
    raise_together,
    unknown,
)
from homespread.notices import Concern, Notice
from homespread.prepare.read import cells, dates
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.read.values import Value, text_value
from homespread.study.expressions import COMPARISONS, Call, constant_of
from homespread.study.schema import EVERY_COLUMN, DataTable
from homespread.study.study import Study

Comparison = tuple[str, float | str]
"""This is an operator, and the constant on its right, as in ("<", 18.0)."""
Comparisons = defaultdict[tuple[str, str], set[Comparison]]
"""This holds each column's comparisons, by its file and its name."""


@dataclass(eq=False)
class Sheet:
    """A sheet is one table of data, whose columns are typed when they are first asked for."""

    name: str
    raw: RawTable
    settings: DataTable
    notices: list[Notice]
    comparisons: Comparisons = field(default_factory=lambda: defaultdict(set))
    """The sheets of one study share this record of what their columns are compared with."""
    used: dict[str, Value] = field(default_factory=dict)
    """This holds each column that has been asked for, by its name."""

    def __len__(self) -> int:
        return len(self.raw)

    def cells(self, column: RawColumn) -> RawColumn:
        """Return a column without its missing cells, and refuse any spreadsheet error in it."""
        column = cells.without_missing(column, self.settings)
        cells.refuse_failed_formulas(column)
        return replace(column, day_zero=self.raw.day_zero)

    def value(self, column: RawColumn) -> Value:
        """Return a column as numbers, dates or text, typing it on first use."""
        if column.name not in self.used:
            value = cells.typed(self.cells(column), self.settings, self.raw.decimal, self.notices)
            self.used[column.name] = value
        return self.used[column.name]

    def record(self, comparison: Call, values: Sequence[Value]) -> None:
        """Remember the constants with which a call tests a raw column, if it is a comparison."""
        if comparison.function not in (*COMPARISONS, "in"):
            return
        operator = "==" if comparison.function == "in" else comparison.function
        constants = [constant_of(node) for node in comparison.arguments]
        for position, value in enumerate(values):
            if value.raw is not None:
                turned = operator.translate(str.maketrans("<>", "><")) if position else operator
                found = {(turned, constant) for constant in constants if constant is not None}
                self.comparisons[value.raw.file, value.raw.name] |= found

    def refuse_disputed(self, name: str) -> None:
        """Raise an InputError if this column was set aside, as where merged rows disagree."""
        if error := self.raw.disputed.get(fold(name)):
            raise error


def identifiers(column: RawColumn) -> Value:
    """Read a column as text that identifies people or households."""
    cells.refuse_rounded_keys(column)
    return text_value([cells.key_text(cell) for cell in column.cells], column.codes)


def _matchable_keys(one: RawColumn, other: RawColumn) -> list[Value]:
    """Return two tables' key columns as identifiers that can be matched.

    Keys held in value labels are matched by label, since each file numbers its own codes.
    """
    named = [_by_label(column) for column in (one, other)]
    by_label = not set(named[0].cells).isdisjoint(named[1].cells)
    return [identifiers(column) for column in (named if by_label else (one, other))]


def _by_label(column: RawColumn) -> RawColumn:
    """Replace a column's codes with their value labels, if each has a label of its own."""
    labels = [column.labels.get(cell) for cell in column.cells] if column.labels else [None]
    if None in labels or len(set(labels)) < len(labels):
        return column
    return replace(column, cells=[str(label) for label in labels])


@dataclass(frozen=True, eq=False)
class Join:
    """A join links a table's rows to the people by numbered keys, with −1 for a missing key."""

    sheet: Sheet
    row_key: Ints
    person_key: Ints

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """Return the positions of the person and of the row, for every pair that shares a key."""
        order = np.argsort(self.row_key, kind="stable")
        keys = self.row_key[order]
        first = np.searchsorted(keys, self.person_key)
        count = np.searchsorted(keys, self.person_key, side="right") - first
        count[self.person_key < 0] = 0
        person, place = runs(count)
        return person, order[first[person] + place]

    @cached_property
    def row_of_person(self) -> Ints:
        """Return each person's row in the joined table, or −1 for someone who has none."""
        row = np.full(len(self.person_key), -1)
        row[self.pairs[0]] = self.pairs[1]
        return row


class Tables:
    """This holds a study's table of people, the tables joined to it, and any series."""

    def __init__(self, study: Study, raw: Mapping[str, RawTable]) -> None:
        self.study = study
        self.notices = [notice for table in raw.values() for notice in table.notices]
        self.faults: list[InputError] = []
        """The faults listed here did not need to stop the search for more."""
        comparisons: Comparisons = defaultdict(set)
        self.sheets = {
            name: Sheet(name, table, study.file.data[name], self.notices, comparisons)
            for name, table in raw.items()
        }
        self.people = self.sheets[study.file.roster]
        raise_together(
            fault for sheet in self.sheets.values() for fault in self._faults_in_settings(sheet)
        )
        self.joins = {
            name: self._join(sheet) for name, sheet in self.sheets.items() if sheet.settings.join
        }

    def _faults_in_settings(self, sheet: Sheet) -> Iterator[InputError]:
        """Yield the faults in a table's settings."""
        place, header = partial(self.study.document.place, "data", sheet.name), sheet.raw.header
        for column in sheet.settings.missing:
            if column != EVERY_COLUMN and fold(column) not in map(fold, header):
                yield InputError(unknown("column", column, header), place("missing", column))
        if (written := sheet.settings.date_format) and not dates.format_of(written):
            cause = unknown("date_format", written, [*dates.ORDERS, "%d/%m/%Y"])
            yield InputError(cause, place("date_format"))

    @property
    def flat(self) -> list[Sheet]:
        """Return the table of people, and the joined tables with at most one row per person."""
        joined = [join.sheet for join in self.joins.values() if not join.sheet.settings.repeated]
        return [self.people, *joined]

    def find(self, name: str, place: Place) -> tuple[Sheet, RawColumn] | None:
        """Find a column by name among the people's table and the unrepeated joined tables."""
        for exactly in (True, False):
            found = [
                (sheet, column)
                for sheet in self.flat
                if (column := sheet.raw.find(name, exactly))
                and fold(name) not in map(fold, sheet.settings.join)
            ]
            if len(found) > 1:  # Tables that are rows of one file have each other's columns, empty.
                filled = [(s, c) for s, c in found if cells.without_missing(c, s.settings).cells]
                found = filled or found
            if len(found) > 1:
                choices = " or ".join(f"`{sheet.name}.{column.name}`" for sheet, column in found)
                raise InputError(
                    f"{quote(name)} is in more than one table. Write {choices}.", place
                )
            if found:
                return found[0]
        table, _, rest = name.partition(".")
        for sheet in self.flat:
            if sheet.name == table and (column := sheet.raw.find(rest)):
                return sheet, column
        for sheet in self.sheets.values():
            sheet.refuse_disputed(rest if table == sheet.name else name)
        return None

    def rows_of_people(self, sheet: Sheet) -> Ints:
        """Return each person's row in a table, or −1 for someone who has none."""
        if sheet is self.people:
            return np.arange(len(sheet))
        return self.joins[sheet.name].row_of_person

    def _join(self, sheet: Sheet) -> Join:
        place = self.study.document.place("data", sheet.name, "join")
        parts = []
        for names in sheet.settings.join.items():
            keys = _matchable_keys(*self._key_columns(sheet, *names, place))
            levels = sorted({*keys[0].levels, *keys[1].levels})
            parts.append(np.concatenate([key.on_levels(levels) for key in keys]))
        key = distinct_rows(parts, len(parts[0]))[0]
        key[np.isnan(parts).any(axis=0)] = -1
        join = Join(sheet, key[: len(sheet)], key[len(sheet) :])
        if not sheet.settings.repeated and (fault := _duplicate_keys(join)):
            self.faults.append(fault)
            firsts = np.unique(join.row_key, return_index=True)[1]
            only_first = np.full(len(sheet), -1)
            only_first[firsts] = join.row_key[firsts]
            return Join(sheet, only_first, join.person_key)
        self._note_unmatched(join, place)
        self._note_shared_keys(join)
        return join

    def _key_columns(self, sheet: Sheet, own: str, theirs: str, place: Place) -> list[RawColumn]:
        """Return the column of a joined table and that of the people which must match."""
        found = []
        for table, name in ((sheet, own), (self.people, theirs)):
            if (column := table.raw.find(name)) is None:
                table.refuse_disputed(name)
                # The nearest spelling is often another key, which would join the wrong rows.
                mapping = {"ITS_COLUMN": theirs} if table is sheet else {own: "THEIR_COLUMN"}
                cause = (
                    f"the table {quote(table.name)} has no column {quote(name)}, but has "
                    f"{listing([*map(quote, table.raw.header)], 12)}. If the key's names differ, "
                    f"map this table's column to the people's, as in: join: {as_yaml(mapping)}"
                )
                raise InputError(cause, place)
            found.append(table.cells(column))
        return found

    def _note_unmatched(self, join: Join, place: Place) -> None:
        sheet, name = join.sheet, quote(join.sheet.name)
        orphans = (join.row_key < 0) | ~np.isin(join.row_key, join.person_key)
        if orphans.all():
            self.faults.append(InputError(f"no row of {name} joins to anybody.", place))
            return
        if orphans.any():
            text = f"{counted(int(orphans.sum()), 'row')} of the table {name} joined to nobody."
            cure = 'Correct their keys, or leave them out with the table\'s key "rows".'
            where = sheet.raw.where(orphans)
            self.notices.append(Notice(Concern.UNMATCHED_ROWS, text, where, cure, sheet.name))
        after = ", so nothing in it is true of them." if sheet.settings.repeated else "."
        text, cure = f"had no row in {name}{after}", "Add their rows, or correct their keys."
        self._note(Concern.PEOPLE_WITHOUT_ROWS, join.row_of_person < 0, sheet, text, cure)

    def _note_shared_keys(self, join: Join) -> None:
        """Warn if people share a join key that seems meant to identify one person.

        A key may rightly be a whole household's. It is suspect if the table has a household
        column that the join leaves out, or if under a fifth of the people share a key.
        """
        sheet, keys = join.sheet, join.person_key
        sharing = (keys >= 0) & (np.bincount(keys + 1)[keys + 1] > 1)
        joined = {fold(name) for pair in sheet.settings.join.items() for name in pair}
        household = self.study.columns.get("household")
        names = {fold(name) for name in household.names} if household else {"household"}
        forgotten = (names - joined) & {fold(name) for name in sheet.raw.header}
        if forgotten or sharing.mean() < 0.2:
            text = f"share a key, and so share their rows of {quote(sheet.name)}."
            cure = 'Check its "join", which must list every column that identifies a person.'
            self._note(Concern.SHARED_KEY, sharing, sheet, text, cure)

    def _note(self, concern: Concern, people: Bools, sheet: Sheet, text: str, cure: str) -> None:
        raw = self.people.raw
        if (people := people & ~raw.is_implied).any():
            text = f"{counted(int(people.sum()), 'person', 'people')} {text}"
            self.notices.append(Notice(concern, text, raw.where(people), cure, sheet.name))


def _duplicate_keys(join: Join) -> InputError | None:
    keys, raw = join.row_key, join.sheet.raw
    repeats = (keys >= 0) & (np.bincount(keys + 1)[keys + 1] > 1)
    if not repeats.any():
        return None
    names = " and ".join(map(quote, join.sheet.settings.join))
    return InputError(
        f"duplicate key: {lines_text(raw.lines[repeats])} repeat a value of {names}. "
        'If the table has many rows per key, set "repeated: true".',
        Place(raw.file, int(raw.lines[repeats][0])),
    )
