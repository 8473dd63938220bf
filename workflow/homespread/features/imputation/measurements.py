"""Sums up the known values of a measurement, such as age, so that missing ones can be imputed.

The known values are cut into a few spans with about as many people in each. The value nearest to
a span's mean stands for it, and a missing value is one of those.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.prepare.people import People

MOST_SPANS = 6
"""So many spans keep 92% of a normal measurement's variance."""


def spans_of(values: Floats, group: Ints) -> Ints:
    """Number each value's span. A span holds only one group, such as the children among ages."""
    ordered = np.sort(values)
    rank = (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
    return distinct_rows([group, (rank * MOST_SPANS) // len(values)], len(values))[0]


def typical(values: Floats, span: Ints) -> Ints:
    """Return the position of the value that lies nearest to the mean of each span."""
    order = np.lexsort([values, span])  # This keeps the rounding the same in any order of rows.
    means = np.bincount(span[order], values[order]) / np.bincount(span)
    nearest = np.lexsort([values, np.abs(values - means[span]), span])
    return nearest[np.searchsorted(span[nearest], np.arange(len(means)))]


def class_shares(
    people: People,
    known: Ints,
    number: Ints,
    wanted: Bools,
    index: Bools,
    case: Bools,
    is_shared: bool,
) -> Floats:
    """Return the chance of each class among contacts, and among index cases.

    The people in `known` are in the classes in `number`, and stand for all who are `wanted`. Cases
    may have a value more often than others do, so each known value stands for people of its own
    outcome. A value that a household shares counts once.
    """
    stratum = 2 * index + (case & ~index)
    if is_shared:
        first = np.unique(people.household[known], return_index=True)[1]
        stratum = people.in_household(case & ~index) * 1
        wanted_homes = np.unique(people.household[wanted], return_index=True)[1]
        sizes = np.bincount(stratum[wanted][wanted_homes], minlength=3)
        known, number = known[first], number[first]
    else:
        sizes = np.bincount(stratum[wanted], minlength=3)
    counts = np.zeros((3, number.max() + 1))
    np.add.at(counts, (stratum[known], number), 1)
    counts += counts.sum(axis=0) / len(known)  # One more, typical of all, serves an empty stratum.
    well, ill, of_index = counts / counts.sum(axis=1, keepdims=True)
    of_contacts = np.average([well, ill], axis=0, weights=sizes[:2] + 1e-9)
    return np.array([of_contacts, of_contacts if is_shared else of_index])
