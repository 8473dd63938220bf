"""The Metropolis–Hastings kernel: a random mix of three moves, each of which is valid alone.

- A *jump* proposes from the fitted mixture, whatever the current point.
- A *walk* adds a step with the shape of one of the mixture's components.
- A *nudge* changes one parameter.

A model that keeps hidden values updates them in its own latent step, before every few moves.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.inference.proposal import Proposal, log_proposal_density, pick_component, t_scale
from homespread.models.dispatch import dispatch_latent_step, dispatch_tally, log_likelihood
from homespread.models.kernel import inner_kernel, kernel
from homespread.models.priors import PriorTerms, log_prior

JUMP, WALK, NUDGE, STAY = range(4)


class Moves(NamedTuple):
    """This says how often each move is tried. Nudges take the share that is left."""

    jump_share: float
    walk_share: float
    tuning: bool
    """The steps' sizes adapt, which breaks the Markov property and so is for warm-up alone."""
    with_likelihood: bool
    """If this is false, the chains sample the prior."""
    per_latent_step: int = 1
    """An iteration is this many moves, after the latent step of a model that has hidden values."""


class Chains(NamedTuple):
    """The state of each chain, which the kernel updates in place."""

    z: Floats
    latent: Floats
    """Each chain's hidden values are a row of this. It has no columns if the model has none."""
    walk_step: Floats
    nudge_step: Floats
    nudged: Ints
    """A nudge changes one of these parameters, among which the slow ones may be listed often."""
    jumps: Floats
    """This counts the jumps that were tried, and those that were taken, during tuning."""
    scratch: Floats
    """Work space: the candidate, its θ, and the noise of a proposal."""


@kernel
def metropolis(
    chains: Chains,
    moves: Moves,
    proposal: Proposal,
    prior: PriorTerms,
    terms: Any,
    rng: np.random.Generator,
    thin: int,
    out: Floats,
) -> None:
    """Fill out[chain, draw] with every `thin`-th point, its log-likelihood and its tally."""
    size, is_latent = chains.z.shape[1], chains.latent.shape[1] > 0 and moves.with_likelihood
    thin *= moves.per_latent_step
    candidate, theta, scratch = chains.scratch[0, :size], chains.scratch[1], chains.scratch[2]
    for chain in range(len(chains.z)):
        z = chains.z[chain]
        density, likelihood, offered = -np.inf, 0.0, np.nan
        # Move 0 stays where it is, which finds the density of the starting point.
        for iteration in range(out.shape[1] * thin + 1):
            if is_latent and iteration % moves.per_latent_step == 0:
                log_prior(z, prior, theta)
                change = dispatch_latent_step(terms, theta, chains.latent[chain], rng)
                if iteration:
                    density, likelihood = density + change, likelihood + change
            uniform, which = rng.random(), chains.nudged[int(rng.random() * len(chains.nudged))]
            move = (
                JUMP
                if uniform < moves.jump_share
                else WALK
                if uniform < moves.jump_share + moves.walk_share
                else NUDGE
            )
            move = move if iteration else STAY
            _propose(move, chains, chain, which, proposal, rng)
            new_density = log_prior(candidate, prior, theta)
            new_likelihood, new_offered = 0.0, np.nan
            if new_density > -np.inf and moves.with_likelihood:
                new_likelihood = log_likelihood(theta, terms)
                new_density += new_likelihood
            gain = new_density - density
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
                _tune(move, chains, chain, which, taken)
            if iteration and iteration % thin == 0:
                for i in range(size):
                    out[chain, iteration // thin - 1, i] = z[i]
                out[chain, iteration // thin - 1, size] = likelihood
                out[chain, iteration // thin - 1, size + 1] = dispatch_tally(terms)


@inner_kernel
def _propose(
    move: int, chains: Chains, chain: int, which: int, proposal: Proposal, rng: np.random.Generator
) -> None:
    """Put the move's candidate in the first row of the chains' work space."""
    z, candidate, noise = chains.z[chain], chains.scratch[0], chains.scratch[2]
    if move in (NUDGE, STAY):
        for i in range(len(z)):
            candidate[i] = z[i]
        if move == NUDGE:
            candidate[which] += (
                chains.nudge_step[chain, which] * t_scale(rng) * rng.standard_normal()
            )
        return
    component = pick_component(proposal, rng)
    scale = t_scale(rng) * (1.0 if move == JUMP else chains.walk_step[chain])
    for i in range(len(z)):
        noise[i] = rng.standard_normal()
        step = 0.0
        for j in range(i + 1):
            step += proposal.root[component, i, j] * noise[j]
        candidate[i] = scale * step + (proposal.mean[component, i] if move == JUMP else z[i])


@inner_kernel
def _tune(move: int, chains: Chains, chain: int, which: int, taken: bool) -> None:
    """Steer nudges toward 43% taken and walks toward 25%, the classic optima."""
    if move == NUDGE:
        chains.nudge_step[chain, which] *= 1.3 if taken else 0.82
    elif move == WALK:
        chains.walk_step[chain] *= 1.09 if taken else 0.972
    elif move == JUMP:
        chains.jumps[0] += 1
        chains.jumps[1] += taken
