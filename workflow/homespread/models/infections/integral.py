"""Integrates each household's hidden times out of its likelihood, by importance sampling.

First, times are proposed under one posterior draw after another, and weighted by the complete-data
likelihood. Their mean weight estimates the household's likelihood, averaged over the draws. A few
of them are kept in proportion to their weights. Each draw's likelihood at those kept times, over
its mean across the draws, then says how far that draw lies above or below the average.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from homespread.arrays import Floats, Ints
from homespread.models.model import Integrated

Weigh = Callable[[Floats], tuple[Floats, Floats]]

_KEPT = 64
_LEAST_PROPOSALS, _MOST_PROPOSALS = 2000, 20_000
_WANTED_ERROR = 0.1
"""Proposing stops once the log-likelihood of all the households has this standard error."""
_TIMES_AT_ONCE = 2_000_000


def integrate(
    draws: Floats,
    household: Ints,
    weigh: Weigh,
    evaluate: Callable[[Floats], Floats],
    rng: np.random.Generator,
) -> Integrated:
    """Estimate the log-likelihood of each household at each draw.

    `weigh(draws)` proposes everyone's times once for each draw, and returns those with each
    household's log weight. Any classes of missing covariates follow the times, and `household`
    says whose each value is. `evaluate(times)` returns the log-likelihood by draw and household.
    """
    homes, people = int(household.max()) + 1, np.arange(len(household))
    log_total, log_squares = np.full((2, homes), -np.inf)
    kept, count, step = np.zeros((_KEPT, len(people))), 0, max(1, _TIMES_AT_ONCE // len(people))
    variance = np.full(homes, np.inf)
    while count < _LEAST_PROPOSALS or (
        count < _MOST_PROPOSALS and variance.sum() > _WANTED_ERROR**2
    ):
        for some in np.array_split(draws, -(-len(draws) // step)):
            times, log_weights = weigh(some)
            top = log_weights.max(axis=0).clip(-1e300)
            weights = np.exp(log_weights - top)
            with np.errstate(divide="ignore", invalid="ignore"):
                log_own = top + np.log(weights.sum(axis=0))
                log_squares = np.logaddexp(log_squares, 2 * top + np.log(np.square(weights).sum(0)))
                log_total = np.logaddexp(log_total, log_own)
                is_replaced = np.log(rng.random((_KEPT, homes))) < log_own - log_total
            chosen = times[_picked(weights, rng)[:, household], people]
            kept = np.where(is_replaced[:, household], chosen, kept)
        count += len(draws)
        with np.errstate(invalid="ignore"):
            variance = np.nan_to_num(np.exp(log_squares - 2 * log_total), nan=1.0) - 1 / count
    log_ratios = np.full((len(draws), homes), -np.inf)
    for times in kept:
        with np.errstate(invalid="ignore"):
            own = (values := evaluate(times)) - logsumexp(values, axis=0, b=_KEPT / len(draws))
            log_ratios = np.logaddexp(log_ratios, own)
    return Integrated(log_total - np.log(count) + log_ratios, variance.clip(0))


def _picked(weights: Floats, rng: np.random.Generator) -> Ints:
    """Pick `_KEPT` rows for each column, in proportion to its weights."""
    rows, columns = weights.shape
    running = weights.cumsum(axis=0)
    shares = running / np.maximum(running[-1], 1e-300) + np.arange(columns)
    found = np.searchsorted(shares.T.ravel(), rng.random((_KEPT, columns)) + np.arange(columns))
    return np.asarray((found - rows * np.arange(columns)).clip(0, rows - 1))
