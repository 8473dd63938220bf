"""A risk from the community that follows a surveillance series (Petrie et al. 2017)."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.community_risk import CommunityForm, CommunityKeys, Observations
from homespread.study.prior import COMMUNITY_RATE, Factor
from homespread.study.section import KeyFault


class SeriesRisk(CommunityForm):
    """The hazard is α times the activity that surveillance saw, scaled to a peak of 1."""

    name = "series"
    keys = ("by", "table", "last_day", "value")
    rescales = {COMMUNITY_RATE.key: Factor(3)}  # α is the hazard at the peak, not the mean.
    reads_table = True
    observed_curve = "the series"

    def check(self, community: CommunityKeys) -> None:
        if None in (community.table, community.last_day, community.value):
            raise KeyFault("form", 'a series needs "table", "last_day" and "value".')

    def curve(self, community: CommunityKeys, observed: Observations, days: int) -> Floats:
        return np.zeros(0) if observed.series is None else observed.series


FORM = SeriesRisk()
