"""Holds who is at risk and when, as the plain arrays that every later stage starts from."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_lists, distinct_rows, runs, starts
from homespread.errors import Place
from homespread.features.imputation.block import Completions
from homespread.features.tests.block import Swabs
from homespread.notices import Notice
from homespread.prepare.blocks import Block, Row, per

NEVER = 10**9
"""This stands for the onset of someone who is not a case."""
UNKNOWN = NEVER - 1
"""This stands for a case's onset that is missing and is to be imputed."""

INFECTOR_ROLES = ("infectivity", "serial_interval", "generation_time")
"""A covariate in one of these roles describes the infector, not the person at risk."""
FLAG, PARTLY = ("false", "true"), "for part of follow-up"
"""A report gives a true/false column the levels `FLAG`. A `since` column may have `PARTLY` too."""


@dataclass(frozen=True)
class Covariate(Block):
    """A covariate is a column in a role, which is the key that names it, such as susceptibility.

    A column that only a report reads has the role `report`.
    With `levels`, a value is a position among them, and a ratio's reference is the first.
    With `since`, a value is the day on which the covariate switches on. NaN is missing.
    """

    name: str
    role: str
    values: Floats = field(metadata=per(Row.PERSON))
    levels: tuple[str, ...] = ()
    since: bool = False
    symptom: bool = False
    """If true, the covariate describes the illness, so it moves with the onset in simulations."""


@dataclass(frozen=True)
class Dating(Block):
    """This holds all that was seen which bears on when each person was infected."""

    illness: Ints = field(metadata=per(Row.PERSON))
    """This holds each onset that counts as evidence, and `NEVER` for those who have none."""
    after: Floats = field(metadata=per(Row.PERSON))
    """Each person was infected, if at all, no earlier than this time, which may be −∞."""
    before: Floats = field(metadata=per(Row.PERSON))
    """Each person was infected, if at all, before this time, which may be ∞."""
    end: Floats = field(metadata=per(Row.PERSON))
    """Each person's follow-up ends at this time, which may be ∞."""
    primary: Bools = field(metadata=per(Row.PERSON))
    """This marks the primary cases. If the earliest is primary, it marks the first to fall ill."""
    enrolled: Bools = field(metadata=per(Row.PERSON))
    """This marks every index case. If the earliest is primary, `index` keeps one a household."""
    swabs: Swabs = field(metadata=per(Row.EVENT))
    primary_is_earliest: bool
    found_by_onset: bool
    """Those who are not a case may have been infected, and not yet ill."""
    illness_counts: bool
    """The model has tests, and illness is evidence of infection for everyone at risk."""

    def sort_keys(self) -> list[np.ndarray]:
        """Return sort keys that tell apart any two people whose evidence differs."""
        own = self.illness, self.after, self.before, self.end, self.primary, self.enrolled
        result = distinct_rows(self.swabs[1:], len(self.swabs.day))[0]
        return [*own, distinct_lists(self.swabs.person, result, len(self.end))]


@dataclass(frozen=True)
class FlowStep:
    """A step counts the households and people that were read, excluded for a reason or analysed."""

    step: str
    households: int
    people: int
    identifiers: Sequence[str] = ()


