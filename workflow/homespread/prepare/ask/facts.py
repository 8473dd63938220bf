"""Holds what the questions about one variant are judged on."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, as_yaml, quote
from homespread.prepare.flow import Flow
from homespread.prepare.follow_up import on_calendar
from homespread.prepare.people import People
from homespread.prepare.status import CaseStatus
from homespread.prepare.tables import Tables
from homespread.questions import question
from homespread.study.settings import Settings
from homespread.study.study import Study
from homespread.study.variants import Variant


def ask(
    study: Study, variant: Variant, key: str, doubt: str, answers: Mapping[str, str]
) -> InputError:
    """Return a question about a key of a variant's model. `answers` explains each line of YAML."""
    section = f"the level {quote(variant.name)}" if variant.levels else '"baseline"'
    return question(doubt, answers, study.place(variant, key), section)


@dataclass(frozen=True)
class Facts:
    """This holds a variant's people, before any household is lost for a gap in its data."""

    variant: Variant
    flow: Flow
    status: CaseStatus
    days: Mapping[str, Floats]
    """This holds each column of days that the likelihood reads, by its role."""
    dated: bool

    @property
    def people(self) -> People:
        return self.flow.people

    @property
    def settings(self) -> Settings:
        return self.variant.settings

    @property
    def contacts(self) -> Bools:
        """Return a mask of the people who are still in the analysis, and are no index case."""
        return self.flow.kept & ~self.status.index

    def ask(self, key: str, doubt: str, answers: Mapping[str, str]) -> InputError:
        """Return a question about a key of this variant's model."""
        return ask(self.people.study, self.variant, key, doubt, answers)

    def follow_up_with(self, changes: Mapping[str, Any]) -> str:
        """Write the variant's `follow_up` with some changes, as a line that can replace it."""
        given = self.settings.follow_up.model_dump(by_alias=True, exclude_none=True)
        return f"follow_up: {as_yaml(given | dict(changes))}"

    @cached_property
    def _aside(self) -> People:
        """This reads columns that the model does not, which must bring no warning of their own."""
        tables = self.people.tables
        raw = {name: sheet.raw for name, sheet in tables.sheets.items()}
        return People(Tables(tables.study, raw), self.people.onset)

    @cached_property
    def has_dates(self) -> bool:
        """Say whether the study's days are dates, even if its likelihood reads none."""
        if self.days or self.people.onset is None:
            return self.dated
        with suppress(InputError):
            return self._aside.evaluate(self.people.onset).kind == "date"
        return False

    def day(self, role: str) -> Floats:
        """Return a column of days, which is missing for everyone if the data have no such days."""
        if role in self.days:
            return self.days[role]
        with suppress(InputError):
            expression = self.people.onset if role == "onset" else self.people.role(role)
            if expression and not self.people.check_names([self.people.term(expression)]):
                value = self._aside.evaluate(expression)
                return on_calendar(self._aside, value, expression.place, self.has_dates)
        return np.full(len(self.people), np.nan)

    @cached_property
    def index_onset(self) -> Floats:
        """Return the earliest index case's onset in each person's household, or NaN."""
        return self.people.household_min(self.day("onset"), self.status.index)
