"""Gives the chance of what was seen of each person, given their time of infection.

A time of ∞ stands for someone who was never infected.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, starts
from homespread.features.tests.model import SENSITIVITY, SPECIFICITY, Accuracies
from homespread.models.infections.durations import Durations, at_time, known
from homespread.models.infections.support import Support
from homespread.models.jit.kernel import as_index, inner_kernel
from homespread.models.parameters import ABSENT
from homespread.prepare.analysis_set import NEVER
from homespread.study.forms.duration import TAILS
from homespread.study.settings import Settings

UNUSED, PLAIN, MIXED = range(3)
"""Illness is no evidence, or comes from every infection and nothing else, or comes by p and b."""
NOT_YET, ON_THE_DAY, SETTLED = range(3)
"""These name the columns of `TimeEvidence.chances`."""


class Results(NamedTuple):
    """The results of the tests, in order of their people, and each test's accuracy."""

    start: Ints
    test: Ints
    time: Floats
    positive: Bools
    curve_start: Ints
    """Test t has the points of its curve from curve_start[t] up to curve_start[t + 1], if any."""
    curve_day: Floats
    curve_value: Floats
    position: Ints
    """Each test's sensitivity and specificity stand at these positions in θ, or are `ABSENT`."""
    accuracy: Floats
    """These are the accuracies by test, as of the last update."""
    are_estimated: bool


class TimeEvidence(NamedTuple):
    """All that was seen of each person, and how likely it is at their current time."""

    lower: Floats
    upper: Floats
    """Anyone who was infected was so from `lower` up to `upper`."""
    must: Bools
    """This marks the people who were infected for certain."""
    illness: Ints
    """Each person's illness is `UNUSED`, `PLAIN` or `MIXED`."""
    is_ill: Bools
    until: Floats
    """This is the end of a person's day of onset, or of their follow-up if they had none."""
    has_other_causes: Bools
    """This marks the people whose onset is late enough to have had another cause."""
    days_spared: Floats
    """Each household's members escaped other causes of illness for this many days in all."""
    share_position: int
    """p stands at this position in θ, and b after it. It is `ABSENT` if illness is never mixed."""
    incubation: Durations
    results: Results
    time: Floats
    """Work space: each person's current time of infection."""
    chances: Floats
    """Work space: the chances, at that time, that an incubation period would end after `until`,
    and on the day before it, and that of all else which was seen and does not depend on θ.
    """


def evidence_of(
    support: Support, settings: Settings, accuracies: Accuracies, share_position: int
) -> TimeEvidence:
    """Lay out the evidence. The work space is filled when each time is first set."""
    data, dating = support.data, support.dating
    is_ill, is_mixed = dating.illness != NEVER, data.at_risk & dating.illness_counts
    is_plain = is_ill | (data.at_risk & ~data.case & ~data.uncertain & dating.found_by_onset)
    well_until = np.where(is_ill, dating.illness, dating.end)
    spared = np.where(is_mixed & support.has_other_causes, well_until - support.others_from, 0)
    curves = [test.curve for test in settings.tests.values()]
    results = Results(
        dating.swabs.starts(len(is_ill)),
        dating.swabs.test,
        dating.swabs.day + 0.5,
        dating.swabs.positive,
        starts([len(curve) for curve in curves]),
        np.array([day for curve in curves for day in curve], float),
        np.array([value for curve in curves for value in curve.values()], float),
        accuracies.position,
        accuracies.known.copy(),
        bool((accuracies.position != ABSENT).any()),
    )
    return TimeEvidence(
        support.lower,
        support.upper,
        support.must,
        np.select([is_mixed, is_plain], [MIXED, PLAIN], UNUSED),
        is_ill,
        np.where(is_ill, dating.illness + 1.0, dating.end),
        dating.illness >= support.others_from,
        np.add.reduceat(spared.clip(0), data.start[:-1]),
        share_position,
        known(settings.incubation),
        results,
        np.full(len(is_ill), np.nan),
        np.zeros((len(is_ill), 3)),
    )


