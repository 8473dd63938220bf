"""The latent step: Metropolis–Hastings moves of one household's hidden values at a time.

- A *fresh* time is proposed for one person whatever their current one. It may be "never".
- A *walk* moves one person's time a little.
- A *shift* moves all of a household's times together, and a *stretch* moves them apart or closer.
  The times hold each other in place, so single moves do those things only slowly.
- A missing covariate is offered another class.

A chain's state holds each person's time, and then the class that fills each gap in a covariate.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.features.imputation.classes import another_class, set_class
from homespread.models.infections.evidence import ON_THE_DAY, is_allowed, set_time
from homespread.models.infections.hazards import (
    EVERYONE,
    DatedHouseholds,
    household_likelihood,
    illness_chances,
    members_of,
    update_households,
)
from homespread.models.infections.proposals import (
    BEFORE_ONSET,
    NOT_INFECTED,
    Proposals,
    pick_kind,
    proposal_density,
    propose_time,
)
from homespread.models.jit.kernel import as_index, inner_kernel

_TOGETHER = 2
"""Each update of a household ends with this many moves of all its times: a shift and a stretch."""
_WALK = -1
"""This stands for a walk, where a kind of fresh time could stand."""
_UNCHANGED = -1.0
_SOMETIMES, _OFTEN = 0.12, 0.5
"""Moves other than fresh times are tried in such shares of the updates, since they gain less."""


class Undo(NamedTuple):
    """Work space: what one household held before a move, member by member."""

    time: Floats
    chances: Floats
    seen: Floats
    pairs: Floats
    """This holds the hazards and exposures to and from the one person who moved."""
    proposed: Floats
    """This holds the times that the move proposes."""


def undo_for(largest: int) -> Undo:
    """Make the work space for households of up to so many members."""
    time, seen, proposed = (np.zeros(largest) for _ in range(3))
    return Undo(time, np.zeros((largest, 3)), seen, np.zeros((largest, 4)), proposed)


@inner_kernel
def _remember(homes: DatedHouseholds, undo: Undo, first: int, place: int) -> None:
    undo.time[place], undo.seen[place] = homes.evidence.time[first + place], homes.work.seen[place]
    for k in range(3):
        undo.chances[place, k] = homes.evidence.chances[first + place, k]


@inner_kernel
def _restore(homes: DatedHouseholds, undo: Undo, first: int, place: int) -> None:
    homes.evidence.time[first + place], homes.work.seen[place] = undo.time[place], undo.seen[place]
    for k in range(3):
        homes.evidence.chances[first + place, k] = undo.chances[place, k]


@inner_kernel
def _remember_pairs(homes: DatedHouseholds, undo: Undo, size: int, place: int) -> None:
    for i in range(size):
        undo.pairs[i, 0], undo.pairs[i, 1] = (
            homes.work.hazard[i, place],
            homes.work.hazard[place, i],
        )
        undo.pairs[i, 2], undo.pairs[i, 3] = (
            homes.work.exposure[i, place],
            homes.work.exposure[place, i],
        )


@inner_kernel
def _restore_pairs(homes: DatedHouseholds, undo: Undo, size: int, place: int) -> None:
    for i in range(size):
        homes.work.hazard[i, place], homes.work.hazard[place, i] = (
            undo.pairs[i, 0],
            undo.pairs[i, 1],
        )
        homes.work.exposure[i, place], homes.work.exposure[place, i] = (
            undo.pairs[i, 2],
            undo.pairs[i, 3],
        )


@inner_kernel
def _step_size(rng: np.random.Generator) -> float:
    """Draw a step from a mixture of normal distributions, so that no step's scale needs tuning."""
    return float(np.exp(1.2 - 1.8 * rng.random()) * rng.standard_normal())


@inner_kernel
def _move_together(
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    household: int,
    stretches: bool,
    sd: float,
    rng: np.random.Generator,
) -> float:
    """Shift or stretch the times, and return the Jacobian or else `_UNCHANGED`."""
    first, time = homes.start[household], homes.evidence.time
    members, count, total, precision = range(first, homes.start[household + 1]), 0, 0.0, 0.0
    for person in members:
        if time[person] < np.inf:
            count, total = count + 1, total + time[person]
            precision += proposals.spread[person] ** -2
    if count < 2:
        return _UNCHANGED
    step, middle = _step_size(rng), total / count
    shift = 0.0 if stretches else step * (precision**-0.5 if precision else sd)
    log_factor = 0.4 * step / np.sqrt(count - 1) if stretches else 0.0
    factor = np.exp(log_factor)
    for person in members:
        new = middle + shift + (time[person] - middle) * factor
        if not is_allowed(homes.evidence, person, new):
            return _UNCHANGED
        undo.proposed[person - first] = new
    for person in members:
        _remember(homes, undo, first, person - first)
        if time[person] < np.inf:
            set_time(homes.evidence, person, undo.proposed[person - first])
    return float(np.exp((count - 1) * log_factor))


