"""Defines what a form of infectious period provides. The forms are in `infectious_periods/`."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.form import Form, Formula


class InfectiousPeriodForm(Form, ABC):
    """One distribution for the length of a case's infectious period, whose mean is 1."""

    sentence: str
    """The methods section describes the form with this sentence."""
    equation: Formula
    """This is φ(x), the chance that all escape whom a case would infect at a total rate x."""
    memoryless: bool
    """The case recovers at a constant rate, so the recursion takes infections one at a time."""
    offspring_law: str
    """This names the distribution of the number of people whom one case infects."""

    @staticmethod
    @abstractmethod
    def draw(theta: Floats, rng: np.random.Generator) -> float:
        """Draw the length of one period. This is the form's kernel, so it makes no arrays."""

    @abstractmethod
    def chance_of_infection(self, rate: Floats) -> Floats:
        """Return 1 − φ(rate), the chance that one case infects one contact."""

    @abstractmethod
    def offspring_chances(self, mean: Floats, counts: Ints) -> Floats:
        """Return the chance that a case infects each count of people, for each mean."""
