"""The chance that an outbreak infects every one of some given people, and nobody else.

The final size does not depend on the order in which cases transmit, so they are taken one
at a time. The state is how many of each type have been infected, and how many of each
class of infector have had their turn. The community has the first turn, so people who
differ only in their risk from it can share a type. Every term is positive, so nothing
cancels, as it does in the triangular equations. Each infection's chance is divided by a
typical one, and that factor is restored as a logarithm, so nothing underflows either.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Floats, Ints
from homespread.models.kernel import inner_kernel, shared_kernel

COUNT, STRIDE, CLASS, CLASS_COUNT, CLASS_STRIDE, TURNS, CASE_TYPE = range(7)
"""These name the rows of `Outbreak.whole`."""
SUSCEPTIBILITY, UNIT, CLASS_RATE, INDEX_RATE, CHANCE, CASE_COMMUNITY = range(6)
"""These name the rows of `Outbreak.real`."""


class Outbreak(NamedTuple):
    """Work space for one household's recursion, in which the caller describes its cases."""

    memoryless: bool
    """Cases recover at a constant rate, rather than after a fixed period."""
    whole: Ints
    """Work space: whole numbers about each type, class or case, in rows such as `COUNT`."""
    real: Floats
    """Work space: rates and chances of each type, class or case, in rows such as `UNIT`."""
    binomial: Floats
    """This is a table of the binomial coefficients."""
    chance: Floats
    """Work space: the chance of each state, by the turns taken and the numbers infected."""
    current: Floats
    """Work space: the chance of each state while one case takes their turn."""
    infected: np.ndarray
    """Work space: how many people of each type have been infected in each state."""


def outbreak(memoryless: bool, states: int) -> Outbreak:
    """Make work space for households with up to so many states."""
    most = limits.FINAL_SIZE_MEMBERS.value + 1
    binomial = np.array([[math.comb(n, k) for k in range(most)] for n in range(most)], float)
    rows = np.zeros((7, most), np.int64), np.zeros((6, most))
    infected = np.zeros((states, max(1, states.bit_length())), np.int8)
    return Outbreak(memoryless, *rows, binomial, np.zeros(states), np.zeros(states), infected)


@shared_kernel
def log_all_infected(
    work: Outbreak, cases: int, types: int, classes: int, index_cases: int, others: float
) -> float:
    """Return the log-probability that all the cases are infected, or NaN with too many states.

    `others` is the summed susceptibility of those who escape. Under a fixed period their escape
    is independent of the rest, and is left to the caller. Their escape from the community always
    is.
    """
    states, turns = _lay_out(work, types, classes)
    if states * turns > len(work.chance):
        return np.nan
    log_units = _choose_units(work, cases, types, classes, index_cases)
    if log_units == -np.inf:
        return log_units
    _count_states(work, types, states)
    _infect_from_community(work, cases, states)
    from_index = 0.0
    for i in range(index_cases * (not work.memoryless)):
        from_index += work.real[INDEX_RATE, i]
    if from_index > 0:
        _set_chances(work, types, from_index)
        _infect_at_once(work, types, states)
    for i in range(index_cases * work.memoryless):
        _infect_until_recovery(work, types, states, work.real[INDEX_RATE, i], others)
    for cell in range(states * turns):
        work.chance[cell] = work.current[cell] if cell < states else 0.0

    last_class = -1
    for turn in range(turns - 1):
        for c in range(classes):
            if not _take_waiting(work, types, states, turn, c):
                continue
            if work.memoryless:
                _infect_until_recovery(work, types, states, work.real[CLASS_RATE, c], others)
            else:
                if c != last_class:
                    _set_chances(work, types, work.real[CLASS_RATE, c])
                    last_class = c
                _infect_at_once(work, types, states)
            after = (turn + work.whole[CLASS_STRIDE, c]) * states
            for state in range(states):
                work.chance[after + state] += work.current[state]
        _next_turn(work, classes)
    return np.log(work.chance[states * turns - 1]) + log_units


@inner_kernel
def _lay_out(work: Outbreak, types: int, classes: int) -> tuple[int, int]:
    """Number the states and the turns, and return how many there are of each."""
    states = turns = 1
    for k in range(types):
        work.whole[STRIDE, k] = states
        states = min(states * (work.whole[COUNT, k] + 1), 1 << 30)
    for c in range(classes):
        work.whole[CLASS_STRIDE, c], work.whole[TURNS, c] = turns, 0
        turns = min(turns * (work.whole[CLASS_COUNT, c] + 1), 1 << 30)
    return states, turns


