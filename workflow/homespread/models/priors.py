"""The priors, and the scale on which parameters are sampled.

A positive parameter θ is sampled as z = log θ, and one with a beta prior as its log odds. Priors
are stated for θ, so the density of z carries the Jacobian. A fixed parameter is in θ but not in z.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.jit.binding import WITH_OUTPUT, Bound, call_with_output
from homespread.models.jit.kernel import kernel
from homespread.models.jit.llvm import unpacked
from homespread.models.parameters import Parameter
from homespread.models.serial_interval import Tails, no_tails, update_tails
from homespread.study.prior import Prior


class PriorTerms(NamedTuple):
    """The prior of z, which lies between `lower` and `upper`.

    log p(z) = Σ slope · z − precision · (z − mean)² / 2 − bend · log(1 + exp(z))
    """

    position: Ints
    """Each entry of z stands at this position in θ."""
    held: Floats
    """This is a whole θ, of which only the fixed parameters' values matter."""
    logged: Bools
    """This marks the entries of z that are logarithms."""
    odds: Bools
    """This marks the entries of z that are log odds."""
    lower: Floats
    upper: Floats
    slope: Floats
    mean: Floats
    precision: Floats
    bend: Floats
    late: Tails
    """This gives the share of each serial interval that is late. It is empty if none is limited."""
    most_late: float
    """The prior rules out parameters that make a late share greater than this."""


def prior_terms(
    parameters: Sequence[Parameter], late: Tails | None = None, most_late: float = 1.0
) -> PriorTerms:
    """Gather the parameters' priors into the arrays that the kernels read."""
    priors = [parameter.prior for parameter in parameters if not parameter.fixed]
    odds = np.array([prior.form == "beta" for prior in priors], bool)
    logged = np.array([prior.lower >= 0 for prior in priors], bool) & ~odds
    uniform = np.array([prior.form == "uniform" for prior in priors], bool)
    a, b = np.array([(prior.a or 0, prior.b or 0) for prior in priors], float).reshape(-1, 2).T
    supports = np.array([prior.support for prior in priors]).reshape(-1, 2).T
    lower, upper = _transformed(supports, logged, odds)
    return PriorTerms(
        np.flatnonzero([not parameter.fixed for parameter in parameters]),
        np.array([parameter.guess for parameter in parameters], float),
        logged,
        odds,
        np.ascontiguousarray(lower),
        np.ascontiguousarray(upper),
        slope=(uniform & logged) + a,
        mean=np.array([prior.log_mean for prior in priors], float),
        precision=np.array([1 / (prior.log_variance or np.inf) for prior in priors]),
        bend=a + b,
        late=late if late is not None and most_late < 1 else no_tails(),
        most_late=float(most_late),
    )


def _transformed(values: Floats, logged: Bools, odds: Bools) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(values)
        return np.where(logged, logs, np.where(odds, logs - np.log1p(-values), values))


def sampling_scale(theta: Floats, prior: PriorTerms) -> Floats:
    """Turn parameters into the values z on which the sampler moves."""
    free = theta[..., prior.position]
    # A stored probability may have been rounded to 1, whose odds are infinite.
    return _transformed(
        np.where(prior.odds, free.clip(max=1 - 1e-12), free), prior.logged, prior.odds
    )


def natural_scale(z: Floats, prior: PriorTerms) -> Floats:
    """Turn the sampler's values z back into parameters, with the fixed ones among them."""
    theta = np.tile(prior.held, (*z.shape[:-1], 1))
    with np.errstate(over="ignore"):
        others = np.where(prior.odds, 1 / (1 + np.exp(-z)), z)
        theta[..., prior.position] = np.where(prior.logged, np.exp(z), others)
    return theta


def log_jacobian(z: Floats, prior: PriorTerms) -> Floats:
    """Return what must be taken from a log density of z to make it one of θ."""
    of_odds = z[..., prior.odds] - 2 * np.logaddexp(0, z[..., prior.odds])
    return np.asarray(z[..., prior.logged].sum(axis=-1) + of_odds.sum(axis=-1))


