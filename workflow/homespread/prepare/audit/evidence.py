"""Holds what the audit examines: one variant's data, as they were read and classified."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.errors import counted, listing, quote
from homespread.notices import Concern
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.people import People
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Comparison, Sheet
from homespread.study.expressions import Expression
from homespread.study.variants import Variant


@dataclass(frozen=True)
class Used:
    """This is a raw column that a variant reads, with the constants that it is compared with."""

    sheet: Sheet
    raw: RawColumn
    value: Value
    comparisons: set[Comparison]

    @property
    def named(self) -> set[float | str]:
        """Return the values that the study tests the column for, one by one."""
        return {constant for operator, constant in self.comparisons if operator in ("==", "!=")}


@dataclass(frozen=True)
class Evidence:
    """This holds a variant's people before any is excluded. Each array has an entry for each."""

    variant: Variant
    flow: Flow
    index: Bools
    case: Bools
    unrecorded: Bools
    """This marks the people whose status is unknown, who count in no crude attack rate."""
    days: Mapping[str, Floats]
    """This holds each column of days, such as `onset`, by its role. Final sizes have none."""
    day_columns: Mapping[str, Expression]
    dated: bool
    covariates: Sequence[Column]

    @property
    def people(self) -> People:
        return self.flow.people

    @property
    def raw(self) -> RawTable:
        """Return the table of people."""
        return self.people.tables.people.raw

    @cached_property
    def sizes(self) -> Ints:
        """Return each household's number of rows."""
        return np.bincount(self.people.household)

    @cached_property
    def day_names(self) -> dict[str, str]:
        """Return the name of the raw column behind each role's days, or else the role itself."""
        sources = {role: self.people.evaluate(e).raw for role, e in self.day_columns.items()}
        return {role: raw.name if raw else role for role, raw in sources.items()}

    @cached_property
    def included(self) -> Bools:
        """Return a mask of the people whom the study did not choose to leave out."""
        lost = [loss.people for loss in self.flow.losses if loss.cure]
        return np.logical_or.reduce([self.flow.kept, *lost])

    def per_household(self, people: Bools) -> Ints:
        """Count the marked people in each household."""
        return np.bincount(self.people.household[people], minlength=len(self.sizes))

    def households(self, people: Bools) -> int:
        """Count the households that hold any of the marked people."""
        return int(np.count_nonzero(self.per_household(people)))

    def attack_rate(self, people: Bools) -> tuple[int, int]:
        """Count the cases among the marked people, and those people, less any index cases."""
        contacts = people & ~self.index & ~self.unrecorded
        return int((self.case & contacts).sum()), int(contacts.sum())

    def told(self, concern: Concern) -> set[str]:
        """Return the columns and tables that already have a notice of this kind."""
        return {notice.subject for notice in self.people.notices if notice.concern == concern}

    def is_yes_or_no(self, used: Used) -> bool:
        """Return whether a column's words served only as true, false and missing."""
        return used.raw.name in self.told(Concern.UNKNOWN_AS_MISSING) and not used.comparisons

    def used(self) -> Iterator[Used]:
        """Yield each raw column that the variant reads for its values, and not as a key."""
        for sheet in self.people.tables.sheets.values():
            yield from used_in(sheet)


def used_in(sheet: Sheet) -> Iterator[Used]:
    """Yield each column of a table that has been read for its values, and is no key."""
    for name, value in sorted(sheet.used.items()):
        if value.raw and fold(name) not in map(fold, sheet.settings.join):
            yield Used(sheet, value.raw, value, sheet.comparisons[value.raw.file, name])


def with_counts(counts: Mapping[str, int]) -> str:
    """List values with their counts, as in `"Y" (20 rows) and "y" (1 row)`."""
    return listing([f"{quote(value)} ({counted(n, 'row')})" for value, n in counts.items()], 6)


def share_text(cases: int, people: int) -> str:
    """Write a share with its counts, as in "20.1% (58 of 289)"."""
    return f"{cases / people:.1%} ({cases:,} of {people:,})" if people else "unknown (0 of 0)"
