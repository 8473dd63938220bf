"""The hazard from outside the household, which is a rate α times its form's curve in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.kernel import choice_of, inner_kernel
from homespread.models.parameters import ABSENT, ParameterList
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.study.forms.catalogue import COMMUNITY_RISKS
from homespread.study.model_keys import Community

_FILLERS = list(dict.fromkeys(form.fill_curve for form in COMMUNITY_RISKS.values()))
_fill_curve = choice_of(_FILLERS)


class CommunityRisk(NamedTuple):
    """All that the kernels need to give the hazard from the community."""

    rate_position: int
    """The first α stands at this position in θ. It is `ABSENT` if there is no community risk."""
    scaled: bool
    """Susceptibility applies to this hazard too."""
    filler: int
    """This numbers the kernel that computes the form's curve."""
    curve_position: int
    """The curve's parameters start at this position in θ. It is `ABSENT` if it has none."""
    origin: int
    """A curve that has parameters equals 1 on this day."""
    curve: Floats
    """This holds the curve on each day. It is empty if the curve is 1 throughout."""
    total: Floats
    """The sum of the curve before day d is total[d]."""


def community_risk(
    settings: Community, data: AnalysisSet, observed: AnalysisSet, parameters: ParameterList
) -> CommunityRisk:
    """Add the community's parameters. `observed` holds the cases that a curve is taken from."""
    form = settings.chosen
    filler = _FILLERS.index(form.fill_curve)
    if not form.has_rate:
        return CommunityRisk(ABSENT, False, filler, ABSENT, 0, np.zeros(0), np.zeros(1))
    days = int(data.last[data.at_risk | data.coprimary].max()) + 1
    curve = form.curve(settings, observed if form.made_from_cases else data, days)
    if len(curve):
        curve = np.pad(curve, (0, days))[:days]
    total = np.append(0, np.cumsum(curve))
    risk = CommunityRisk(len(parameters), settings.susceptibility, filler, ABSENT, 0, curve, total)

    exposure = curve_totals(risk, data.first[data.at_risk], data.last[data.at_risk]).sum()
    share = 0.2 if data.index.any() else 0.7
    guess = share * (data.counts["cases"] + 1) / (exposure or 1.0)
    suffixes = [f"[{c.name}={level}]" for c in data.with_role("community") for level in c.levels]
    for suffix in suffixes or [""]:
        parameters.add(f"community{suffix}", "community", guess)
    if shaping := parameters.add_all(form.parameters(days, parameters.settings.priors.groups)):
        return risk._replace(curve_position=shaping[0], origin=earliest_onset(observed))
    return risk


def earliest_onset(data: AnalysisSet) -> int:
    """Return the day of the earliest known onset, or day 0 if there is none.

    Where the infections are dated, the first day of follow-up stands in for day 0.
    """
    onsets = data.onset[data.onset < UNKNOWN]
    if len(onsets):
        return int(onsets.min())
    return int(data.first[data.at_risk].min()) if data.dating else 0


def curve_totals(risk: CommunityRisk, first: np.ndarray, last: np.ndarray) -> Floats:
    """Sum a curve that has no parameters over each of some runs of days."""
    return risk.total[last + 1] - risk.total[first] if len(risk.curve) else last - first + 1.0


@inner_kernel
def update_community(theta: Floats, risk: CommunityRisk) -> None:
    """Compute the curve and its running total at θ, if the curve has parameters."""
    if risk.curve_position == ABSENT:
        return
    _fill_curve(risk.filler, theta, risk.curve_position, risk.origin, risk.curve)
    total = 0.0
    for day in range(len(risk.curve)):
        total += risk.curve[day]
        risk.total[day + 1] = total


@inner_kernel
def curve_over_days(risk: CommunityRisk, first: int, last: int) -> float:
    """Sum the curve over the whole days from first to last, more quickly than `curve_between`."""
    if len(risk.curve) == 0:
        return last - first + 1.0
    return risk.curve[first] if first == last else risk.total[last + 1] - risk.total[first]


@inner_kernel
def _day_of(risk: CommunityRisk, time: float) -> int:
    """Return the day that holds a time. The curve is level before its first and after its last."""
    return int(min(max(time, 0.0), len(risk.curve) - 1.0))


@inner_kernel
def curve_at(risk: CommunityRisk, time: float) -> float:
    """Return the height of the curve at a time."""
    return risk.curve[_day_of(risk, time)] if len(risk.curve) else 1.0


@inner_kernel
def curve_between(risk: CommunityRisk, time: float, stop: float) -> float:
    """Integrate the curve from one time to another. Day d is the span from d to d + 1."""
    if len(risk.curve) == 0:
        return stop - time
    first, last = _day_of(risk, time), _day_of(risk, stop)
    if stop <= first + 1:  # A difference of running totals would lose a low day's digits.
        return (stop - time) * risk.curve[first]
    before = risk.total[first] + (time - first) * risk.curve[first]
    return risk.total[last] + (stop - last) * risk.curve[last] - before
