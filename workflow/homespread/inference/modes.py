"""Finds whether a posterior has two separate modes, and which draws belong to each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats

LEAST_WEIGHT = 0.01
"""A mode counts only if it holds at least this share of the draws."""
_DEEPEST_VALLEY = 0.1
"""Between separate modes, the density falls below this share of the lower peak's."""
_LEAST_VISITS = 10
"""The chains must enter each mode this often. One long stay in a tail is no mode."""
_BINS = 50


class Split(NamedTuple):
    """A split divides the draws between two modes."""

    parameter: int
    """The modes lie furthest apart along the parameter at this position in z."""
    in_heavier: Bools
    """This marks the draws of the heavier mode, with those of all the chains end to end."""


def split_modes(z: Floats) -> Split | None:
    """Divide draws by chain, iteration and parameter in two, or return None if they have one mode.

    The modes must be apart in at least one parameter, on the scale on which it is sampled.
    """
    found = []
    for parameter, values in enumerate(np.concatenate(z).T):
        depth, cut = _valley(values)
        above = values > cut
        visits = np.count_nonzero(np.diff(above)) / 2
        if depth < _DEEPEST_VALLEY and visits >= _LEAST_VISITS:
            high, low = values[above], values[~above]
            distance = (high.mean() - low.mean()) / (high.std() + low.std())
            found.append((distance, Split(parameter, above == (above.mean() > 0.5))))
    return max(found, key=lambda each: each[0])[1] if found else None


def _valley(values: Floats) -> tuple[float, float]:
    """Return the deepest valley's density as a share of its lower peak's, and where it lies."""
    lower, upper = np.quantile(values, [0.001, 0.999])
    if upper - lower < 1e-9:
        return 1.0, float(lower)
    counts, edges = np.histogram(values, _BINS, (lower, upper))
    height = np.convolve(counts, np.ones(3), "same")
    peak = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    below = np.searchsorted(np.sort(values), edges) / len(values)
    divides = np.minimum(below[:-1], 1 - below[1:]) >= LEAST_WEIGHT
    # Adding a few draws keeps the gaps in a thin tail from passing for a valley.
    depth = np.where(divides, (height + 3) / (peak + 3), 1.0)
    deepest = np.flatnonzero(depth == depth.min())
    middle = deepest[len(deepest) // 2]
    return float(depth[middle]), float(edges[middle : middle + 2].mean())
