"""The gamma distribution of a length of time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.duration import DENSITY, DurationForm
from homespread.study.forms.special import gamma_tails


class GammaDuration(DurationForm):
    """The constants are the shape, the rate, and the logarithm of rate ^ shape / Γ(shape)."""

    name = "gamma"

    @staticmethod
    def constants(mean: float, sd: float) -> tuple[float, float, float]:
        shape = (mean / sd) ** 2
        log_gamma = math.lgamma(shape) if 0 < shape < np.inf else np.nan
        return shape, shape / mean, shape * np.log(shape / mean) - log_gamma

    @staticmethod
    def evaluate(
        x: float, log_x: float, a: float, b: float, c: float, wanted: int
    ) -> tuple[float, float, float]:
        height = np.exp(a * log_x - b * x + c)
        precision = min(1e-13 / (height + 1e-300), 1e-7)  # A far tail needs few digits.
        below, above = gamma_tails(a, b * x, height, precision) if wanted != DENSITY else (0.0, 0.0)
        return below, above, height / x

    @staticmethod
    def draw(a: float, b: float, rng: np.random.Generator) -> float:
        return rng.standard_gamma(a) / b

    def in_scipy(self, mean: Floats | float, sd: Floats | float) -> tuple[Any, Any, Any]:
        from scipy.stats import gamma

        return gamma, (mean / sd) ** 2, sd**2 / mean


FORM = GammaDuration()
