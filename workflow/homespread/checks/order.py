"""Petrie's check: cases by their order of infection in the household."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Ints
from homespread.checks.simulation import chi_squared_test, spread, tally
from homespread.models.model import Model
from homespread.models.outbreaks import Outbreaks
from homespread.prepare.analysis_set import UNKNOWN

WINDOW = 14
"""A case counts as acquired at home if another member fell ill 1 to 14 days before."""
GENERATIONS = 4
"""The last also holds all later ones."""
_APART = 1 << 18
"""More than any study's days, so that a household's number and a day can share one key."""


def _follows(keys: Ints, earlier: Ints) -> np.ndarray:
    """Whether each case has one of the `earlier` ones, which are sorted, within the window."""
    return np.searchsorted(earlier, keys) > np.searchsorted(earlier, keys - WINDOW)


class OrderOfInfectionCounter:
    """Counts each replicate's cases by apparent source, and then by true generation."""

    def __init__(self, model: Model) -> None:
        data = self.data = model.data
        keys = data.household * _APART + data.onset
        self._given = np.sort(keys[data.case & ~model.redrawn])
        dated = data.onset < UNKNOWN
        self.observed = np.bincount(
            _follows(keys[dated & model.redrawn], np.sort(keys[dated])), minlength=2
        )

    def count(self, outbreaks: Outbreaks) -> Ints:
        keys = self.data.household[outbreaks.person] * _APART + outbreaks.onset
        own = outbreaks.replicate * len(self.data.sizes) * _APART + keys
        at_home = _follows(keys, self._given) | _follows(own, np.sort(own))
        generation = np.minimum(outbreaks.generation, GENERATIONS - 1)
        cells = ((at_home * 1, 2), (generation, GENERATIONS))
        return np.hstack(
            [tally(outbreaks.replicate, cell, outbreaks.count, size) for cell, size in cells]
        )

    def result(self, simulated: Ints) -> dict[str, Any]:
        """There is no test where onsets were imputed, since those cases cannot be classed."""
        apparent = simulated[:, :2]
        test = (
            {} if (self.data.onset == UNKNOWN).any() else chi_squared_test(self.observed, apparent)
        )
        return {
            "observed": self.observed,
            "apparent": spread(apparent),
            "generations": spread(simulated[:, 2:]),
        } | test
