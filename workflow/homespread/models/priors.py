"""Parameters and their priors, and the scale on which they are sampled.

A positive parameter θ is sampled as z = log θ. Priors are stated for θ, so the density of
z carries the Jacobian, θ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.errors import InputError
from homespread.models.kernel import inner_kernel, kernel
from homespread.study.settings import Prior, Settings

LATE_LAG = 15
"""Transmission at this lag or more is late."""
PROBABILITY = Prior(form="uniform", upper=1)


@dataclass(frozen=True)
class Parameter:
    name: str
    group: str
    prior: Prior
    guess: float
    """A plausible value, around which searches start."""
    spread: float = 1.0
    """How far apart they start, on the sampling scale."""
    covariate: str | None = None
    """For a ratio: `role[column]`, which the levels of one column share."""


class PriorTerms(NamedTuple):
    """log p(z) = Σ slope · z − precision · (z − mean)² / 2, for z from lower to upper."""

    logged: Bools
    lower: Floats
    upper: Floats
    slope: Floats
    mean: Floats
    precision: Floats
    shape_at: int
    scales_at: Ints
    late_lag: float
    """log(15 − origin)."""
    late_bound: float
    """log(−log(late_transmission))."""


def prior_terms(parameters: Sequence[Parameter], settings: Settings) -> PriorTerms:
    priors = [parameter.prior for parameter in parameters]
    groups = [parameter.group for parameter in parameters]
    logged = np.array([prior.lower >= 0 for prior in priors])
    lower, upper = sampling_scale(np.array([prior.support for prior in priors]).T, logged)
    share = settings.priors.late_transmission
    cut = "weibull_shape" in groups and share < 1
    return PriorTerms(
        logged,
        np.ascontiguousarray(lower),
        np.ascontiguousarray(upper),
        slope=np.array([prior.form == "uniform" for prior in priors]) * logged * 1.0,
        mean=np.array([prior.log_mean for prior in priors], float),
        precision=np.array([1 / (prior.log_variance or np.inf) for prior in priors]),
        shape_at=groups.index("weibull_shape") if cut else 0,
        scales_at=np.flatnonzero([cut and group == "weibull_scale" for group in groups]),
        late_lag=math.log(LATE_LAG - settings.serial_interval.origin),
        late_bound=math.log(-math.log(share)) if cut else 0.0,
    )


def sampling_scale(theta: Floats, logged: Bools) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(logged, np.log(theta), theta)


def natural_scale(z: Floats, logged: Bools) -> Floats:
    with np.errstate(over="ignore"):
        return np.where(logged, np.exp(z), z)


@inner_kernel
def log_prior(z: Floats, prior: PriorTerms, theta: Floats) -> float:
    """The log density of z, up to a constant. Within the support it also fills in θ."""
    total = 0.0
    for i in range(len(z)):
        if not prior.lower[i] <= z[i] <= prior.upper[i]:
            return -np.inf
        total += prior.slope[i] * z[i] - 0.5 * prior.precision[i] * (z[i] - prior.mean[i]) ** 2
    for i in range(len(z)):
        theta[i] = math.exp(z[i]) if prior.logged[i] else z[i]
    for i in prior.scales_at:  # S(15 − origin) ≤ late_transmission
        if theta[prior.shape_at] * (prior.late_lag - z[i]) < prior.late_bound:
            return -np.inf
    return total


@kernel
def _log_priors(points: Floats, prior: PriorTerms, theta: Floats, out: Floats) -> None:
    for i in range(len(points)):
        out[i] = log_prior(points[i], prior, theta)


def log_priors(points: Floats, prior: PriorTerms) -> Floats:
    out = np.empty(len(points))
    _log_priors(np.array(points, order="C"), prior, np.empty(points.shape[1]), out)
    return out


def starting_point(parameters: Sequence[Parameter], prior: PriorTerms) -> Floats:
    """The parameters' guesses on the sampling scale, moved inside the support."""
    z = sampling_scale(np.array([parameter.guess for parameter in parameters]), prior.logged)
    margin = np.minimum((prior.upper - prior.lower) / 4, [p.spread / 2 for p in parameters])
    return np.clip(z, prior.lower + margin, prior.upper - margin)


def prior_quantile(prior: Prior, share: float) -> float:
    """A quantile of one prior, before any cut on late transmission."""
    if prior.log_variance is not None:
        return math.exp(NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).inv_cdf(share))
    lower, upper = prior.support
    if prior.form == "uniform":
        return lower + share * (upper - lower)
    return float(lower * (upper / lower) ** share)


def prior_share(prior: Prior, value: float) -> float:
    """The share of one prior that lies below a value: the inverse of `prior_quantile`."""
    if prior.log_variance is not None:
        return NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).cdf(math.log(value))
    lower, upper = prior.support
    if prior.form == "uniform":
        return (value - lower) / (upper - lower)
    return math.log(value / lower) / math.log(upper / lower)


class ParameterList(list[Parameter]):
    """Collects a model's parameters, so that each part of it learns where its own stand."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.priors = settings.priors.groups

    def add(
        self, name: str, group: str, guess: float, spread: float = 1.0, covariate: str | None = None
    ) -> int:
        if any(parameter.name == name for parameter in self):
            raise InputError(f"two parameters would both be named {name}. Rename a column.")
        prior = self.priors.get(group, PROBABILITY)
        self.append(Parameter(name, group, prior, guess, spread, covariate))
        return len(self) - 1
