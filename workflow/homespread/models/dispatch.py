"""Lets compiled code call any model's kernels, so that the sampler need know no model.

A model keeps all that its kernels need in a named tuple, its `terms`. It registers the kernels
that go with that type of tuple when its module is imported.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.models.kernel import by_type_of_terms, inner_kernel, kernel

LikelihoodKernel = Callable[[Any, Floats], float]
LatentStep = Callable[[Any, Floats, Floats, np.random.Generator], float]

_LIKELIHOODS: dict[type, LikelihoodKernel] = {}
_LATENT_STEPS: dict[type, LatentStep] = {}
_TALLIES: dict[type, Callable[[Any], float]] = {}

dispatch_likelihood = by_type_of_terms(_LIKELIHOODS)
dispatch_latent_step = by_type_of_terms(_LATENT_STEPS)
dispatch_tally = by_type_of_terms(_TALLIES)


@inner_kernel
def _no_latent_step(terms: Any, theta: Floats, state: Floats, rng: np.random.Generator) -> float:
    return np.nan


@inner_kernel
def _no_tally(terms: Any) -> float:
    return 0.0


def register_kernels(
    terms: type,
    likelihood: LikelihoodKernel,
    latent_step: LatentStep = _no_latent_step,
    tally: Callable[[Any], float] = _no_tally,
) -> None:
    """Say which kernels go with one type of terms.

    `likelihood(terms, theta)` returns the log-likelihood. `latent_step(terms, theta, state, rng)`
    is for a model that samples hidden values, such as each household's times of infection. It
    updates one chain's `state` in place, by a move that keeps its distribution given theta. It
    leaves in the terms' work space whatever makes `likelihood` conditional on the new state, and
    returns the change in that log-likelihood. `tally(terms)` then gives one number that sums up
    the hidden values, whose convergence is watched.
    """
    _LIKELIHOODS[terms], _LATENT_STEPS[terms], _TALLIES[terms] = likelihood, latent_step, tally


@inner_kernel
def log_likelihood(theta: Floats, terms: Any) -> float:
    """Return any model's log-likelihood at one value of its parameters."""
    value = dispatch_likelihood(terms, theta)
    # An overflow far out in the tails gives NaN, where the likelihood is nil.
    return value if value < np.inf else -np.inf


@kernel
def _fill_log_likelihoods(draws: Floats, terms: Any, out: Floats) -> None:
    for draw in range(len(draws)):
        out[draw] = log_likelihood(draws[draw], terms)


def log_likelihoods(terms: Any, draws: Floats) -> Floats:
    """Return any model's log-likelihood at each row of `draws`."""
    draws = np.array(draws, float, order="C", ndmin=2)
    out = np.empty(len(draws))
    _fill_log_likelihoods(draws, terms, out)
    return out


@kernel
def take_latent_steps(
    theta: Floats, terms: Any, state: Floats, rng: np.random.Generator, steps: int
) -> None:
    """Update a state of hidden values so many times, at one value of the parameters."""
    for _ in range(steps):
        dispatch_latent_step(terms, theta, state, rng)
