"""Defines a kind of parameter or derived value, such as `rate` or `susceptibility[…]`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from homespread.study.prior import EFFECTS


class Scale(Enum):
    """Tables show a quantity on one of these scales."""

    PLAIN = auto()
    RATE = auto()
    """It is small, so it gets a further decimal."""
    PERCENT = auto()


class Subject(Enum):
    """What a quantity describes decides which doubts about a fit extend to it."""

    OTHER = auto()
    TRANSMISSION = auto()
    """It is 0 where nobody is infected at home."""
    TIMING = auto()
    """It says how soon one case follows another."""
    PERIOD = auto()
    """It describes the infectious period."""


@dataclass(frozen=True)
class Quantity:
    """A kind of quantity. Those of one kind differ only in what their brackets hold.

    Its label is among the words of its form or feature, or else in `report/quantities.py`.
    """

    name: str
    row: str
    """A comparison table shows it in the group of rows with this name."""
    scale: Scale = Scale.PLAIN
    subject: Subject = Subject.OTHER
    prior: str = ""
    """A parameter takes this key of `priors`, if not the one with its own name."""
    null: float | None = None
    """At this value it has no effect, and a model that lacks it has that value."""
    may_be_zero: bool = False
    """A study may fix or set it at 0."""
    is_headline: bool = False
    """The first page shows it."""
    rests_on: Callable[[Mapping[str, Any]], object] = lambda settings: None
    """It means the same in two fits only if this gives the same for their stored settings."""

    @property
    def group(self) -> str:
        """This names the group of parameters whose prior it shares."""
        return self.prior or self.name

    @property
    def is_ratio(self) -> bool:
        """It multiplies a rate."""
        return self.null == 1


def ratio(name: str, row: str, **traits: Any) -> Quantity:
    """Return a kind of ratio, which by default has the prior `effects`."""
    usual: dict[str, Any] = {"prior": EFFECTS.key, "may_be_zero": True, "is_headline": True}
    return Quantity(name, row, null=1, **usual | traits)
