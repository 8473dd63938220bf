"""The gamma serial interval."""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.serial_interval import ShapeAndScaleForm

_PRECISION = 1e-15
_NEARLY_NORMAL = 1e6
"""Above this shape the series would be slow, and a cube root is normal to about eight digits."""


class GammaInterval(ShapeAndScaleForm):
    """A serial interval with a gamma distribution, whose mean is its shape times its scale."""

    name = "gamma"
    distribution = "gamma"
    survival = "Γ(k, x / s) / Γ(k)"
    symbols = {**ShapeAndScaleForm.symbols, "Γ": "Gamma function, upper incomplete or complete"}
    narrow_shape = 30.0

    def scale_for(self, middle: float, shape: float) -> float:
        return middle / shape

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        """Sum a series below the mean, and a continued fraction above it (DLMF 8.7.1, 8.9.2).

        scipy has this function, but numba cannot keep compiled code that calls scipy's.
        """
        groups = len(tails)
        shape = theta[first + groups]
        log_gamma = math.lgamma(shape) if 0 < shape < _NEARLY_NORMAL else 0.0
        for group in range(groups):
            scale, tail = theta[first + group], 1.0
            for i in range(len(x)):
                y = x[i] / scale
                if tail == 0 or y == np.inf:
                    tail = 0.0
                elif shape >= _NEARLY_NORMAL:
                    z = ((y / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * 3 * np.sqrt(shape)
                    tail = math.erfc(z / np.sqrt(2.0)) / 2
                elif y < shape + 1:
                    term = total = 1 / shape
                    step = 1
                    while term > _PRECISION * total:
                        term *= y / (shape + step)
                        total, step = total + term, step + 1
                    tail = max(1 - total * np.exp(shape * np.log(y) - y - log_gamma), 0.0)
                else:
                    denominator = y + 1 - shape
                    upper, lower = np.inf, 1 / denominator
                    total, change, step = lower, 0.0, 1
                    while abs(change - 1) > _PRECISION and step < 100_000:
                        numerator, denominator = step * (shape - step), denominator + 2
                        lower = 1 / (denominator + numerator * lower)
                        upper = denominator + numerator / upper
                        change, step = upper * lower, step + 1
                        total *= change
                    tail = total * np.exp(shape * np.log(y) - y - log_gamma)
                tails[group, i] = tail


FORM = GammaInterval()
