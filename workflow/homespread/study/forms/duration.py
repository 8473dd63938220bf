"""Defines what a distribution of a length of time provides. The forms are in `durations/`.

The generation time and the incubation period each take one, and give it by its mean and its SD.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from math import e
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.form import Form
from homespread.study.prior import PriorGroup, lognormal
from homespread.study.quantity import Quantity, Scale, Subject

GENERATION_MEAN = PriorGroup("generation_time_mean", lognormal(e**1.4, 0.4), lognormal(5, 0.6))
GENERATION_SD = PriorGroup("generation_time_sd", lognormal(e**0.8, 0.5), lognormal(2.5, 0.6))
TAILS, DENSITY, BOTH = range(3)
"""A caller of `DurationForm.evaluate` says by one of these which results it needs."""
BEFORE_ONSET = "transmission_before_onset"
"""A fit's summary gives the share of transmission before the infector's onset this name."""


class DurationForm(Form, ABC):
    """One family of distributions of a positive length of time, in days.

    The three kernels make no arrays. They know a member of the family by the three numbers that
    `constants` gives, and the simulator knows it through scipy alone.
    """

    priors = (GENERATION_MEAN, GENERATION_SD)
    quantities = (
        Quantity(GENERATION_MEAN.key, "generation_time", subject=Subject.TIMING, is_headline=True),
        Quantity(GENERATION_SD.key, "generation_time", subject=Subject.TIMING, is_headline=True),
        Quantity(BEFORE_ONSET, "generation_time", Scale.PERCENT, Subject.TIMING, is_headline=True),
    )

    @staticmethod
    @abstractmethod
    def constants(mean: float, sd: float) -> tuple[float, float, float]:
        """Return the numbers by which the other kernels know the distribution."""

    @staticmethod
    @abstractmethod
    def evaluate(
        x: float, log_x: float, a: float, b: float, c: float, wanted: int
    ) -> tuple[float, float, float]:
        """Return the shares below and above a finite x > 0, and the density at x.

        `wanted` is `TAILS`, `DENSITY` or `BOTH`, and what is not wanted need not be right.
        """

    @staticmethod
    @abstractmethod
    def draw(a: float, b: float, rng: np.random.Generator) -> float:
        """Draw one length of time."""

    @abstractmethod
    def in_scipy(self, mean: Floats | float, sd: Floats | float) -> tuple[Any, Any, Any]:
        """Return scipy's family, with the shape and the scale that give these means and SDs."""
