"""The Metropolis–Hastings kernel: a random mix of three moves, each of which is valid alone.

- A *jump* proposes from the fitted mixture, whatever the current point.
- A *walk* adds a step with the shape of one of the mixture's components.
- A *nudge* changes one parameter.

A model that keeps hidden values updates them in its own latent step, before every few moves.
If they hold the parameters tightly, a Langevin move follows (see `langevin.py`).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.inference.langevin import Langevin, langevin_move
from homespread.inference.proposal import Proposal, log_proposal_density, pick_component, t_scale
from homespread.models.jit.binding import Bound, call_at_theta, call_with_state
from homespread.models.jit.dispatch import Kernels, log_likelihood
from homespread.models.jit.kernel import inner_kernel, kernel
from homespread.models.priors import log_prior

JUMP, WALK, NUDGE, STAY = range(4)


class Moves(NamedTuple):
    """This says how often each move is tried. Nudges take the share that is left."""

    jump_share: float
    walk_share: float
    nudged: Ints
    """A nudge changes one of these parameters, among which the slow ones may be listed often."""
    per_latent_step: int
    """An iteration is this many moves, after the latent step of a model that has hidden values."""
    with_likelihood: bool
    """If this is false, the chains sample the prior."""
    tuning: bool = False
    """The steps' sizes adapt, which breaks the Markov property and so is for warm-up alone."""


class Chain(NamedTuple):
    """The state of one chain, which the kernel updates in place."""

    z: Floats
    latent: Floats
    """These are the chain's hidden values, if the model has any."""
    walk_step: Floats
    nudge_step: Floats
    jumps: Floats
    """This counts the jumps that were tried, and those that were taken, during tuning."""
    langevin: Langevin
    scratch: Floats
    """Work space: the candidate, its θ, and the noise of a proposal."""
    power: float = 1.0
    """The chain samples the posterior raised to this power. Only a scout's is less than 1."""
    fence: Floats = np.zeros((0, 2))
    """A fenced chain keeps between these bounds, so that the proposal knows what lies there."""


@kernel
def metropolis(
    chain: Chain,
    moves: Moves,
    proposal: Proposal,
    prior: Bound,
    kernels: Kernels,
    rng: np.random.Generator,
    thin: int,
    out: Floats,
) -> None:
    """Fill each row of `out` with every `thin`-th point, its log-likelihood and its tally."""
    z, size, is_latent = chain.z, len(chain.z), len(chain.latent) > 0 and moves.with_likelihood
    thin *= moves.per_latent_step
    candidate, theta, scratch = chain.scratch[0, :size], chain.scratch[1], chain.scratch[2]
    density, likelihood, offered = -np.inf, 0.0, np.nan
    # Move 0 stays where it is, which finds the density of the starting point.
    for iteration in range(len(out) * thin + 1):
        if is_latent and iteration % moves.per_latent_step == 0:
            log_prior(prior, z, theta)
            change = call_with_state(kernels.latent_step, theta, chain.latent, rng)
            if iteration:
                density, likelihood, offered = density + change, likelihood + change, np.nan
            if iteration and len(chain.langevin.axes):
                density, likelihood = langevin_move(
                    z, density, likelihood, chain.langevin, moves.tuning, prior, kernels, theta, rng
                )
        uniform, which = rng.random(), moves.nudged[int(rng.random() * len(moves.nudged))]
        move = (
            JUMP
            if uniform < moves.jump_share
            else WALK
            if uniform < moves.jump_share + moves.walk_share
            else NUDGE
        )
        move = move if iteration else STAY
        _propose(move, chain, which, proposal, rng)
        new_density = log_prior(prior, candidate, theta)
        for i in range(len(chain.fence)):
            if not chain.fence[i, 0] <= candidate[i] <= chain.fence[i, 1]:
                new_density = -np.inf
        new_likelihood, new_offered = 0.0, np.nan
        if new_density > -np.inf and moves.with_likelihood:
            new_likelihood = log_likelihood(theta, kernels)
            new_density += new_likelihood
        gain = chain.power * (new_density - density)
        if move == JUMP and new_density > -np.inf:
            if np.isnan(offered):
                offered = log_proposal_density(z, proposal, scratch)
            new_offered = log_proposal_density(candidate, proposal, scratch)
            gain += offered - new_offered
        taken = gain >= 0 or rng.standard_exponential() > -gain
        if taken:
            density, likelihood, offered = new_density, new_likelihood, new_offered
            for i in range(size):
                z[i] = candidate[i]
        if moves.tuning:
            _tune(move, chain, which, taken)
        if iteration and iteration % thin == 0:
            row = iteration // thin - 1
            for i in range(size):
                out[row, i] = z[i]
            out[row, size] = likelihood
            out[row, size + 1] = (
                call_at_theta(kernels.tally, chain.latent) if kernels.tally.code else 0.0
            )


@inner_kernel
def _propose(
    move: int, chain: Chain, which: int, proposal: Proposal, rng: np.random.Generator
) -> None:
    """Put the move's candidate in the first row of the chain's work space."""
    z, candidate, noise = chain.z, chain.scratch[0], chain.scratch[2]
    if move in (NUDGE, STAY):
        for i in range(len(z)):
            candidate[i] = z[i]
        if move == NUDGE:
            candidate[which] += chain.nudge_step[which] * t_scale(rng) * rng.standard_normal()
        return
    component = pick_component(proposal, rng)
    scale = t_scale(rng) * (1.0 if move == JUMP else chain.walk_step[0])
    for i in range(len(z)):
        noise[i] = rng.standard_normal()
        step = 0.0
        for j in range(i + 1):
            step += proposal.root[component, i, j] * noise[j]
        candidate[i] = scale * step + (proposal.mean[component, i] if move == JUMP else z[i])


@inner_kernel
def _tune(move: int, chain: Chain, which: int, taken: bool) -> None:
    """Steer nudges toward 43% taken and walks toward 25%, the classic optima."""
    if move == NUDGE:
        chain.nudge_step[which] *= 1.3 if taken else 0.82
    elif move == WALK:
        chain.walk_step[0] *= 1.09 if taken else 0.972
    elif move == JUMP:
        chain.jumps[0] += 1
        chain.jumps[1] += taken
