"""c(d), the hazard from outside the household: a rate α times a shape in time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError
from homespread.models.kernel import inner_kernel
from homespread.models.priors import ParameterList
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.study.settings import Community

SMOOTHING_DAYS = 42
"""How many days LOESS looks at, around each day of the cohort's own hazard."""


class CommunityRisk(NamedTuple):
    at: int
    """Where the first α stands, or −1 if there is no community risk."""
    scaled: bool
    """Susceptibility applies to this hazard too."""
    growth_at: int
    growth_from: int
    shape: Floats
    """By day. Empty where it is 1 throughout."""
    total: Floats
    """total[d] is the sum of the shape before day d."""


def community_risk(
    settings: Community, data: AnalysisSet, observed: AnalysisSet, parameters: ParameterList
) -> CommunityRisk:
    """`observed` holds the cases that the curve is taken from."""
    if settings.form == "none":
        return CommunityRisk(-1, False, -1, 0, np.zeros(0), np.zeros(1))
    days = int(data.last[data.at_risk | data.coprimary].max()) + 1
    shape: Floats = np.zeros(0)
    if settings.form == "cohort":
        shape = cohort_hazard(observed, settings.smooth)
    elif settings.form == "exponential":
        shape = np.ones(days)
    elif data.series is not None and settings.form == "series":
        shape = data.series
    if len(shape):
        shape = np.pad(shape, (0, days))[:days]
    risk = CommunityRisk(
        len(parameters), settings.susceptibility, -1, 0, shape, np.append(0, np.cumsum(shape))
    )

    exposure = total_shape(risk, data.first[data.at_risk], data.last[data.at_risk]).sum()
    share = 0.7 if data.design == "cohort" else 0.2
    guess = share * (data.counts["cases"] + 1) / (exposure or 1.0)
    for suffix in community_suffixes(data):
        parameters.add(f"community{suffix}", "community", guess)
    if settings.form != "exponential":
        return risk
    return risk._replace(
        growth_at=parameters.add(
            "growth",
            "growth",
            0.5 / days,
            1.0 if parameters.priors["growth"].lower >= 0 else 1 / days,
        ),
        growth_from=growth_origin(observed),
    )


def growth_origin(data: AnalysisSet) -> int:
    """The day on which a growing hazard equals α: that of the earliest onset."""
    onsets = data.onset[data.onset < UNKNOWN]
    return int(onsets.min()) if len(onsets) else 0


def community_suffixes(data: AnalysisSet) -> list[str]:
    return [f"[{c.name}={level}]" for c in data.with_role("community") for level in c.levels] or [
        ""
    ]


def total_shape(risk: CommunityRisk, first: np.ndarray, last: np.ndarray) -> Floats:
    """The shape summed over some runs of days, where it does not depend on a parameter."""
    return risk.total[last + 1] - risk.total[first] if len(risk.shape) else last - first + 1.0


@inner_kernel
def update_community(theta: Floats, risk: CommunityRisk) -> None:
    if risk.growth_at < 0:
        return
    growth = theta[risk.growth_at]
    shape, step, total = math.exp(-growth * risk.growth_from), math.exp(growth), 0.0
    for day in range(len(risk.shape)):
        risk.shape[day] = shape
        total += shape
        risk.total[day + 1] = total
        shape *= step


@inner_kernel
def shape_between(risk: CommunityRisk, first: int, last: int) -> float:
    if len(risk.shape) == 0:
        return last - first + 1.0
    return risk.shape[first] if first == last else risk.total[last + 1] - risk.total[first]


def cohort_hazard(data: AnalysisSet, smooth: bool) -> Floats:
    """h(d) = −log(1 − cases on d / people at risk on d)."""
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


def _smoothed(hazard: Floats, followed: np.ndarray) -> Floats:
    """Local linear LOESS, which keeps the total, and keeps some hazard on each day with a case."""
    from statsmodels.nonparametric.smoothers_lowess import lowess

    days = np.flatnonzero(followed)
    if len(days) < 4:
        return hazard
    smooth = np.zeros(len(hazard))
    share = min(1.0, SMOOTHING_DAYS / len(days))
    smooth[days] = lowess(hazard[days], days * 1.0, frac=share, it=0, return_sorted=False)
    smooth = np.maximum(smooth, hazard / SMOOTHING_DAYS)
    return smooth * hazard.sum() / smooth.sum()
