"""A Metropolis-adjusted Langevin move of the parameters, given the hidden values.

Given the hidden values, the parameters are nearly normal, about a centre that changes with every
latent step. The gradient finds that centre. On axes that make the spread 1, the proposal is

    u′ = u + h · gradient(u) + √(h (2 − h)) · noise

which is exact for a normal distribution at any h below 2. Above 1, it lands beyond the centre,
and this overshoot speeds the slow drift of parameters and hidden values together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.binding import Bound
from homespread.models.jit.dispatch import Kernels, log_likelihood
from homespread.models.jit.kernel import inner_kernel
from homespread.models.priors import log_prior

_DIFFERENCE = 1e-3
"""A gradient is a difference over so short a step. Its error costs speed, and never accuracy."""
_LONGEST = 1.85


class Langevin(NamedTuple):
    """One chain's Langevin move."""

    axes: Floats
    """Each row is one SD of the parameters given the hidden values. With none, there is no move."""
    step: Floats
    """The one entry is h."""
    products: Floats
    """During tuning, this sums the products of the gradient's entries, with a 1 after them."""
    scratch: Floats
    """Work space: the candidate, the step along each axis, the gradient, and a point nearby."""


def langevin_along(axes: Floats, step: float = 0.5) -> Langevin:
    size = axes.shape[1]
    products, scratch = np.zeros((size + 1, size + 1)), np.ones((4, size + 1))
    return Langevin(np.ascontiguousarray(axes), np.array([step]), products, scratch)


def learnt_axes(chains: list[Langevin], covariance: Floats) -> Floats:
    """Return axes from the gradients that the chains met, whose variance is the mean curvature.

    No axis is longer than the whole posterior's `covariance` allows.
    """
    root, products = np.linalg.cholesky(covariance), sum(chain.products for chain in chains)
    if not len(chains[0].axes) or not np.isfinite(products).all():
        return root.T / 2
    change = root.T @ np.linalg.inv(chains[0].axes)
    curvature = change @ np.asarray(products)[:-1, :-1] @ change.T / np.asarray(products)[-1, -1]
    heights, directions = np.linalg.eigh(curvature)
    return np.asarray((root @ directions / np.sqrt(heights.clip(1, 1e8))).T)


@inner_kernel
def _posterior_at(z: Floats, prior: Bound, kernels: Kernels, theta: Floats) -> tuple[float, float]:
    density = log_prior(prior, z, theta)
    likelihood = log_likelihood(theta, kernels) if density > -np.inf else -np.inf
    return density + likelihood, likelihood


@inner_kernel
def _find_gradient(
    z: Floats, density: float, langevin: Langevin, prior: Bound, kernels: Kernels, theta: Floats
) -> None:
    nearby = langevin.scratch[3, : len(z)]
    for axis in range(len(z)):
        for i in range(len(z)):
            nearby[i] = z[i] + _DIFFERENCE * langevin.axes[axis, i]
        slope = (_posterior_at(nearby, prior, kernels, theta)[0] - density) / _DIFFERENCE
        langevin.scratch[2, axis] = slope if abs(slope) < np.inf else 0.0


@inner_kernel
def langevin_move(
    z: Floats,
    density: float,
    likelihood: float,
    langevin: Langevin,
    tuning: bool,
    prior: Bound,
    kernels: Kernels,
    theta: Floats,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Try to move z, and return the log posterior density and the log-likelihood where it ends."""
    size, h = len(z), langevin.step[0]
    candidate, step, gradient = langevin.scratch[0, :size], langevin.scratch[1], langevin.scratch[2]
    _find_gradient(z, density, langevin, prior, kernels, theta)
    if tuning:
        for i in range(size + 1):
            for j in range(size + 1):
                langevin.products[i, j] += gradient[i] * gradient[j]
    spread, gain = np.sqrt(h * (2 - h)), -density
    for i in range(size):
        candidate[i] = z[i]
    for axis in range(size):
        noise = rng.standard_normal()
        step[axis], gain = h * gradient[axis] + spread * noise, gain + noise * noise / 2
        for i in range(size):
            candidate[i] += step[axis] * langevin.axes[axis, i]
    new_density, new_likelihood = _posterior_at(candidate, prior, kernels, theta)
    if new_density > -np.inf:
        _find_gradient(candidate, new_density, langevin, prior, kernels, theta)
        for axis in range(size):
            gain -= ((step[axis] + h * gradient[axis]) / spread) ** 2 / 2
    taken = gain + new_density > -rng.standard_exponential()
    if tuning:  # This steers toward 60% taken.
        langevin.step[0] = min(h * (1.02 if taken else 0.97), _LONGEST)
    if not taken:
        return density, likelihood
    for i in range(size):
        z[i] = candidate[i]
    return new_density, new_likelihood
