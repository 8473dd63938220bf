"""The lognormal distribution of a length of time."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.duration import DurationForm
from homespread.study.forms.special import normal_tail


class LognormalDuration(DurationForm):
    """The constants are the logarithm's mean, its SD, and 1 over that SD."""

    name = "lognormal"

    @staticmethod
    def constants(mean: float, sd: float) -> tuple[float, float, float]:
        variance = np.log1p((sd / mean) ** 2)
        return np.log(mean) - variance / 2, np.sqrt(variance), 1 / np.sqrt(variance)

    @staticmethod
    def evaluate(
        x: float, log_x: float, a: float, b: float, c: float, wanted: int
    ) -> tuple[float, float, float]:
        z = (log_x - a) * c
        lesser, height = normal_tail(abs(z))
        density = height * c / x
        return (lesser, 1 - lesser, density) if z < 0 else (1 - lesser, lesser, density)

    @staticmethod
    def draw(a: float, b: float, rng: np.random.Generator) -> float:
        return np.exp(a + b * rng.standard_normal())

    def in_scipy(self, mean: Floats | float, sd: Floats | float) -> tuple[Any, Any, Any]:
        from scipy.stats import lognorm

        spread = 1 + (sd / mean) ** 2
        return lognorm, np.sqrt(np.log(spread)), mean / np.sqrt(spread)


FORM = LognormalDuration()
