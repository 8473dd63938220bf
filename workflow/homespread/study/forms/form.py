"""Defines what every form has in common."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from homespread.study.prior import Factor, PriorGroup
from homespread.study.quantity import Quantity


class NewParameter(NamedTuple):
    """A parameter that a form adds to a model."""

    name: str
    group: PriorGroup
    guess: float
    """Searches and chains start around this plausible value."""
    spread: float = 1.0
    """Starting points lie about this far apart, on the sampling scale."""


class Form:
    """One choice for a part of the model, which a study file picks by name."""

    name: str
    """The study file names the form by this word."""
    keys: tuple[str, ...] = ()
    """The form takes these optional keys of its section, and refuses the others."""
    priors: tuple[PriorGroup, ...] = ()
    """The form's parameters belong to these groups, which become keys of `priors`."""
    quantities: tuple[Quantity, ...] = ()
    """The form adds these kinds of parameter and derived value to a model."""
    rescales: Mapping[str, Factor] = {}
    """The form puts these groups of parameters on another scale, which their weak priors follow."""
