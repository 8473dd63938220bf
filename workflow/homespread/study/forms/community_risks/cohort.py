"""A risk from the community that follows the cohort's own cases (Dahlgren et al. 2021)."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError
from homespread.study.forms.community_risk import CommunityForm, CommunityKeys, Observations
from homespread.study.prior import COMMUNITY_RATE, Factor

SMOOTHING_DAYS = 42
"""LOESS looks at this many days around each day of the cohort's own hazard."""


class CohortRisk(CommunityForm):
    """The hazard is α times the daily hazard that the whole cohort shows."""

    name = "cohort"
    keys = ("by", "smooth")
    rescales = {COMMUNITY_RATE.key: Factor(2500, -1.5)}  # α is a share of the cohort's own hazard.
    made_from_cases = True
    observed_curve = "the cohort's own hazard"

    def curve(self, community: CommunityKeys, observed: Observations, days: int) -> Floats:
        return cohort_hazard(observed, community.smooth)


def cohort_hazard(data: Observations, smooth: bool) -> Floats:
    """Return h(d) = −log(1 − cases on d / people at risk on d), for each day d."""
    onset, first = data.onset[data.at_risk], data.first[data.at_risk]
    days = int(data.last[data.at_risk].max()) + 1
    end = np.minimum(onset, data.last[data.at_risk])
    change = np.bincount(first, minlength=days + 1) - np.bincount(end + 1, minlength=days + 1)
    at_risk = np.cumsum(change)[:days]
    cases = np.bincount(onset[onset < days], minlength=days)
    if not cases.any():
        raise InputError('nobody fell ill, so "community: cohort" has no hazard to scale.')
    if (everyone := (cases == at_risk) & (cases > 0)).any():
        day = int(np.argmax(everyone))
        cause = (
            f"everyone at risk on {data.day_text(day)} fell ill, so the cohort's hazard is "
            "infinite."
        )
        raise InputError(cause, data.place(int(np.argmax(data.onset == day))))
    hazard = -np.log1p(-cases / np.maximum(at_risk, 1))
    return _smoothed(hazard, at_risk > 0) if smooth else hazard


def _smoothed(hazard: Floats, followed: Bools) -> Floats:
    """Smooth by local linear LOESS, keeping the total and some hazard on each day with a case."""
    from statsmodels.nonparametric.smoothers_lowess import lowess

    days = np.flatnonzero(followed)
    if len(days) < 4:
        return hazard
    smooth = np.zeros(len(hazard))
    share = min(1.0, SMOOTHING_DAYS / len(days))
    smooth[days] = lowess(hazard[days], days * 1.0, frac=share, it=0, return_sorted=False)
    smooth = np.maximum(smooth, hazard / SMOOTHING_DAYS)
    return smooth * hazard.sum() / smooth.sum()


FORM = CohortRisk()
