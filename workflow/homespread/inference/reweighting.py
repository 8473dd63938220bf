"""Reweights posterior draws by Pareto-smoothed importance sampling, in place of a refit."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import ndtri

from homespread.arrays import Floats
from homespread.models.model import Model

_MOST_DRAWS = 4000
INTEGRATED_DRAWS = 500
"""Hidden times are integrated out at no more than this many draws, since that is dear."""


def thinned(draws: Floats, most: int = _MOST_DRAWS) -> Floats:
    """Keep enough evenly spaced draws for reweighting."""
    return draws[:: -(-len(draws) // most)]


def limit_on_k(draws: int) -> float:
    """Return the Pareto k above which so many reweighted draws are unreliable (Vehtari 2024)."""
    return round(min(1 - 1 / float(np.log10(max(draws, 10))), 0.7), 3)


def smoothed_weights(log_removed: Floats) -> tuple[Floats, float]:
    """Return weights that divide the posterior by a term, given its log, and their Pareto k."""
    log_weights, pareto_k = -log_removed, 0.0
    if np.ptp(log_removed) > 1e-9:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                log_weights, pareto_k = array_stats.psislw(log_removed)
            except ValueError:  # The tail is too short or too flat to fit.
                pareto_k = np.inf if len(log_removed) < 100 else 0
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum(), float(pareto_k)


def every_quantity(model: Model, draws: Floats) -> dict[str, Floats]:
    """Return the draws of each parameter and of all that is derived from them, by name."""
    return model.by_name(draws) | model.derived_parameters(draws) | model.derived(draws)


class WeightedMedians:
    """This gives some quantities' medians under any weights on their `thinned` draws.

    The weights say how far the median moves in rank, and all the draws say what value that is.
    """

    def __init__(self, quantities: Mapping[str, Floats], most: int = _MOST_DRAWS) -> None:
        values = np.array(list(quantities.values()))
        self._order = np.argsort(thinned(values.T, most).T, axis=1, kind="stable")
        self._sorted = np.sort(values, axis=1)
        self.names, self.median = list(quantities), np.median(values, axis=1)

    def under(self, weights: Floats) -> Floats:
        """Return each quantity's median under weights that sum to 1."""
        below = (weights[self._order].cumsum(axis=1) < 0.5 - 1e-12).sum(axis=1)
        rank = (2 * below + 1) * self._sorted.shape[1] // (2 * len(weights))
        return self._sorted[np.arange(len(below)), rank]

    def shifts(self, medians: Floats) -> Floats:
        """Return how many posterior SDs some rows of medians lie from the unweighted ones.

        The SDs are those of the scale on which the posterior is normal, so skew does not matter.
        """
        shares = [
            (values.searchsorted(moved) + values.searchsorted(moved, "right")) / (2 * len(values))
            for values, moved in zip(self._sorted, medians.T, strict=True)
        ]
        return ndtri(np.transpose(shares))
