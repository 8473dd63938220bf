"""Sums missing onsets and covariates out of the likelihood.

A household that lacks something is replaced by copies, one for each way to complete it, and
its likelihood is their sum weighted by the chance of each completion. Where a person's
unknowns touch only their own term (they infect nobody), they are summed for that person
alone, as options, which keeps the copies few. A model may leave out the households that would
need many copies, and sample their unknowns instead.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints, distinct_lists, distinct_rows, runs, starts
from homespread.models.design import Design
from homespread.models.kernel import inner_kernel
from homespread.prepare.analysis_set import UNKNOWN, Unknown

CERTAIN = 0
"""This category has the chance 1, and pads lists of categories to one length."""


class Chances(NamedTuple):
    """Sets of categories whose chances sum to 1. In each set, one takes what the rest leave."""

    set_start: Ints
    position: Ints
    """Each category's chance stands at this position in θ, or at −1 if it takes the rest."""
    observed: Floats
    """Each category was observed this many times."""
    log_chance: Floats
    """Work space: the logarithm of each category's chance, as of the last update."""


@inner_kernel
def update_chances(theta: Floats, chances: Chances) -> float:
    """Compute the chances at θ, and return the log-probability of what was observed."""
    total = 0.0
    for which in range(1, len(chances.set_start) - 1):
        rest = 1.0
        for i in range(chances.set_start[which], chances.set_start[which + 1]):
            if chances.position[i] >= 0:
                rest -= theta[chances.position[i]]
        if rest <= 0:
            return -np.inf
        for i in range(chances.set_start[which], chances.set_start[which + 1]):
            chances.log_chance[i] = np.log(
                theta[chances.position[i]] if chances.position[i] >= 0 else rest
            )
            total += chances.observed[i] * chances.log_chance[i]
    return total


@inner_kernel
def log_chance_of(chances: Chances, categories: Ints, row: int) -> float:
    """Return the log-probability of all the categories in one row."""
    total = 0.0
    for i in range(categories.shape[1]):
        total += chances.log_chance[categories[row, i]]
    return total


@inner_kernel
def log_add(a: float, b: float) -> float:
    """Return log(exp(a) + exp(b)) without overflow."""
    if a < b:
        a, b = b, a
    return a if b == -np.inf else a + np.log1p(np.exp(b - a))


class Mixture(NamedTuple):
    """The distinct incomplete households, their copies, and the options of each copy's members."""

    weight: Floats
    copy_start: Ints
    copy_categories: Ints
    option_start: Ints
    option_profile: Ints
    option_categories: Ints


@dataclass(frozen=True)
class Copies:
    """The completed copies of the incomplete households, laid out like an analysis set."""

    mixture: Mixture
    start: Ints
    person: Ints
    """Each member of a copy stands for this person of the analysis set."""
    onset: Ints
    profile: Ints
    left_out: Ints
    """These incomplete households have no copies, since they would need too many."""
    spared: int
    """Those households would need this many copies between them."""


Choice = tuple[int, int]
"""A choice is the number of an unknown, with a person who lacks it."""


