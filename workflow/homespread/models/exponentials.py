"""Takes and sums the exponentials of many numbers."""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.kernel import fused_kernel, inner_kernel

_ROUNDER = 1.5 * 2.0**52
"""Adding this rounds a number to a whole one, which then stands in the sum's lowest bits."""
_LOG_2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LOG_2_LOW = 1.9082149292705877e-10
"""Together these make log 2, and the first times a whole number is exact."""
_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_FARTHEST = 708.0


@fused_kernel
def exponentiate(values: Floats, factors: Floats) -> None:
    """Replace each value by its factor times its exponential, which is 0 or ∞ beyond ±708.

    The processor does several at a time. A loop that calls `np.exp` takes about five times as long.
    """
    for i in range(len(values)):
        x = values[i]
        shifted = np.float64(x * (1 / math.log(2)) + _ROUNDER)
        twos = shifted - _ROUNDER
        rest = x - twos * _LOG_2_HIGH - twos * _LOG_2_LOW
        square, odd, even = rest * rest, 0.0, 0.0
        for term in range(0, len(_SERIES), 2):
            odd, even = odd * square + _SERIES[term], even * square + _SERIES[term + 1]
        power_of_two = np.int64((shifted.view(np.int64) + 1023) << 52).view(np.float64)
        near = (even + rest * odd) * power_of_two
        values[i] = factors[i] * (0.0 if x < -_FARTHEST else np.inf if x > _FARTHEST else near)


@inner_kernel
def log_of_sum(logs: Floats, first: int, end: int) -> float:
    """Return the log of the sum of the numbers whose logs stand from `first` up to `end`."""
    top, total = -1e300, 0.0
    for i in range(first, end):
        top = max(top, logs[i])
    for i in range(first, end):
        total += 1.0 if logs[i] == top else np.exp(logs[i] - top)
    return top if total == 1 else top + np.log(total)
