"""Runs Petrie's check, which counts cases by their order of infection in the household."""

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
"""This many generations are counted, and the last of them also holds all later ones."""
_HOUSEHOLD_STRIDE = 1 << 18
"""This exceeds any study's days, so a household's number and a day can share one key."""


def _follows(keys: Ints, earlier: Ints) -> np.ndarray:
    """Return whether each case fell ill 1 to `WINDOW` days after one of the sorted `earlier`."""
    return np.searchsorted(earlier, keys) > np.searchsorted(earlier, keys - WINDOW)


class OrderOfInfectionCounter:
    """This counts each replicate's cases by apparent source, and then by true generation."""

    def __init__(self, model: Model) -> None:
        data = self.data = model.data
        keys = data.household * _HOUSEHOLD_STRIDE + data.illness
        dated = data.illness < UNKNOWN
        self._given = np.sort(keys[dated & ~model.redrawn])
        self.observed = np.bincount(
            _follows(keys[dated & model.redrawn], np.sort(keys[dated])), minlength=2
        )

    def count(self, outbreaks: Outbreaks) -> Ints:
        """Return a row for each replicate, with its cases by source and then by generation."""
        outbreaks = outbreaks.dated
        keys = self.data.household[outbreaks.person] * _HOUSEHOLD_STRIDE + outbreaks.onset
        own = outbreaks.replicate * len(self.data.sizes) * _HOUSEHOLD_STRIDE + keys
        at_home = _follows(keys, self._given) | _follows(own, np.sort(own))
        generation = np.minimum(outbreaks.generation, GENERATIONS - 1)
        cells = ((at_home * 1, 2), (generation, GENERATIONS))
        return np.hstack(
            [tally(outbreaks.replicate, cell, outbreaks.count, size) for cell, size in cells]
        )

    def result(self, simulated: Ints) -> dict[str, Any]:
        """Compare the observed cases by apparent source with the simulated ones.

        There is no test where onsets were imputed, since those cases cannot be classed.
        """
        apparent = simulated[:, :2]
        test = (
            {}
            if (self.data.illness == UNKNOWN).any()
            else chi_squared_test(self.observed, apparent)
        )
        return {
            "observed": self.observed,
            "apparent": spread(apparent),
            "generations": spread(simulated[:, 2:]),
        } | test
