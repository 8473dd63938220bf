"""Special functions that the forms' kernels call. They are plain Python until a kernel does."""

from __future__ import annotations

import math

import numpy as np

NEARLY_NORMAL = 1e6
"""Above this shape the series would be slow, and a cube root is normal to about eight digits."""


def gamma_tails(shape: float, y: float, height: float, precision: float) -> tuple[float, float]:
    """Return the shares of a gamma distribution of scale 1 that lie below and above y.

    `height` is y ^ shape · exp(−y) / Γ(shape). This sums a series below the mean, and a continued
    fraction above it (DLMF 8.7.1, 8.9.2), to a relative `precision` in the lesser share. scipy has
    this function, but numba cannot keep compiled code that calls scipy's.
    """
    if shape >= NEARLY_NORMAL:
        z = ((y / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * 3 * np.sqrt(shape)
        return math.erfc(-z / np.sqrt(2.0)) / 2, math.erfc(z / np.sqrt(2.0)) / 2
    if y < shape + 1:
        term = total = 1 / shape
        step = 1
        while term > precision * total:
            term *= y / (shape + step)
            total, step = total + term, step + 1
        return total * height, max(1 - total * height, 0.0)
    denominator = y + 1 - shape
    upper, lower = np.inf, 1 / denominator
    total, change, step = lower, 0.0, 1
    while abs(change - 1) > precision and step < 100_000:
        numerator, denominator = step * (shape - step), denominator + 2
        lower = 1 / (denominator + numerator * lower)
        upper = denominator + numerator / upper
        change, step = upper * lower, step + 1
        total *= change
    return 1 - total * height, total * height
