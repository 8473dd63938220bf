"""The chance that an outbreak infects so many candidates of each type, and none of the escapers.

The final size does not depend on the order in which cases transmit, so they are taken one
at a time. The recursion follows the state, and how many of each class have had their turn. The
community has the first turn, so people who differ only in their risk from it can share a type.
Every term is positive, so nothing cancels, as it does in the triangular equations. Each
infection's chance is divided by a typical one, its unit. The units and the chances of escape are
restored as logarithms, so nothing underflows either.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats
from homespread.models.final_size.averaged import tabulate_turn, take_averaged_turn
from homespread.models.final_size.outbreak import (
    CANDIDATE_TYPE,
    CANDIDATES,
    CHANCE,
    CLASS,
    CLASS_COUNT,
    CLASS_STRIDE,
    CLASSES,
    COMMUNITY_CHANCE,
    COMMUNITY_ESCAPE,
    COUNT,
    SOURCES,
    STATES,
    STRIDE,
    SURVIVAL,
    TO_ESCAPERS,
    TURNS,
    TYPES,
    UNIT,
    Outbreak,
)
from homespread.models.final_size.period import AT_ONCE, AVERAGED, UNTIL_RECOVERY, log_escape
from homespread.models.jit.kernel import as_index, inner_kernel, shared_kernel


@shared_kernel
def spread(theta: Floats, work: Outbreak) -> bool:
    """Run the recursion to its end, or return False if it has too many cells for the work space."""
    classes, turn_kind = work.number[CLASSES], work.period.turn
    states, turns = _lay_out(work)
    if states * (max(turns, states * (classes + 1)) if turn_kind == AVERAGED else turns) > len(
        work.chance
    ):
        return False
    _choose_units(work)
    _count_states(work)
    _infect_from_community(work)
    if turn_kind == AT_ONCE:
        _infect_from_index_cases_at_once(work)
    if turn_kind != AT_ONCE:
        for source in range(work.number[SOURCES]):
            if turn_kind == AVERAGED:
                tabulate_turn(theta, work, source, min(source, classes))
            if source >= classes:
                _take_turn(work, source, as_index(0))
    for cell in range(states * turns):
        work.chance[cell] = work.current[cell] if cell < states else 0.0

    for turn in range(turns - 1):
        lowest = 0
        while lowest < states and work.chance[turn * states + lowest] == 0:
            lowest += 1
        if lowest < states:
            for c in range(classes):
                if work.whole[TURNS, c] == work.whole[CLASS_COUNT, c]:
                    continue
                first = _take_waiting(work, turn, c, lowest)
                if first < states:
                    _take_turn(work, c, first)
                    after = (turn + work.whole[CLASS_STRIDE, c]) * states
                    for state in range(first, states):
                        work.chance[after + state] += work.current[state]
        _next_turn(work)
    return True


@inner_kernel
def log_chance_of_state(theta: Floats, work: Outbreak, state: int) -> float:
    """Return the log chance that the outbreak ends in a state, once `spread` has run.

    The escapers' escape from the community is left to the caller.
    """
    turn, total, period = 0, 0.0, work.period
    for k in range(work.number[TYPES]):
        infected, c = work.infected[state, k], work.whole[CLASS, k]
        if infected and work.real[UNIT, k] != 1:
            total += infected * np.log(work.real[UNIT, k])
        if c >= 0:
            turn += infected * work.whole[CLASS_STRIDE, c]
    if period.turn != UNTIL_RECOVERY:
        for source in range(work.number[SOURCES]):
            cases, rate = int(source >= work.number[CLASSES]), work.real[TO_ESCAPERS, source]
            for k in range(work.number[TYPES]):
                cases += work.infected[state, k] * (work.whole[CLASS, k] == source)
                if period.turn == AT_ONCE:
                    rate += (work.whole[COUNT, k] - work.infected[state, k]) * work.rate[source, k]
            if cases and rate:
                total += cases * log_escape(period.form, theta, period.first, rate)
    return total + np.log(work.chance[turn * work.number[STATES] + state])


@inner_kernel
def log_chance_of_none(theta: Floats, work: Outbreak) -> float:
    """Return the log chance that everyone escapes the index cases, with no candidates at all."""
    total, period = 0.0, work.period
    for source in range(work.number[SOURCES]):
        total += log_escape(period.form, theta, period.first, work.real[TO_ESCAPERS, source])
    return total


@inner_kernel
def _lay_out(work: Outbreak) -> tuple[int, int]:
    """Number the states and the turns, and return how many there are of each."""
    states = turns = 1
    for k in range(work.number[TYPES]):
        work.whole[STRIDE, k] = states
        states = min(states * (work.whole[COUNT, k] + 1), 1 << 24)
    for c in range(work.number[CLASSES]):
        work.whole[CLASS_STRIDE, c], work.whole[TURNS, c] = turns, 0
        turns = min(turns * (work.whole[CLASS_COUNT, c] + 1), 1 << 24)
    work.number[STATES] = states
    return states, turns


@inner_kernel
def _choose_units(work: Outbreak) -> None:
    """Give each type the greatest of its chances of infection as a unit, if all are small."""
    for k in range(work.number[TYPES]):
        typical = 0.0
        for source in range(work.number[SOURCES]):
            typical = max(typical, work.rate[source, k])
        if typical < 0.001:
            for candidate in range(work.number[CANDIDATES]):
                if work.whole[CANDIDATE_TYPE, candidate] == k:
                    typical = max(typical, work.real[COMMUNITY_CHANCE, candidate])
        work.real[UNIT, k] = typical if 0 < typical < 1e-3 else 1.0


@inner_kernel
def _count_states(work: Outbreak) -> None:
    """Fill in how many of each type are infected in each state."""
    types = work.number[TYPES]
    for k in range(types):
        work.infected[0, k] = 0
    for state in range(1, work.number[STATES]):
        carry = 1
        for k in range(types):
            digit = work.infected[state - 1, k] + carry
            carry = int(digit > work.whole[COUNT, k])
            work.infected[state, k] = 0 if carry else digit


@inner_kernel
def _next_turn(work: Outbreak) -> None:
    for c in range(work.number[CLASSES]):
        work.whole[TURNS, c] += 1
        if work.whole[TURNS, c] <= work.whole[CLASS_COUNT, c]:
            return
        work.whole[TURNS, c] = 0


@inner_kernel
def _take_waiting(work: Outbreak, turn: int, c: int, lowest: int) -> int:
    """Move into `current` the states in which a case of class c has yet to take their turn.

    This returns the first of them, or the number of states if there is none.
    """
    first = states = work.number[STATES]
    for state in range(states - 1, lowest - 1, -1):
        cell, cases = turn * states + state, 0
        work.current[state] = 0.0
        if work.chance[cell] > 0:
            for k in range(work.number[TYPES]):
                cases += work.infected[state, k] * (work.whole[CLASS, k] == c)
            if cases > work.whole[TURNS, c]:
                work.current[state], work.chance[cell], first = work.chance[cell], 0.0, state
    return first


@inner_kernel
def _infect_from_community(work: Outbreak) -> None:
    states = work.number[STATES]
    for state in range(states):
        work.current[state] = state == 0
    for candidate in range(work.number[CANDIDATES]):
        k, escape = work.whole[CANDIDATE_TYPE, candidate], work.real[COMMUNITY_ESCAPE, candidate]
        scaled = work.real[COMMUNITY_CHANCE, candidate] / work.real[UNIT, k]
        for state in range(states - 1 if scaled else -1, -1, -1):
            work.current[state] *= escape
            if work.infected[state, k]:
                work.current[state] += work.current[state - work.whole[STRIDE, k]] * scaled


@inner_kernel
def _infect_from_index_cases_at_once(work: Outbreak) -> None:
    """Give the index cases one turn together, and tabulate each class's chances for later."""
    classes, sources = work.number[CLASSES], work.number[SOURCES]
    for k in range(work.number[TYPES]):
        rate = 0.0
        for source in range(classes, sources):
            rate += work.rate[source, k]
        hit = -np.expm1(-rate) if rate else 0.0
        work.real[CHANCE, k], work.real[SURVIVAL, k] = hit / work.real[UNIT, k], 1 - hit
        for c in range(classes):
            is_alone = work.whole[CLASS, k] == c and work.whole[CLASS_COUNT, c] == 1
            work.hit[c, k] = 0.0 if is_alone else -np.expm1(-work.rate[c, k])
    if sources > classes:
        _infect_at_once(work, as_index(0))


