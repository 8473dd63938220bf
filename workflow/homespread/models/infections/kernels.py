"""Gathers the infections model's kernels, for the sampler and for Python."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.dispatch import register_kernels
from homespread.models.infections.hazards import DatedHouseholds, complete_log_likelihood
from homespread.models.infections.moves import Undo, undo_for, update_times
from homespread.models.infections.proposals import Proposals, propose_households
from homespread.models.kernel import SeparateKernel, inner_kernel, kernel

_LIKELIHOOD, _UPDATE = SeparateKernel(complete_log_likelihood), SeparateKernel(update_times)
_PROPOSE = SeparateKernel(propose_households)
_call_likelihood, _call_update, _call_propose = _LIKELIHOOD.call, _UPDATE.call, _PROPOSE.call


class InfectionsTerms(NamedTuple):
    """All that the compiled infections likelihood needs, with its large kernels' addresses."""

    homes: DatedHouseholds
    proposals: Proposals
    undo: Undo
    likelihood_address: int
    update_address: int
    propose_address: int


def terms_of(homes: DatedHouseholds, proposals: Proposals) -> InfectionsTerms:
    """Compile the large kernels, unless that has been done, and gather the terms."""
    undo, values, rng = undo_for(len(homes.hazard)), np.zeros(0), np.random.default_rng(0)
    return InfectionsTerms(
        homes,
        proposals,
        undo,
        _LIKELIHOOD.address(values, homes),
        _UPDATE.address(values, homes, proposals, undo, values, rng),
        _PROPOSE.address(values, homes, proposals, rng, values),
    )


@inner_kernel
def _log_likelihood(terms: InfectionsTerms, theta: Floats) -> float:
    return float(_call_likelihood(terms.likelihood_address, theta, terms.homes))


@inner_kernel
def _latent_step(
    terms: InfectionsTerms, theta: Floats, state: Floats, rng: np.random.Generator
) -> float:
    address = terms.update_address
    return float(_call_update(address, theta, terms.homes, terms.proposals, terms.undo, state, rng))


@inner_kernel
def _number_infected(terms: InfectionsTerms) -> float:
    count = 0.0
    for time in terms.homes.evidence.time:
        count += time < np.inf
    return count


register_kernels(InfectionsTerms, _log_likelihood, _latent_step, _number_infected)


@kernel
def fill_household_values(draws: Floats, terms: InfectionsTerms, out: Floats) -> None:
    """Set out[draw, household] to the complete-data log-likelihood at the current times."""
    for draw in range(len(draws)):
        _log_likelihood(terms, draws[draw])
        for household in range(out.shape[1]):
            value = terms.homes.value[household]
            out[draw, household] = value if value < np.inf else -np.inf


@kernel
def propose_and_weigh(
    draws: Floats, terms: InfectionsTerms, rng: np.random.Generator, times: Floats, out: Floats
) -> None:
    """Propose everyone's times under each draw, and give each household's log weight."""
    homes = terms.homes
    for draw in range(len(draws)):
        _call_propose(terms.propose_address, draws[draw], homes, terms.proposals, rng, out[draw])
        _log_likelihood(terms, draws[draw])
        for household in range(out.shape[1]):
            weight = homes.value[household] - out[draw, household]
            out[draw, household] = weight if weight < np.inf else -np.inf
        for person in range(times.shape[1]):
            times[draw, person] = homes.evidence.time[person]
