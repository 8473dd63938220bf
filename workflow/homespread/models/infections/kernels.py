"""Gathers the infections model's kernels, for the sampler and for Python."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.infections.conditional import Listed, list_terms, listed_log_likelihood
from homespread.models.infections.hazards import DatedHouseholds
from homespread.models.infections.moves import Undo, update_times
from homespread.models.infections.proposals import Proposals
from homespread.models.jit.binding import Bound, call_with_output, call_with_state
from homespread.models.jit.dispatch import register_kernels
from homespread.models.jit.kernel import kernel
from homespread.models.jit.llvm import unpacked


class InfectionsTerms(NamedTuple):
    """All that the compiled infections likelihood and its latent step need."""

    homes: DatedHouseholds
    proposals: Proposals
    undo: Undo
    listed: Listed


def _log_likelihood(terms: InfectionsTerms, theta: Floats) -> float:
    terms = unpacked(terms)
    return listed_log_likelihood(theta, terms.homes, terms.listed)


def _latent_step(
    terms: InfectionsTerms, theta: Floats, state: Floats, rng: np.random.Generator
) -> float:
    terms = unpacked(terms)
    change = update_times(theta, terms.homes, terms.proposals, terms.undo, state, rng)
    list_terms(theta, terms.homes, terms.listed)
    return change


def _number_infected(terms: InfectionsTerms, state: Floats) -> float:
    count = 0.0
    for person in range(len(unpacked(terms).homes.hazard.profile)):
        count += state[person] < np.inf
    return count


register_kernels(InfectionsTerms, _log_likelihood, _latent_step, _number_infected)


@kernel
def propose_and_weigh(
    draws: Floats,
    propose: Bound,
    values: Bound,
    current: Floats,
    rng: np.random.Generator,
    times: Floats,
    out: Floats,
) -> None:
    """Propose everyone's times under each draw, and give each household's log weight.

    `current` is the work space in which `propose` leaves the times.
    """
    for draw in range(len(draws)):
        densities = times[draw, : out.shape[1]]  # This row is free until the times are stored.
        call_with_state(propose, draws[draw], densities, rng)
        call_with_output(values, draws[draw], out[draw])
        for household in range(out.shape[1]):
            weight = out[draw, household] - densities[household]
            out[draw, household] = weight if weight < np.inf else -np.inf
        for person in range(len(current)):
            times[draw, person] = current[person]
