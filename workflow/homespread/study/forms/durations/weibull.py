"""The Weibull distribution of a length of time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.duration import DurationForm

_LEAST_SHAPE, _GREATEST_SHAPE = 0.02, 1e5
"""The SD is from about a hundred-thousandth of the mean to 10¹⁴ times it between these shapes."""


class WeibullDuration(DurationForm):
    """The constants are the shape and the logarithm of the scale. The third is unused."""

    name = "weibull"

    @staticmethod
    def constants(mean: float, sd: float) -> tuple[float, float, float]:
        """Find the shape by bisection, since no formula gives it."""
        wanted, low, high = np.log1p((sd / mean) ** 2), _LEAST_SHAPE, _GREATEST_SHAPE
        for _ in range(48):
            shape = np.sqrt(low * high)
            if math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) > wanted:
                low = shape
            else:
                high = shape
        return low, np.log(mean) - math.lgamma(1 + 1 / low), 0.0

    @staticmethod
    def evaluate(
        x: float, log_x: float, a: float, b: float, c: float, wanted: int
    ) -> tuple[float, float, float]:
        power = np.exp(min(a * (log_x - b), 700.0))
        above = np.exp(-power)
        return 1 - above if power > 0.1 else -np.expm1(-power), above, above * power * a / x

    @staticmethod
    def draw(a: float, b: float, rng: np.random.Generator) -> float:
        return np.exp(b + np.log(rng.standard_exponential()) / a)

    def in_scipy(self, mean: Floats | float, sd: Floats | float) -> tuple[Any, Any, Any]:
        from scipy.interpolate import CubicSpline
        from scipy.special import gammaln
        from scipy.stats import weibull_min

        shapes = np.geomspace(1000, _LEAST_SHAPE, 1000)
        log_ratios = np.log(np.expm1(gammaln(1 + 2 / shapes) - 2 * gammaln(1 + 1 / shapes))) / 2
        shape = np.exp(CubicSpline(log_ratios, np.log(shapes))(np.log(sd / mean)))
        return weibull_min, shape, mean / np.exp(gammaln(1 + 1 / shape))


FORM = WeibullDuration()
