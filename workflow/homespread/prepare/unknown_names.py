"""Words the error for a column that no table has, with the likeliest cure."""

from __future__ import annotations

import re
from collections.abc import Sequence

from homespread.errors import as_yaml, quote, unknown
from homespread.study import hints


def unknown_column(name: str, known: Sequence[str]) -> str:
    """Say that a column is unknown, and offer a spelling, a hint, or the key `wide`."""
    if hint := hints.for_name(name):
        return f"unknown column {quote(name)}. {hint}"
    numbered = re.compile(rf"({re.escape(name)}[\W_]*)\d+", re.IGNORECASE)
    stems = [match[1] for column in known if (match := numbered.fullmatch(column))]
    if len(stems) < 2:
        return unknown("column", name, known)
    return (
        f"{unknown('column', name, known)} To make a row from each of the numbered columns, give "
        f"their table the key: wide: {as_yaml({name: stems[0] + '{n}'})}"
    )