@inner_kernel
def _move_alone(
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    household: int,
    person: int,
    kind: int,
    sd: float,
    rng: np.random.Generator,
) -> float:
    """Give someone a new time, and return the chance of proposing the way back over the way there.

    It returns `_UNCHANGED` if the proposal could not be taken.
    """
    evidence, (first, end) = homes.evidence, members_of(homes, household)
    if kind == _WALK:
        new = evidence.time[person] + _step_size(rng) * min(sd, proposals.spread[person])
    else:
        new = propose_time(homes, proposals, household, person, kind, rng)
    if new == evidence.time[person] or not is_allowed(evidence, person, new):
        return _UNCHANGED
    _remember(homes, undo, first, person - first)
    _remember_pairs(homes, undo, end - first, person - first)
    # For a certain case, this kind is a move of its own, which spares the mixture's density.
    is_apart, ratio = evidence.must[person], 1.0
    for has_moved in range(2):
        if has_moved:
            set_time(evidence, person, new)
        density = 1.0
        if is_apart and kind == BEFORE_ONSET:
            density = evidence.chances[person, ON_THE_DAY]
        elif kind != _WALK:
            density = proposal_density(homes, proposals, household, person, not is_apart)
        if density == 0 and not has_moved:
            return _UNCHANGED
        ratio = ratio / density if has_moved else density
    return ratio


@inner_kernel
def _update_household(
    theta: Floats,
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    household: int,
    illness: tuple[float, float, float],
    rng: np.random.Generator,
) -> float:
    """Try each move on one household, and return the change in its log-likelihood."""
    evidence, classes, (first, end) = homes.evidence, homes.classes, members_of(homes, household)
    size, sd = end - first, theta[homes.generation.position + len(homes.generation.constants)]
    # Fresh times mostly miss if the generation time is narrow, and then the other moves must serve.
    need = _SOMETIMES * max(0.25, (proposals.incubation_sd / sd) ** 2)
    gaps = classes.start[household + 1] - classes.start[household]
    alone, person = 2 * size, first - 1
    at_first = now = (0.0, 1.0)
    # Step −1 changes nothing, and finds the likelihood from which the others start.
    for step in range(-1, alone + _TOGETHER + gaps):
        moved, ratio, old_class = as_index(EVERYONE), 1.0, -1
        gap = classes.start[household] + step - alone - _TOGETHER
        if step >= alone + _TOGETHER:
            old_class = classes.chosen[gap]
            set_class(classes, homes.hazard.profile, gap, another_class(classes, gap, rng))
        elif step >= alone:
            if rng.random() >= (min(_SOMETIMES, need) if step > alone else need):
                continue
            ratio = _move_together(homes, proposals, undo, household, step > alone, sd, rng)
        elif step >= 0:
            moved = person = person + 1 if person + 1 < end else first
            walks = step >= alone - size
            if proposals.weight[person, NOT_INFECTED] == 1 or (
                walks and rng.random() >= (need if evidence.is_ill[person] else _OFTEN)
            ):
                continue
            kind = _WALK if walks else pick_kind(proposals, person, rng)
            ratio = _move_alone(homes, proposals, undo, household, person, kind, sd, rng)
        if ratio == _UNCHANGED:
            continue
        value = household_likelihood(theta, homes, household, moved, illness)
        if step < 0:
            at_first = now = value
        elif rng.random() * now[1] < ratio * value[1] * np.exp(value[0] - now[0]):
            now = value
        elif old_class >= 0:
            set_class(classes, homes.hazard.profile, gap, old_class)
        elif moved == EVERYONE:
            for place in range(size):
                _restore(homes, undo, first, place)
        else:
            _restore(homes, undo, first, moved - first)
            _restore_pairs(homes, undo, size, moved - first)
    return float(now[0] - at_first[0] + np.log(now[1] / at_first[1]))


@inner_kernel
def update_times(
    theta: Floats,
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    state: Floats,
    rng: np.random.Generator,
) -> float:
    """Take one latent step from a chain's state, and return the change in the log-likelihood."""
    evidence, classes, people = homes.evidence, homes.classes, len(homes.hazard.profile)
    update_households(theta, homes)
    for person in range(people):
        if evidence.time[person] != state[person]:
            set_time(evidence, person, state[person])
    for gap in range(len(classes.chosen)):
        set_class(classes, homes.hazard.profile, gap, int(state[people + gap]))
    change, illness = 0.0, illness_chances(theta, homes)
    for household in homes.sequence[: len(proposals.visit)]:
        if proposals.visit[household] == 1 or rng.random() < proposals.visit[household]:
            change += _update_household(theta, homes, proposals, undo, household, illness, rng)
    for person in range(people):
        state[person] = evidence.time[person]
    for gap in range(len(classes.chosen)):
        state[people + gap] = classes.chosen[gap]
    return change
