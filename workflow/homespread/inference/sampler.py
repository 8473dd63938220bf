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
_STAGE, _CROSSINGS = 400, 20
"""With hidden values, a stage of warm-up has so many draws, and the last so many independent."""
_MOVES_PER_LATENT_STEP = 6
"""So many moves of the parameters cost about as much as one update of the hidden values."""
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
    tally: Floats | None = None
    """This sums up each draw's hidden values, in a model that has any."""

    @classmethod
    def of(cls, out: Floats, thin: int, warm_up: int, is_latent: bool) -> Run:
        """Take apart the rows that the kernel wrote."""
        return cls(
            out[:, :, :-2], out[:, :, -2], thin, warm_up, out[:, :, -1] if is_latent else None
        )


def runs(target: Target, sampling: Sampling, rng: np.random.Generator) -> Iterator[Run]:
    """Yield ever longer runs, up to `max_iterations`, until the caller finds one converged.

    A run that falls short becomes warm-up for the next, so no stored draw tuned its own kernel.
    Runs are thinned to nearly independent draws, since an iteration costs less than storing it.
    """
    if target.is_latent:
        yield from _growing_runs(_Walkers(target, sampling.chains, rng), sampling)
        return
    if not len(target.guess):  # Every parameter is fixed, so all the draws are alike.
        (likelihood,) = target.log_likelihood(target.dispersed(1, 0, rng))
        shape = sampling.chains, _LEAST_DRAWS
        yield Run(np.zeros((*shape, 0)), np.full(shape, likelihood), 1, 0)
        return
    walkers = _Walkers(target, sampling.chains, rng)
    thin = walkers.warm_up()
    thin = min(thin, _SPARING_THIN) if target.is_costly else thin
    walkers.keep(sampling.chains)
    draws = _draws_wanted(sampling)
    most, components = sampling.max_iterations // draws, 4
    while True:
        thin, warm_up = min(thin, most), walkers.iterations
        out = walkers.advance(draws, thin, tuning=False)
        yield Run.of(out, thin, warm_up, False)
        if thin == most:
            return
        components = min(components + 3, 12)
        thin *= max(2, min(8, _thinning(out[:, :, :-2])))
        walkers.refit(out, components)


def _draws_wanted(sampling: Sampling) -> int:
    """Return the number of draws to keep of each chain."""
    enough = max(_LEAST_DRAWS, math.ceil(2 * sampling.min_ess / sampling.chains))
    return min(sampling.max_iterations, enough)


def _growing_runs(walkers: _Walkers, sampling: Sampling) -> Iterator[Run]:
    """Yield one run as it grows, for a model with hidden values, whose iterations are dear.

    The warm-up lasts until the chains have crossed the posterior many times. The kernel is then
    frozen for good, and half the draws are dropped whenever there are too many.
    """
    thin = walkers.warm_up_hidden_values(sampling.max_iterations // 4)
    draws, warm_up = _draws_wanted(sampling), walkers.iterations
    thin = max(1, min(thin // 3, sampling.max_iterations // draws))
    out = walkers.advance(draws, thin, tuning=False)
    while True:
        yield Run.of(out, thin, warm_up, True)
        if out.shape[1] >= 2 * draws:
            out, thin = out[:, (out.shape[1] + 1) % 2 :: 2], 2 * thin
        more = min(math.ceil(out.shape[1] / 5), sampling.max_iterations // thin - out.shape[1])
        if more <= 0:
            return
        out = np.hstack([out, walkers.advance(more, thin, tuning=False)])


class _Walkers:
    """The chains and the scouts, with the proposal that they tune together."""

    def __init__(self, target: Target, chains: int, rng: np.random.Generator) -> None:
        self.target, self.rng, self.size = target, rng, len(target.guess)
        # Hidden values would hold a scout in its own mode, so it could teach the chains nothing.
        scouts = 0 if target.is_latent else _SCOUTS
        z = np.vstack([target.dispersed(chains, scouts, rng), *target.rivals])
        walk_step = np.full(len(z), 1.7 / math.sqrt(self.size or 1))
        nudge_step = np.tile(target.spread, (len(z), 1))
        latent = np.array([target.starting_state(theta, rng) for theta in target.natural(z)])
        scratch = np.zeros((3, len(target.prior.held)))
        self.chains = Chains(
            z, latent, walk_step, nudge_step, np.arange(self.size or 1), np.zeros(2), scratch
        )
        self.proposal: Proposal = mixture(np.ones(1), z[:1], np.eye(self.size)[None])
        self.jump_share = self.walk_share = 0.0
        self.iterations = 0
        self.per_latent_step = _MOVES_PER_LATENT_STEP if target.is_latent else 1

    def warm_up(self) -> int:
        """Tune the kernel, and say how far apart its draws are nearly independent."""
        settled = self.advance(100, self.size, tuning=True)[:, 50:, :-2]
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
        return stride * _thinning(last[:, :, :-2])

    def warm_up_hidden_values(self, most: int) -> int:
        """Tune the kernel in ever longer stages, and say how far apart draws are independent.

        No stage starts once the chains have run `most` iterations.
        """
        if not self.size:  # Every parameter is fixed, so only the hidden values move.
            self.jump_share = 1.0
            self.advance(_STAGE, 1, tuning=False)
            return 1
        settled = self.advance(100, 1 + self.size // 4, tuning=True)[:, 50:, :-2]
        self.proposal = one_for_each(settled, self.chains.nudge_step)
        self.jump_share, self.walk_share = 0.3, 0.3
        stride = math.ceil(self.size**2 / 60)
        self.refit(self.advance(150, stride, tuning=True)[:, 50:], 1)
        while True:
            self.chains.jumps[:] = 0
            last = self.advance(_STAGE, stride, tuning=True)
            self.refit(last, 2)
            jumps_pay = self.chains.jumps[1] > 0.03 * self.chains.jumps[0]
            self.jump_share, self.walk_share = (0.4, 0.15) if jumps_pay else (0.1, 0.3)
            lags = np.array([_thinning(last[:, :, [i]]) for i in range(self.size)])
            lag = int(lags.max())
            nudged = np.repeat(np.arange(self.size), np.ceil(20 * (lags / lag) ** 2).astype(int))
            self.chains = self.chains._replace(nudged=nudged)
            if lag * _CROSSINGS <= _STAGE or self.iterations >= most:
                return stride * lag
            stride *= 2

    def advance(self, draws: int, thin: int, tuning: bool) -> Floats:
        """Run every walker on, and return its thinned points as the kernel writes them."""
        out = np.empty((len(self.chains.z), draws, self.size + 2))
        moves = Moves(
            self.jump_share,
            self.walk_share,
            tuning,
            self.target.with_likelihood,
            self.per_latent_step,
        )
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
        points = out[:, :, :-2].reshape(-1, self.size)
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
