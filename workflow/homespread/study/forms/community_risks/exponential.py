"""A risk from the community that grows as an early epidemic does (Cauchemez et al. 2009)."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.community_risk import CommunityForm, CommunityKeys, Observations
from homespread.study.forms.form import NewParameter
from homespread.study.prior import COMMUNITY_RATE, Prior, PriorGroup, uniform_up_to
from homespread.study.quantity import Quantity, Scale

GROWTH = PriorGroup(
    "growth",
    uniform_up_to(1),
    Prior(form="uniform", lower=-0.3, upper=0.3),
    signed=True,
)


class GrowingRisk(CommunityForm):
    """The hazard equals α on the day of the earliest onset, and grows at the daily rate r."""

    name = "exponential"
    priors = (COMMUNITY_RATE, GROWTH)
    quantities = (Quantity(GROWTH.key, "community", Scale.RATE),)
    contains = {"constant": (GROWTH, 0)}

    def curve(self, community: CommunityKeys, observed: Observations, days: int) -> Floats:
        return np.ones(days)

    def parameters(self, days: int, priors: Mapping[str, Prior]) -> list[NewParameter]:
        sampled_as_log = priors[GROWTH.key].lower >= 0
        return [NewParameter("growth", GROWTH, 0.5 / days, 1.0 if sampled_as_log else 1 / days)]

    @staticmethod
    def fill_curve(theta: Floats, first: int, origin: int, curve: Floats) -> None:
        height, daily_factor = np.exp(-theta[first] * origin), np.exp(theta[first])
        for day in range(len(curve)):
            curve[day] = height
            height *= daily_factor

    def curve_on(self, draws: Mapping[str, Floats], days_after_origin: int) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(draws["growth"] * days_after_origin)


FORM = GrowingRisk()