@inner_kernel
def _choose_units(work: Outbreak, cases: int, types: int, classes: int, index_cases: int) -> float:
    """Choose each type's typical chance, and return the logarithm of what they divide out."""
    strongest, log_units = 0.0, 0.0
    for c in range(classes):
        strongest = max(strongest, work.real[CLASS_RATE, c])
    for i in range(index_cases):
        strongest = max(strongest, work.real[INDEX_RATE, i])
    for k in range(types):
        typical = work.real[SUSCEPTIBILITY, k] * strongest
        for case in range(cases):
            if work.whole[CASE_TYPE, case] == k:
                typical = max(typical, work.real[CASE_COMMUNITY, case])
        work.real[UNIT, k] = typical if typical < 1e-3 else 1.0
        if typical < 1e-3:
            log_units += work.whole[COUNT, k] * np.log(typical)
    return log_units


@inner_kernel
def _count_states(work: Outbreak, types: int, states: int) -> None:
    """Fill in how many of each type are infected in each state."""
    for k in range(types):
        work.infected[0, k] = 0
    for state in range(1, states):
        carry = 1
        for k in range(types):
            digit = work.infected[state - 1, k] + carry
            carry = int(digit > work.whole[COUNT, k])
            work.infected[state, k] = 0 if carry else digit


@inner_kernel
def _next_turn(work: Outbreak, classes: int) -> None:
    for c in range(classes):
        work.whole[TURNS, c] += 1
        if work.whole[TURNS, c] <= work.whole[CLASS_COUNT, c]:
            return
        work.whole[TURNS, c] = 0


@inner_kernel
def _take_waiting(work: Outbreak, types: int, states: int, turn: int, c: int) -> bool:
    """Move into `current` the states in which a case of class c has yet to take their turn."""
    found = False
    for state in range(states):
        cases = 0
        for k in range(types):
            cases += work.infected[state, k] * (work.whole[CLASS, k] == c)
        cell = turn * states + state
        work.current[state] = 0.0
        if cases > work.whole[TURNS, c] and work.chance[cell] > 0:
            work.current[state], work.chance[cell], found = work.chance[cell], 0.0, True
    return found


@inner_kernel
def _infect_from_community(work: Outbreak, cases: int, states: int) -> None:
    for state in range(states):
        work.current[state] = state == 0
    for case in range(cases):
        k, chance = work.whole[CASE_TYPE, case], work.real[CASE_COMMUNITY, case]
        scaled, stride = chance / work.real[UNIT, k], work.whole[STRIDE, k]
        for state in range(states - 1, -1, -1):
            work.current[state] *= 1 - chance
            if work.infected[state, k]:
                work.current[state] += work.current[state - stride] * scaled


@inner_kernel
def _set_chances(work: Outbreak, types: int, rate: float) -> None:
    for k in range(types):
        work.real[CHANCE, k] = -np.expm1(-rate * work.real[SUSCEPTIBILITY, k])


@inner_kernel
def _infect_at_once(work: Outbreak, types: int, states: int) -> None:
    """Take one step of a chain binomial, in which each person left is infected independently."""
    for k in range(types):
        count, stride, chance = work.whole[COUNT, k], work.whole[STRIDE, k], work.real[CHANCE, k]
        scaled = chance / work.real[UNIT, k]
        # From the top down, so that what a state passes on is not passed on again.
        for state in range(states - 1, -1, -1):
            share = work.current[state]
            left = count - work.infected[state, k]
            if share == 0 or left == 0:
                continue
            work.current[state] = 0.0
            for new in range(left + 1):
                term = share * work.binomial[left, new]
                for _ in range(left - new):
                    term *= 1 - chance
                work.current[state + new * stride] += term
                share *= scaled


@inner_kernel
def _infect_until_recovery(
    work: Outbreak, types: int, states: int, rate: float, others: float
) -> None:
    """Let one case infect until they recover. Each event is an infection or the recovery."""
    for state in range(states):
        open_to = others
        for k in range(types):
            open_to += (work.whole[COUNT, k] - work.infected[state, k]) * work.real[
                SUSCEPTIBILITY, k
            ]
        work.current[state] /= 1 + rate * open_to
        for k in range(types):
            left = work.whole[COUNT, k] - work.infected[state, k]
            if left:
                flow = rate * left * work.real[SUSCEPTIBILITY, k] / work.real[UNIT, k]
                work.current[state + work.whole[STRIDE, k]] += work.current[state] * flow
