"""Runs a set of chains on, side by side on several cores where that is worth while.

Each chain has its own random numbers, so its draws are the same on any number of cores.
"""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import compress

import numpy as np

from homespread.arrays import Floats
from homespread.inference.langevin import langevin_along
from homespread.inference.metropolis import Chain, Moves, metropolis
from homespread.inference.proposal import Proposal, mixture
from homespread.inference.target import Target
from homespread.models.jit.binding import private_copy
from homespread.models.priors import log_priors

_WORTH_THREADS = 0.005
"""Work that should take this many seconds is shared out among the cores."""
_HOPELESS = 300.0
"""A region whose log posterior density is this far below the best can hold no weight."""


class Walkers:
    """Some chains, with the moves and the proposal that they share."""

    def __init__(
        self, target: Target, starts: Floats, rng: np.random.Generator, cores: int
    ) -> None:
        self.size, self.iterations, self._cores = len(target.guess), 0, cores
        self.chains = [
            Chain(
                z.copy(),
                target.starting_state(theta, rng),
                np.array([1.7 / math.sqrt(self.size or 1)]),
                target.spread.copy(),
                np.zeros(2),
                langevin_along(np.zeros((0, self.size))),
                np.zeros((3, len(theta))),
            )
            for z, theta in zip(starts, target.natural(starts), strict=True)
        ]
        self.proposal: Proposal = mixture(np.ones(1), starts[:1], np.eye(self.size)[None])
        self.moves = Moves(0.0, 0.0, np.arange(self.size or 1), 1, target.with_likelihood)
        self._rngs = rng.spawn(len(starts))
        self._work_spaces = [(target.bound_prior, target.kernels)]
        self._seconds_each = 0.0

    @property
    def nudge_steps(self) -> Floats:
        return np.array([chain.nudge_step for chain in self.chains])

    @property
    def jumps_taken(self) -> float:
        """This is the share of the jumps that were taken in the last stage, scouts aside."""
        tried, taken = sum((c.jumps for c in self.chains if c.power == 1), np.zeros(2))
        return float(taken / max(tried, 1))

    def share_moves(self, jumps: float, walks: float) -> None:
        self.moves = self.moves._replace(jump_share=jumps, walk_share=walks)

    def drop_idle_fenced_chains(self, out: Floats) -> Floats:
        """Drop the fenced chains that hold nothing, and return the other chains' points in `out`.

        Their far points would widen a proposal that has to fit a very narrow posterior.
        """
        prior = self._work_spaces[0][0]
        best = np.array([(log_priors(own[:, :-2], prior) + own[:, -2]).max() for own in out])
        stays = (best > best.max() - _HOPELESS) | [not len(c.fence) for c in self.chains]
        self.chains = list(compress(self.chains, stays))
        return out[stays]

    def advance(self, draws: int, thin: int, tuning: bool = False) -> Floats:
        """Run every chain on, and return its thinned points as the kernel writes them.

        The model's own work space is left with the first chain's hidden values.
        """
        out, moves = np.empty((len(self.chains), draws, self.size + 2)), self.moves
        moves, work = moves._replace(tuning=tuning), len(out) * draws * thin
        threads = min(self._cores, len(out)) if work * self._seconds_each > _WORTH_THREADS else 1
        while len(self._work_spaces) < threads:
            self._work_spaces.append(private_copy(self._work_spaces[0]))

        def run(thread: int) -> None:
            prior, kernels = self._work_spaces[thread]
            for i in reversed(range(thread, len(out), threads)):
                chain, rng = self.chains[i], self._rngs[i]
                chain.jumps[:] = 0
                metropolis(chain, moves, self.proposal, prior, kernels, rng, thin, out[i])

        began = time.perf_counter()
        if threads == 1:
            run(0)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run, range(threads)))
        self._seconds_each = threads * (time.perf_counter() - began) / work
        self.iterations += draws * thin
        return out
