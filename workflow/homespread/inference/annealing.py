"""The maximum likelihood over the prior's support: simulated annealing, then a local polish."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from homespread.arrays import Floats
from homespread.inference.target import Target
from homespread.models.jit.binding import Bound
from homespread.models.jit.dispatch import Kernels, log_likelihood
from homespread.models.jit.kernel import kernel
from homespread.models.priors import log_prior

EDGE = math.log(1e12)
"""A parameter that runs off to 0 or to infinity stops at 1e-12 or 1e12."""
_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Maximum:
    """A point on the sampling scale at which the likelihood peaks, and its height there."""

    z: Floats
    log_likelihood: float


def highest(found: Iterable[Maximum]) -> Maximum:
    return max(found, key=lambda maximum: maximum.log_likelihood)


def search_space(target: Target, fixed: Mapping[int, float] | None = None) -> Target:
    """Return the space to search: the prior's support, with some coordinates held fixed.

    Of the prior nothing else is kept, so that the maximum owes nothing to its form. A weak
    pull toward the guess takes its place, which fades as the annealing cools, and keeps
    the search off the endless plains where a parameter no longer matters.
    """
    prior = target.prior
    lower = np.where(np.isinf(prior.lower), np.minimum(-EDGE, prior.upper - EDGE), prior.lower)
    upper = np.where(np.isinf(prior.upper), EDGE, prior.upper)
    for position, value in (fixed or {}).items():
        lower[position] = upper[position] = value
    guess, precision = np.clip(target.guess, lower, upper), (3 * target.spread) ** -2
    prior = prior._replace(
        lower=lower, upper=upper, slope=0 * guess, bend=0 * guess, mean=guess, precision=precision
    )
    wide = guess + np.linspace(-3, 3, len(target.far))[:, None] * target.spread
    return replace(target, prior=prior, guess=guess, far=np.clip(wide, lower, upper))


def maximise(space: Target, rng: np.random.Generator) -> Maximum:
    """Find the highest maximum by annealing, and polish it."""
    if not (size := len(space.guess)):
        return polish(space, space.guess)
    walkers = space.dispersed(size + 4, size + 4, rng)
    likelihoods = space.log_likelihood(walkers)
    hottest = max(3.0, (likelihoods.max() - np.median(likelihoods)) / size)
    temperatures = np.geomspace(hottest, 1e-4, min(1000, 60 + 50 * size))
    scratch = np.empty((2, len(space.prior.held)))
    _anneal(walkers, likelihoods, temperatures, space.bound_prior, space.kernels, rng, scratch)
    starts = [walkers[likelihoods.argmax()], space.guess]
    return highest(polish(space, start) for start in starts)


@kernel
def _anneal(
    walkers: Floats,
    likelihoods: Floats,
    temperatures: Floats,
    prior: Bound,
    kernels: Kernels,
    rng: np.random.Generator,
    scratch: Floats,
) -> None:
    """Cool the walkers. Each steps along the difference of two others, so steps shrink in time."""
    count, size = walkers.shape
    candidate, theta = scratch[0, :size], scratch[1]
    for temperature in temperatures:
        for walker in range(count):
            one, other = int(rng.random() * count), int(rng.random() * count)
            leap = rng.random() < 0.1
            step = 1.0 if leap else (0.2 + rng.random()) * 1.7 / math.sqrt(size)
            for i in range(size):
                difference = walkers[one, i] - walkers[other, i]
                candidate[i] = walkers[walker, i] + step * difference * (0.95 + 0.1 * rng.random())
            pull = -log_prior(prior, walkers[walker], theta)
            pull += log_prior(prior, candidate, theta)
            if pull == -np.inf:
                continue
            likelihood = log_likelihood(theta, kernels)
            if (
                likelihood - likelihoods[walker]
            ) / temperature + pull > -rng.standard_exponential():
                likelihoods[walker] = likelihood
                for i in range(size):
                    walkers[walker, i] = candidate[i]


def polish(space: Target, start: Floats) -> Maximum:
    """Climb to the nearest maximum, by L-BFGS-B. A costly model gets one-sided differences."""
    lower, upper, spread = space.prior.lower, space.prior.upper, space.spread
    start = np.clip(start, lower, upper)
    best = Maximum(start, float(space.log_likelihood(start[None])[0]))
    if best.log_likelihood == -np.inf or (lower == upper).all():
        return best
    size, floor = len(start), best.log_likelihood
    offsets = np.vstack([np.zeros(size), np.diag(spread), -np.diag(spread)]) * _DIFFERENCE

    def loss(scaled: Floats) -> tuple[float, Floats]:
        nonlocal best
        z = np.clip(scaled * spread, lower, upper)
        values = np.full(len(offsets), -np.inf)
        values[: size + 1] = space.log_likelihood(z + offsets[: size + 1])
        below = size + 1 + np.flatnonzero(np.isinf(values[1 : size + 1]) | (not space.is_costly))
        values[below] = space.log_likelihood(z + offsets[below])
        if values[0] == -np.inf:
            return 1e3, np.zeros(size)  # Worse than the start, so the line search steps back.
        if values[0] > best.log_likelihood:
            best = Maximum(z, float(values[0]))
        allowed = np.isfinite(values[1:]).reshape(2, size)
        up, down = np.where(allowed, values[1:].reshape(2, size), values[0])
        return floor - values[0], (down - up) / (_DIFFERENCE * np.maximum(allowed.sum(axis=0), 1))

    bounds = list(zip(lower / spread, upper / spread, strict=True))
    options = {"ftol": 1e-10, "gtol": 1e-6, "maxiter": 500, "maxcor": 20}
    minimize(loss, start / spread, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return best
