"""Defines what a form of infectious period provides. The forms are in `infectious_periods/`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.form import Form, NewParameter


class Turn(IntEnum):
    """The ways in which the final-size recursion can work out whom one case infects."""

    AT_ONCE = 0
    """The period is fixed, so each housemate is infected independently."""
    UNTIL_RECOVERY = 1
    """The case recovers at a constant rate, so infections come one at a time until then."""
    AVERAGED = 2
    """The outcomes are averaged over the period's length, which serves any distribution."""


class InfectiousPeriodForm(Form, ABC):
    """One distribution for the length of a case's infectious period, whose mean is 1.

    The static methods are the form's kernels, so they make no arrays. In them, the form's
    parameters start at theta[first]. Elsewhere, `draws` holds each parameter's draws by name.
    """

    turn = Turn.AVERAGED
    """Only a form that takes this turn needs `log_density` and `precision`."""
    parameters: tuple[NewParameter, ...] = ()
    contains: Mapping[str, tuple[str, float]] = {}
    """This form becomes each of these simpler ones when one parameter takes the value given."""

    @staticmethod
    @abstractmethod
    def draw(theta: Floats, first: int, rng: np.random.Generator) -> float:
        """Draw the length of one period."""

    @staticmethod
    @abstractmethod
    def log_escape(theta: Floats, first: int, rate: float) -> float:
        """Return log φ(rate)."""

    @staticmethod
    def log_density(theta: Floats, first: int, log_length: float) -> float:
        """Return the log density of the logarithm of the period's length."""
        return np.nan

    @staticmethod
    def precision(theta: Floats, first: int) -> float:
        """Return 1 over the variance of the period's length, which spaces a quadrature's points."""
        return np.nan

    @abstractmethod
    def chance_of_infection(self, rate: Floats, draws: Mapping[str, Floats]) -> Floats:
        """Return 1 − φ(rate), by pair and draw: the chance that one case infects one contact."""

    @abstractmethod
    def offspring_chances(self, mean: Floats, counts: Ints, draws: Mapping[str, Floats]) -> Floats:
        """Return the chance that a case infects each count of people, for each draw's mean."""

    def derived(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        """Compute the form's further quantities, each of which is a share."""
        return {}
