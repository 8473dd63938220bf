"""Reads each household's true size, for a study in which some members have no row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.errors import InputError, Place, quote, raise_together
from homespread.features.members.spec import members_expression
from homespread.prepare.analysis_set import INFECTOR_ROLES, AnalysisSet, Covariate
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.prepare.reader import FeatureReader
from homespread.prepare.shapes.implied import with_members_added
from homespread.prepare.tables import Tables
from homespread.study.expressions import Expression


def stated_sizes(flow: Flow, members: Expression) -> Floats:
    """Return the size of each person's household, and exclude the households that state none.

    One member's value serves the whole household.
    """
    people, name = flow.people, quote(members.text)
    value = _read(people, members)
    stated = np.where(flow.kept, people.operators(members.place).number(value), np.nan)
    known, rows = ~np.isnan(stated), np.bincount(people.household)[people.household]
    size = people.household_min(stated, known)

    def refuse(wrong: Bools, cause: str) -> None:
        if not (wrong := wrong & known).any():
            return
        if value.raw is not None:
            raise value.raw.error(wrong, cause)
        raise people.tables.people.raw.error(wrong, f"{name} {cause}")

    refuse(stated != np.floor(stated), "is not a whole number of members.")
    refuse(stated != size, "differs from the size that another row of the household states.")
    refuse(
        stated < rows,
        'is fewer members than the household has rows. "members" counts everyone, the index case '
        'too. If this means "unknown", list it under "missing".',
    )
    refuse(stated > limits.MEMBERS.value, f"is too many: {limits.MEMBERS.refusal()}")
    cure = 'Fill in the sizes, or give "members" a default with fill(…, household_size).'
    flow.exclude(np.isnan(size), f"{name} is missing", cure)
    return size


def _read(people: People, members: Expression) -> Value:
    """Evaluate the setting. A raw column of exactly that name wins over any other meaning."""
    tables = people.tables
    if members.text not in people.study.columns and (
        found := tables.find(members.text, members.place)
    ):
        sheet, column = found
        return sheet.value(column).take(tables.rows_of_people(sheet))
    return people.evaluate(members)


class MembersReader(FeatureReader):
    """Reads each household's stated size."""

    _sizes: Floats | None = None

    def with_people(self, tables: Tables) -> Tables:
        members = members_expression(self.study, self.variant)
        if not members or self.settings.unlisted_members != "well":
            return tables
        study, people = self.study, People(tables)
        sizes = stated_sizes(Flow(people, members.place), members)
        rows = np.bincount(people.household)
        stated = rows * 1.0
        np.fmax.at(stated, people.household, sizes)
        limits.PEOPLE.check(int(stated.sum()), Place(tables.people.raw.file))
        raw = with_members_added(tables.people, study, people.household, stated.astype(int) - rows)
        others = {name: sheet.raw for name, sheet in tables.sheets.items()}
        return Tables(study, others | {tables.people.name: raw})

    def choose_households(self, flow: Flow) -> None:
        if members := members_expression(self.study, self.variant):
            self._sizes = stated_sizes(flow, members)

    def check_covariates(self, flow: Flow, columns: Sequence[Column]) -> None:
        raise_together(_unknown_of_the_unlisted(flow.people, columns))

    def added_to(self, data: AnalysisSet, rows: Ints) -> AnalysisSet:
        if self._sizes is None:
            return data
        return replace(data, stated_sizes=self._sizes[rows[data.start[:-1]]].astype(np.int64))

    def restated(self, data: AnalysisSet, keys: dict[str, Any]) -> list[Covariate]:
        keys.pop("unlisted_members", None)  # Those who stayed well have rows by now.
        if data.stated_sizes is None:
            return []
        keys["members"] = "true household size"
        return [Covariate(keys["members"], "members", data.stated_sizes[data.household] * 1.0)]


def _unknown_of_the_unlisted(people: People, columns: Sequence[Column]) -> Iterator[InputError]:
    """Refuse a covariate that only cases have, which cannot be imputed for those who escaped."""
    for column in (column for column in columns if column.role not in INFECTOR_ROLES):
        is_lacking = column.value.missing
        if (is_lacking & people.in_household(~is_lacking) & people.unlisted).any():
            cause = (
                f"{quote(column.name)} is not known of the members who have no row, so it cannot "
                "explain who falls ill. Give everyone a row, or leave it out."
            )
            yield InputError(cause, column.expression.place)


READER = MembersReader
