"""Gives the chances of the classes that missing covariates could be in, and of a co-primary case.

A category is one class of one unknown, among contacts or among index cases. The chances of a
measurement's classes are known. The others are parameters, which the known values inform.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, runs, starts
from homespread.features.imputation.block import Unknown
from homespread.features.imputation.spec import COPRIMARY
from homespread.models.hazard.design import Design
from homespread.models.jit.kernel import inner_kernel

CERTAIN = 0
"""This category has the chance 1, and pads lists of categories to one length."""

_REST, _KNOWN = -1, -2
"""A category with no position in θ takes what its set's others leave, or has a known chance."""


class Chances(NamedTuple):
    """Sets of categories whose chances sum to 1. In each set, one takes what the rest leave."""

    set_start: Ints
    position: Ints
    """Each category's chance stands at this position in θ, or is `_REST` or `_KNOWN`."""
    observed: Floats
    """Each category was observed this many times."""
    log_chance: Floats
    """Work space: the logarithm of each category's chance, as of the last update."""


@inner_kernel
def update_chances(theta: Floats, chances: Chances) -> float:
    """Compute the chances at θ, and return the log-probability of what was observed."""
    total = 0.0
    for which in range(len(chances.set_start) - 1):
        if chances.position[chances.set_start[which]] == _KNOWN:
            continue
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


class Imputation:
    """The unknowns of an analysis set, with the parameters that give their chances."""

    def __init__(self, design: Design) -> None:
        self.design, self.data = design, design.data
        self.unknowns: Sequence[Unknown] = (
            self.data.completions.unknowns if self.data.completions else ()
        )
        self._sets: list[list[int]] = [[_KNOWN]]
        self._counts, self._known = [0.0], [1.0]
        self.first_category = [self._add_prevalences(unknown) for unknown in self.unknowns]
        """For each unknown and person, this is the category of the unknown's first class."""
        self.coprimary_category = self.coprimary_position = -1
        self._add_coprimary()
        position = np.concatenate(self._sets).astype(np.int64)
        self.chances = Chances(
            starts([len(s) for s in self._sets]),
            position,
            np.array(self._counts),
            np.log(self._known),
        )

    @property
    def active(self) -> bool:
        """The model imputes an onset or a covariate, or a status together with its onset."""
        return len(self._sets) > 1 or bool(self.design.incomplete.any())

    @property
    def has_numbers(self) -> bool:
        """The model imputes a measurement, which takes one of some typical values."""
        return any(unknown.shares is not None for unknown in self.unknowns)

    def _add_set(self, names: Sequence[str], group: str, counts: Floats, rest: int) -> int:
        shares = (counts + 1) / (counts + 1).sum()
        add = self.design.parameters.add
        self._sets.append(
            [
                _REST if i == rest else add(name, group, shares[i], 0.2)
                for i, name in enumerate(names)
            ]
        )
        self._counts += counts.tolist()
        self._known += [1.0] * len(names)
        return len(self._counts) - len(names)

    def _add_known_set(self, shares: Floats) -> int:
        self._sets.append([_KNOWN] * len(shares))
        self._counts += [0.0] * len(shares)
        self._known += shares.tolist()
        return len(self._counts) - len(shares)

    def _add_prevalences(self, unknown: Unknown) -> Ints:
        """Add an unknown's prevalences. Index cases are no random sample, so they get their own."""
        data, state = self.data, unknown.state
        first = np.zeros(len(state), np.int64)
        strata = {"": first == 0} if unknown.shared else {"": ~data.index, "index_": data.index}
        for prefix, stratum in strata.items():
            if not (state[stratum] == Unknown.MISSING).any():
                continue
            if unknown.shares is not None:
                first[stratum] = self._add_known_set(unknown.shares[int(bool(prefix))])
            else:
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
        """Add the chance of a co-primary case, if a missing onset could be the index case's day."""
        data = self.data
        settings, is_undated = self.design.settings, (self.design.undated & data.case).any()
        is_needed = is_undated or COPRIMARY in {*settings.fixed, *settings.priors.named}
        if is_needed and data.design == "case_ascertained" and not data.from_recruitment:
            counts = self.coprimary_counts.sum(axis=1)
            self.coprimary_position = len(self.design.parameters)
            self.coprimary_category = self._add_set([COPRIMARY, ""], COPRIMARY, counts, 1)

    @property
    def coprimary_counts(self) -> Floats:
        """These count, by household, the contacts who are known to be co-primary and not to be."""
        data = self.data
        known = data.coprimary, data.at_risk & ~self.design.undated
        return np.array([np.bincount(data.household, who, len(data.sizes)) for who in known])

    @property
    def prevalences(self) -> int:
        """This counts the estimated parameters that describe covariates, and not the outcomes."""
        return sum(p.group == "prevalence" and not p.fixed for p in self.design.parameters)

    def log_chance_of_known(self, draws: Floats) -> Floats:
        """Return, by draw, what the known covariates add to the log-likelihood.

        Without that, it is the log-likelihood of the outcomes, which other models have too.
        """
        end = self.coprimary_category if self.coprimary_position >= 0 else None
        observed = self.chances.observed[:end]
        seen = np.flatnonzero(observed)
        return np.asarray(observed[seen] @ np.log(self.category_chances(draws)[seen]))

    def most_for_the_known(self) -> float:
        """Return the most that the known covariates can add to the log-likelihood."""
        theta = np.array([parameter.guess for parameter in self.design.parameters])
        start, position, observed, _ = self.chances
        totals = np.repeat(np.add.reduceat(observed, start[:-1]), np.diff(start))
        for category in np.flatnonzero((position >= 0) & (totals > 0)):
            if not self.design.parameters[position[category]].fixed:
                theta[position[category]] = observed[category] / totals[category]
        return float(self.log_chance_of_known(theta[None])[0])

    def category_chances(self, draws: Floats) -> Floats:
        """Return the chance of each category under each draw."""
        position, start = self.chances.position, self.chances.set_start
        own = np.where(position[:, None] >= 0, draws.T[position.clip(0)], 0)
        rest = np.repeat(1 - np.add.reduceat(own, start[:-1]), np.diff(start), axis=0)
        others = np.where(position[:, None] == _REST, rest.clip(0), np.array(self._known)[:, None])
        return np.where(position[:, None] >= 0, own, others)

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
