"""The chain binomial of every household at once, as one list of steps with no repeats.

Under a fixed period, with all contacts equally infectious, an outbreak goes in waves. The
first is from the community and the index cases, and each later one from those whom the last
wave infected. Exposing one person to a wave is one step:

    P = chance · P(the rest, if they are infected) + (1 − chance) · P(the rest, if they are spared)

Households share most of their steps, so this is several times quicker than `epidemic.py`, which
takes each household alone but serves every model.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.kernel import Positions, inner_kernel, positions

NEVER_ALL, ALL = 0, 1
"""The first two values are 0, for an outbreak that ended too soon, and 1, for a complete one."""
MOST_HOUSEHOLDS = 5000
_MOST_CASES, _MOST_STATES = 10, 40
"""A household with more cases or states than these has too many steps to be worth listing."""


class Wave(NamedTuple):
    """One wave of exposure, from `infectors` cases who are like `case` of `household`."""

    infectors: int
    household: int
    case: int
    with_community: bool


class ChainBinomial(NamedTuple):
    """The steps of every listed household's chain binomial, each step once."""

    exposures: Ints
    """Each exposure is someone's profile, followed by the fields of the wave that reaches them."""
    chance: Floats
    """Work space: the chance of infection for each exposure, rewritten on every call."""
    steps: Positions
    """Each step is an exposure, with the positions of the values if infected and if spared."""
    value: Floats
    """Work space: the two constants `NEVER_ALL` and `ALL`, and then each step's result."""
    root: Ints
    """The chance that all a household's cases are infected stands here, or at `NEVER_ALL`."""


class ChainBuilder:
    """Lists the steps of the households that it is given.

    `type_of` maps each profile to one that stands for all those with its susceptibility.
    """

    def __init__(self, households: int, type_of: Sequence[int]) -> None:
        self.type_of, self.root = type_of, np.zeros(households, np.int64)
        self.exposures: dict[tuple[int, ...], int] = {}
        self.steps: list[tuple[int, int, int]] = []
        self.examples: dict[tuple[int, bool], tuple[int, int]] = {}
        self.value_at = cache(self._value_at)

    def add(self, household: int, size: int, index: Sequence[int], cases: dict[int, int]) -> None:
        """Add a household of one size row. `cases` gives the profile of each case at risk."""
        types = Counter(self.type_of[profile] for profile in cases.values())
        if not 0 < len(cases) <= _MOST_CASES or prod(n + 1 for n in types.values()) > _MOST_STATES:
            return
        contact = self.examples.setdefault((size, False), (household, next(iter(cases))))
        first = Wave(0, 0, 0, True)
        if index:
            first = Wave(
                len(index), *self.examples.setdefault((size, True), (household, index[0])), True
            )
        self.root[household] = self.value_at(first, tuple(sorted(cases.values())), (), 0, contact)

    def _value_at(
        self,
        wave: Wave,
        waiting: tuple[int, ...],
        spared: tuple[int, ...],
        infected: int,
        contact: tuple[int, int],
    ) -> int:
        """Return the position of the value part way through a wave, with some still `waiting`."""
        if not waiting:
            if not (spared and infected):
                return NEVER_ALL if spared else ALL
            return self.value_at(Wave(infected, *contact, False), spared, (), 0, contact)
        profile, rest = waiting[0], waiting[1:]
        exposure = self.exposures.setdefault((profile, *wave), len(self.exposures))
        if_infected = self.value_at(wave, rest, spared, infected + 1, contact)
        if_spared = self.value_at(
            wave, rest, tuple(sorted((*spared, self.type_of[profile]))), infected, contact
        )
        self.steps.append((exposure, if_infected, if_spared))
        return ALL + len(self.steps)

    def chains(self) -> ChainBinomial:
        exposures = np.array(list(self.exposures), np.int64).reshape(-1, 1 + len(Wave._fields))
        value = np.zeros(2 + len(self.steps))
        value[ALL] = 1
        steps = positions(self.steps).reshape(-1, 3)
        return ChainBinomial(exposures, np.zeros(len(exposures)), steps, value, self.root)


@inner_kernel
def take_steps(chains: ChainBinomial) -> None:
    """Compute every step's value from the exposures' chances."""
    for i in range(len(chains.steps)):
        chance = chains.chance[chains.steps[i, 0]]
        infected, spared = chains.value[chains.steps[i, 1]], chains.value[chains.steps[i, 2]]
        chains.value[2 + i] = chance * infected + (1 - chance) * spared
