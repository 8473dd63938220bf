"""Special functions that the forms' kernels call. They are plain Python until a kernel does."""

from __future__ import annotations

import math

import numpy as np

NEARLY_NORMAL = 1e6
"""Above this shape the series would be slow, and a cube root is normal to about eight digits."""
_NODES_A_UNIT, _TABLE_ENDS = 32, 6


def _normal_table() -> np.ndarray:
    """Tabulate the normal tail, and eight terms of the density's Taylor series, at each node."""
    z = np.arange(_NODES_A_UNIT * _TABLE_ENDS + 1) / _NODES_A_UNIT
    terms = [0 * z, np.exp(-z * z / 2) / np.sqrt(2 * np.pi)]
    for power in range(1, 8):
        terms.append(-(z * terms[-1] + terms[-2]) / power)
    return np.column_stack([[math.erfc(node / math.sqrt(2)) / 2 for node in z], *terms[1:]])


_NORMAL = _normal_table()


def normal_tail(z: float) -> tuple[float, float]:
    """Return the share of a standard normal distribution above z ≥ 0, and its density at z.

    The table gives both to twelve digits or more, in a third of the time that erfc and exp take.
    """
    if not z < _TABLE_ENDS:
        return math.erfc(z * np.sqrt(0.5)) / 2, np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    node = np.uint32(z * _NODES_A_UNIT + 0.5)
    a, b, c, d = _NORMAL[node, 1], _NORMAL[node, 2], _NORMAL[node, 3], _NORMAL[node, 4]
    e, f, g, h = _NORMAL[node, 5], _NORMAL[node, 6], _NORMAL[node, 7], _NORMAL[node, 8]
    x = z - node / _NODES_A_UNIT
    x2 = x * x
    density = a + b * x + x2 * (c + d * x) + x2 * x2 * (e + f * x + x2 * (g + h * x))
    low = a + b * (x / 2) + x2 * (c * (1 / 3) + d * (x / 4))
    high = e * (1 / 5) + f * (x * (1 / 6)) + x2 * (g * (1 / 7) + h * (x / 8))
    return _NORMAL[node, 0] - x * (low + x2 * x2 * high), density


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
