"""Defines what a form of community risk provides. The forms are in `community_risks/`.

The hazard from outside the household on day d is a rate α times the form's curve on that day.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.errors import Place
from homespread.study.forms.form import Form, NewParameter
from homespread.study.prior import COMMUNITY_RATE, Prior, PriorGroup
from homespread.study.section import Section, Text


class CommunityKeys(Section):
    """The keys of a study file's `community` section."""

    form: str
    by: Text | None = None
    """Each level of this column has a rate of its own."""
    susceptibility: bool = False
    """The susceptibility ratios apply to this hazard too."""
    table: Text | None = None
    """This table holds the surveillance series."""
    last_day: Text | None = None
    """This expression gives the last day that a row of the series covers."""
    value: Text | None = None
    """This expression gives the activity in a row of the series."""
    smooth: bool = True
    """The cohort's own hazard is smoothed by LOESS."""


class Observations(Protocol):
    """The part of an analysis set from which a form may take its curve."""

    @property
    def at_risk(self) -> Bools: ...
    @property
    def onset(self) -> Ints: ...
    @property
    def first(self) -> Ints: ...
    @property
    def last(self) -> Ints: ...
    @property
    def series(self) -> Floats | None: ...
    def day_text(self, day: int) -> str: ...
    def place(self, person: int) -> Place: ...


class CommunityForm(Form):
    """One way in which the risk from outside the household varies in time."""

    keys: tuple[str, ...] = ("by",)
    priors: tuple[PriorGroup, ...] = (COMMUNITY_RATE,)

    has_rate = True
    """People can be infected outside the household, so the model has an α."""
    varies_in_time = True
    """The curve differs between days, so only a likelihood with days can take it."""
    reads_table = False
    """The curve comes from the table that the key `table` names."""
    made_from_cases = False
    """The curve is made from the very cases that the model then explains."""
    observed_curve: str | None = None
    """Messages use these words for a curve that is known only on the study's own days."""
    contains: Mapping[str, tuple[PriorGroup, float]] = {}
    """This form becomes each of these simpler ones when one parameter takes the value given."""

    def check(self, community: CommunityKeys) -> None:
        """Raise a `KeyFault` if the section's values do not suit this form."""

    def curve(self, community: CommunityKeys, observed: Observations, days: int) -> Floats:
        """Return the curve on each day from day 0, or an empty array if it is 1 throughout."""
        return np.zeros(0)

    def parameters(self, days: int, priors: Mapping[str, Prior]) -> list[NewParameter]:
        """List the parameters that shape the curve, in a study that lasts so many days."""
        return []

    @staticmethod
    def fill_curve(theta: Floats, first: int, origin: int, curve: Floats) -> None:
        """Compute a curve that has parameters, which start at theta[first].

        This is the form's kernel, so it makes no arrays. `origin` is the day of the earliest onset.
        """

    def curve_on(self, draws: Mapping[str, Floats], days_after_origin: int) -> Floats | float:
        """Return a curve that has parameters on one day, from the parameters' draws by name."""
        return 1.0
