"""Holds the results of a study's tests, each with its day."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, starts


class Swabs(NamedTuple):
    """This holds every result of every test, in order of person, test and day."""

    person: Ints
    test: Ints
    day: Floats
    """This is infinite for a test that is taken after the outbreak."""
    positive: Bools

    def where(self, chosen: np.ndarray) -> Swabs:
        """Keep the chosen results."""
        return Swabs(*(column[chosen] for column in self))

    def in_order(self) -> Swabs:
        """Sort the results, so that their order owes nothing to that of the rows."""
        return self.where(np.lexsort(self[::-1]))

    def starts(self, people: int) -> Ints:
        """Return where each person's results start, and where the last person's end."""
        return starts(np.bincount(self.person, minlength=people))

    def by_person(self, names: Iterable[str], among: Bools) -> dict[str, Floats]:
        """Sum up each test for some people: 1 for any positive, 0 for none, NaN for no result."""
        found = {}
        for test, name in enumerate(names):
            own = self.where((self.test == test) & among[self.person])
            found[name] = np.full(len(among), np.nan)
            np.fmax.at(found[name], own.person, own.positive)
        return found

    @staticmethod
    def none() -> Swabs:
        """Return a list with no results."""
        return Swabs(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, bool))

    @staticmethod
    def joined(parts: Iterable[Swabs]) -> Swabs:
        """Put several lists of results together."""
        return Swabs(*map(np.concatenate, zip(*parts, strict=True))).in_order()
