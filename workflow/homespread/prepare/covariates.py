"""Turns the columns that a model names into covariates."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Place, quote, unknown
from homespread.features.since.data import for_a_report, switch_days
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import FLAG, INFECTOR_ROLES, Covariate
from homespread.prepare.follow_up import Windows
from homespread.prepare.names import describes_illness
from homespread.prepare.people import People
from homespread.prepare.read.raw import fold
from homespread.prepare.read.values import Value
from homespread.prepare.status import CaseStatus
from homespread.study.expressions import Expression


@dataclass(frozen=True)
class Column:
    """This holds a column's values in one role of the model, before any household is excluded."""

    role: str
    expression: Expression
    value: Value
    symptom: bool

    @property
    def name(self) -> str:
        return self.expression.text

    @property
    def grouping(self) -> bool:
        """Return whether the column splits a rate or a distribution by group, as `by` does."""
        return self.role in ("community", "serial_interval", "generation_time")

    @property
    def categorical(self) -> bool:
        """Return whether the column forms groups, holds text, or holds only 0 and 1."""
        known = self.value.data[~self.value.missing]
        return self.grouping or self.value.kind == "text" or bool(np.isin(known, (0, 1)).all())

    def needed(self, status: CaseStatus) -> Bools:
        """Return a mask of the people whose value of this column the likelihood needs."""
        return status.case | status.may_infect if self.role in INFECTOR_ROLES else status.exposed


def read_column(people: People, role: str, expression: Expression, dated: bool | None) -> Column:
    """Evaluate a column, and check that it can serve in a role of the model.

    `dated` says whether the study's days are dates, and is None where it has no days.
    """
    name, place = quote(expression.text), expression.place
    value = read_value(people, expression)
    if value.kind == "date":
        raise InputError(f"{name} holds dates. Use since({expression.text}), or compare it.", place)
    symptom = describes_illness(people.study, expression.tree)
    column = Column(role, expression, value, symptom)
    if symptom and role not in INFECTOR_ROLES:
        raise InputError(f"{name} is a symptom, so it cannot explain who falls ill.", place)
    if value.kind != "since":
        return column
    if dated is None:
        raise InputError(f"{name} uses since(), but final sizes have no days.", place)
    if column.grouping:
        raise InputError(f'{name} uses since(), so it cannot serve as "by".', place)
    return replace(column, value=Value("since", switch_days(people, value, place, dated)))


def read_value(people: People, expression: Expression) -> Value:
    """Evaluate a column to group or adjust by. Codes that all carry value labels count as text."""
    operators = people.operators(expression.place)
    value = operators.without_strays(people.evaluate(expression))
    raw = value.raw
    if raw and raw.labels and set(raw.cells) <= set(raw.labels) and set(raw.cells) - {"0", "1"}:
        return operators.as_text(value)
    return value


@dataclass(frozen=True)
class Coding:
    """A coding says how a column's values become a covariate's."""

    column: Column
    levels: tuple[str, ...]

    def encode(self, value: Value) -> Floats:
        """Return each value's position among the levels, or the value itself if there are none."""
        if not self.levels:
            return value.data
        distinct, codes = np.unique(value.data, return_inverse=True)
        position: dict[str | None, float] = {level: i for i, level in enumerate(self.levels)}
        names = [None if np.isnan(x) else value.describe(x) for x in distinct]
        return np.array([position.get(name, np.nan) for name in names], float)[codes]

    def covariate(self, values: Floats) -> Covariate:
        """Return the column as a covariate that holds these encoded values."""
        column = self.column
        since = column.value.kind == "since"
        return Covariate(column.name, column.role, values, self.levels, since, column.symptom)


def choose_coding(
    column: Column, used: Bools, reference: str | None, reference_place: Place
) -> Coding:
    """Find a column's levels among the people whose value is `used`.

    The default reference is the commonest in the whole table, so that variants agree on it.
    """
    value = column.value
    distinct = np.unique(value.data[used & ~value.missing])
    if value.kind != "since" and len(distinct) < 2:
        whom = "cases" if column.role in INFECTOR_ROLES else "people at risk"
        found = f"is {value.describe(distinct[0])} for all" if len(distinct) else "is known for no"
        cause = (
            f"{quote(column.name)} never varies: it {found} {whom}, so it has no effect to find."
        )
        raise InputError(cause, column.expression.place)
    if not column.grouping and not _has_levels(column, reference, reference_place):
        return Coding(column, ())
    limits.PARAMETERS.check(len(distinct), column.expression.place)
    levels = [value.describe(level) for level in distinct]
    if not column.grouping:
        if reference is None:
            reference = levels[np.argmax([(value.data == level).sum() for level in distinct])]
        elif reference not in levels:
            cause = unknown(f"level of {quote(column.name)}", reference, levels)
            raise InputError(cause, reference_place)
        levels.sort(key=lambda level: level != reference)
    return Coding(column, tuple(levels))


def _has_levels(column: Column, reference: str | None, reference_place: Place) -> bool:
    """Return whether a column has levels: it holds text, or numbers with a named reference."""
    if column.value.kind == "text" or reference is None:
        return column.value.kind == "text"
    if column.value.kind != "since" and not column.categorical:
        return True
    if fold(reference) not in ("false", "no", "0"):
        cause = (
            f"{quote(column.name)} is true or false, so its reference is false, not "
            f'{quote(reference)}. To turn its ratio round, define its opposite with "not".'
        )
        raise InputError(cause, reference_place)
    return False


def off_centre(coding: Coding, used: Bools) -> list[Notice]:
    """Return a warning if 0 lies well outside a numeric column, as with sex coded 1 and 2."""
    column = coding.column
    known = column.value.data[used & ~column.value.missing]
    if coding.levels or column.value.kind == "since":
        return []
    if max(known.min(), -known.max()) < np.ptp(known) / 4:
        return []
    text = (
        f"{quote(column.name)} is never near 0, yet the rates and their priors describe someone "
        "for whom it is 0, and its ratio is per unit."
    )
    cure = (
        'Subtract a typical value from it. If its numbers are codes, name one under "references".'
    )
    return [Notice(Concern.OFF_CENTRE, text, str(column.expression.place), cure, column.name)]


def report_column(
    people: People, name: str, expression: Expression, windows: Windows, dated: bool | None
) -> Covariate:
    """Evaluate a column by which a table describes or groups the people."""
    value = read_value(people, expression)
    if value.kind != "since":
        levels = {"text": tuple(value.levels), "flag": FLAG}.get(value.kind, ())
        return Covariate(name, "report", value.data, levels)
    if dated is None:
        cause = (
            f"{quote(expression.text)} uses since(), but final sizes and "
            '"households: included" have no follow-up to set its day against. For whether it ever '
            'happened, use "not is_missing(…)".'
        )
        raise InputError(cause, expression.place)
    return for_a_report(name, switch_days(people, value, expression.place, dated), windows)
