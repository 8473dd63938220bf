"""The analysis set: who is at risk and when, as plain arrays. Everything later starts from it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints, runs, starts
from homespread.errors import Notice, Place

NEVER = 10**9
"""The onset of someone who is not a case."""
UNKNOWN = NEVER - 1
"""The onset of a case for whom it is to be imputed."""

INFECTOR_ROLES = ("infectivity", "serial_interval")
FLAG, PARTLY = ("false", "true"), "for part of follow-up"
"""The levels of a true/false column in a report, and the third that a `since` column may have."""


@dataclass(frozen=True)
class Covariate:
    """A column in one of its roles: susceptibility, infectivity, community or serial_interval.

    With `levels`, a value is a position among them, and a ratio's reference is the first.
    With `since`, a value is the day on which the covariate switches on. NaN is missing.
    """

    name: str
    role: str
    values: Floats
    levels: tuple[str, ...] = ()
    since: bool = False
    symptom: bool = False
    """It describes the illness, so it moves with the onset in simulations."""


@dataclass(frozen=True)
class Unknown:
    """One raw value that is missing for some people, and the classes that it could fall in."""

    classes: tuple[str, ...]
    state: Ints
    """Each person's class, or `MISSING`, or `UNNEEDED`."""
    shared: bool
    """A household's members all have the same value."""

    MISSING = -1
    UNNEEDED = -2


@dataclass(frozen=True)
class Completions:
    """What the covariates would be under each combination of the unknowns' classes."""

    unknowns: tuple[Unknown, ...]
    slot: Ints
    """Each person's position in `values`, or −1 for someone who lacks nothing."""
    values: Floats
    """By combination (the last unknown's class varies fastest), slot and covariate."""

    @staticmethod
    def joined(parts: Sequence[Completions]) -> Completions:
        """One after another, with a slot for each person alone."""
        states = zip(*([unknown.state for unknown in part.unknowns] for part in parts), strict=True)
        unknowns = (
            replace(u, state=np.concatenate(s))
            for u, s in zip(parts[0].unknowns, states, strict=True)
        )
        lacks = np.concatenate([part.slot >= 0 for part in parts])
        values = np.concatenate(
            [part.values[:, part.slot[part.slot >= 0]] for part in parts], axis=1
        )
        return Completions(tuple(unknowns), np.where(lacks, lacks.cumsum() - 1, -1), values)


@dataclass(frozen=True)
class FlowStep:
    """Households that left the analysis for one reason, or the number read or analysed."""

    step: str
    households: int
    people: int
    identifiers: Sequence[str] = ()


@dataclass(frozen=True)
class AnalysisSet:
    """People in the order of their households. Day 0 is the earliest day in the data."""

    design: str
    likelihood: str
    start: Ints
    """Household h holds the people from start[h] up to start[h + 1]."""
    index: Bools
    at_risk: Bools
    coprimary: Bools
    onset: Ints
    """For final sizes, every case has onset 0."""
    first: Ints
    last: Ints
    covariates: tuple[Covariate, ...] = ()
    completions: Completions | None = None
    series: Floats | None = None
    """Community activity by day, with a peak of 1."""
    origin: int = 0
    """Day 0 as the user counts days, or as days since 1970 if `dated`."""
    dated: bool = False
    extras: Mapping[str, Covariate] = field(default_factory=dict)
    """Columns that a report asked for, and the model does not read."""
    flow: tuple[FlowStep, ...] = ()
    notices: tuple[Notice, ...] = ()
    file: str = ""
    line: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    identifiers: Sequence[str] = ()
    """The households' own names. They are private, and reach no table or figure."""

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def household(self) -> Ints:
        return runs(self.sizes)[0]

    @cached_property
    def case(self) -> Bools:
        return self.onset != NEVER

    @cached_property
    def index_onset(self) -> Ints:
        """Each person's day 0: the earliest index case's onset, or day 0 itself in a cohort."""
        if self.design == "cohort":
            return np.zeros(len(self.onset), np.int64)
        return np.minimum.reduceat(np.where(self.index, self.onset, NEVER), self.start[:-1])[
            self.household
        ]

    @property
    def counts(self) -> dict[str, int]:
        return {
            "households": len(self.sizes),
            "at_risk": int(self.at_risk.sum()),
            "cases": int((self.at_risk & self.case).sum()),
        }

    def with_role(self, role: str) -> list[Covariate]:
        return [covariate for covariate in self.covariates if covariate.role == role]

    def place(self, person: int) -> Place:
        return Place(self.file, int(self.line[person]) if len(self.line) else None)

    def day_text(self, day: int) -> str:
        day += self.origin
        return str(np.datetime64(int(day), "D")) if self.dated else f"day {day}"

    def days_followed(self) -> Ints:
        """The days that lie in anyone's window."""
        first, last = self.first[self.at_risk], self.last[self.at_risk]
        change = np.bincount(first, minlength=last.max() + 2) - np.bincount(last + 1)
        return np.flatnonzero(np.cumsum(change) > 0)

    def in_household(self, people: Bools) -> Bools:
        """Everyone who lives with one of these people, and they themselves."""
        return np.logical_or.reduceat(people, self.start[:-1])[self.household]

    def pairs(self, people: Ints) -> tuple[Ints, Ints]:
        """Each of these people with each other member: (position in `people`, the other)."""
        position, place = runs(self.sizes[self.household[people]])
        other = self.start[self.household[people]][position] + place
        return position[other != people[position]], other[other != people[position]]

    def outcome_digest(self) -> str:
        """The same for two analysis sets with the same people, windows and cases."""
        columns = [self.onset, self.first * self.at_risk, self.last * self.at_risk, self.at_risk]
        order = np.lexsort([*columns, self.household])
        return _digest([self.start, *(column[order] for column in columns)], self.likelihood)

    def digest(self) -> str:
        """The same for two analysis sets that give every model the same likelihood."""
        arrays = [self.start, self.index, self.at_risk, self.onset, self.first, self.last]
        return _digest([*arrays, *(c.values for c in self.covariates)], self.likelihood)

    def members(self, households: Ints) -> Ints:
        run, place = runs(self.sizes[households])
        return self.start[households][run] + place

    def of_households(self, households: Ints) -> AnalysisSet:
        """The analysis set of some households, each as often as it is named."""
        people = self.members(households)
        per_person = ("index", "at_risk", "coprimary", "onset", "first", "last")
        changes: dict[str, Any] = {name: getattr(self, name)[people] for name in per_person}
        if completions := self.completions:
            unknowns = tuple(replace(u, state=u.state[people]) for u in completions.unknowns)
            changes["completions"] = Completions(
                unknowns, completions.slot[people], completions.values
            )
        return replace(
            self,
            start=starts(self.sizes[households]),
            covariates=tuple(replace(c, values=c.values[people]) for c in self.covariates),
            extras={name: replace(c, values=c.values[people]) for name, c in self.extras.items()},
            line=self.line[people] if len(self.line) else self.line,
            identifiers=(),
            **changes,
        )


def _digest(arrays: Iterable[np.ndarray], label: str) -> str:
    state = hashlib.sha256(label.encode())
    for array in arrays:
        state.update(np.nan_to_num(array.astype(float) + 0.0, nan=-1e300).tobytes())
    return state.hexdigest()[:16]
