"""Lets compiled code call any model's kernels, so that the sampler need know no model.

A model keeps all that its kernels need in a named tuple, its `terms`. It registers the kernels
that go with that type of tuple when its module is imported.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.binding import (
    AT_THETA,
    UNBOUND,
    WITH_STATE,
    Bound,
    call_at_theta,
    call_with_output,
    call_with_state,
    private_copy,
)
from homespread.models.jit.kernel import inner_kernel, kernel

AtTheta = Callable[[Any, Floats], float]
LatentStep = Callable[[Any, Floats, Floats, np.random.Generator], float]

_REGISTERED: dict[type, tuple[AtTheta, LatentStep | None, AtTheta | None]] = {}


class Kernels(NamedTuple):
    """One model's kernels, bound to its terms. Only a model with hidden values has the last two."""

    likelihood: Bound
    latent_step: Bound
    tally: Bound


def register_kernels(
    terms: type,
    likelihood: AtTheta,
    latent_step: LatentStep | None = None,
    tally: AtTheta | None = None,
) -> None:
    """Say which kernels go with one type of terms. Each must be written as `CallForm` says.

    `likelihood(terms, theta)` returns the log-likelihood. `latent_step(terms, theta, state, rng)`
    is for a model that samples hidden values, such as each household's times of infection. It
    updates one chain's `state` in place, by a move that keeps its distribution given theta. It
    leaves in the terms' work space whatever makes `likelihood` conditional on the new state, and
    returns the change in that log-likelihood. `tally(terms, state)` then gives one number that
    sums up the hidden values, whose convergence is watched.
    """
    _REGISTERED[terms] = likelihood, latent_step, tally


def kernels_of(terms: Any, is_latent: bool = False) -> Kernels:
    """Bind a model's kernels to its terms, which compiles them if need be."""
    likelihood, latent_step, tally = _REGISTERED[type(terms)]
    return Kernels(
        AT_THETA.bind(likelihood, terms),
        WITH_STATE.bind(latent_step, terms) if latent_step and is_latent else UNBOUND,
        AT_THETA.bind(tally, terms) if tally and is_latent else UNBOUND,
    )


def only_latent_step(latent_step: Bound) -> Kernels:
    """Return kernels that serve `take_latent_steps` alone."""
    return Kernels(UNBOUND, latent_step, UNBOUND)


@inner_kernel
def log_likelihood(theta: Floats, kernels: Kernels) -> float:
    """Return any model's log-likelihood at one value of its parameters."""
    value = call_at_theta(kernels.likelihood, theta)
    # An overflow far out in the tails gives NaN, where the likelihood is nil.
    return value if value < np.inf else -np.inf


@kernel
def _fill_log_likelihoods(draws: Floats, kernels: Kernels, out: Floats) -> None:
    for draw in range(len(draws)):
        out[draw] = log_likelihood(draws[draw], kernels)


def log_likelihoods(terms: Any, draws: Floats, cores: int = 1) -> Floats:
    """Return the log-likelihood at each row of `draws`, from a model's terms or its `Kernels`.

    Each further core needs a copy of the work space, so only a slow likelihood gains from `cores`.
    """
    draws = np.array(draws, float, order="C", ndmin=2)
    kernels, out = terms if isinstance(terms, Kernels) else kernels_of(terms), np.empty(len(draws))
    if (threads := min(cores, len(draws))) <= 1:
        _fill_log_likelihoods(draws, kernels, out)
        return out
    spaces = [kernels, *(private_copy(kernels) for _ in range(threads - 1))]
    own_draws, own_out = np.array_split(draws, threads), np.array_split(out, threads)
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(_fill_log_likelihoods, own_draws, spaces, own_out))
    return out


@kernel
def _fill_outputs(draws: Floats, filler: Bound, out: Floats) -> None:
    for draw in range(len(draws)):
        call_with_output(filler, draws[draw], out[draw])


def outputs_by_draw(filler: Bound, width: int, draws: Floats) -> Floats:
    """Call a kernel that fills in so many outputs, and return them with a row for each draw."""
    out = np.empty((len(draws), width))
    _fill_outputs(np.array(draws, float, order="C"), filler, out)
    return out


@kernel
def take_latent_steps(
    theta: Floats, kernels: Kernels, state: Floats, rng: np.random.Generator, steps: int
) -> None:
    """Update a state of hidden values so many times, at one value of the parameters."""
    for _ in range(steps):
        call_with_state(kernels.latent_step, theta, state, rng)
