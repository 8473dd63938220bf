"""Finds the swabs in a file that gives each one a row, and the people whom they belong to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from homespread.arrays import Bools, Ints, distinct_rows
from homespread.errors import Place
from homespread.prepare.column_names import REDCAP_REPEATS, names_a_person
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.layout import redcap_people, without_repeats
from homespread.prepare.guess.swabs import DatedTest, dated_tests
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.prepare.shapes.merged import merged, person_of_rows
from homespread.study.schema import DataTable

TABLE, ANY_POSITIVE = "swabs", "any_positive"
_DAYS_EACH = 1.5
"""The rows are swabs, and not people, if the average person was tested on this many days."""
_BIRTHDAYS = 0.2
"""Under this share of the people may have two ages, from a birthday between their swabs."""


@dataclass(frozen=True)
class SwabRows:
    """This proposes two tables from one file: the people, and a repeated one of their swabs."""

    people: RawTable
    """These rows have the column `ANY_POSITIVE` too, which the study file must define."""
    people_keys: dict[str, Any]
    keys: dict[str, Any]
    columns: Columns
    tests: list[DatedTest]

    @property
    def any_positive(self) -> str:
        """Return the expression that is true of someone with a positive result."""
        return f"any({TABLE}, {' or '.join(result.text for result, _ in self.tests)})"


def swab_rows(raw: RawTable) -> SwabRows | None:
    """Propose the two tables if a file has a row for each swab, or else return None."""
    if raw.find(ANY_POSITIVE):
        return None
    is_person = redcap_people(raw)
    return _in_a_long_table(raw) if is_person is None else _in_redcap(raw, is_person)


def _in_a_long_table(raw: RawTable) -> SwabRows | None:
    columns = Columns(raw)
    if not (tests := dated_tests(columns)):
        return None
    homes = [column for column in columns.named("household")[:1] if _is_filled(columns, column)]
    for own in (c for c in columns.all if names_a_person(c.name) and _is_filled(columns, c)):
        join = [column.name for column in (*homes, own)]
        table = DataTable.model_validate({"path": raw.file, "one_row_per": join})
        person = person_of_rows(raw, table, Place(raw.file))
        days = distinct_rows([person, tests[0][1].codes], len(raw))[1]
        if len(days) >= _DAYS_EACH * (person.max() + 1) and _ages_agree(columns, person):
            people = _with_any_positive(merged(raw, table, Place(raw.file)), person, tests)
            keys = {"join": join, "repeated": "true"}
            return SwabRows(people, {"one_row_per": join}, keys, columns, tests)
    return None


def _ages_agree(columns: Columns, person: Ints) -> bool:
    """Say whether most people have one age. If not, their "identifier" is a code for a role."""
    for column in columns.named("age")[:1]:
        codes = cells.without_missing(column, columns.table).codes
        examples = distinct_rows([person, codes], len(person))[1]
        ages = np.bincount(person[examples], codes[examples] >= 0)
        return bool((ages > 1).mean() < _BIRTHDAYS)
    return True


def _in_redcap(raw: RawTable, is_person: Bools) -> SwabRows | None:
    """Look among the repeat instruments. An export's first column identifies the record."""
    columns, record = Columns(raw.take(np.flatnonzero(~is_person))), raw.columns[0]
    records = record.codes[is_person]
    if not (tests := dated_tests(columns)) or len(np.unique(records)) < len(records):
        return None
    person = np.full(len(record.cells) + 1, -1)
    person[records] = np.arange(len(records))
    keys = {"rows": f"not is_missing({REDCAP_REPEATS})", "join": [record.name], "repeated": "true"}
    people, people_keys = without_repeats(raw)
    people = _with_any_positive(people, person[record.codes[~is_person]], tests)
    return SwabRows(people, people_keys, keys, columns, tests)


def _is_filled(columns: Columns, column: RawColumn) -> bool:
    return bool((cells.without_missing(column, columns.table).codes >= 0).all())


def _with_any_positive(people: RawTable, person: Ints, tests: list[DatedTest]) -> RawTable:
    positive = np.logical_or.reduce([result.rows for result, _ in tests])
    codes = np.isin(np.arange(len(people)), person[positive]).astype(np.int64)
    column = RawColumn(people.file, ANY_POSITIVE, ["0", "1"], codes, people.lines)
    return replace(people, header=[*people.header, ANY_POSITIVE], columns=[*people.columns, column])
