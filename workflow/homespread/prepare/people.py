"""Evaluates the study's expressions over its people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints, least_in_group
from homespread.errors import InputError, Place, as_yaml, counted, lines_text, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.column_names import REDCAP_EVENT, REDCAP_REPEATS
from homespread.prepare.faults import Circular, each
from homespread.prepare.names import HOUSEHOLD_SIZE, Names, Term
from homespread.prepare.operators import Operators, constant, refuse_comparing_with_missing
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Tables, identifiers
from homespread.study.expressions import (
    OVER_HOUSEHOLD,
    OVER_TABLE,
    Call,
    Expression,
    Literal,
    Name,
    spelt,
)


class People(Names):
    """This gives the people's raw, joined and derived columns, computing each when first needed.

    `onset` breaks ties between several index cases. `given` holds values, keyed by `Term.key`,
    that stand in for some of what is read from the data.
    """

    def __init__(
        self,
        tables: Tables,
        onset: Expression | None = None,
        given: Mapping[object, Value] | None = None,
    ) -> None:
        super().__init__(tables)
        self.onset, self.given = onset, given or {}
        self.notices: list[Notice] = [] if given else tables.notices
        self.computed: dict[str, Value] = {}
        """This holds each of the study's own columns that has been needed, by its name."""
        self._faults: dict[str, InputError] = {}
        self._being_computed: list[str] = []
        self._deeply_nested = (
            sum(getattr(e.tree, "depth", 1) for e in self.study.columns.values()) > 50
        )

    def __len__(self) -> int:
        return len(self.tables.people)

    def where(self, people: Bools) -> str:
        """Return the file and lines of the marked people, as text for a message."""
        return self.tables.people.raw.where(people)

    def note(
        self, concern: Concern, people: Bools, text: str, cure: str, subject: str = ""
    ) -> None:
        """Warn about some people, if there are any. `{}` in the text stands for their number."""
        if people.any():
            text = text.replace("{}", counted(int(people.sum()), "person", "people"), 1)
            self.notices.append(Notice(concern, text, self.where(people), cure, subject))

    def operators(self, place: Place) -> Operators:
        """Return operators that report their errors and warnings at `place`."""
        return Operators(place, self.notices, self.tables.sheets.values())

    def evaluate(self, expression: Expression, rows: str | None = None) -> Value:
        """Evaluate an expression for each person, or over the table that `rows` names."""
        # Working through the columns in order keeps a long chain of them off the call stack.
        for name in self.study.columns_behind(expression.names) if self._deeply_nested else ():
            if name not in self._being_computed:
                with suppress(InputError):  # The error is raised again if the column is needed.
                    self._column(name)
        return self.value(self.term(expression, rows))

    def check_households(self) -> None:
        """Refuse the table unless it says whose household each row is of."""
        _ = self.households

    @cached_property
    def households(self) -> Value:
        """Return each person's household as text, with the levels sorted."""
        expression = self.role("household")
        term: Term | None = self.term(expression)
        while term and isinstance(term.node, Name) and self.definition(term):
            term = self.definition(term)
        if term and isinstance(term.node, Name) and term.node.name != HOUSEHOLD_SIZE:
            sheet, column = self._find_raw_column(term)
            name = column.name
            cells = sheet.cells(column).take(self.tables.rows_of_people(sheet))
            value = replace(identifiers(cells), raw=cells)
        else:
            name = "household"
            value = self.operators(expression.place).as_text(self.evaluate(expression))
        raw = self.tables.people.raw
        if value.missing.any():
            cause = f"the household is missing on {lines_text(raw.lines[value.missing])}."
            cause += f" {_cure_for_other_rows(raw, name)}"
            raise InputError(cause, Place(raw.file, int(raw.lines[value.missing][0]), name))
        sizes = np.bincount(value.data.astype(np.int64))
        if sizes.max() > limits.MEMBERS.value:
            cause = (
                f"{limits.MEMBERS.refusal(int(sizes.max()))} See that this column tells households "
                'apart. If it does, leave that one out with the table\'s key "rows".'
            )
            largest = int(raw.lines[np.argmax(value.data == sizes.argmax())])
            raise InputError(cause, Place(raw.file, largest, name))
        return value

    @cached_property
    def household(self) -> Ints:
        """Return each person's household as a position among the sorted household names."""
        return self.households.data.astype(np.int64)

    @cached_property
    def index(self) -> Bools:
        """Return who is an index case. A missing value counts as no, with a warning."""
        expression = self.role("index")
        truth = self.operators(expression.place).truth(self.evaluate(expression))
        text = '"index" is missing for {}, who did not count as index cases.'
        cure = 'Fill it in. If a blank means no, put fill(…, false) round it under "columns".'
        self.note(Concern.MISSING_INDEX, np.isnan(truth) & ~self.unlisted, text, cure)
        return (truth == 1) & ~self.unlisted

    @property
    def unlisted(self) -> Bools:
        """Return a mask of the members who have no row in the data, and are said to be well."""
        sheet = self.tables.people
        return sheet.raw.is_implied & (not sheet.settings.implied_index)

    def in_household(self, people: Bools) -> Bools:
        """Return a mask of the marked people and everyone who lives with one of them."""
        return (np.bincount(self.household, people) > 0)[self.household]

    def household_min(self, values: Floats, among: Bools) -> Floats:
        """Return each person's least value among the marked members of their household, or NaN."""
        return least_in_group(self.household, values, among)

    def household_max(self, values: Floats, among: Bools) -> Floats:
        """Return each person's greatest value among their household's marked members, or NaN."""
        return -self.household_min(-values, among)

    def is_shared(self, value: Value) -> bool:
        """Return whether the members of each household all have one value, or all lack it."""
        known = np.nan_to_num(value.data, nan=np.inf)
        return bool((known == self.household_min(known, np.ones(len(self), bool))).all())

    def value(self, term: Term) -> Value:
        """Evaluate a term for each person, or for each row that the term runs over."""
        node = term.node
        if isinstance(node, Literal) or self.is_missing_word(term):
            return constant(getattr(node, "value", None), self._length(term.rows))
        if isinstance(node, Name) and (column := self._column_in_rows(term)):
            return self._value_of_rows(term.rows or "", column)
        if isinstance(node, Call) and node.function not in OVER_TABLE | OVER_HOUSEHOLD:
            is_given = self.given and term.rows is None and node in self.given
            return self.given[node] if is_given else self._applied(node, term)
        if term.rows is None:
            return self._value_of_people(term)
        if term.rows not in self.tables.joins:
            names = self.tables.sheets[term.rows].raw.header
            name = node.name if isinstance(node, Name) else node.function
            raise InputError(unknown("column of the series", name, names), term.place)
        return self._value_of_people(term).take(self.tables.joins[term.rows].pairs[0])

    def _applied(self, call: Call, term: Term) -> Value:
        """Evaluate an operator's arguments, and apply it row by row."""
        if any(map(self.is_missing_word, term.arguments)):
            refuse_comparing_with_missing(call.function, term.place)
        return self.applied(call, each(self.value, term.arguments), term.place)

    def applied(self, call: Call, arguments: Sequence[Value], place: Place) -> Value:
        """Apply an operator to its arguments, and record what it compares a raw column with."""
        self.tables.people.record(call, arguments)
        return self.operators(place).apply(call.function, arguments)

    def _value_of_people(self, term: Term) -> Value:
        node = term.node
        if isinstance(node, Name) and self.definition(term):
            return self._column(node.name)
        if term.key in self.given:
            return self.given[term.key]
        if isinstance(node, Call):
            term = replace(term, rows=None)
            over = self._over_table if node.function in OVER_TABLE else self._over_household
            return over(node.function, term)
        if node == Name(HOUSEHOLD_SIZE):
            return self._household_size()
        sheet, column = self._find_raw_column(term)
        value = sheet.value(column)
        return (
            value if sheet is self.tables.people else value.take(self.tables.rows_of_people(sheet))
        )

    def _household_size(self) -> Value:
        size, sheet = np.bincount(self.household)[self.household] * 1.0, self.tables.people
        # A study that reads the file's own column as well knows that the two differ.
        if (column := sheet.raw.find(HOUSEHOLD_SIZE)) and column.name not in sheet.used:
            own = replace(sheet, used={}).value(column)
            text = f"{quote(column.name)} differs from the household's number of rows for {{}}."
            cure = f"For the file's own column, write `people.{column.name}`."
            differs = ~own.missing & (own.data != size)
            text += " The number of rows was used."
            self.note(Concern.STATED_SIZE, differs, text, cure, column.name)
        return Value("number", size)

    def _column(self, name: str) -> Value:
        if name in self._faults:
            raise self._faults[name].with_traceback(None)
        if name not in self.computed:
            expression = self.study.columns[name]
            if name in self._being_computed:
                raise Circular(f"the column {quote(name)} depends on itself.", expression.place)
            self._being_computed.append(name)
            try:
                term = Term(expression.tree, expression.place, self._position[name])
                self.computed[name] = self.value(term)
            except InputError as fault:
                if not isinstance(fault, Circular):
                    self._faults[name] = fault
                raise
            finally:
                self._being_computed.pop()
        return self.computed[name]

    def _value_of_rows(self, table: str, column: RawColumn) -> Value:
        value, joins = self.tables.sheets[table].value(column), self.tables.joins
        return value.take(joins[table].pairs[1]) if table in joins else value

    def _length(self, rows: str | None) -> int:
        if rows in self.tables.joins:
            return len(self.tables.joins[rows].pairs[0])
        return len(self if rows is None else self.tables.sheets[rows])

    def _over_table(self, function: str, term: Term) -> Value:
        operators, arguments = self.operators(term.place), self.arguments_over_rows(term)
        table = arguments[0].rows or ""
        person = self.tables.joins[table].pairs[0]
        if function in ("any", "count"):
            count = np.bincount(person, operators.truth(self.value(arguments[0])) == 1, len(self))
            return (
                Value("number", count * 1.0)
                if function == "count"
                else Value("flag", (count > 0) * 1.0)
            )
        value = operators.ordered(self.value(arguments[0]))
        chosen = operators.truth(self.value(arguments[1])) == 1
        extreme = np.full(len(self), np.nan)
        (np.fmin if function == "min" else np.fmax).at(extreme, person[chosen], value.data[chosen])
        if function == "min" and len(term.arguments) == 3:
            blank = np.bincount(person, chosen & value.missing, len(self)) > 0
            text = f"For {{}}, min() skipped a row of {quote(table)} that has no value."
            cure = "Fill in the value, since the row may be the earliest."
            self.note(Concern.SKIPPED_VALUE, blank, text, cure, table)
        return Value(value.kind, extreme, inherited=value.labels)

    def _over_household(self, function: str, term: Term) -> Value:
        operators = self.operators(term.place)
        value, *condition = (self.value(argument) for argument in term.arguments)
        if function == "household_sum":
            numbers = operators.number(value)
            order = np.argsort(numbers)  # Sorting keeps the rounding the same in any row order.
            return Value(
                "number", np.bincount(self.household[order], numbers[order])[self.household] * 1.0
            )
        if function == "household_first":
            row = np.arange(len(self)) * 1.0
            return Value(
                "flag", (row == self.household_min(row, operators.truth(value) == 1)) * 1.0
            )
        if function in ("household_min", "household_max"):
            among = operators.truth(condition[0]) == 1 if condition else ~value.missing
            value = operators.ordered(value)
            extreme = self.household_min if function == "household_min" else self.household_max
            return Value(value.kind, extreme(value.data, among), inherited=value.labels)
        # This is of_index(), which is missing unless the earliest index cases agree.
        earliest = self._earliest_index_cases()
        agree = self.household_min(value.data, earliest) == self.household_max(value.data, earliest)
        agree &= ~self.in_household(earliest & value.missing)
        index_case = np.nan_to_num(self.household_min(np.arange(len(self)) * 1.0, earliest), nan=-1)
        return value.take(np.where(agree, index_case, -1).astype(np.int64))

    def _earliest_index_cases(self) -> Bools:
        index, onset = self.index, self.onset
        if np.bincount(self.household, index).max() <= 1 or onset is None:
            return index
        if self.check_names([self.term(onset)]):
            return index  # The study has no onsets, so all of its index cases tie.
        self.onset = None
        try:
            day = self.operators(onset.place).ordered(self.evaluate(onset)).data
        except Circular:
            return index  # The onsets themselves come from the index cases, who must then agree.
        finally:
            self.onset = onset
        return index & ~(day > self.household_min(day, index))


def _cure_for_other_rows(raw: RawTable, household: str) -> str:
    """Say how to read rows that are not people, such as those of REDCap's events and repeats."""
    if any(fold(name) in (REDCAP_EVENT, REDCAP_REPEATS) for name in raw.header):
        record = as_yaml([raw.header[0]])
        return (
            f"REDCap gives a record several rows. To merge them, write: one_row_per: {record}. To "
            f"reach every visit, add the file as a table with: join: {record}, repeated: true"
        )
    condition = as_yaml(f"not is_missing({spelt(household)})")
    return (
        "If those rows are further visits of a person, merge them with the table's key "
        f'"one_row_per". If they are not people at all, give it the key: rows: {condition}'
    )
