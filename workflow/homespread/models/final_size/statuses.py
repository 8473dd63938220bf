"""Sums over a few missing statuses by listing them, which is far quicker under a fixed period.

Each listed household has known statuses, so it is a chain binomial whose steps the others share.
`uncertain.py` serves where there are tests, another period or many statuses to a household.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats, Ints, runs, starts
from homespread.models.exponentials import log_of_sum
from homespread.models.jit.binding import Bound, call_with_output
from homespread.models.jit.llvm import unpacked

MOST_LISTED = 8
"""Statuses are listed only if that makes at most so many times the households."""


def every_status(start: Ints, is_uncertain: Bools) -> tuple[Ints, Ints, Bools]:
    """Repeat each household once for each set of its members in doubt who may have been infected.

    The result counts each household's repeats, gives the position of each of their members among
    the first households', and marks those in doubt who are infected.
    """
    before = starts(is_uncertain)
    repeats = 2 ** np.diff(before[start])
    household, chosen = runs(repeats)
    row, place = runs(np.diff(start)[household])
    member = start[household[row]] + place
    place = before[member] - before[start[household[row]]]
    return repeats, member, is_uncertain[member] & ((chosen[row] >> place) % 2 == 1)


def sum_over_statuses(terms: tuple[Bound, Ints, Floats], theta: Floats, out: Floats) -> float:
    """Fill in each household's term, from the kernel that gives those of its repeats."""
    of_repeats, start, values = unpacked(terms)
    call_with_output(of_repeats, theta, values)
    for household in range(len(out)):
        out[household] = log_of_sum(values, start[household], start[household + 1])
    return 0.0