@inner_kernel
def update_accuracies(theta: Floats, results: Results) -> None:
    """Read the accuracies that are parameters from θ."""
    for test in range(len(results.position)):
        for which in range(2):
            if results.position[test, which] != ABSENT:
                results.accuracy[test, which] = theta[results.position[test, which]]


@inner_kernel
def _sensitivity(results: Results, test: int, days: float) -> float:
    """Return a test's sensitivity so many days after infection."""
    first, end = results.curve_start[test], results.curve_start[test + 1]
    if first == end:
        return results.accuracy[test, SENSITIVITY] if days >= 0 else 0.0
    if days < results.curve_day[first]:
        return 0.0
    for i in range(first + 1, end):
        if days < results.curve_day[i]:
            day, value = results.curve_day[i - 1], results.curve_value[i - 1]
            slope = (results.curve_value[i] - value) / (results.curve_day[i] - day)
            return value + slope * (days - day)
    return results.curve_value[end - 1]


@inner_kernel
def _chance_of_results(results: Results, person: int, time: float) -> float:
    chance = 1.0
    for i in range(results.start[person], results.start[person + 1]):
        test = results.test[i]
        positive = 1 - results.accuracy[test, SPECIFICITY]
        if time < np.inf:
            positive = max(positive, _sensitivity(results, test, results.time[i] - time))
        chance *= positive if results.positive[i] else 1 - positive
    return chance


@inner_kernel
def is_allowed(evidence: TimeEvidence, person: int, time: float) -> bool:
    """Say whether a time lies within a person's bounds."""
    if time == np.inf:
        return not evidence.must[person]
    return bool(evidence.lower[person] <= time < evidence.upper[person])


@inner_kernel
def chances_of_onset(evidence: TimeEvidence, person: int, time: float) -> tuple[float, float]:
    """Return the chances that an infection shows after `until`, and on the day before it."""
    if time == np.inf or evidence.illness[person] == UNUSED:
        return 1.0, 0.0
    wait, only = evidence.until[person] - time, as_index(0)
    by_end, later, _ = at_time(evidence.incubation, only, wait, as_index(TAILS))
    if not evidence.is_ill[person]:
        return later, 0.0
    by_start, from_start, _ = at_time(evidence.incubation, only, wait - 1, as_index(TAILS))
    return later, max(by_end - by_start if by_end < 0.5 else from_start - later, 0.0)


@inner_kernel
def set_time(evidence: TimeEvidence, person: int, time: float) -> None:
    """Give a person a time of infection, and work out what depends on it alone."""
    chances, settled = evidence.chances, 1.0 if is_allowed(evidence, person, time) else 0.0
    evidence.time[person] = time
    chances[person, NOT_YET], chances[person, ON_THE_DAY] = chances_of_onset(evidence, person, time)
    if not evidence.results.are_estimated:
        settled *= _chance_of_results(evidence.results, person, time)
    chances[person, SETTLED] = settled


@inner_kernel
def chance_of_evidence(evidence: TimeEvidence, person: int, share: float, other: float) -> float:
    """Return the chance of all that was seen of a person, but for escaping other causes of illness.

    `share` is p, and `other` is the chance that another cause makes someone ill on one day.
    """
    chances = evidence.chances
    chance = chances[person, SETTLED]
    if evidence.results.are_estimated:
        chance *= _chance_of_results(evidence.results, person, evidence.time[person])
    if evidence.illness[person] != MIXED:
        return float(chance * chances[person, ON_THE_DAY if evidence.is_ill[person] else NOT_YET])
    well = 1 - share + share * chances[person, NOT_YET]
    if not evidence.is_ill[person]:
        return float(chance * well)
    otherwise = other * well if evidence.has_other_causes[person] else 0.0
    return float(chance * (share * chances[person, ON_THE_DAY] + otherwise))