def _log_prior(prior: PriorTerms, z: Floats, theta: Floats) -> float:
    """Return the log density of z, up to a constant. Within the support, also fill in θ."""
    prior, total = unpacked(prior), 0.0
    for i in range(len(z)):
        if not prior.lower[i] <= z[i] <= prior.upper[i]:
            return -np.inf
        total += prior.slope[i] * z[i] - 0.5 * prior.precision[i] * (z[i] - prior.mean[i]) ** 2
    if len(theta) > len(z):
        for i in range(len(theta)):
            theta[i] = prior.held[i]
    for i in range(len(z)):
        value = np.exp(z[i]) if prior.logged[i] else z[i]
        if prior.odds[i]:
            total -= prior.bend[i] * (max(z[i], 0.0) + np.log1p(np.exp(-abs(z[i]))))
            value = 1 / (1 + np.exp(-z[i]))
        theta[prior.position[i]] = value
    if len(prior.late.x):
        update_tails(theta, prior.late)
        for group in range(len(prior.late.value)):
            if prior.late.value[group, 0] > prior.most_late:
                return -np.inf
    return total


def bound_prior(prior: PriorTerms) -> Bound:
    """Return the prior in the form that `log_prior` takes."""
    return WITH_OUTPUT.bind(_log_prior, prior)


log_prior = call_with_output
"""log_prior(bound prior, z, θ) returns the log density of z, and fills in θ if that is finite."""


@kernel
def _fill_log_priors(points: Floats, prior: Bound, theta: Floats, out: Floats) -> None:
    for i in range(len(points)):
        out[i] = log_prior(prior, points[i], theta)


def log_priors(points: Floats, prior: PriorTerms | Bound) -> Floats:
    """Return the log prior density of each row of `points`, which are on the sampling scale."""
    bound, out = prior if isinstance(prior, Bound) else bound_prior(prior), np.empty(len(points))
    _fill_log_priors(np.array(points, order="C"), bound, np.empty(len(bound.terms.held)), out)
    return out


def starting_point(free: Sequence[Parameter], prior: PriorTerms) -> Floats:
    """Return the guesses of the parameters that are estimated, as a z inside the support."""
    guesses = prior.held[prior.position]
    z = _transformed(np.where(prior.odds & (guesses >= 1), 0.5, guesses), prior.logged, prior.odds)
    margin = np.minimum((prior.upper - prior.lower) / 4, [p.spread / 2 for p in free])
    return np.clip(z, prior.lower + margin, prior.upper - margin)


def prior_quantiles(parameters: Sequence[Parameter], shares: Iterable[float]) -> Floats:
    """Return a θ for each share, with that quantile of each prior and with any fixed values."""
    return np.array(
        [[p.guess if p.fixed else prior_quantile(p.prior, s) for p in parameters] for s in shares]
    )


def prior_quantile(prior: Prior, share: float) -> float:
    """Return a quantile of one prior, before any limit on late transmission."""
    if prior.log_variance is not None:
        return math.exp(NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).inv_cdf(share))
    if prior.form == "beta":
        from scipy.special import betaincinv

        return float(np.clip(betaincinv(prior.a, prior.b, share), 1e-300, 1 - 1e-12))
    lower, upper = prior.support
    if prior.form == "uniform":
        return lower + share * (upper - lower)
    return float(lower * (upper / lower) ** share)


def prior_share(prior: Prior, value: float) -> float:
    """Return the share of one prior that lies below a value, which inverts `prior_quantile`."""
    if prior.log_variance is not None:
        return NormalDist(prior.log_mean, math.sqrt(prior.log_variance)).cdf(math.log(value))
    if prior.form == "beta":
        from scipy.special import betainc

        return float(betainc(prior.a, prior.b, value))
    lower, upper = prior.support
    if prior.form == "uniform":
        return (value - lower) / (upper - lower)
    return math.log(value / lower) / math.log(upper / lower)
