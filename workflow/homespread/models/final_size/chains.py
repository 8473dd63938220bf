"""The chain binomial of every household at once, as one list of steps with no repeats.

Under a fixed period, an outbreak goes in waves. The first is from the community and the index
cases, and each later one from those whom the last wave infected. Exposing one person to a wave is
one step:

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
from homespread.models.jit.kernel import Positions, inner_kernel, positions

NEVER_ALL, ALL = 0, 1
"""The first two values are 0, for an outbreak that ended too soon, and 1, for a complete one."""
MOST_HOUSEHOLDS = 5000
_MOST_CASES, _MOST_STATES = 10, 40
"""A household with more cases or states than these has too many steps to be worth listing."""


class Member(NamedTuple):
    """A case, as far as the steps tell one from another."""

    profile: int
    twins: int
    """Cases share this number if they are equally infectious and all pairs treat them alike."""


class Wave(NamedTuple):
    """One wave of exposure, in a household with this row of the size block."""

    size_row: int
    infectors: tuple[int, ...]
    """These are the infectors' numbers of `twins`, in rising order."""
    is_first: bool


class ChainBinomial(NamedTuple):
    """The steps of every listed household's chain binomial, each step once."""

    routes: Ints
    """Each route is a household, with a case and a contact in it who stand for all like them."""
    rate: Floats
    """Work space: the rate along each route, rewritten on every call."""
    sources: Positions
    """Each source of an exposure is a route, with the number of infectors who take it."""
    exposures: Positions
    """Each exposure has a profile, 1 if the community takes part, and its range of `sources`."""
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
        self.routes: dict[tuple[int, bool, int, Member], int] = {}
        self.route_people: list[tuple[int, int, int]] = []
        self.sources: list[tuple[int, int]] = []
        self.exposures: list[tuple[int, int, int, int]] = []
        self.steps: list[tuple[int, int, int]] = []
        self.value_at, self.exposure = cache(self._value_at), cache(self._exposure)

    def add(
        self, household: int, size_row: int, index: dict[int, Member], cases: dict[int, Member]
    ) -> None:
        """Add a household, given its index cases and its other cases by their positions."""
        types = Counter(map(self._typical, cases.values()))
        if not 0 < len(cases) <= _MOST_CASES or prod(n + 1 for n in types.values()) > _MOST_STATES:
            return
        for source, infector in (index | cases).items():
            for contact, member in cases.items():
                route = size_row, source in index, infector.twins, self._typical(member)
                if self.routes.setdefault(route, len(self.routes)) == len(self.route_people):
                    self.route_people.append((household, source, contact))
        infectors = tuple(sorted(member.twins for member in index.values()))
        first = Wave(size_row, infectors, True)
        self.root[household] = self.value_at(first, tuple(sorted(cases.values())), (), ())

    def _typical(self, member: Member) -> Member:
        """Return one that stands for all the members whom housemates infect alike."""
        return Member(self.type_of[member.profile], member.twins)

    def _exposure(self, member: Member, wave: Wave) -> int:
        start, typical = len(self.sources), self._typical(member)
        for twins, count in Counter(wave.infectors).items():
            self.sources.append((self.routes[wave.size_row, wave.is_first, twins, typical], count))
        self.exposures.append((member.profile, wave.is_first, start, len(self.sources)))
        return len(self.exposures) - 1

    def _value_at(
        self,
        wave: Wave,
        waiting: tuple[Member, ...],
        spared: tuple[Member, ...],
        infected: tuple[int, ...],
    ) -> int:
        """Return the position of the value part way through a wave, with some still `waiting`."""
        if not waiting:
            if not (spared and infected):
                return NEVER_ALL if spared else ALL
            return self.value_at(Wave(wave.size_row, infected, False), spared, (), ())
        member, rest = waiting[0], waiting[1:]
        if_infected = self.value_at(wave, rest, spared, tuple(sorted((*infected, member.twins))))
        if_spared = self.value_at(
            wave, rest, tuple(sorted((*spared, self._typical(member)))), infected
        )
        # With no infectors the size does not matter, so all sizes share the exposure.
        shared = wave if wave.infectors else wave._replace(size_row=0)
        self.steps.append((self.exposure(member, shared), if_infected, if_spared))
        return ALL + len(self.steps)

    def chains(self) -> ChainBinomial:
        """Return the steps of all the households that were added."""
        value = np.zeros(2 + len(self.steps))
        value[ALL] = 1
        return ChainBinomial(
            np.array(self.route_people, np.int64).reshape(-1, 3),
            np.zeros(len(self.routes)),
            positions(self.sources).reshape(-1, 2),
            positions(self.exposures).reshape(-1, 4),
            np.zeros(len(self.exposures)),
            positions(self.steps).reshape(-1, 3),
            value,
            self.root,
        )


@inner_kernel
def take_steps(chains: ChainBinomial) -> None:
    """Compute every step's value from the exposures' chances."""
    for i in range(len(chains.steps)):
        chance = chains.chance[chains.steps[i, 0]]
        infected, spared = chains.value[chains.steps[i, 1]], chains.value[chains.steps[i, 2]]
        chains.value[2 + i] = chance * infected + (1 - chance) * spared
