"""The priors, and the scale on which parameters are sampled.

A positive parameter θ is sampled as z = log θ. Priors are stated for θ, so the density of
z carries the Jacobian, θ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.models.kernel import inner_kernel, kernel
from homespread.models.parameters import Parameter
from homespread.models.serial_interval import Tails, no_tails, update_tails
from homespread.study.prior import Prior


class PriorTerms(NamedTuple):
    """The prior log p(z) = Σ slope · z − precision · (z − mean)² / 2, for z from lower to upper."""

    logged: Bools
    """This marks the parameters that are sampled as their logarithms."""
    lower: Floats
    upper: Floats
    slope: Floats
    mean: Floats
    precision: Floats
    late: Tails
    """This gives the share of each serial interval that is late. It is empty if none is limited."""
    most_late: float
    """The prior rules out parameters that make a late share greater than this."""


def prior_terms(
    parameters: Sequence[Parameter], late: Tails | None = None, most_late: float = 1.0
) -> PriorTerms:
    """Gather the parameters' priors into the arrays that the kernels read."""
    priors = [parameter.prior for parameter in parameters]
    logged = np.array([prior.lower >= 0 for prior in priors])
    lower, upper = sampling_scale(np.array([prior.support for prior in priors]).T, logged)
    return PriorTerms(
        logged,
        np.ascontiguousarray(lower),
        np.ascontiguousarray(upper),
        slope=np.array([prior.form == "uniform" for prior in priors]) * logged * 1.0,
        mean=np.array([prior.log_mean for prior in priors], float),
        precision=np.array([1 / (prior.log_variance or np.inf) for prior in priors]),
        late=late if late is not None and most_late < 1 else no_tails(),
        most_late=float(most_late),
    )


def sampling_scale(theta: Floats, logged: Bools) -> Floats:
    """Turn parameters into the values z on which the sampler moves."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(logged, np.log(theta), theta)


def natural_scale(z: Floats, logged: Bools) -> Floats:
    """Turn the sampler's values z back into parameters."""
    with np.errstate(over="ignore"):
        return np.where(logged, np.exp(z), z)


@inner_kernel
def log_prior(z: Floats, prior: PriorTerms, theta: Floats) -> float:
    """Return the log density of z, up to a constant. Within the support, also fill in θ."""
    total = 0.0
    for i in range(len(z)):
        if not prior.lower[i] <= z[i] <= prior.upper[i]:
            return -np.inf
        total += prior.slope[i] * z[i] - 0.5 * prior.precision[i] * (z[i] - prior.mean[i]) ** 2
    for i in range(len(z)):
        theta[i] = np.exp(z[i]) if prior.logged[i] else z[i]
    if len(prior.late.x):
        update_tails(theta, prior.late)
        for group in range(len(prior.late.value)):
            if prior.late.value[group, 0] > prior.most_late:
                return -np.inf
    return total


@kernel
def _fill_log_priors(points: Floats, prior: PriorTerms, theta: Floats, out: Floats) -> None:
    for i in range(len(points)):
        out[i] = log_prior(points[i], prior, theta)


def log_priors(points: Floats, prior: PriorTerms) -> Floats:
    """Return the log prior density of each row of `points`, which are on the sampling scale."""
    out = np.empty(len(points))
    _fill_log_priors(np.array(points, order="C"), prior, np.empty(points.shape[1]), out)
    return out


def starting_point(parameters: Sequence[Parameter], prior: PriorTerms) -> Floats:
    """Return the parameters' guesses on the sampling scale, moved inside the support."""
    z = sampling_scale(np.array([parameter.guess for parameter in parameters]), prior.logged)
    margin = np.minimum((prior.upper - prior.lower) / 4, [p.spread / 2 for p in parameters])
    return np.clip(z, prior.lower + margin, prior.upper - margin)


def prior_quantile(prior: Prior, share: float) -> float:
    """Return a quantile of one prior, before any limit on late transmission."""
    if prior.log_variance is not None:
        return math.exp(NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).inv_cdf(share))
    lower, upper = prior.support
    if prior.form == "uniform":
        return lower + share * (upper - lower)
    return float(lower * (upper / lower) ** share)


def prior_share(prior: Prior, value: float) -> float:
    """Return the share of one prior that lies below a value, which inverts `prior_quantile`."""
    if prior.log_variance is not None:
        return NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).cdf(math.log(value))
    lower, upper = prior.support
    if prior.form == "uniform":
        return (value - lower) / (upper - lower)
    return math.log(value / lower) / math.log(upper / lower)
