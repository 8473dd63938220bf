"""Sums the final-size likelihood over who was infected, where tests or gaps leave that in doubt.

A reading is all that is known of one person's status. Among the candidates of one type, the sum
over every set of m is the coefficient of z^m in

    Π (P(reading | spared) + z · P(reading | infected)).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.features.tests.model import SENSITIVITY, SPECIFICITY, Accuracies
from homespread.models.final_size.epidemic import log_chance_of_state
from homespread.models.final_size.outbreak import (
    CANDIDATE_MEMBER,
    CANDIDATE_TYPE,
    CANDIDATES,
    COUNT,
    MOST,
    STATES,
    TYPES,
    Outbreak,
)
from homespread.models.jit.kernel import inner_kernel, shared_kernel
from homespread.models.parameters import ABSENT
from homespread.prepare.analysis_set import AnalysisSet

SPARED, INFECTED = range(2)
_NO_RESULT = -1
_LAST, _PREVIOUS, _DEGREE = range(3)


class Readings(NamedTuple):
    """The distinct readings of one analysis set. There are none if every status is known."""

    allows: Bools
    """Each reading allows that the person was `SPARED`, or `INFECTED`, or both."""
    results: Ints
    """This holds each reading's result in each test, as 1, 0 or −1 for none."""
    position: Ints
    known: Floats
    """Each test's sensitivity and specificity stand at `position` in θ, or else are these."""
    chance: Floats
    """Work space: each reading's chance if spared and if infected, over the greater of the two."""
    log_greater: Floats
    """Work space: the logarithm of that greater chance."""


class StatusSum(NamedTuple):
    """Work space for the sum over one household's statuses."""

    log_final: Floats
    """Work space: the log chance that one given set of each state's size is the one infected."""
    final: Floats
    """Work space: those chances over the greatest, whose logarithm is the last entry."""
    weight: Floats
    """Work space: each state's share of the sum."""
    polynomial: Floats
    """Work space: row 0 is 1, and row i + 1 is the product over candidate i's type as far as i."""
    rows: Ints
    """Work space: each type's last row of `polynomial`, and each row's previous one and degree."""


def readings_of(data: AnalysisSet, accuracies: Accuracies) -> tuple[Readings, Ints, Bools]:
    """Return the readings, each person's among them, and who was or may have been infected."""
    results = np.array(list(data.results.values())).reshape(-1, len(data.onset)).T
    is_perfect = accuracies.known[:, SENSITIVITY] == 1
    may_be_case = np.where(data.uncertain, ~((results == 0) & is_perfect).any(axis=1), data.case)
    allows = np.column_stack([data.uncertain | ~data.case, may_be_case])
    results = np.nan_to_num(results, nan=_NO_RESULT).astype(np.int64)
    reading = example = np.zeros(0, np.int64)
    if data.uncertain.any():
        reading, example = distinct_rows([*allows.T, *results.T], len(allows))
    known = accuracies.position, accuracies.known
    work = np.zeros((len(example), 2)), np.zeros(len(example))
    results = np.ascontiguousarray(results[example])
    return Readings(allows[example], results, *known, *work), reading, may_be_case


def status_sum(states: int) -> StatusSum:
    """Make work space for households with up to so many states."""
    polynomial = np.zeros((MOST, MOST))
    polynomial[0, 0] = 1
    rows = np.zeros((3, MOST), np.int64)
    return StatusSum(np.zeros(states), np.zeros(states + 1), np.zeros(states), polynomial, rows)


@inner_kernel
def _accuracy(theta: Floats, readings: Readings, test: int, which: int) -> float:
    position = readings.position[test, which]
    return readings.known[test, which] if position == ABSENT else theta[position]


@inner_kernel
def update_readings(theta: Floats, readings: Readings) -> None:
    """Compute each reading's chance under each status, at θ."""
    for row in range(len(readings.allows)):
        spared, infected = 1.0 * readings.allows[row, SPARED], 1.0 * readings.allows[row, INFECTED]
        for test in range(len(readings.known)):
            result = readings.results[row, test]
            if result != _NO_RESULT:
                sensitivity = _accuracy(theta, readings, test, SENSITIVITY)
                specificity = _accuracy(theta, readings, test, SPECIFICITY)
                infected *= sensitivity if result else 1 - sensitivity
                spared *= 1 - specificity if result else specificity
        greater = max(spared, infected)
        readings.log_greater[row] = np.log(greater)
        readings.chance[row, SPARED] = spared / greater if greater else 0.0
        readings.chance[row, INFECTED] = infected / greater if greater else 0.0