class Imputation:
    """The unknowns of an analysis set, with the parameters that give their chances."""

    def __init__(self, design: Design) -> None:
        self.design, self.data = design, design.data
        self.unknowns: Sequence[Unknown] = (
            self.data.completions.unknowns if self.data.completions else ()
        )
        self._sets: list[list[int]] = [[-1]]
        self._counts: list[float] = [0.0]
        self.first_category = [self._add_prevalences(unknown) for unknown in self.unknowns]
        """For each unknown and person, this is the category of the unknown's first class."""
        self.coprimary_category = self.coprimary_position = -1
        self._add_coprimary()
        position = np.concatenate(self._sets).astype(np.int64)
        self.chances = Chances(
            starts([len(s) for s in self._sets]),
            position,
            np.array(self._counts),
            np.zeros(len(position)),
        )

    @property
    def active(self) -> bool:
        """The model imputes something, so its likelihood is comparable with no other."""
        return len(self._sets) > 1 or bool(self.design.incomplete.any())

    def _add_set(self, names: Sequence[str], group: str, counts: Floats, rest: int) -> int:
        shares = (counts + 1) / (counts + 1).sum()
        add = self.design.parameters.add
        self._sets.append(
            [-1 if i == rest else add(name, group, shares[i], 0.2) for i, name in enumerate(names)]
        )
        self._counts += counts.tolist()
        return len(self._counts) - len(names)

    def _add_prevalences(self, unknown: Unknown) -> Ints:
        """Add an unknown's prevalences. Index cases are no random sample, so they get their own."""
        data, state = self.data, unknown.state
        first = np.zeros(len(state), np.int64)
        strata = {"": first == 0} if unknown.shared else {"": ~data.index, "index_": data.index}
        for prefix, stratum in strata.items():
            if (state[stratum] == Unknown.MISSING).any():
                known = (
                    np.maximum.reduceat(state, data.start[:-1])
                    if unknown.shared
                    else state[stratum]
                )
                counts = np.bincount(known[known >= 0], minlength=len(unknown.classes)) * 1.0
                names = [f"{prefix}prevalence[{name}]" for name in unknown.classes]
                first[stratum] = self._add_set(names, "prevalence", counts, int(counts.argmax()))
        return first

    def _add_coprimary(self) -> None:
        data, settings = self.data, self.design.settings
        from_index = data.design == "case_ascertained" and settings.follow_up.start == "index_onset"
        if settings.missing_onset == "impute" and from_index:
            counts = np.array(
                [data.coprimary.sum(), (data.at_risk & (data.onset != UNKNOWN)).sum()], float
            )
            self.coprimary_position = len(self.design.parameters)
            self.coprimary_category = self._add_set(["coprimary", ""], "coprimary", counts, 1)

    def copies(self, joint: Bools, timeless: bool, most: float = math.inf) -> Copies:
        """Expand each distinct incomplete household, unless it needs over `most` copies.

        `joint` marks the people whose unknowns touch others' terms. With `timeless` hazards,
        households that differ only in their dates are the same. Those that are the same share
        their copies, so each adds `most` to what they may have.
        """
        incomplete, number = self._numbered_households(timeless)
        _, example, weight = np.unique(number, return_index=True, return_counts=True)
        builder = _CopyBuilder(self, joint)
        counts = [builder.count(household) for household in incomplete[example].tolist()]
        is_dear = np.array(
            [
                n > min(most * w, limits.COMPLETIONS.value)
                for n, w in zip(counts, weight, strict=True)
            ],
            bool,
        ) & (most < math.inf)
        left_out = incomplete[np.isin(number, number[example[is_dear]])]
        households, weight = incomplete[example[~is_dear]], weight[~is_dear]
        lengths = [builder.expand(household) for household in households.tolist()]
        mixture = Mixture(
            weight * 1.0,
            starts(lengths),
            _padded(builder.copy_categories),
            starts(builder.option_counts),
            np.array(builder.option_profile, np.int64),
            _padded(builder.option_categories),
        )
        person, onset = np.array(builder.person, np.int64), np.array(builder.onset, np.int64)
        start = starts(np.repeat(self.data.sizes[households], lengths))
        profile = mixture.option_profile[mixture.option_start[:-1]]
        spared = sum(itertools.compress(counts, is_dear))
        return Copies(mixture, start, person, onset, profile, left_out, spared)

    def _numbered_households(self, timeless: bool) -> tuple[Ints, Ints]:
        """List the incomplete households, with a number that those which are the same share."""
        data, design = self.data, self.design
        people = np.flatnonzero(design.incomplete)
        shift = data.index_onset * timeless
        days = [
            np.where(day >= UNKNOWN, day, day - shift)
            for day in (data.onset, data.first, data.last)
        ]
        traits = [
            data.index,
            data.at_risk,
            data.uncertain,
            *data.results.values(),
            design.profile,
            design.links.view,
            (data.true_sizes - data.sizes)[data.household],
            days[0],
            *(d * data.at_risk for d in days[1:]),
        ]
        for day in (*design.susceptibility.switch_day.T, *design.infectivity.switch_day.T):
            traits.append(np.where(day >= UNKNOWN, day, day - shift))
        if data.completions:
            profiles = design.completed_profile
            traits.append(
                np.append(distinct_rows(profiles, profiles.shape[1])[0], -1)[data.completions.slot]
            )
            traits += [unknown.state == Unknown.MISSING for unknown in self.unknowns]
        kind = distinct_rows([trait[people] for trait in traits], len(people))[0]
        households, owner = np.unique(data.household[people], return_inverse=True)
        return households, distinct_lists(owner, kind, len(households))

    def category_chances(self, draws: Floats) -> Floats:
        """Return the chance of each category under each draw."""
        position, start = self.chances.position, self.chances.set_start
        own = np.where(position[:, None] >= 0, draws.T[position], 0)
        rest = np.repeat(1 - np.add.reduceat(own, start[:-1]), np.diff(start), axis=0)
        return np.where(position[:, None] >= 0, own, rest.clip(0))

    def completed(self, *sides: Ints) -> tuple[Ints, list[Ints], Ints]:
        """List each way to complete the covariates in some rows of housemates.

        Each of `sides` holds one person for each row. The result gives each way's row, each
        side's profile in it, and the categories whose chances multiply to give its own.
        """
        row = np.arange(len(sides[0]))
        combination = np.zeros((len(sides), len(row)), np.int64)
        categories = np.zeros((0, len(row)), np.int64)
        for unknown, first in zip(self.unknowns, self.first_category, strict=True):
            combination *= len(unknown.classes)
            every_side = list(range(len(sides)))
            for together in [every_side] if unknown.shared else [[side] for side in every_side]:
                people = np.array([sides[side][row] for side in together])
                lacking = unknown.state[people] == Unknown.MISSING
                way, chosen = runs(np.where(lacking.any(axis=0), len(unknown.classes), 1))
                row, combination = row[way], combination[:, way]
                combination[together] += chosen
                first_class = np.where(lacking, first[people], CERTAIN).max(axis=0)[way]
                categories = np.vstack([categories[:, way], first_class + chosen])
        profiles = [self.design.profile[people[row]] for people in sides]
        if completions := self.data.completions:
            for profile, own, people in zip(profiles, combination, sides, strict=True):
                slot = completions.slot[people[row]]
                profile[slot >= 0] = self.design.completed_profile[own[slot >= 0], slot[slot >= 0]]
        return row, profiles, categories.T

    def draw_profiles(self, draws: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Return the people who lack a covariate, and a random profile for each under each draw."""
        if not self.data.completions:
            return np.zeros(0, np.int64), np.zeros((len(draws), 0), np.int64)
        people = np.flatnonzero(self.data.completions.slot >= 0)
        combination = np.zeros((len(draws), len(people)), np.int64)
        for unknown, first in zip(self.unknowns, self.first_category, strict=True):
            owner = self.data.household[people] if unknown.shared else people
            _, owner = np.unique(owner, return_inverse=True)
            uniform = rng.random((len(draws), owner.max() + 1))[:, owner]
            combination *= len(unknown.classes)
            for category in np.unique(first[people][first[people] > 0]):
                own = self.category_chances(draws)[category : category + len(unknown.classes)]
                for bound in np.cumsum(own, axis=0)[:-1]:
                    combination += (first[people] == category) & (uniform > bound[:, None])
        return people, self.design.completed_profile[
            combination, self.data.completions.slot[people]
        ]


class _CopyBuilder:
    """Lists every way to complete each household that it is given."""

    def __init__(self, imputation: Imputation, joint: Bools) -> None:
        self.imputation, self.data, self.joint = imputation, imputation.data, joint
        self.unknowns = imputation.unknowns
        self.person: list[int] = []
        self.onset: list[int] = []
        self.option_counts: list[int] = []
        self.option_profile: list[int] = []
        self.option_categories: list[list[int]] = []
        self.copy_categories: list[list[int]] = []

    def count(self, household: int) -> int:
        """Say how many copies a household needs."""
        _, together, windows = self._gaps(household)
        return math.prod(len(axis) for axis in [*windows.values(), *self._classes(together)])

    def _gaps(
        self, household: int
    ) -> tuple[dict[int, list[Choice]], list[Choice], dict[int, range]]:
        """Return each member's choices, those that touch others, and each missing onset's days."""
        data = self.data
        members = range(data.start[household], data.start[household + 1])
        lacks = {
            person: [
                u
                for u, unknown in enumerate(self.unknowns)
                if unknown.state[person] == Unknown.MISSING
            ]
            for person in members
        }
        # One member stands for all in an unknown that the household shares.
        speaker = {u: p for p in members for u in lacks[p] if self.unknowns[u].shared}
        choices = {p: [(u, speaker.get(u, p)) for u in lacks[p]] for p in members}
        together = sorted(
            {c for p in members for c in choices[p] if self.joint[p] or c[0] in speaker}
        )
        lead = int(self.imputation.coprimary_position >= 0)
        undated = (p for p in members if data.onset[p] == UNKNOWN)
        return (
            choices,
            together,
            {p: range(data.first[p] - lead, data.last[p] + 1) for p in undated},
        )

    def expand(self, household: int) -> int:
        """Add a household's copies, and say how many there are."""
        data, count = self.data, self.count(household)
        members = range(data.start[household], data.start[household + 1])
        limits.COMPLETIONS.check(count, data.place(members[0]))
        choices, together, windows = self._gaps(household)
        for classes in itertools.product(*self._classes(together)):
            chosen = dict(zip(together, classes, strict=True))
            options = [self._options(p, choices[p], chosen) for p in members]
            for days in itertools.product(*windows.values()):
                onsets = dict(zip(windows, days, strict=True))
                self.copy_categories.append(self._categories(chosen) + self._coprimary(onsets))
                self.person += members
                self.onset += [onsets.get(p, data.onset[p]) for p in members]
                for profiles, categories in options:
                    self.option_counts.append(len(profiles))
                    self.option_profile += profiles
                    self.option_categories += categories
        return count

    def _classes(self, choices: Sequence[Choice]) -> list[range]:
        return [range(len(self.unknowns[u].classes)) for u, _ in choices]

    def _categories(self, chosen: dict[Choice, int]) -> list[int]:
        return [self.imputation.first_category[u][p] + k for (u, p), k in chosen.items()]

    def _coprimary(self, onsets: dict[int, int]) -> list[int]:
        first = self.imputation.coprimary_category
        return [first + (day >= self.data.first[p]) for p, day in onsets.items() if first >= 0]

    def _options(
        self, person: int, choices: list[Choice], chosen: dict[Choice, int]
    ) -> tuple[list[int], list[list[int]]]:
        design, completions = self.imputation.design, self.data.completions
        if not choices or completions is None:
            return [design.profile[person]], [[]]
        own = [choice for choice in choices if choice not in chosen]
        profiles, categories = [], []
        for classes in itertools.product(*self._classes(own)):
            mine = dict(zip(own, classes, strict=True))
            by_unknown = {u: (chosen | mine)[u, p] for u, p in choices}
            combination = 0
            for u, unknown in enumerate(self.unknowns):
                combination = combination * len(unknown.classes) + by_unknown.get(u, 0)
            profiles.append(design.completed_profile[combination, completions.slot[person]])
            categories.append(self._categories(mine))
        return profiles, categories


def _padded(lists: Sequence[Sequence[int]]) -> Ints:
    width = max(map(len, lists), default=0)
    rows = [[*row, *[CERTAIN] * (width - len(row))] for row in lists]
    return np.array(rows, np.int64).reshape(len(lists), width)
