"""A model's parameters, and where each stands in the vector θ."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from homespread.errors import InputError, quote
from homespread.study.forms.form import NewParameter
from homespread.study.model_keys import ModelKeys
from homespread.study.prior import Prior
from homespread.study.quantities import PRIOR_GROUPS, kind_of

ABSENT = -1
"""This stands in for the position of a parameter that the model does not have."""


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
    fixed: bool = False
    """The study holds the parameter at `guess`, so it is not estimated and its prior is unused."""
    per_unit: bool = False
    """This is a ratio for each unit of a measurement, and so cannot be 0."""

    def check(self, value: float) -> None:
        """Refuse a value that the parameter cannot have under any prior."""
        group = PRIOR_GROUPS.get(self.group)
        may_be_zero = kind_of(self.name).may_be_zero and not self.per_unit
        least = -inf if group and group.signed else 0 if may_be_zero else 1e-300
        most = inf if group and not group.probability else 1  # One with no group is a probability.
        if not (abs(value) < inf and least <= value <= most):
            raise InputError(f"{quote(self.name)} cannot be {value:g}.")


class ParameterList(list[Parameter]):
    """Collects a model's parameters, so that each part of the model learns where its own stand."""

    def __init__(self, settings: ModelKeys) -> None:
        super().__init__()
        self.settings = settings

    def add(
        self,
        name: str,
        group: str,
        guess: float,
        spread: float = 1.0,
        covariate: str | None = None,
        per_unit: bool = False,
    ) -> int:
        """Add a parameter with its prior or its fixed value, and return its position."""
        if any(parameter.name == name for parameter in self):
            raise InputError(f"two parameters would both be named {name}. Rename a column.")
        prior, fixed = self.settings.prior_of(name), self.settings.fixed
        self.append(
            Parameter(
                name,
                group,
                prior,
                fixed.get(name, guess),
                spread,
                covariate,
                name in fixed,
                per_unit,
            )
        )
        return len(self) - 1

    def add_ratio(self, name: str, column: np.ndarray, covariate: str | None = None) -> int:
        """Add a ratio that is raised to the power of a column's values, and return its position."""
        spread = 0.7 / max(1.0, np.nanmax(np.abs(column * 1.0), initial=0))
        per_unit = not np.isin(np.nan_to_num(column), (0, 1)).all()
        return self.add(name, kind_of(name).group, 1.0, spread, covariate or name, per_unit)

    def add_all(self, parameters: Iterable[NewParameter]) -> range:
        """Add the parameters of a form, and return their positions."""
        first = len(self)
        for name, group, guess, spread in parameters:
            self.add(name, group.key, guess, spread)
        return range(first, len(self))
