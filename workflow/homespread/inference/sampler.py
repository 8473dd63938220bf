"""Tunes the Metropolis–Hastings kernel in a warm-up, then runs it frozen until it converges."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Floats
from homespread.inference.metropolis import Chains, Moves, metropolis
from homespread.inference.proposal import Proposal, fitted, mixture, one_for_each
from homespread.inference.target import Target
from homespread.study.schema import Sampling

_SCOUTS = 4
"""This many extra walkers start far out in the prior, to find other modes during warm-up."""
_FITTED_POINTS, _LEAST_DRAWS = 3000, 100
_SPARING_THIN = 4
"""A costly likelihood's first run is thinned by no more than this, since warm-up overstates it."""


@dataclass(frozen=True)
class Run:
    """Draws from a frozen kernel, by chain and draw."""

    z: Floats
    log_likelihood: Floats
    thin: int
    warm_up: int
    """Each chain ran this many iterations before these draws."""


def runs(target: Target, sampling: Sampling, rng: np.random.Generator) -> Iterator[Run]:
    """Yield ever longer runs, up to `max_iterations`, until the caller finds one converged.

    A run that falls short becomes warm-up for the next, so no stored draw tuned its own kernel.
    Runs are thinned to nearly independent draws, since an iteration costs less than storing it.
    """
    if not len(target.guess):  # Every parameter is fixed, so all the draws are alike.
        (likelihood,) = target.log_likelihood(target.dispersed(1, 0, rng))
        shape = sampling.chains, _LEAST_DRAWS
        yield Run(np.zeros((*shape, 0)), np.full(shape, likelihood), 1, 0)
        return
    walkers = _Walkers(target, sampling.chains, rng)
    thin = walkers.warm_up()
    thin = min(thin, _SPARING_THIN) if target.is_costly else thin
    walkers.keep(sampling.chains)
    draws = min(
        sampling.max_iterations,
        max(_LEAST_DRAWS, math.ceil(2 * sampling.min_ess / sampling.chains)),
    )
    most, components = sampling.max_iterations // draws, 4
    while True:
        thin, warm_up = min(thin, most), walkers.iterations
        out = walkers.advance(draws, thin, tuning=False)
        yield Run(out[:, :, :-1], out[:, :, -1], thin, warm_up)
        if thin == most:
            return
        components = min(components + 3, 12)
        thin *= max(2, min(8, _thinning(out[:, :, :-1])))
        walkers.refit(out, components)


class _Walkers:
    """The chains and the scouts, with the proposal that they tune together."""

    def __init__(self, target: Target, chains: int, rng: np.random.Generator) -> None:
        self.target, self.rng, self.size = target, rng, len(target.guess)
        z = np.vstack([target.dispersed(chains, _SCOUTS, rng), *target.rivals])
        walk_step = np.full(len(z), 1.7 / math.sqrt(self.size))
        nudge_step = np.tile(target.spread, (len(z), 1))
        latent = np.array([target.starting_state(theta, rng) for theta in target.natural(z)])
        scratch = np.zeros((3, len(target.prior.held)))
        self.chains = Chains(z, latent, walk_step, nudge_step, np.zeros(2), scratch)
        self.proposal: Proposal = mixture(np.ones(1), z[:1], np.eye(self.size)[None])
        self.jump_share = self.walk_share = 0.0
        self.iterations = 0

    def warm_up(self) -> int:
        """Tune the kernel, and say how far apart its draws are nearly independent."""
        settled = self.advance(100, self.size, tuning=True)[:, 50:, :-1]
        self.proposal = one_for_each(settled, self.chains.nudge_step)
        self.jump_share, self.walk_share = 0.4, 0.3
        stride = math.ceil(self.size**2 / 60)
        self.refit(self.advance(300, stride, tuning=True)[:, 100:], 3)
        self.jump_share, self.walk_share = 0.6, 0.25
        self.refit(self.advance(400, stride, tuning=True)[:, 100:], 3)
        self.chains.jumps[:] = 0
        last = self.advance(750, stride, tuning=True)
        self.refit(last, 4)
        jumps_pay = self.chains.jumps[1] > 0.03 * self.chains.jumps[0]
        self.jump_share, self.walk_share = (0.85, 0.1) if jumps_pay else (0.2, 0.5)
        return stride * _thinning(last[:, :, :-1])

    def advance(self, draws: int, thin: int, tuning: bool) -> Floats:
        """Run every walker on, and return its thinned points with their log-likelihoods."""
        out = np.empty((len(self.chains.z), draws, self.size + 1))
        moves = Moves(self.jump_share, self.walk_share, tuning, self.target.with_likelihood)
        metropolis(
            self.chains,
            moves,
            self.proposal,
            self.target.prior,
            self.target.terms,
            self.rng,
            thin,
            out,
        )
        self.iterations += draws * thin
        return out

    def refit(self, out: Floats, components: int) -> None:
        """Fit the proposal afresh to the points that `advance` returned."""
        points = out[:, :, :-1].reshape(-1, self.size)
        stride = max(1, len(points) // max(_FITTED_POINTS, 100 * self.size))
        self.proposal = fitted(points[::stride], components, self.chains.nudge_step)

    def keep(self, count: int) -> None:
        """Drop all but the first walkers."""
        chains = self.chains
        self.chains = chains._replace(
            z=chains.z[:count], latent=chains.latent[:count], walk_step=chains.walk_step[:count]
        )


def _thinning(z: Floats) -> int:
    """Return the least lag at which no parameter's autocorrelation is above 0.2."""
    centred = z - z.mean(axis=(0, 1))
    variance = np.square(centred).mean(axis=(0, 1))
    lag = 1
    while lag < min(60, z.shape[1] // 2):
        covariance = (
            np.einsum("cdp,cdp->p", centred[:, lag:], centred[:, :-lag]) / centred[:, lag:, 0].size
        )
        if (covariance <= 0.2 * variance).all():
            break
        lag += 1 + lag // 4
    return lag
