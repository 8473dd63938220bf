"""What every sampler is given, what it returns, and how all of them are judged."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from arviz_stats.base import array_stats
from homespread.arrays import Floats
from homespread.models.model import Model
from homespread.study.study import Study

QUANTILES = (0.025, 0.5, 0.975)


class Unavailable(Exception):
    """A sampler is not installed here. The message says what is missing."""


@dataclass(frozen=True)
class Problem:
    study: Study
    variant: str
    model: Model
    """Its kernels are compiled."""
    scratch: Path
    """A folder for temporary files."""


@dataclass(frozen=True)
class Trial:
    draws: Mapping[str, Floats]
    """Each parameter, under homespread's name and on its scale, by chain and draw."""
    cpu_seconds: float

    @cached_property
    def ess(self) -> float:
        """The bulk effective sample size of the worst parameter."""
        return min(float(array_stats.ess(x, method="bulk")) for x in self.draws.values())

    @property
    def speed(self) -> float:
        return self.ess / self.cpu_seconds

    def quantiles(self, name: str) -> tuple[Floats, Floats]:
        """A parameter's `QUANTILES`, and their Monte Carlo standard errors."""
        draws = self.draws[name]
        errors = [float(array_stats.mcse(draws, method="quantile", prob=p)) for p in QUANTILES]
        return np.quantile(draws, QUANTILES), np.array(errors)


@dataclass(frozen=True)
class Measurement:
    sampler: str
    trials: Sequence[Trial]

    @property
    def typical(self) -> Trial:
        """The trial of median speed."""
        median = statistics.median_low(trial.speed for trial in self.trials)
        return next(trial for trial in self.trials if trial.speed == median)


def disagreement(one: Trial, other: Trial, name: str) -> float:
    """The widest gap between two samples' quantiles, in Monte Carlo standard errors."""
    (ones, one_error), (others, other_error) = one.quantiles(name), other.quantiles(name)
    return float(np.max(np.abs(ones - others) / np.hypot(one_error, other_error)))
