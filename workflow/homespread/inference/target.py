"""All that the sampler and the optimiser know of a model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError
from homespread.models.dispatch import log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import (
    PriorTerms,
    log_priors,
    natural_scale,
    prior_quantile,
    sampling_scale,
    starting_point,
)


@dataclass(frozen=True)
class Target:
    """A prior and a likelihood, on the sampling scale. Points are rows."""

    prior: PriorTerms
    terms: Any
    guess: Floats
    spread: Floats
    far: Floats
    """These points come from all over the prior, and the search for other modes starts at them."""
    starting_state: Callable[[Floats, np.random.Generator], Floats]
    """This gives the hidden values from which a chain starts, given its θ."""
    with_likelihood: bool = True

    @classmethod
    def of(cls, model: Model) -> Target:
        spread = np.array([parameter.spread for parameter in model.parameters])
        guess = starting_point(model.parameters, model.prior)
        shares = (np.arange(64) + 0.5) / 64
        far = np.array(
            [[prior_quantile(p.prior, share) for p in model.parameters] for share in shares]
        )
        # A ratio's prior takes no account of its covariate's units, so it makes a poor start.
        local = np.array(
            [p.group in ("effects", "prevalence", "coprimary") for p in model.parameters]
        )
        near = guess + np.linspace(-2, 2, len(shares))[:, None] * spread
        far = np.where(local, near, sampling_scale(far, model.prior.logged))
        return cls(model.prior, model.terms, guess, spread, far, model.starting_state)

    def natural(self, points: Floats) -> Floats:
        return natural_scale(points, self.prior.logged)

    def log_likelihood(self, points: Floats) -> Floats:
        """Return the log-likelihood at each point, which is −∞ outside the prior's support."""
        values = np.full(len(points), -np.inf)
        inside = np.isfinite(log_priors(points, self.prior))
        values[inside] = (
            log_likelihoods(self.terms, self.natural(points[inside])) if self.with_likelihood else 0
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
        raise InputError("the priors allow no values under which the data are possible.")
