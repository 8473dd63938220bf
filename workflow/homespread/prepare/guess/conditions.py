"""Writes the conditions that pick some of a column's values, such as `status == "CASE"`."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools
from homespread.prepare.audit.spellings import means_yes
from homespread.prepare.guess.columns import Columns
from homespread.prepare.read.raw import RawColumn, fold
from homespread.study.expressions import spelt

INDEX_VALUE = re.compile(r"(index|primary|proband|source)([ _-]?(case|patient))?")
CASE_VALUE = re.compile(
    r"infected|confirmed|ill|sick|case|(co-?)?(index|primary|secondary)( case)?"
)


@dataclass(frozen=True)
class Condition:
    """A condition is an expression over some columns, with the rows of which it is true."""

    columns: Sequence[RawColumn]
    text: str
    rows: Bools


def holding(columns: Columns, column: RawColumn, levels: list[str]) -> Condition:
    """Return the condition that a column holds any of some of its levels."""
    value, found = columns.value(column), columns.levels(column)
    are_words = value is not None and (value.kind == "text" or bool(column.labels))
    shown = [json.dumps(level, ensure_ascii=False) if are_words else level for level in levels]
    test = f"== {shown[0]}" if len(shown) == 1 else f"in [{', '.join(shown)}]"
    rows = np.logical_or.reduce([found[level] for level in levels])
    return Condition([column], f"{spelt(column.name)} {test}", rows)


def affirmed(columns: Columns, column: RawColumn, synonyms: re.Pattern[str]) -> Condition | None:
    """Return the condition that a column says yes, or a word that fits `synonyms`, if it can.

    Where codes have value labels, the labels decide, since 1 need not mean yes.
    """
    words = [level for level in columns.levels(column) if not level.isdigit()]
    if yes := [level for level in words if means_yes(level) or synonyms.fullmatch(fold(level))]:
        return holding(columns, column, yes)
    value = columns.value(column)
    if value is not None and columns.is_flag(column) and not words:
        return Condition([column], f"{spelt(column.name)} == 1", value.data == 1)
    return None
