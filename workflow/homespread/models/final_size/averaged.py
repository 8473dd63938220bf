"""One case's turn under any infectious period: the chance of going from each state to each.

The chance that the case reaches exactly some people is a repeated difference of φ. That is quick,
but it cancels where the rates are small or the people many. So its rounding error is carried
along, and whatever has lost digits is integrated over the period's length instead, with every
term positive. Chances are conditional on all the escapers escaping, and are in the types' units.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats
from homespread.models.final_size.outbreak import (
    CANDIDATES,
    COUNT,
    STATES,
    STRIDE,
    TO_ESCAPERS,
    TYPES,
    UNIT,
    Outbreak,
)
from homespread.models.final_size.period import AVERAGED, log_density, log_escape, precision
from homespread.models.jit.binding import CallForm
from homespread.models.jit.kernel import inner_kernel
from homespread.models.jit.llvm import unpacked

_ROUNDING, _TOLERANCE = 2e-16, 2e-10
"""Each value of φ has about the first relative error, and no result may have over the second."""
_NEGLIGIBLE = 1e-14
_MOST_POINTS = 20_000


def _tabulate(work: Outbreak, theta: Floats, source: int, table: int) -> float:
    work = unpacked(work)
    states = work.number[STATES]
    first, end = table * states * states, len(work.transitions)
    reached = work.transitions[first : first + states]
    error, term = (
        work.transitions[end - states :],
        work.transitions[end - 2 * states : end - states],
    )
    _take_differences(theta, work, source, reached, error)
    if _keep_the_exact(work, reached, error):
        _integrate(theta, work, source, reached, error, term)
    for state in range(states):
        for k in range(work.number[TYPES]):
            reached[state] *= work.binomial[work.whole[COUNT, k], work.infected[state, k]]
    _from_later_states(work, first)
    return 0.0


_TABULATION = CallForm(np.zeros(0), 0, 0)
_call_tabulation = _TABULATION.call


def with_tabulation(work: Outbreak) -> Outbreak:
    """Return the work space with the kernel that `tabulate_turn` calls, if its period needs it."""
    if work.period.turn != AVERAGED:
        return work
    return work._replace(tabulation=_TABULATION.bind(_tabulate, work))


@inner_kernel
def tabulate_turn(theta: Floats, work: Outbreak, source: int, table: int) -> None:
    """Fill in one of the tables of `work.transitions` for a case of this source."""
    _call_tabulation(work.tabulation, theta, source, table)


@inner_kernel
def _take_differences(
    theta: Floats, work: Outbreak, source: int, reached: Floats, error: Floats
) -> None:
    """Find the chance of reaching one given set of each state's size, and a bound on its error."""
    period, types, to_escapers = work.period, work.number[TYPES], work.real[TO_ESCAPERS, source]
    given = log_escape(period.form, theta, period.first, to_escapers)
    for state in range(len(reached)):
        rate = to_escapers
        for k in range(types):
            rate += (work.whole[COUNT, k] - work.infected[state, k]) * work.rate[source, k]
        escape = log_escape(period.form, theta, period.first, rate)
        reached[state] = np.exp(escape - given)
        error[state] = _ROUNDING * (1 - escape) * reached[state]
    for k in range(types):
        stride = work.whole[STRIDE, k]
        for order in range(1, work.whole[COUNT, k] + 1):
            for state in range(len(reached) - 1, 0, -1):
                if work.infected[state, k] >= order:
                    reached[state] -= reached[state - stride]
                    error[state] += error[state - stride]


@inner_kernel
def _keep_the_exact(work: Outbreak, reached: Floats, error: Floats) -> bool:
    """Leave an error only on the chances that lost digits, and say whether there are any."""
    error[0], any_lost = 0.0, False
    for state in range(1, len(reached)):
        if error[state] > _TOLERANCE * reached[state]:
            reached[state], any_lost = 0.0, True
            continue
        error[state] = 0.0
        for k in range(work.number[TYPES]):
            if work.real[UNIT, k] != 1:
                reached[state] /= work.real[UNIT, k] ** work.infected[state, k]
    return any_lost


@inner_kernel
def _integrate(
    theta: Floats, work: Outbreak, source: int, reached: Floats, lost: Floats, term: Floats
) -> None:
    """Integrate the lost chances by the trapezoid rule, in the logarithm of the period's length.

    Each integrand has one peak, between `start` and `end`, and is no sharper than a gamma density
    of shape k + n. The step is one at which the rule has 13 digits for such a density.
    """
    period, to_escapers = work.period, work.real[TO_ESCAPERS, source]
    k, people, to_all = precision(period.form, theta, period.first), work.number[CANDIDATES], 0.0
    for each in range(work.number[TYPES]):
        to_all += work.whole[COUNT, each] * work.rate[source, each]
    step = 2 * np.pi / (16 + 7.8 * np.sqrt(k + people))
    start, end = -np.log1p((to_escapers + to_all) / k), np.log((k + people) / (k + to_escapers))
    constant = np.log(step) - log_escape(period.form, theta, period.first, to_escapers)
    for way in (1, -1):
        for point in range(way < 0, _MOST_POINTS):
            log_length = start + way * point * step
            length = np.exp(log_length)
            density = log_density(period.form, theta, period.first, log_length)
            term[0] = np.exp(constant + density - length * to_escapers)
            _given_the_length(work, source, length, term)
            matters = way > 0 and log_length < end
            for state in range(1, len(reached)):
                if lost[state]:
                    reached[state] += term[state]
                    matters = matters or term[state] > _NEGLIGIBLE * reached[state]
            if not matters:
                break


@inner_kernel
def _given_the_length(work: Outbreak, source: int, length: float, term: Floats) -> None:
    """Share term[0] out by the chance of reaching one given set of each state's size."""
    for k in range(work.number[TYPES]):
        count, stride, dose = (
            work.whole[COUNT, k],
            work.whole[STRIDE, k],
            length * work.rate[source, k],
        )
        hit = -np.expm1(-dose)
        missed = 1 - hit if hit < 0.5 else np.exp(-dose)
        hit /= work.real[UNIT, k]
        for state in range(stride * count):
            term[state + stride] = term[state] * hit
        all_missed = 1.0
        for reached in range(count - 1, -1, -1):
            all_missed *= missed
            for state in range(reached * stride, (reached + 1) * stride):
                term[state] *= all_missed


@inner_kernel
def _from_later_states(work: Outbreak, first: int) -> None:
    """Fill in a table's other rows from its first, since reaching the infected changes nothing."""
    states, table = work.number[STATES], work.transitions
    for state in range(1, states):
        k = 0
        while work.infected[state, k] == 0:
            k += 1
        stride, before = work.whole[STRIDE, k], work.infected[state, k]
        left, unit = work.whole[COUNT, k] - before + 1, work.real[UNIT, k]
        row, earlier = first + state * states, first + (state - stride) * states
        for after in range(state, states):
            new = work.infected[after, k] - before
            table[row + after] = 0.0
            if new >= 0:
                if_reached = unit * (new + 1) * table[earlier + after]
                if_missed = (left - new) * table[earlier + after - stride]
                table[row + after] = (if_reached + if_missed) / left


@inner_kernel
def take_averaged_turn(work: Outbreak, table: int, first: int) -> None:
    """Let one case infect, by a table that `tabulate_turn` has filled in."""
    states = work.number[STATES]
    # From the top down, so that what a state passes on is not passed on again.
    for state in range(states - 1, first - 1, -1):
        share, row = work.current[state], (table * states + state) * states
        if share:
            work.current[state] = 0.0
            for after in range(state, states):
                work.current[after] += share * work.transitions[row + after]
