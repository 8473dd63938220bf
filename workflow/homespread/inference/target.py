"""All that the sampler and the optimiser know of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError
from homespread.models.jit.binding import UNBOUND, Bound
from homespread.models.jit.dispatch import Kernels, kernels_of, log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import (
    PriorTerms,
    bound_prior,
    log_priors,
    natural_scale,
    prior_quantiles,
    sampling_scale,
    starting_point,
)


@dataclass(frozen=True)
class Target:
    """A prior and a likelihood, on the sampling scale. Points are rows."""

    prior: PriorTerms
    kernels: Kernels
    guess: Floats
    spread: Floats
    far: Floats
    """These points come from all over the prior, and the search for other modes starts at them."""
    starting_state: Callable[[Floats, np.random.Generator], Floats]
    """This gives the hidden values from which a chain starts, given its θ."""
    with_likelihood: bool = True
    rivals: tuple[Floats, ...] = ()
    """The model knows that another mode may lie near each of these points."""
    plateaus: tuple[Floats, ...] = ()
    """Near each of these the likelihood is low, but the prior may give it much room."""
    is_costly: bool = False
    """The likelihood is slow to evaluate, so the sampler and the searches are sparing."""
    is_latent: bool = False
    """The likelihood is conditional on hidden values, which the chains sample too."""
    cores: int = 1
    """The likelihood is evaluated at so many points at once."""

    @classmethod
    def of_prior(cls, model: Model) -> Target:
        """Return a model's prior alone."""
        spread = np.array([parameter.spread for parameter in model.free])
        guess = starting_point(model.free, model.prior)
        shares = (np.arange(64) + 0.5) / 64
        far = sampling_scale(prior_quantiles(model.parameters, shares), model.prior)
        # A ratio's prior takes no account of its covariate's units, so it makes a poor start.
        local = np.array([p.group in ("effects", "prevalence", "coprimary") for p in model.free])
        near = guess + np.linspace(-2, 2, len(shares))[:, None] * spread
        far = np.where(local, near, far)
        nothing = Kernels(UNBOUND, UNBOUND, UNBOUND)
        return cls(model.prior, nothing, guess, spread, far, lambda *_: np.zeros(0), False)

    @classmethod
    def of(cls, model: Model) -> Target:
        """Return a model's posterior."""
        target = replace(
            cls.of_prior(model),
            kernels=kernels_of(model.terms, model.is_latent),
            starting_state=model.starting_state,
            with_likelihood=True,
        )
        return replace(
            target,
            rivals=target.possible(model.peaks.of_false_positives()),
            plateaus=target.possible(model.peaks.plateaus()),
            is_costly=model.is_costly,
            is_latent=model.is_latent,
        )

    def possible(self, changes: list[dict[int, float]]) -> tuple[Floats, ...]:
        """Return the guess with each set of changes, save where the data are then impossible."""
        points = (self.moved(each).clip(self.prior.lower, self.prior.upper) for each in changes)
        return tuple(z for z in points if np.isfinite(self.log_likelihood(z[None])[0]))

    @cached_property
    def bound_prior(self) -> Bound:
        return bound_prior(self.prior)

    def natural(self, points: Floats) -> Floats:
        """Turn points into values of θ, which hold the fixed parameters too."""
        return natural_scale(points, self.prior)

    def moved(self, values: Mapping[int, float]) -> Floats:
        """Return the guess with some parameters, named by position in θ, set to these values."""
        theta = self.natural(self.guess)
        theta[list(values)] = list(values.values())
        is_moved = np.isin(self.prior.position, list(values))
        return np.where(is_moved, sampling_scale(theta, self.prior), self.guess)

    def log_likelihood(self, points: Floats) -> Floats:
        """Return the log-likelihood at each point, which is −∞ outside the prior's support."""
        values = np.full(len(points), -np.inf)
        inside = np.isfinite(log_priors(points, self.bound_prior))
        values[inside] = (
            log_likelihoods(self.kernels, self.natural(points[inside]), self.cores)
            if self.with_likelihood
            else 0
        )
        return values

    def dispersed(self, near: int, far: int, rng: np.random.Generator) -> Floats:
        """Draw starting points that the model allows: some near its guess, some from the prior."""
        size = len(self.guess)
        points = np.empty((near + far, size))
        waiting = np.arange(len(points))
        for attempt in range(200):
            around = self.guess + self.spread * rng.standard_normal((len(waiting), size))
            afar = self.far[rng.integers(len(self.far), size=(len(waiting), size)), np.arange(size)]
            is_far = (waiting >= near) | (attempt % 4 == 3)
            offset = np.where(is_far[:, None], afar, around) - self.guess
            tried = self.guess + offset * 0.8 ** (attempt % 20)
            points[waiting] = np.where(self.prior.lower < self.prior.upper, tried, self.prior.lower)
            waiting = waiting[~np.isfinite(self.log_likelihood(points[waiting]))]
            if not len(waiting):
                return points
        fixed = " and the fixed values" if len(self.prior.held) > size else ""
        raise InputError(f"the priors{fixed} allow no values under which the data are possible.")
