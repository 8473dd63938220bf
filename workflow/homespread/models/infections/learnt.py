"""Proposes times of infection that follow each person's own posterior, for importance sampling.

In a large household with many tests, the sampler's wide proposals hardly ever suit everyone at
once. These do, since they are learnt from times that the sampler has drawn.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.infections.proposals import NOT_INFECTED, Proposals

_BINS = 12
_MARGIN = 0.2
"""A histogram reaches this many days beyond the earliest and the latest time that was drawn."""
_WIDE_DRAWS = 8
"""The wide proposal counts as this many drawn times, so that every possible time can be reached."""


class LearntProposals:
    """Each person is never infected, or at a time from their histogram or a wide distribution."""

    def __init__(self, drawn: Floats, people: Ints, wide: Proposals, household: Ints) -> None:
        """`drawn` holds the times by draw and person, and proposals are for these `people`."""
        pinned = wide.pinned[household[people]]
        shift = np.where(pinned >= 0, drawn[:, pinned] - wide.centre[pinned], 0)
        times = drawn[:, people] - shift
        self._centre, self._width = wide.centre[people], wide.width[people]
        self._is_pinned = pinned == people
        infected = (times < np.inf).sum(axis=0)
        never = wide.weight[people, NOT_INFECTED]
        share = (len(times) - infected + 2 * never) / (len(times) + 2)
        self._never = np.where((never == 0) | (never == 1), never, share)
        self._wide = _WIDE_DRAWS / (infected + _WIDE_DRAWS)
        # Every bin holds an equal share of the times at which the person was infected.
        ranks = np.linspace(0, 1, _BINS + 1)[:, None] * (infected - 1).clip(0)
        edges = np.take_along_axis(np.sort(times, axis=0), ranks.round().astype(int), axis=0)
        margins = np.linspace(-_MARGIN, _MARGIN, _BINS + 1)[:, None]
        self._edges = np.where(infected > 0, edges, self._centre) + margins

    def propose(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return some times by proposal and person, with the logarithm of each one's density."""
        shape, own = (count, len(self._centre)), np.arange(len(self._centre))
        bins = rng.integers(_BINS, size=shape)
        times = rng.uniform(self._edges[bins, own], self._edges[bins + 1, own])
        anywhere = self._centre + self._width * rng.standard_cauchy(shape)
        times = np.where(rng.random(shape) < self._wide, anywhere, times)
        is_never = rng.random(shape) < self._never
        density = np.where(is_never, self._never, (1 - self._never) * self._density(times))
        times[is_never] = np.inf
        return (
            np.where(self._is_pinned, self._centre, times),
            np.where(self._is_pinned, 0, np.log(density)),
        )

    def _density(self, times: Floats) -> Floats:
        """Return the density of some times, given that their people are infected."""
        histogram = np.zeros(times.shape)
        for lower, upper in zip(self._edges[:-1], self._edges[1:], strict=True):
            histogram += ((lower <= times) & (times < upper)) / (_BINS * (upper - lower))
        cauchy = 1 / (np.pi * self._width * (1 + ((times - self._centre) / self._width) ** 2))
        return np.asarray(self._wide * cauchy + (1 - self._wide) * histogram)
