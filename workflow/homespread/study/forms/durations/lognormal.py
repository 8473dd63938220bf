"""The lognormal distribution of a length of time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.duration import DENSITY, TAILS, DurationForm


class LognormalDuration(DurationForm):
    """The constants are the logarithm's mean, its SD, and 1 over that SD."""

    name = distribution = "lognormal"

    @staticmethod
    def constants(mean: float, sd: float) -> tuple[float, float, float]:
        variance = np.log1p((sd / mean) ** 2)
        return np.log(mean) - variance / 2, np.sqrt(variance), 1 / np.sqrt(variance)

    @staticmethod
    def evaluate(x: float, a: float, b: float, c: float, wanted: int) -> tuple[float, float, float]:
        z = (np.log(x) - a) * c
        lesser = math.erfc(abs(z) * np.sqrt(0.5)) / 2 if wanted != DENSITY else 0.0
        density = np.exp(-z * z / 2) * c / (x * np.sqrt(2 * np.pi)) if wanted != TAILS else 0.0
        return (lesser, 1 - lesser, density) if z < 0 else (1 - lesser, lesser, density)

    @staticmethod
    def draw(a: float, b: float, rng: np.random.Generator) -> float:
        return np.exp(a + b * rng.standard_normal())

    def in_scipy(self, mean: Floats | float, sd: Floats | float) -> tuple[Any, Any, Any]:
        from scipy.stats import lognorm

        spread = 1 + (sd / mean) ** 2
        return lognorm, np.sqrt(np.log(spread)), mean / np.sqrt(spread)


FORM = LognormalDuration()