@dataclass(frozen=True)
class AnalysisSet(Block):
    """An analysis set holds the people whom a model is fitted to, in the order of their households.

    Day 0 is the earliest day in the data, or a little before it where infections are dated.
    """

    design: str
    likelihood: str
    start: Ints
    """Household h holds the people from start[h] up to start[h + 1]."""
    index: Bools = field(metadata=per(Row.PERSON))
    at_risk: Bools = field(metadata=per(Row.PERSON))
    coprimary: Bools = field(metadata=per(Row.PERSON))
    onset: Ints = field(metadata=per(Row.PERSON))
    """This holds each person's day of onset, `NEVER` or `UNKNOWN`. Final-size cases all have 0."""
    first: Ints = field(metadata=per(Row.PERSON))
    last: Ints = field(metadata=per(Row.PERSON))
    stated_sizes: Ints | None = field(metadata=per(Row.HOUSEHOLD), default=None)
    """This holds each household's number of members, if the study gives that apart from rows."""
    unrecorded: Bools | None = field(metadata=per(Row.PERSON), default=None)
    """This marks the people whose missing status is imputed, if at risk, or else ignored."""
    suspected: Ints | None = field(metadata=per(Row.PERSON), default=None)
    """This holds any onset of each person whose status is imputed, and else `UNKNOWN`."""
    from_recruitment: bool = False
    """Contacts are at risk only once their household has been enrolled."""
    results: Mapping[str, Floats] = field(metadata=per(Row.PERSON), default_factory=dict)
    """This holds each test's results as 1, 0 or NaN. Only the people at risk have any."""
    dating: Dating | None = field(metadata=per(Row.NESTED), default=None)
    """Only a likelihood that dates the infections has this."""
    blocks: Mapping[str, Any] = field(metadata=per(Row.NESTED), default_factory=dict)
    """Each feature that needs one keeps a block here, under its name."""
    covariates: tuple[Covariate, ...] = field(metadata=per(Row.NESTED), default=())
    completions: Completions | None = field(metadata=per(Row.NESTED, digested=False), default=None)
    series: Floats | None = None
    """This holds the community's activity on each day, scaled to a peak of 1."""
    origin: int = 0
    """This is day 0 as the user counts days, or as days since 1970 if `dated`."""
    dated: bool = False
    extras: Mapping[str, Covariate] = field(
        metadata=per(Row.NESTED, digested=False), default_factory=dict
    )
    """These are the columns that a report asked for. The model does not read them."""
    flow: tuple[FlowStep, ...] = ()
    notices: tuple[Notice, ...] = ()
    file: str = ""
    line: Ints = field(
        metadata=per(Row.PERSON, digested=False), default_factory=lambda: np.zeros(0, np.int64)
    )
    identifiers: Sequence[str] = ()
    """These are the households' own names. They are private, and reach no table or figure."""

    @cached_property
    def sizes(self) -> Ints:
        """Return each household's number of members who have a row."""
        return np.diff(self.start)

    @property
    def true_sizes(self) -> Ints:
        """Return each household's size n, which counts any members who have no row."""
        return self.sizes if self.stated_sizes is None else self.stated_sizes

    @cached_property
    def household(self) -> Ints:
        """Return the position of each person's household."""
        return runs(self.sizes)[0]

    @cached_property
    def case(self) -> Bools:
        """Return a mask of the cases, including index cases and those whose onset is unknown."""
        return self.onset != NEVER

    @property
    def illness(self) -> Ints:
        """Return the onsets that the likelihood reads. With tests, they need be no case's."""
        return self.dating.illness if self.dating else self.onset

    @cached_property
    def ignored(self) -> Bools:
        """Return a mask of the people who count in their household's size, and in nothing else."""
        return ~self.at_risk & (False if self.unrecorded is None else self.unrecorded)

    @cached_property
    def uncertain(self) -> Bools:
        """Return a mask of the people at risk who may or may not have been infected."""
        is_unrecorded = False if self.unrecorded is None else self.unrecorded
        return self.at_risk & (bool(self.results) | is_unrecorded)

    @property
    def recorded(self) -> Bools:
        """Return a mask of the people for whom the case definition has a value, or counts as no."""
        return np.ones(len(self.onset), bool) if self.unrecorded is None else ~self.unrecorded

    @cached_property
    def possible_onsets(self) -> tuple[Ints, Ints]:
        """Return the first and the last day on which each person fell ill, if they did at all."""
        day = np.where(self.uncertain, UNKNOWN, self.onset)
        if self.suspected is not None:
            day = np.where(self.uncertain, self.suspected, day)
        return np.where(day == UNKNOWN, self.first, day), np.where(day == UNKNOWN, self.last, day)

    @cached_property
    def unassessed(self) -> Bools:
        """Return a mask of the people at risk who have neither a known status nor a result."""
        return self.uncertain & np.isnan(list(self.results.values())).all(axis=0)

    @cached_property
    def apparent_case(self) -> Bools:
        """Return a mask of the cases, or with tests, of the index cases and the positives."""
        if not self.results:
            return self.case
        given = self.dating.primary if self.dating else self.index
        return given | (np.array(list(self.results.values())) == 1).any(axis=0)

    @cached_property
    def index_onset(self) -> Ints:
        """Return the earliest index case's onset in each person's household, or else 0."""
        if not self.index.any():
            return np.zeros(len(self.onset), np.int64)
        return np.minimum.reduceat(np.where(self.index, self.onset, NEVER), self.start[:-1])[
            self.household
        ]

    @property
    def counts(self) -> dict[str, int]:
        """Return the numbers of households, people at risk, and cases among those at risk."""
        return {
            "households": len(self.sizes),
            "at_risk": int(self.at_risk.sum()),
            "cases": int((self.at_risk & self.case).sum()),
        }

    @property
    def gaps(self) -> dict[str, int]:
        """Return the numbers of people whose status, onset or covariate is left to be imputed."""
        lacks_covariate = self.completions.slot >= 0 if self.completions else np.zeros(0, bool)
        return {
            "status": int((self.at_risk & ~self.recorded).sum()) * (not self.results),
            "onset": int((self.onset == UNKNOWN).sum()) * (self.dating is None),
            "covariates": int(lacks_covariate.sum()),
        }

    @property
    def people_not_at_risk(self) -> dict[str, int]:
        """Return the numbers of index cases, co-primary cases and others who are never at risk."""
        return {name: int(mask.sum()) for name, mask in self.roles_not_at_risk.items()}

    @property
    def roles_not_at_risk(self) -> dict[str, Bools]:
        """Return a mask of the people who are not at risk for each reason."""
        others = ~(self.index | self.coprimary | self.at_risk | self.ignored)
        masks = {"index": self.index, "coprimary": self.coprimary, "others": others}
        return masks | ({"ignored": self.ignored} if self.ignored.any() else {})

    @property
    def donors(self) -> Ints:
        """Return the cases whose symptoms a made-up case may take: those at risk, if any were."""
        at_risk = self.case & self.at_risk
        return np.flatnonzero(at_risk if at_risk.any() else self.case)

    def with_role(self, role: str) -> list[Covariate]:
        """Return the covariates that have a role, such as susceptibility."""
        return [covariate for covariate in self.covariates if covariate.role == role]

    def place(self, person: int) -> Place:
        """Return the data file and line that a person came from, for a message."""
        return Place(self.file, int(self.line[person]) if len(self.line) else None)

    def day_text(self, day: int) -> str:
        """Return a day as the user would write it: as a date, or as "day 12"."""
        day += self.origin
        return str(np.datetime64(int(day), "D")) if self.dated else f"day {day}"

    def days_followed(self) -> Ints:
        """Return the days on which anyone at risk is under follow-up."""
        first, last = self.first[self.at_risk], self.last[self.at_risk]
        change = np.bincount(first, minlength=last.max() + 2) - np.bincount(last + 1)
        return np.flatnonzero(np.cumsum(change) > 0)

    def in_household(self, people: Bools) -> Bools:
        """Return a mask of the marked people and everyone who lives with one of them."""
        return np.logical_or.reduceat(people, self.start[:-1])[self.household]

    def pairs(self, people: Ints) -> tuple[Ints, Ints]:
        """Pair each of `people` with each other member of their household.

        The first array holds positions in `people`, and the second holds the other members.
        """
        position, place = runs(self.sizes[self.household[people]])
        other = self.start[self.household[people]][position] + place
        return position[other != people[position]], other[other != people[position]]

    def outcome_digest(self) -> str:
        """Return a hash that is equal for analysis sets with the same people, windows and cases."""
        days = [self.onset, self.first * self.at_risk, self.last * self.at_risk]
        columns: list[np.ndarray] = [*days, self.at_risk]
        if self.results:  # The case definition then plays no part in the likelihood.
            results = (np.nan_to_num(result, nan=-1) for result in self.results.values())
            columns = [self.at_risk, *results]
        elif self.uncertain.any():
            columns += [self.uncertain, *self.possible_onsets]
        label = self.likelihood
        if dating := self.dating:
            columns += dating.sort_keys()
            if dating.primary_is_earliest:
                label += " earliest"
        order = np.lexsort([*columns, self.household])
        return _digest([self.start, *(column[order] for column in columns)], label)

    def digest(self) -> str:
        """Return a hash that is equal for sets that give every model the same likelihood."""
        return _digest([self.start, *self.arrays()], self.likelihood)

    def members(self, households: Ints) -> Ints:
        """Return the positions of the people in some households, one household after another."""
        run, place = runs(self.sizes[households])
        return self.start[households][run] + place

    def of_households(self, households: Ints) -> AnalysisSet:
        """Return the analysis set of some households, each included as often as it is named."""

        @cache
        def rows(row: Row) -> Ints:
            if row == Row.PAIR:
                run, place = runs(self.sizes[households] ** 2)
                return starts(self.sizes**2)[households][run] + place
            return households if row == Row.HOUSEHOLD else self.members(households)

        return replace(self.take(rows), start=starts(self.sizes[households]), identifiers=())

    @classmethod
    def pooled(cls, parts: Sequence[AnalysisSet]) -> AnalysisSet:
        """Join several analysis sets that share their calendar and their covariates into one."""
        whole = cls.joined(parts, np.array([len(part.onset) for part in parts]))
        sizes = np.concatenate([part.sizes for part in parts])
        return replace(whole, start=starts(sizes), identifiers=())

    def every_pair(self) -> tuple[Ints, Ints]:
        """Return the source and the contact of each row of an array that has one for each pair."""
        contact, place = runs(self.sizes[self.household])
        return self.start[self.household[contact]] + place, contact

    def with_block(self, feature: str, block: Block) -> AnalysisSet:
        """Return the analysis set with a feature's block added."""
        return replace(self, blocks={**self.blocks, feature: block})


def _digest(arrays: Iterable[np.ndarray], label: str) -> str:
    state = hashlib.sha256(label.encode())
    for array in arrays:
        state.update(np.nan_to_num(array.astype(float) + 0.0, nan=-1e300).tobytes())
    return state.hexdigest()[:16]


def dating_of(data: AnalysisSet) -> Dating:
    """Return the evidence of an analysis set that was prepared to date its infections."""
    assert data.dating is not None
    return data.dating
