"""Names the kinds of array, and holds a few operations on them that several stages need."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def starts(lengths: Iterable[int] | Ints) -> Ints:
    """Return where each run starts, and where the last ends, for runs laid end to end."""
    return np.concatenate([[0], np.cumsum(np.asarray(lengths))]).astype(np.int64)


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """Return each item's run and its place in that run, for runs of these lengths end to end."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - starts(lengths)[run]


def least_in_group(group: Ints, values: Floats, among: Bools) -> Floats:
    """Return, for each row, the least value among the marked rows of its group, or NaN."""
    least = np.full(group.max() + 1, np.nan)
    np.fmin.at(least, group[among], values[among])
    return least[group]


def distinct_rows(columns: Iterable[np.ndarray], length: int) -> tuple[Ints, Ints]:
    """Number the distinct rows of some columns, in sorted order.

    The result holds each row's number, and the position of one example row for each number.
    """
    key, kinds = np.zeros(length, np.int64), 1
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        if kinds * len(values) >= 2**62:
            seen, key = np.unique(key, return_inverse=True)
            kinds = len(seen)
        key, kinds = key * len(values) + codes, kinds * len(values)
    _, example, number = np.unique(key, return_index=True, return_inverse=True)
    return number, example


def distinct_lists(owner: Ints, item: Ints, length: int) -> Ints:
    """Number the owners so that two have the same number only if they hold the same items."""
    order = np.lexsort((item, owner))
    owner, item = owner[order], item[order]
    place = runs(np.bincount(owner, minlength=length))[1]
    number = np.zeros(length, np.int64)
    for step in range(place.max(initial=-1) + 1):
        owners, items = owner[place == step], item[place == step]
        longer = distinct_rows([number[owners], items], len(owners))[0]
        number[owners] = number.max() + 1 + longer
    return number
