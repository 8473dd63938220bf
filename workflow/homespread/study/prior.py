"""The schema of one prior, and the groups of parameters that share a prior."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from homespread.study.section import KeyFault, Section

WEAK = "weak"
"""This names the preset of weakly informative priors."""


class Prior(Section):
    """A prior distribution, on the parameter's natural scale."""

    form: Literal["uniform", "log_uniform", "lognormal", "beta"]
    lower: float = 0.0
    upper: float | None = None
    log_mean: float = 0.0
    log_variance: Annotated[float, Field(gt=0)] | None = None
    a: Annotated[float, Field(gt=0)] | None = None
    """A beta prior has the mean a / (a + b), and is as strong as a + b observations."""
    b: Annotated[float, Field(gt=0)] | None = None

    forms_of = {
        "lower": ("uniform", "log_uniform"),
        "upper": ("uniform", "log_uniform"),
        "log_mean": ("lognormal",),
        "log_variance": ("lognormal",),
        "a": ("beta",),
        "b": ("beta",),
    }

    @model_validator(mode="after")
    def _is_proper(self) -> Self:
        if self.form == "lognormal":
            if self.log_variance is None:
                raise KeyFault("form", 'a lognormal prior needs "log_variance".')
        elif self.form == "beta":
            if self.a is None or self.b is None:
                raise KeyFault("form", 'a beta prior needs "a" and "b". With both 1 it is uniform.')
        elif self.upper is None or self.upper <= self.lower:
            raise KeyFault("upper", f'this prior needs an "upper" above {self.lower:g}.')
        elif self.form == "log_uniform" and self.lower <= 0:
            raise KeyFault("lower", 'a log_uniform prior needs a "lower" above 0.')
        return self

    @property
    def support(self) -> tuple[float, float]:
        """These are the least and the greatest value that the prior allows."""
        if self.form == "beta":
            return 0.0, 1.0
        return self.lower, math.inf if self.upper is None else self.upper

    @property
    def suits_a_probability(self) -> bool:
        """The prior allows no value below 0 or above 1."""
        return self.support[0] >= 0 and self.support[1] <= 1

    def times(self, other: Factor) -> Prior:
        """Return the lognormal prior of this parameter multiplied by an uncertain factor."""
        median, variance = math.exp(self.log_mean), self.log_variance or 0.0
        return lognormal(median * other.median, variance + other.log_variance)


class Factor(NamedTuple):
    """A factor by which a form changes the scale of a parameter, and so its weak prior."""

    median: float
    log_variance: float = 0.0


def uniform_up_to(upper: float) -> Prior:
    return Prior(form="uniform", upper=upper)


def lognormal(median: float, log_variance: float) -> Prior:
    """Return a lognormal prior, with a log mean that is rounded so that a paper can quote it."""
    log_mean = round(math.log(median), 1)
    return Prior(form="lognormal", log_mean=log_mean, log_variance=round(log_variance, 2))


@dataclass(frozen=True)
class PriorGroup:
    """A key of the study file's `priors` section, which one or more parameters share."""

    key: str
    default: Prior
    """This is the prior under the preset `flat`."""
    weak: Prior
    """This is the prior under the preset `weak`, before any form rescales it."""
    signed: bool = False
    """The parameters may be negative."""
    probability: bool = False
    """The parameters lie within 0 and 1, whatever their prior."""


RATE = PriorGroup("rate", uniform_up_to(10), lognormal(0.25, 1.2))
COMMUNITY_RATE = PriorGroup("community", uniform_up_to(10), lognormal(3e-4, 2))
EFFECTS = PriorGroup("effects", lognormal(1, 3), lognormal(1, 3))
