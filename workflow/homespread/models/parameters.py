"""A model's parameters, and where each stands in the vector θ."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from homespread.errors import InputError
from homespread.study.forms.form import NewParameter
from homespread.study.prior import Prior, uniform_up_to

ABSENT = -1
"""This stands in for the position of a parameter that the model does not have."""
_PROBABILITY = uniform_up_to(1)


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model, with its prior."""

    name: str
    group: str
    prior: Prior
    guess: float
    """Searches and chains start around this plausible value."""
    spread: float = 1.0
    """Starting points lie about this far apart, on the sampling scale."""
    covariate: str | None = None
    """A ratio belongs to this `role[column]`, which the levels of one column share."""


class ParameterList(list[Parameter]):
    """Collects a model's parameters, so that each part of the model learns where its own stand."""

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        super().__init__()
        self.priors = priors

    def add(
        self, name: str, group: str, guess: float, spread: float = 1.0, covariate: str | None = None
    ) -> int:
        """Add a parameter, and return its position. A group with no prior is a probability."""
        if any(parameter.name == name for parameter in self):
            raise InputError(f"two parameters would both be named {name}. Rename a column.")
        prior = self.priors.get(group, _PROBABILITY)
        self.append(Parameter(name, group, prior, guess, spread, covariate))
        return len(self) - 1

    def add_all(self, parameters: Iterable[NewParameter]) -> range:
        """Add the parameters of a form, and return their positions."""
        first = len(self)
        for name, group, guess, spread in parameters:
            self.add(name, group.key, guess, spread)
        return range(first, len(self))
