"""Finds the 95% interval of each parameter from its profile likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from homespread.arrays import Floats
from homespread.inference.annealing import EDGE, Maximum, maximise, polish, search_space
from homespread.inference.results import significant
from homespread.inference.target import Target
from homespread.models.model import Model
from homespread.models.priors import sampling_scale
from homespread.seeds import stream

DROP = 1.920729410347062
"""The log-likelihood falls this far at an interval's ends: half the 95% quantile of χ²₁."""


def maximum_from(model: Model, theta: Floats) -> Maximum:
    """Polish a stored maximum-likelihood estimate again, since it was rounded."""
    return polish(search_space(Target.of(model)), sampling_scale(theta, model.prior))


def profile_intervals(model: Model, maximum: Maximum) -> dict[str, dict[str, float]]:
    """Return each parameter's estimate and 95% interval, which stops at its prior's bound."""
    target, intervals = Target.of(model), {}
    for position, parameter in enumerate(model.free):
        z = np.array(
            [maximum.z[position], *(_end(target, maximum, position, way) for way in (-1, 1))]
        )
        if target.prior.logged[position]:
            # So close to 0 or infinity, the search has stopped only because the likelihood is flat.
            far = EDGE / 2 + abs(math.log(parameter.guess))
            z = np.exp(np.where(np.abs(z) > far, np.copysign(np.inf, z), z))
        elif target.prior.odds[position]:
            z = 1 / (1 + np.exp(-z))
        intervals[parameter.name] = dict(
            zip(("median", "lower", "upper"), map(significant, z), strict=True)
        )
    return intervals


def _end(target: Target, maximum: Maximum, position: int, way: int) -> float:
    """Find one end of an interval by a local search, and by a wider one if that does better.

    The wider search anneals. For a costly likelihood it only climbs from the other likely starts.
    """
    support = search_space(target).prior
    bound, floor = (
        (support.upper if way > 0 else support.lower)[position],
        maximum.log_likelihood - DROP,
    )

    def climbed(value: float, *starts: Floats) -> float:
        space = search_space(target, {position: value})
        return max(polish(space, start).log_likelihood for start in (maximum.z, *starts)) - floor

    def locally(value: float) -> float:
        return climbed(value) if target.is_costly else climbed(value, target.guess)

    def globally(value: float) -> float:
        if target.is_costly:
            return climbed(value, target.guess, *target.rivals)
        try:
            annealed = maximise(
                search_space(target, {position: value}), stream("profile", position)
            ).log_likelihood
        except ValueError:  # No point with this value is possible.
            return -np.inf
        return max(annealed - floor, locally(value))

    end = _crossing(locally, maximum.z[position], bound, way * target.spread[position] / 4)
    if end != bound and globally(end) > 0.01:
        end = _crossing(globally, end, bound, way * target.spread[position] / 4)
    return end


def _crossing(height: Callable[[float], float], inside: float, bound: float, step: float) -> float:
    """Find where `height` falls to 0, on the way from `inside` to `bound`."""
    tolerance = abs(step) * 1e-4
    while inside != bound:
        outside = bound if abs(step) >= abs(bound - inside) else inside + step
        if height(outside) < 0:
            return float(brentq(lambda z: max(height(z), -1e3), inside, outside, xtol=tolerance))
        inside, step = outside, 2 * step
    return bound
