"""Checks the timing of cases: the days from each household's first onset to each later one."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.checks.simulation import simulation_p, spread, tally
from homespread.inference.results import significant
from homespread.models.model import Model
from homespread.models.outbreaks import Outbreaks
from homespread.prepare.analysis_set import NEVER, UNKNOWN

LONGEST_LAG = 42
"""The days are counted one by one up to this many, and the last count holds all later ones."""


class TimingCounter:
    """This counts cases by the days since the index case's onset, or a cohort's first case's."""

    def __init__(self, model: Model) -> None:
        data = self.data = model.data
        onset, is_dated = data.illness, data.illness < UNKNOWN
        is_free = bool(data.dating and data.dating.primary_is_earliest)
        self._has_index = bool(data.index.any()) and not is_free
        self._primaries = np.flatnonzero(model.starters & is_dated & is_free)
        """Where anyone may be the first to fall ill, these cases are listed with the simulated."""
        given = is_dated & (data.index if self._has_index else ~model.redrawn & (not is_free))
        self._start = np.minimum.reduceat(np.where(given, onset, NEVER), data.start[:-1])
        """Each household's days are counted from this onset, which is `NEVER` if none is given."""
        start = np.minimum(self._start[data.household], data.first)
        longest = int((data.last - start)[model.redrawn].max())
        if data.dating and (is_free or np.isinf(data.dating.end[model.redrawn]).any()):
            longest = LONGEST_LAG + 1
        self.lags, self.is_open = min(longest, LONGEST_LAG) + 1, longest > LONGEST_LAG
        cases = np.flatnonzero(model.redrawn & is_dated)
        (self.observed,) = self._count(0 * cases, cases, onset[cases], 1)

    def count(self, outbreaks: Outbreaks) -> Ints:
        """Return each replicate's number of cases at each lag."""
        dated = outbreaks.dated
        return self._count(dated.replicate, dated.person, dated.onset, outbreaks.count)

    def _count(self, replicate: Ints, person: Ints, onset: Ints, replicates: int) -> Ints:
        if len(given := self._primaries):
            replicate = np.append(replicate, np.repeat(np.arange(replicates), len(given)))
            person = np.append(person, np.tile(given, replicates))
            order = np.argsort(replicate * len(self.data.onset) + person)
            onset = np.append(onset, np.tile(self.data.illness[given], replicates))[order]
            replicate, person = replicate[order], person[order]
        return self._tally(replicate, self.data.household[person], onset, replicates)

    def _tally(self, replicate: Ints, household: Ints, onset: Ints, replicates: int) -> Ints:
        """Count cases by replicate and lag. Those of one outbreak must stand together."""
        start = self._start[household]
        counted = (start != NEVER) | (not self._has_index)
        if not self._has_index and len(onset):
            first = np.flatnonzero(np.diff(replicate * len(self._start) + household, prepend=-1))
            cases = np.diff(first, append=len(onset))
            onset = onset[np.lexsort([onset, np.repeat(first, cases)])]
            counted[first] = start[first] != NEVER
            start = np.minimum(start, np.repeat(onset[first], cases))
        lag = np.clip(onset - start, 0, self.lags - 1)
        return tally(replicate[counted], lag[counted], replicates, self.lags)

    def result(self, simulated: Ints) -> dict[str, Any]:
        """Return the observed and simulated counts, with a test of how they are spread in time."""
        found = {"observed": self.observed, "last_is_open": self.is_open} | spread(simulated)
        found |= {"from_index": self._has_index} if self.data.dating else {}
        with_cases = simulated[simulated.any(axis=1)]
        if not (self.observed.any() and len(with_cases)):
            return found
        shares = with_cases.sum(axis=0) / with_cases.sum()
        (distance,) = _distances(self.observed[None], shares)
        p = simulation_p(distance, _distances(with_cases, shares))
        return found | {"distance": significant(distance), "p": p}


def _distances(counts: Ints, shares: Floats) -> Floats:
    """Return the Cramér–von Mises distance of each row of counts by lag from these shares."""
    cases = counts.sum(axis=1)
    gaps = counts.cumsum(axis=1) / cases[:, None] - shares.cumsum()
    return cases * (np.square(gaps) * (shares + np.append(shares[1:], 0)) / 2).sum(axis=1)
