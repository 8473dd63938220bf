"""Turns the columns that a model names into covariates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats
from homespread.errors import InputError, quote, unknown
from homespread.prepare.analysis_set import INFECTOR_ROLES, Covariate
from homespread.prepare.follow_up import on_calendar
from homespread.prepare.people import People, Term
from homespread.prepare.read.raw import fold
from homespread.prepare.values import Value
from homespread.study.expressions import OVER_HOUSEHOLD, Call, Expression, Name


@dataclass(frozen=True)
class Column:
    """A column in one role, before any household is excluded."""

    role: str
    expression: Expression
    value: Value
    symptom: bool

    @property
    def name(self) -> str:
        return self.expression.text

    @property
    def grouping(self) -> bool:
        return self.role in ("community", "serial_interval")

    @property
    def categorical(self) -> bool:
        known = self.value.data[~self.value.missing]
        return self.grouping or self.value.kind == "text" or bool(np.isin(known, (0, 1)).all())

    def needed(self, case: Bools, index: Bools, likelihood: str) -> Bools:
        """The people whose value the likelihood reads."""
        if self.role not in INFECTOR_ROLES:
            return ~index
        return case | (likelihood == "final_size")


def read_column(people: People, role: str, expression: Expression, dated: bool | None) -> Column:
    """`dated` says whether the study's days are dates, and is None where it has no days."""
    name, place = quote(expression.text), expression.place
    value = read_value(people, expression)
    if value.kind == "date":
        raise InputError(f"{name} holds dates. Use since({expression.text}), or compare it.", place)
    symptom = _describes_illness(people, people.term(expression))
    column = Column(role, expression, value, symptom)
    if symptom and role not in INFECTOR_ROLES:
        raise InputError(f"{name} is a symptom, so it cannot explain who falls ill.", place)
    if value.kind != "since":
        return column
    if dated is None:
        raise InputError(f"{name} uses since(), but final sizes have no days.", place)
    if column.grouping:
        raise InputError(f'{name} uses since(), so it cannot serve as "by".', place)
    days = Value(value.reads_as, np.where(np.isinf(value.data), np.nan, value.data))
    switch = np.nan_to_num(on_calendar(people, days, place, dated), nan=np.inf)
    return replace(column, value=Value("since", switch))


def read_value(people: People, expression: Expression) -> Value:
    """A column to group or adjust by. Codes that all carry value labels count as text."""
    operators, value = people.operators(expression.place), people.evaluate(expression)
    operators.refuse_stray_text(value)
    raw = value.raw
    if raw and raw.labels and set(raw.cells) <= set(raw.labels) and set(raw.cells) - {"0", "1"}:
        return operators.as_text(value)
    return value


def _describes_illness(people: People, term: Term) -> bool:
    symptoms = {fold(name) for name in people.study.file.symptoms}
    pending, seen = [term], set()
    while pending:
        term = pending.pop()
        if isinstance(term.node, Name):
            if fold(term.node.name) in symptoms:
                return True
            if (definition := people.definition(term)) and definition.defined not in seen:
                seen.add(definition.defined)
                pending.append(definition)
        elif isinstance(term.node, Call) and term.node.function not in OVER_HOUSEHOLD:
            pending += term.arguments
    return False


@dataclass(frozen=True)
class Coding:
    """How a column's values become a covariate's."""

    column: Column
    levels: tuple[str, ...]

    def encode(self, value: Value) -> Floats:
        if not self.levels:
            return value.data
        distinct, codes = np.unique(value.data, return_inverse=True)
        position: dict[str | None, float] = {level: i for i, level in enumerate(self.levels)}
        names = [None if np.isnan(x) else value.describe(x) for x in distinct]
        return np.array([position.get(name, np.nan) for name in names], float)[codes]

    def covariate(self, values: Floats) -> Covariate:
        column = self.column
        since = column.value.kind == "since"
        return Covariate(column.name, column.role, values, self.levels, since, column.symptom)


def choose_coding(column: Column, kept: Bools, used: Bools, reference: str | None) -> Coding:
    """Find a column's levels among the people whose value is `used`."""
    value = column.value
    distinct = np.unique(value.data[used & ~value.missing])
    if value.kind != "since" and len(distinct) < 2:
        whom = "cases" if column.role in INFECTOR_ROLES else "people at risk"
        found = f"is {value.describe(distinct[0])} for all" if len(distinct) else "is known for no"
        cause = (
            f"{quote(column.name)} never varies: it {found} {whom}, so it has no effect to find."
        )
        raise InputError(cause, column.expression.place)
    if not column.grouping and value.kind != "text":
        return Coding(column, ())
    limits.PARAMETERS.check(len(distinct), column.expression.place)
    levels = [value.describe(level) for level in distinct]
    if not column.grouping:
        if reference is None:
            reference = levels[np.argmax([(value.data[kept] == level).sum() for level in distinct])]
        elif reference not in levels:
            cause = unknown(f"level of {quote(column.name)}", reference, levels)
            raise InputError(cause, column.expression.place)
        levels.sort(key=lambda level: level != reference)
    return Coding(column, tuple(levels))


def check_switches(column: Column, first: Floats, last: Floats, used: Bools) -> None:
    """A `since` covariate must be on for some of the days at risk, and off for others."""
    switch = column.value.data[used]
    if not (switch <= last[used]).any() or not (switch > first[used]).any():
        cause = f"{quote(column.name)} never varies during follow-up, so it has no effect to find."
        raise InputError(cause, column.expression.place)