@inner_kernel
def _take_turn(work: Outbreak, source: int, first: int) -> None:
    """Let one case of a source infect, from the states in `current` from `first` on."""
    if work.period.turn == UNTIL_RECOVERY:
        _infect_until_recovery(work, source, first)
    elif work.period.turn == AVERAGED:
        take_averaged_turn(work, min(source, work.number[CLASSES]), first)
    else:
        for k in range(work.number[TYPES]):
            chance = work.real[SURVIVAL, k] * work.hit[source, k] / work.real[UNIT, k]
            for c in range(work.number[CLASSES]):
                for _ in range(work.whole[TURNS, c]):
                    chance *= 1 - work.hit[c, k]
            work.real[CHANCE, k] = chance
        _infect_at_once(work, first)


@inner_kernel
def _infect_at_once(work: Outbreak, first: int) -> None:
    """Take one step of a chain binomial, in which each person left is infected independently.

    A person's escapes from earlier turns count once they are infected, so `CHANCE` includes them.
    Those of people who are never infected count at the end, in `log_chance_of_state`.
    """
    for k in range(work.number[TYPES]):
        count, stride, chance = work.whole[COUNT, k], work.whole[STRIDE, k], work.real[CHANCE, k]
        # From the top down, so that what a state passes on is not passed on again.
        for state in range(work.number[STATES] - 1 - stride if chance else -1, first - 1, -1):
            share = work.current[state]
            if share:
                left = count - work.infected[state, k]
                for new in range(1, left + 1):
                    share *= chance
                    work.current[state + new * stride] += share * work.binomial[left, new]


@inner_kernel
def _infect_until_recovery(work: Outbreak, source: int, first: int) -> None:
    """Let one case infect until they recover. Each event is an infection or the recovery."""
    types = work.number[TYPES]
    for state in range(first, work.number[STATES]):
        share = work.current[state]
        if share:
            events = 1 + work.real[TO_ESCAPERS, source]
            for k in range(types):
                work.real[CHANCE, k] = (work.whole[COUNT, k] - work.infected[state, k]) * work.rate[
                    source, k
                ]
                events += work.real[CHANCE, k]
            share = work.current[state] = share / events
            for k in range(types):
                flow, unit = work.real[CHANCE, k], work.real[UNIT, k]
                if flow:
                    work.current[state + work.whole[STRIDE, k]] += share * (
                        flow if unit == 1 else flow / unit
                    )
