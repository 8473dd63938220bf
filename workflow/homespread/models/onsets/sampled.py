"""Samples the missing onsets, statuses and covariates, where to sum over them is dear.

A chain's state holds each missing onset, which is `NEVER` for someone in doubt who is now no case.
It then holds the class that fills each gap in a covariate.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, starts
from homespread.features.imputation.classes import (
    Classes,
    another_class,
    classes_of,
    log_chance_of_classes,
    random_classes,
    set_class,
)
from homespread.features.imputation.model import Chances, Imputation, update_chances
from homespread.models.jit.kernel import inner_kernel
from homespread.models.jit.llvm import unpacked
from homespread.models.onsets.roster import (
    Roster,
    make_infectors,
    person_log_likelihood,
    update_roster,
)
from homespread.prepare.analysis_set import NEVER

IMPOSSIBLE = -1e5
"""The latent step counts an impossible outcome as this log-likelihood, to find a way out."""


class Sampled(NamedTuple):
    """The households whose unknowns are sampled. The roster holds the current values."""

    roster: Roster
    classes: Classes
    chances: Chances
    start: Ints
    """Household h has the entries of `undated` from start[h] up to start[h + 1]."""
    undated: Ints
    """These members of the roster are the cases whose onsets are missing, and those in doubt."""
    earliest: Ints
    latest: Ints
    """Each of them fell ill from the earliest day to the latest, if at all."""
    may_escape: Bools
    coprimary_category: int
    """This is the category of a co-primary case, or −1 if an imputed onset cannot make one."""
    value: Floats
    """Work space: each household's log-likelihood, as of the last latent step."""


def sample_unknowns(imputation: Imputation, households: Ints, roster: Roster) -> Sampled:
    """Lay out some incomplete households, whose members `roster` holds."""
    data = imputation.data
    people = data.members(households)
    is_undated = imputation.design.undated[people]
    undated, may_escape = np.flatnonzero(is_undated), data.uncertain[people[is_undated]]
    earliest, latest = (day[people[undated]] for day in data.possible_onsets)
    roster.onset[undated] = earliest
    return Sampled(
        roster=roster,
        classes=classes_of(imputation, households, roster.hazard.profile),
        chances=imputation.chances,
        start=starts(is_undated)[roster.start],
        undated=undated,
        earliest=earliest - (~may_escape & (imputation.coprimary_category >= 0)),
        latest=latest,
        may_escape=may_escape,
        coprimary_category=imputation.coprimary_category,
        value=np.zeros(len(households)),
    )


def random_state(sampled: Sampled, rng: np.random.Generator) -> Floats:
    """Draw each unknown at random from its values, which may not be possible together."""
    onsets = rng.integers(sampled.earliest, sampled.latest + 1)
    onsets[sampled.may_escape & (rng.random(len(onsets)) < 0.5)] = NEVER
    return np.append(onsets, random_classes(sampled.classes, rng))


@inner_kernel
def _set_onset(sampled: Sampled, person: int, day: int) -> None:
    sampled.roster.onset[person] = day
    sampled.roster.at_risk[person] = day >= sampled.roster.first[person]


@inner_kernel
def _household(theta: Floats, sampled: Sampled, household: int, floor: float) -> float:
    """Return one household's log-likelihood at its current values, with no term below `floor`."""
    roster = sampled.roster
    make_infectors(theta, roster, household)
    total = log_chance_of_classes(sampled.classes, sampled.chances, household)
    for person in range(roster.start[household], roster.start[household + 1]):
        total += max(person_log_likelihood(theta, roster, household, person), floor)
    if sampled.coprimary_category >= 0:
        for i in range(sampled.start[household], sampled.start[household + 1]):
            if not sampled.may_escape[i]:
                is_later = roster.at_risk[sampled.undated[i]]
                total += sampled.chances.log_chance[sampled.coprimary_category + is_later]
    return total


def sampled_log_likelihood(sampled: Sampled, theta: Floats) -> float:
    """Return these households' log-likelihood, at their current values of the unknowns."""
    sampled = unpacked(sampled)
    update_roster(theta, sampled.roster)
    total = 0.0
    for household in range(len(sampled.value)):
        total += _household(theta, sampled, household, -np.inf)
    return total


@inner_kernel
def _another_day(sampled: Sampled, i: int, rng: np.random.Generator) -> tuple[int, float]:
    """Propose an entry's onset, and give the log odds of proposing the way back over the way there.

    Someone in doubt who is now a case is offered no onset half the time.
    """
    now, first = sampled.roster.onset[sampled.undated[i]], sampled.earliest[i]
    days, uniform = sampled.latest[i] + 1 - first, rng.random()
    if now == NEVER:
        return first + int(uniform * days), np.log(days / 2)
    if sampled.may_escape[i] and rng.random() < 0.5:
        return NEVER, -np.log(days / 2)
    if uniform < 0.4:
        return first + int(rng.random() * days), 0.0
    day = now + (1 + int(rng.random() * 5)) * (1 if uniform < 0.7 else -1)
    return day if first <= day <= sampled.latest[i] else now, 0.0


def update_unknowns(
    sampled: Sampled, theta: Floats, state: Floats, rng: np.random.Generator
) -> float:
    """Offer each unknown another value, and return the change in the log-likelihood."""
    sampled = unpacked(sampled)
    roster, classes, onsets = sampled.roster, sampled.classes, len(sampled.undated)
    update_roster(theta, roster)
    update_chances(theta, sampled.chances)
    for i in range(onsets):
        _set_onset(sampled, sampled.undated[i], int(state[i]))
    for gap in range(len(classes.chosen)):
        set_class(classes, roster.hazard.profile, gap, int(state[onsets + gap]))
    change = 0.0
    for household in range(len(sampled.value)):
        own = sampled.start[household + 1] - sampled.start[household]
        now = 0.0
        # Step −1 changes nothing, and finds the log-likelihood from which the others start.
        for step in range(-1, own + classes.start[household + 1] - classes.start[household]):
            i, gap, new = sampled.start[household] + step, classes.start[household] + step - own, 0
            log_odds = 0.0
            if step >= own:
                i, new = onsets + gap, another_class(classes, gap, rng)
                set_class(classes, roster.hazard.profile, gap, new)
            elif step >= 0:
                new, log_odds = _another_day(sampled, i, rng)
                _set_onset(sampled, sampled.undated[i], new)
            if step >= 0 and new == state[i]:
                continue
            value = _household(theta, sampled, household, IMPOSSIBLE)
            if step < 0:
                now = value
            elif value - now + log_odds > -rng.standard_exponential():
                change, now, state[i] = change + value - now, value, new
            elif step >= own:
                set_class(classes, roster.hazard.profile, gap, int(state[i]))
            else:
                _set_onset(sampled, sampled.undated[i], int(state[i]))
        sampled.value[household] = now
    return change
