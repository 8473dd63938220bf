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
SUSCEPTIBILITY, UNIT, CLASS_RATE, INDEX_RATE, CHANCE, CASE_COMMUNITY = range(6)


class Outbreak(NamedTuple):
    """Scratch space, in which the caller describes one household's cases."""

    exponential: bool
    whole: Ints
    """By the first set of row names above, and by type, class or case."""
    real: Floats
    """By the second set."""
    binomial: Floats
    chance: Floats
    """By turns taken and numbers infected."""
    current: Floats
    infected: np.ndarray
    """By state and type: how many have been infected."""


def outbreak(exponential: bool, states: int) -> Outbreak:
    most = limits.FINAL_SIZE_MEMBERS.value + 1
    binomial = np.array([[math.comb(n, k) for k in range(most)] for n in range(most)], float)
    rows = np.zeros((7, most), np.int64), np.zeros((6, most))
    infected = np.zeros((states, max(1, states.bit_length())), np.int8)
    return Outbreak(exponential, *rows, binomial, np.zeros(states), np.zeros(states), infected)


@shared_kernel
def log_all_infected(
    o: Outbreak, cases: int, types: int, classes: int, index_cases: int, others: float
) -> float:
    """`others` is the summed susceptibility of those who escape. NaN: too many states.

    Under a fixed period their escape is independent of the rest, and is left to the caller.
    Their escape from the community always is.
    """
    states, turns = _lay_out(o, types, classes)
    if states * turns > len(o.chance):
        return np.nan
    log_units = _choose_units(o, cases, types, classes, index_cases)
    if log_units == -np.inf:
        return log_units
    _count_states(o, types, states)
    _infect_from_community(o, cases, states)
    from_index = 0.0
    for i in range(index_cases * (not o.exponential)):
        from_index += o.real[INDEX_RATE, i]
    if from_index > 0:
        _set_chances(o, types, from_index)
        _infect_at_once(o, types, states)
    for i in range(index_cases * o.exponential):
        _infect_until_recovery(o, types, states, o.real[INDEX_RATE, i], others)
    for cell in range(states * turns):
        o.chance[cell] = o.current[cell] if cell < states else 0.0

    last_class = -1
    for turn in range(turns - 1):
        for c in range(classes):
            if not _take_waiting(o, types, states, turn, c):
                continue
            if o.exponential:
                _infect_until_recovery(o, types, states, o.real[CLASS_RATE, c], others)
            else:
                if c != last_class:
                    _set_chances(o, types, o.real[CLASS_RATE, c])
                    last_class = c
                _infect_at_once(o, types, states)
            after = (turn + o.whole[CLASS_STRIDE, c]) * states
            for state in range(states):
                o.chance[after + state] += o.current[state]
        _next_turn(o, classes)
    return math.log(o.chance[states * turns - 1]) + log_units


@inner_kernel
def _lay_out(o: Outbreak, types: int, classes: int) -> tuple[int, int]:
    states = turns = 1
    for k in range(types):
        o.whole[STRIDE, k] = states
        states = min(states * (o.whole[COUNT, k] + 1), 1 << 30)
    for c in range(classes):
        o.whole[CLASS_STRIDE, c], o.whole[TURNS, c] = turns, 0
        turns = min(turns * (o.whole[CLASS_COUNT, c] + 1), 1 << 30)
    return states, turns


@inner_kernel
def _choose_units(o: Outbreak, cases: int, types: int, classes: int, index_cases: int) -> float:
    strongest, log_units = 0.0, 0.0
    for c in range(classes):
        strongest = max(strongest, o.real[CLASS_RATE, c])
    for i in range(index_cases):
        strongest = max(strongest, o.real[INDEX_RATE, i])
    for k in range(types):
        typical = o.real[SUSCEPTIBILITY, k] * strongest
        for case in range(cases):
            if o.whole[CASE_TYPE, case] == k:
                typical = max(typical, o.real[CASE_COMMUNITY, case])
        o.real[UNIT, k] = typical if typical < 1e-3 else 1.0
        if typical < 1e-3:
            log_units += o.whole[COUNT, k] * math.log(typical)
    return log_units


@inner_kernel
def _count_states(o: Outbreak, types: int, states: int) -> None:
    for k in range(types):
        o.infected[0, k] = 0
    for state in range(1, states):
        carry = 1
        for k in range(types):
            digit = o.infected[state - 1, k] + carry
            carry = int(digit > o.whole[COUNT, k])
            o.infected[state, k] = 0 if carry else digit


@inner_kernel
def _next_turn(o: Outbreak, classes: int) -> None:
    for c in range(classes):
        o.whole[TURNS, c] += 1
        if o.whole[TURNS, c] <= o.whole[CLASS_COUNT, c]:
            return
        o.whole[TURNS, c] = 0


@inner_kernel
def _take_waiting(o: Outbreak, types: int, states: int, turn: int, c: int) -> bool:
    """Move into `current` the states in which a case of class c has yet to take their turn."""
    found = False
    for state in range(states):
        cases = 0
        for k in range(types):
            cases += o.infected[state, k] * (o.whole[CLASS, k] == c)
        cell = turn * states + state
        o.current[state] = 0.0
        if cases > o.whole[TURNS, c] and o.chance[cell] > 0:
            o.current[state], o.chance[cell], found = o.chance[cell], 0.0, True
    return found


@inner_kernel
def _infect_from_community(o: Outbreak, cases: int, states: int) -> None:
    for state in range(states):
        o.current[state] = state == 0
    for case in range(cases):
        k, chance = o.whole[CASE_TYPE, case], o.real[CASE_COMMUNITY, case]
        scaled, stride = chance / o.real[UNIT, k], o.whole[STRIDE, k]
        for state in range(states - 1, -1, -1):
            o.current[state] *= 1 - chance
            if o.infected[state, k]:
                o.current[state] += o.current[state - stride] * scaled


@inner_kernel
def _set_chances(o: Outbreak, types: int, rate: float) -> None:
    for k in range(types):
        o.real[CHANCE, k] = -math.expm1(-rate * o.real[SUSCEPTIBILITY, k])


@inner_kernel
def _infect_at_once(o: Outbreak, types: int, states: int) -> None:
    """One step of a chain binomial: each person left is infected independently."""
    for k in range(types):
        count, stride, chance = o.whole[COUNT, k], o.whole[STRIDE, k], o.real[CHANCE, k]
        scaled = chance / o.real[UNIT, k]
        # From the top down, so that what a state passes on is not passed on again.
        for state in range(states - 1, -1, -1):
            share = o.current[state]
            left = count - o.infected[state, k]
            if share == 0 or left == 0:
                continue
            o.current[state] = 0.0
            for new in range(left + 1):
                term = share * o.binomial[left, new]
                for _ in range(left - new):
                    term *= 1 - chance
                o.current[state + new * stride] += term
                share *= scaled


@inner_kernel
def _infect_until_recovery(
    o: Outbreak, types: int, states: int, rate: float, others: float
) -> None:
    """One case with an exponential period: each event is an infection, or their recovery."""
    for state in range(states):
        open_to = others
        for k in range(types):
            open_to += (o.whole[COUNT, k] - o.infected[state, k]) * o.real[SUSCEPTIBILITY, k]
        o.current[state] /= 1 + rate * open_to
        for k in range(types):
            left = o.whole[COUNT, k] - o.infected[state, k]
            if left:
                flow = rate * left * o.real[SUSCEPTIBILITY, k] / o.real[UNIT, k]
                o.current[state + o.whole[STRIDE, k]] += o.current[state] * flow
