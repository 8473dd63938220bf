"""Gives the tail probabilities that the audit needs, without the time that scipy takes to load."""

from __future__ import annotations

import math


def poisson_at_most(count: int, mean: float) -> float:
    """Return an upper bound on the chance of a Poisson count this low or lower, exact for 0."""
    return _chernoff(count, mean) if count < mean else 1.0


def poisson_at_least(count: int, mean: float) -> float:
    """Return an upper bound on the chance of a Poisson count this high or higher."""
    return _chernoff(count, mean) if count > mean else 1.0


def _chernoff(count: int, mean: float) -> float:
    return math.exp(count - mean + (count * math.log(mean / count) if count else 0))
