"""Turns the guesses about a line list's columns into a design, a model and its covariates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from homespread.arrays import Bools
from homespread.prepare.audit.households import in_formula, leaves_out_the_index
from homespread.prepare.audit.outcomes import lacks_households_without_cases
from homespread.prepare.column_names import NUMBER, names_a_day, names_a_person
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.conditions import Condition
from homespread.prepare.guess.roles import Roles
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.study.expressions import spelt

_ADULT, _MOST_LEVELS = 18, 8


@dataclass(frozen=True)
class Guess:
    """A guess is a value for a key, or None if the user must give one, with what it means."""

    value: str | None
    meaning: str


class StudyProposal:
    """This proposes a study for a table with a row for each person."""

    def __init__(self, raw: RawTable) -> None:
        self.columns = Columns(raw)
        self.roles = roles = Roles(self.columns)
        onset = self.columns.value(roles.onset) if roles.onset else None
        self.dated: Bools = (
            np.full(len(raw), bool(roles.onset)) if onset is None else ~onset.missing
        )
        """This marks the people who have an onset."""
        self.zero_is_well = False
        # A column of outcomes whose codes are unknown must not be passed over for the onsets.
        self.by_onset = bool(roles.onset and not roles.case and not self._unread_outcome())
        if self.by_onset and onset is not None and onset.kind == "number":
            zero = onset.data == 0
            others = len(raw) - roles.home.max() - 1
            self.zero_is_well = (
                not onset.missing.any()
                and np.maximum(roles.per_household(zero) - 1, 0).sum() >= others / 4
            )
            self.dated = self.dated & ~(zero & self.zero_is_well)
        self.ill = roles.case.rows if roles.case else self.dated if self.by_onset else None

    def _unread_outcome(self) -> bool:
        return any(
            0 < len(self.columns.levels(c)) <= 4 and c is not self.roles.onset
            for c in self.columns.named("case")
        )

    @property
    def case(self) -> Guess:
        if not self.by_onset:
            return Guess(_text(self.roles.case), "true for someone who was infected")
        if self.zero_is_well:
            return Guess("onset != 0", 'everyone with an onset, where 0 means "never ill"')
        return Guess("not is_missing(onset)", "everyone with an onset, whatever any test showed")

    @cached_property
    def lists_contacts_alone(self) -> bool:
        """Return whether the rows describe an index case, or leave room for one, who has no row."""
        roles = self.roles
        if roles.day("first_day") or roles.index:
            return False
        onset = self.columns.value(roles.onset) if roles.onset else None
        if roles.about_the_index and self.ill is not None:
            return not roles.per_household(self.ill).all()
        has_dates = roles.onset is not None and (onset is None or onset.kind == "date")
        one_more = roles.size is not None and (roles.size[1] == np.bincount(roles.home) + 1).all()
        return bool(one_more and not has_dates)

    @property
    def onset(self) -> Guess | None:
        """Return the column `onset`, if there is one."""
        own, of_index = self.roles.onset, self.roles.index_onset
        if own and of_index and self.lists_contacts_alone:
            text = f"where(index, {spelt(of_index.name)}, {spelt(own.name)})"
            return Guess(text, "the day on which the index case, or a contact, fell ill")
        return Guess(spelt(own.name), "the day on which a case fell ill") if own else None

    @cached_property
    def is_cohort(self) -> bool:
        roles = self.roles
        if roles.index or self.lists_contacts_alone:
            return False
        if roles.day("first_day") or self.ill is None:
            return bool(roles.day("first_day") or not roles.onset)
        cases = roles.per_household(self.ill)
        return not (cases.all() or lacks_households_without_cases(np.bincount(roles.home), cases))

    @property
    def index(self) -> Guess:
        meaning, case = "the case through whom the household was enrolled", self.case.value
        if self.roles.index or case is None:
            return Guess(_text(self.roles.index), meaning)
        if self.roles.onset:
            earliest = f"({case}) and fill(onset == household_min(onset, {case}), false)"
            return Guess(earliest, f"{meaning}. No column says, so this is the first to fall ill")
        return Guess(
            f"household_first({case})",
            f"{meaning}. No column says, so this is the first listed. Define the true index case "
            "before you trust a covariate",
        )

    @cached_property
    def why_no_days(self) -> str:
        """Say why the onsets cannot be modelled, or return "" if they can."""
        roles = self.roles
        if roles.onset is None:
            return "no column looks like a day of onset"
        if self.is_cohort and not (roles.day("first_day") and roles.day("last_day")):
            return 'to model the onsets, define the columns "first_day" and "last_day"'
        dated = (value := self.columns.value(roles.onset)) is None or value.kind == "date"
        if self.lists_contacts_alone and dated and not roles.index_onset:
            return "no column gives the index case's onset"
        if self.ill is None:
            return ""
        undated = int((self.ill & ~self.dated).sum())
        later_cases = self.ill.sum() - np.count_nonzero(roles.per_household(self.ill))
        if undated > max(1, 0.1 * (self.ill.sum() if self.is_cohort else later_cases)):
            return f"{undated:,} of the {int(self.ill.sum()):,} cases have no onset"
        return ""

    @property
    def follow_up(self) -> int:
        """Return the whole weeks of follow-up, two at least, that hold nearly all the onsets."""
        roles = self.roles
        onset = self.columns.value(roles.onset) if roles.onset else None
        if onset is None or onset.kind == "text" or self.ill is None:
            return 14
        cases = self.ill & self.dated
        first = np.full(roles.home.max() + 1, 0.0 if self.lists_contacts_alone else np.inf)
        if self.lists_contacts_alone and roles.index_onset:
            given = self.columns.value(roles.index_onset)
            first[roles.home] = given.data if given and given.kind == onset.kind else np.nan
        np.fmin.at(first, roles.home[cases], onset.data[cases])
        if roles.index:
            np.fmin.at(first, roles.home[roles.index.rows], onset.data[roles.index.rows])
        waits = (onset.data - first[roles.home])[cases]
        longest = np.quantile(waits[waits > 0], 0.95) if (waits > 0).any() else 0
        return 7 * int(np.clip(np.ceil(longest / 7), 2, 26))

    @property
    def days(self) -> dict[str, RawColumn]:
        """Return the columns of days besides the onset, by their roles."""
        roles = ("first_day" if self.is_cohort else "recruitment", "last_day")
        found = {role: self.roles.day(role) for role in (() if self.why_no_days else roles)}
        return {role: column for role, column in found.items() if column}

    @property
    def members(self) -> str | None:
        """Return the key `members`, unless no column states sizes that the rows fit into."""
        if self.roles.size is None:
            return None
        (column, sizes), rows = self.roles.size, np.bincount(self.roles.home)
        rows = rows + self.lists_contacts_alone
        counts_contacts = not self.is_cohort and leaves_out_the_index(sizes, rows)
        if (sizes + counts_contacts < rows).any():
            return None
        stated = in_formula(column.name) + " + 1" * counts_contacts
        if np.isnan(sizes).any():
            return f"fill({stated}, household_size)"
        return stated if counts_contacts else column.name

    def _varies_among_contacts(self, levels: list[Bools]) -> bool:
        index = self.roles.index.rows if self.roles.index else False
        return sum(bool((rows & ~np.asarray(index)).any()) for rows in levels) >= 2

    def _has_few_levels(self, column: RawColumn) -> bool:
        levels = list(self.columns.levels(column).values())
        return len(levels) <= _MOST_LEVELS and self._varies_among_contacts(levels)

    @cached_property
    def child(self) -> tuple[RawColumn, str] | None:
        """Return the column of ages in years, and the expression that picks out its children."""
        for column in self.columns.named("age"):
            age = self.columns.value(column)
            if age is None or age.kind != "number" or column.labels:
                continue
            if self._varies_among_contacts([age.data < _ADULT, age.data >= _ADULT]):
                return column, f"{spelt(column.name)} < {_ADULT}"
        return None

    def covariate(self, role: str) -> RawColumn | None:
        """Return the column named for a role such as `sex`, if it has a few levels that vary."""
        return next(filter(self._has_few_levels, self.columns.named(role)), None)

    def reference(self, column: RawColumn) -> str | None:
        """Return a reference level for a column whose levels are numbers other than 0 and 1."""
        value, levels = self.columns.value(column), self.columns.levels(column)
        if value is None or value.kind != "number" or column.labels or self.columns.is_flag(column):
            return None
        return max(levels, key=lambda level: int(levels[level].sum()))

    def spare_covariates(self, taken: list[RawColumn]) -> list[str]:
        """Name the other columns that have a few levels, and so could be covariates."""
        return [
            column.name
            for column in self.columns.all
            if column not in taken
            and not (
                names_a_day(column.name) or names_a_person(column.name) or column.name == NUMBER
            )
            and self._has_few_levels(column)
        ]


def _text(condition: Condition | None) -> str | None:
    return condition.text if condition else None
