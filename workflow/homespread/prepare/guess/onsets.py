"""Guesses which column holds the days of onset."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from homespread.arrays import Bools
from homespread.prepare.column_names import has_word, rank
from homespread.prepare.guess.columns import Columns
from homespread.prepare.read.raw import RawColumn

_WORDS = (r"onset|dos|doo", r"prodrom\w*", r"ill|illness|sick|sympt\w*|sx|inicio|fever|rash")
"""These words suggest an onset, the first most strongly."""
_NO_DAY = r"duration|dur|length|end|last|until|resol\w*|count|number|num|n|score|total|days"
_MEASURED = r"ct|load|tit(er|re)"


def fit_of_name(name: str) -> int | None:
    """Return how well a name suggests an onset, from 0 for the best, or None if it does not."""
    if rank(name, "onset") is not None:
        return 0
    found = [i for i, pattern in enumerate(_WORDS, 1) if has_word(name, pattern)]
    return None if not found or (found[0] > 1 and has_word(name, _NO_DAY)) else found[0]


def by_name(columns: Columns, among: Sequence[RawColumn]) -> RawColumn | None:
    """Return the column that is best named for an onset. A weak name needs values that are days."""
    fits = {column: fit for column in among if (fit := fit_of_name(column.name)) is not None}
    for column in sorted(fits, key=fits.__getitem__):
        value = columns.value(column)
        is_yes_or_no = value is not None and columns.is_flag(column) and not value.missing.any()
        if (fits[column] <= 1 and not is_yes_or_no) or holds_days(columns, column):
            return column
    return None


def by_values(columns: Columns, among: Sequence[RawColumn], ill: Bools) -> RawColumn | None:
    """Return a column of days that most cases have, and next to nobody else."""
    for column in () if ill.all() else among:
        if (value := columns.value(column)) is None or not holds_days(columns, column):
            continue
        is_day = value.kind == "date" or not has_word(column.name, f"{_MEASURED}|{_NO_DAY}")
        if is_day and value.missing[~ill].mean() > 0.95 and value.missing[ill].mean() < 0.3:
            return column
    return None


def holds_days(columns: Columns, column: RawColumn) -> bool:
    """Return whether a column's values could be dates or numbered days."""
    value = columns.value(column)
    if value is None or "date" in (value.kind, value.reads_as):
        return True
    known = value.data[~value.missing]
    are_whole = value.kind == "number" and (known == np.floor(known)).all()
    return bool(are_whole and set(known) - {0, 1, 2, 3})
