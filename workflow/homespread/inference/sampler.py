"""Tunes the Metropolis–Hastings kernel in a warm-up, then runs it frozen until it converges."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Floats
from homespread.inference.target import Target
from homespread.inference.walkers import Walkers
from homespread.inference.warm_up import refine, thinning, warm_up, warm_up_hidden_values
from homespread.study.schema import Sampling

_SCOUTS = 4
"""This many extra walkers start far out in the prior, to find other modes during warm-up."""
_FENCE = 0.3
"""A fenced chain stays this near its start, in the parameters that put it on a plateau."""
_LEAST_DRAWS = 100
_FIRST_THIN, _SPARING_THIN = 12, 4
"""A first run is thinned by no more than this, or this if the likelihood is costly."""


@dataclass(frozen=True)
class Run:
    """Draws from a frozen kernel, by chain and draw."""

    z: Floats
    log_likelihood: Floats
    thin: int
    warm_up: int
    """Each chain ran this many iterations before these draws."""
    tally: Floats | None = None
    """This sums up each draw's hidden values, in a model that has any."""

    @classmethod
    def of(cls, out: Floats, thin: int, warm_up: int, is_latent: bool) -> Run:
        """Take apart the rows that the kernel wrote."""
        return cls(
            out[:, :, :-2], out[:, :, -2], thin, warm_up, out[:, :, -1] if is_latent else None
        )


def runs(
    target: Target, sampling: Sampling, rng: np.random.Generator, cores: int = 1
) -> Iterator[Run]:
    """Yield ever longer runs, up to `max_iterations`, until the caller finds one converged.

    No draw of a run has tuned the kernel that made it. Runs are thinned to nearly independent
    draws, since an iteration costs less than storing it.
    """
    if not (len(target.guess) or target.is_latent):  # All is fixed, so all the draws are alike.
        (likelihood,) = target.log_likelihood(target.dispersed(1, 0, rng))
        shape = sampling.chains, _LEAST_DRAWS
        return iter([Run(np.zeros((*shape, 0)), np.full(shape, likelihood), 1, 0)])
    # Hidden values would hold a scout in its own mode, so it could teach the chains nothing.
    starts = target.dispersed(sampling.chains, 0 if target.is_latent else _SCOUTS, rng)
    walkers = Walkers(target, np.vstack([starts, *target.rivals, *target.plateaus]), rng, cores)
    for i, plateau in enumerate(target.plateaus, len(starts) + len(target.rivals)):
        reach = np.where(plateau == target.guess, np.inf, _FENCE)
        fence = np.column_stack([plateau - reach, plateau + reach])
        walkers.chains[i] = walkers.chains[i]._replace(fence=fence)
    if target.is_latent:
        return _growing_runs(walkers, sampling)
    return _doubling_runs(walkers, sampling, _SPARING_THIN if target.is_costly else _FIRST_THIN)


def _draws_wanted(sampling: Sampling) -> int:
    """Return the number of draws to keep of each chain."""
    enough = max(_LEAST_DRAWS, math.ceil(2 * sampling.min_ess / sampling.chains))
    return min(sampling.max_iterations, enough)


def _doubling_runs(walkers: Walkers, sampling: Sampling, most_at_first: int) -> Iterator[Run]:
    """Yield runs of one number of draws, each thinned twice as much as the last.

    A run that nearly sufficed is carried on. One that fell far short becomes warm-up for the next.
    """
    draws, chains = _draws_wanted(sampling), sampling.chains
    thin = warm_up(walkers, chains, sampling.max_iterations // 4)
    walkers.chains, scouts = walkers.chains[:chains], walkers.chains[chains:]
    most = sampling.max_iterations // draws
    thin, before = min(thin, most_at_first, most), walkers.iterations
    out = walkers.advance(draws, thin)
    while True:
        yield Run.of(out, thin, before, False)
        if thin == most:
            return
        if 2 * thin <= most and thinning(out[:, :, :-2]) <= 2:
            out, thin = np.hstack([out, walkers.advance(draws, thin)])[:, 1::2], 2 * thin
        else:
            refine(walkers, out, thin, scouts)
            thin, before = min(2 * thin, most), walkers.iterations
            out = walkers.advance(draws, thin)


def _growing_runs(walkers: Walkers, sampling: Sampling) -> Iterator[Run]:
    """Yield one run as it grows, for a model with hidden values, whose iterations are dear.

    The warm-up lasts until the chains have crossed the posterior many times. The kernel is then
    frozen for good, and half the draws are dropped whenever there are too many.
    """
    thin = warm_up_hidden_values(walkers, sampling.max_iterations // 4)
    draws, before = _draws_wanted(sampling), walkers.iterations
    thin = max(1, min(thin // 3, sampling.max_iterations // draws))
    out = walkers.advance(draws, thin)
    while True:
        yield Run.of(out, thin, before, True)
        if out.shape[1] >= 2 * draws:
            out, thin = out[:, (out.shape[1] + 1) % 2 :: 2], 2 * thin
        more = min(math.ceil(out.shape[1] / 5), sampling.max_iterations // thin - out.shape[1])
        if more <= 0:
            return
        out = np.hstack([out, walkers.advance(more, thin)])
