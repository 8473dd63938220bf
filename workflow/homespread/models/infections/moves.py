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
from homespread.models.classes import another_class, set_class
from homespread.models.infections.evidence import is_allowed, set_time
from homespread.models.infections.hazards import (
    EVERYONE,
    DatedHouseholds,
    household_log_likelihood,
    other_illness,
    seats_of,
    update_households,
)
from homespread.models.infections.proposals import Proposals, proposal_density, propose_time
from homespread.models.kernel import inner_kernel

_TOGETHER = 2
"""Each update of a household ends with this many moves of all its times: a shift and a stretch."""
_SOMETIMES, _OFTEN = 0.12, 0.5
"""Moves other than fresh times are tried in such shares of the updates, since they gain less."""


class Undo(NamedTuple):
    """Work space: what one household held before a move, by the seats of its members."""

    time: Floats
    chances: Floats
    pairs: Floats
    """This holds the hazards and exposures to and from the one person who moved."""
    proposed: Floats
    """This holds the times that the move proposes."""


def undo_for(largest: int) -> Undo:
    """Make the work space for households of up to so many members."""
    return Undo(
        np.zeros(largest), np.zeros((largest, 3)), np.zeros((largest, 4)), np.zeros(largest)
    )


@inner_kernel
def _remember(homes: DatedHouseholds, undo: Undo, first: int, size: int, moved: int) -> None:
    seat = moved - first
    for i in range(size):
        undo.time[i] = homes.evidence.time[first + i]
        for k in range(3 if moved in (EVERYONE, first + i) else 0):
            undo.chances[i, k] = homes.evidence.chances[first + i, k]
        if moved != EVERYONE:
            undo.pairs[i, 0], undo.pairs[i, 1] = homes.hazard[i, seat], homes.hazard[seat, i]
            undo.pairs[i, 2], undo.pairs[i, 3] = homes.exposure[i, seat], homes.exposure[seat, i]


@inner_kernel
def _restore(homes: DatedHouseholds, undo: Undo, first: int, size: int, moved: int) -> None:
    seat = moved - first
    for i in range(size):
        homes.evidence.time[first + i] = undo.time[i]
        for k in range(3 if moved in (EVERYONE, first + i) else 0):
            homes.evidence.chances[first + i, k] = undo.chances[i, k]
        if moved != EVERYONE:
            homes.hazard[i, seat], homes.hazard[seat, i] = undo.pairs[i, 0], undo.pairs[i, 1]
            homes.exposure[i, seat], homes.exposure[seat, i] = undo.pairs[i, 2], undo.pairs[i, 3]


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
    """Propose a shift or a stretch, and return its log Jacobian, or −∞ if it cannot be taken."""
    first, time = homes.start[household], homes.evidence.time
    members, count, total, precision = range(first, homes.start[household + 1]), 0, 0.0, 0.0
    for person in members:
        if time[person] < np.inf:
            count, total = count + 1, total + time[person]
            precision += proposals.spread[person] ** -2
    if count < 2:
        return -np.inf
    step, middle = _step_size(rng), total / count
    shift = 0.0 if stretches else step * (precision**-0.5 if precision else sd)
    log_factor = 0.4 * step / np.sqrt(count - 1) if stretches else 0.0
    factor = np.exp(log_factor)
    for person in members:
        new = middle + shift + (time[person] - middle) * factor
        if not is_allowed(homes.evidence, person, new):
            return -np.inf
        undo.proposed[person - first] = new
    return (count - 1) * log_factor


@inner_kernel
def _update_household(
    theta: Floats,
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    household: int,
    rng: np.random.Generator,
) -> float:
    """Try each move on one household, and return the change in its log-likelihood."""
    evidence, classes, other = homes.evidence, homes.classes, other_illness(theta, homes)
    first, end = seats_of(homes, household)
    size = end - first
    sd = theta[homes.generation.position + len(homes.generation.constants)]
    # Fresh times mostly miss if the generation time is narrow, and then the other moves must serve.
    need = max(_SOMETIMES, _SOMETIMES * (proposals.incubation_sd / sd) ** 2)
    gaps, at_first, now = classes.start[household + 1] - classes.start[household], 0.0, 0.0
    # Step −1 changes nothing, and finds the log-likelihood from which the others start.
    for step in range(-1, 2 * size + _TOGETHER + gaps):
        moved, log_ratio, is_fresh = EVERYONE, 0.0, False
        gap, old_class = classes.start[household] + step - 2 * size - _TOGETHER, -1
        if step >= 2 * size + _TOGETHER:
            old_class = classes.chosen[gap]
            set_class(classes, homes.profile, gap, another_class(classes, gap, rng))
        elif step >= 2 * size:
            if rng.random() >= (_SOMETIMES if step > 2 * size else need):
                continue
            log_ratio = _move_together(homes, proposals, undo, household, step > 2 * size, sd, rng)
            if log_ratio == -np.inf:
                continue
        elif step >= 0:
            moved, is_fresh = first + step // 2, step % 2 == 0
            new = evidence.time[moved]
            if is_fresh:
                new = propose_time(homes, proposals, household, moved, rng)
            elif new < np.inf and rng.random() < (need if evidence.is_ill[moved] else _OFTEN):
                new += _step_size(rng) * min(sd, proposals.spread[moved])
            if new == evidence.time[moved] or not is_allowed(evidence, moved, new):
                continue
            undo.proposed[moved - first] = new
        _remember(homes, undo, first, size, moved)
        forward = backward = (
            proposal_density(homes, proposals, household, moved) if is_fresh else 1.0
        )
        low, high = (0, size) if moved == EVERYONE else (moved - first, moved - first + 1)
        for i in range(low, high if step >= 0 and old_class < 0 else low):
            if undo.proposed[i] != evidence.time[first + i]:
                set_time(evidence, first + i, undo.proposed[i])
        if is_fresh:
            forward = proposal_density(homes, proposals, household, moved)
        value = household_log_likelihood(theta, homes, household, moved, other)
        if step < 0:
            at_first = now = value
        elif rng.random() * forward < backward * np.exp(value - now + log_ratio):
            now = value
        else:
            _restore(homes, undo, first, size, moved)
            if old_class >= 0:
                set_class(classes, homes.profile, gap, old_class)
    return now - at_first


def update_times(
    theta: Floats,
    homes: DatedHouseholds,
    proposals: Proposals,
    undo: Undo,
    state: Floats,
    rng: np.random.Generator,
) -> float:
    """Take one latent step from a chain's state, and return the change in the log-likelihood."""
    evidence, classes, people = homes.evidence, homes.classes, len(homes.profile)
    update_households(theta, homes)
    for person in range(people):
        if evidence.time[person] != state[person]:
            set_time(evidence, person, state[person])
    for gap in range(len(classes.chosen)):
        set_class(classes, homes.profile, gap, int(state[people + gap]))
    change = 0.0
    for household in range(len(proposals.visit)):
        if proposals.visit[household] == 1 or rng.random() < proposals.visit[household]:
            change += _update_household(theta, homes, proposals, undo, household, rng)
    for person in range(people):
        state[person] = evidence.time[person]
    for gap in range(len(classes.chosen)):
        state[people + gap] = classes.chosen[gap]
    return change