@shared_kernel
def keep_final_states(theta: Floats, work: Outbreak, sums: StatusSum) -> None:
    """Keep the chance of every final state, for all the households that have these members."""
    greatest = -np.inf
    for state in range(work.number[STATES]):
        sets = 1.0
        for k in range(work.number[TYPES]):
            sets *= work.binomial[work.whole[COUNT, k], work.infected[state, k]]
        sums.log_final[state] = log_chance_of_state(theta, work, state) - np.log(sets)
        greatest = max(greatest, sums.log_final[state])
    for state in range(work.number[STATES]):
        sums.final[state] = np.exp(sums.log_final[state] - greatest)
    sums.final[-1] = greatest


@inner_kernel
def _multiply_out(work: Outbreak, sums: StatusSum, readings: Readings, reading: Ints) -> None:
    for k in range(work.number[TYPES]):
        sums.rows[_LAST, k] = 0
    for candidate in range(work.number[CANDIDATES]):
        k, own = (
            work.whole[CANDIDATE_TYPE, candidate],
            reading[work.whole[CANDIDATE_MEMBER, candidate]],
        )
        row, previous = candidate + 1, sums.rows[_LAST, k]
        degree = sums.rows[_DEGREE, previous] + 1
        sums.rows[_LAST, k], sums.rows[_PREVIOUS, row], sums.rows[_DEGREE, row] = (
            row,
            previous,
            degree,
        )
        carried = 0.0
        for m in range(degree):
            sums.polynomial[row, m] = (
                carried + sums.polynomial[previous, m] * readings.chance[own, SPARED]
            )
            carried = sums.polynomial[previous, m] * readings.chance[own, INFECTED]
        sums.polynomial[row, degree] = carried


@shared_kernel
def log_sum_over_statuses(
    work: Outbreak, sums: StatusSum, readings: Readings, reading: Ints
) -> float:
    """Return the log chance of the readings, less their `log_greater`, and weigh each state.

    `reading` holds the readings of the household's members, in their order.
    """
    _multiply_out(work, sums, readings, reading)
    states, total = work.number[STATES], 0.0
    for state in range(states):
        weight = sums.final[state]
        for k in range(work.number[TYPES]):
            weight *= sums.polynomial[sums.rows[_LAST, k], work.infected[state, k]]
        sums.weight[state], total = weight, total + weight
    if total > 1e-200:
        return np.log(total) + sums.final[-1]

    # The readings point to states so unlikely that only their logarithms are left.
    greatest, total = -np.inf, 0.0
    for state in range(states):
        sums.weight[state] = sums.log_final[state]
        for k in range(work.number[TYPES]):
            sums.weight[state] += np.log(
                sums.polynomial[sums.rows[_LAST, k], work.infected[state, k]]
            )
        greatest = max(greatest, sums.weight[state])
    for state in range(states):
        sums.weight[state] = np.exp(sums.weight[state] - greatest) if greatest > -np.inf else 0.0
        total += sums.weight[state]
    return np.log(total) + greatest


@inner_kernel
def draw_statuses(
    work: Outbreak,
    sums: StatusSum,
    readings: Readings,
    reading: Ints,
    rng: np.random.Generator,
    infected: Bools,
) -> None:
    """Draw which of a household's candidates were infected, after `log_sum_over_statuses`."""
    state, total = 0, 0.0
    for each in range(work.number[STATES]):
        total += sums.weight[each]
        if sums.weight[each] > 0 and rng.random() * total <= sums.weight[each]:
            state = each
    for k in range(work.number[TYPES]):
        row, left = sums.rows[_LAST, k], int(work.infected[state, k])
        while left:
            member, previous = work.whole[CANDIDATE_MEMBER, row - 1], sums.rows[_PREVIOUS, row]
            with_them = (
                sums.polynomial[previous, left - 1] * readings.chance[reading[member], INFECTED]
            )
            if (
                left == sums.rows[_DEGREE, row]
                or rng.random() * sums.polynomial[row, left] < with_them
            ):
                infected[member], left = True, left - 1
            row = previous
