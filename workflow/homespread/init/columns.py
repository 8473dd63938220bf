"""Describes a table's columns by their values, and writes the conditions that pick some of them."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.errors import InputError, Place
from homespread.prepare.audit.description import values_text
from homespread.prepare.audit.households import in_formula
from homespread.prepare.audit.spellings import means_yes
from homespread.prepare.column_names import has_word, rank
from homespread.prepare.conversions import Conversions
from homespread.prepare.read.raw import RawColumn, fold
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Sheet, Tables
from homespread.study.expressions import spelt

_FEW = 12
T = TypeVar("T")


@dataclass(frozen=True)
class Condition:
    """A condition is an expression, with its truth on each row as 1, 0 or NaN."""

    text: str
    truth: Floats

    @property
    def rows(self) -> Bools:
        return self.truth == 1


@dataclass(frozen=True, eq=False)
class Field:
    """A field is a raw column with its values, and with the text that names it in an expression."""

    text: str
    raw: RawColumn
    value: Value
    """Any words for yes and no are 1 and 0 here."""

    @property
    def name(self) -> str:
        return self.raw.name

    def is_named(self, role: str, words: str = "") -> bool:
        """Say whether the name is a usual one for a role, or has one of some words in it."""
        return rank(self.name, role) is not None or has_word(self.text, words)

    @cached_property
    def distinct(self) -> Floats:
        return np.unique(self.value.data[~self.value.missing])

    @cached_property
    def levels(self) -> dict[str, Bools]:
        """Map each value, or its label, to a mask of its rows. It is empty if they are many."""
        few = self.distinct.tolist() if len(self.distinct) <= _FEW else []
        texts = [self.raw.labels.get(text, text) for text in map(self.value.describe, few)]
        return {text: self.value.data == x for text, x in zip(texts, few, strict=True)}

    @property
    def holds_days(self) -> bool:
        """Say whether the values could be dates or numbered days, but for a few stray words."""
        if "date" in (self.value.kind, self.value.reads_as) or self.value.stray is not None:
            return True
        are_whole = self.value.kind == "number" and not (self.distinct % 1).any()
        return bool(are_whole and not self.raw.labels and set(self.distinct) - {0, 1, 2, 3})

    @property
    def shown(self) -> str:
        """Return the values with their counts, or their range, for the evidence of a question."""
        blank = int(self.value.missing.sum())
        values = values_text(replace(self.value, raw=self.raw), ~self.value.missing)
        return f"{self.name}: {values}" + (f", blank ({blank:,})" if blank > 0 else "")

    def holding(self, levels: Sequence[str]) -> Condition:
        """Return the condition that the column holds any of some of its levels."""
        are_words = self.value.kind == "text" or bool(self.raw.labels)
        shown = [json.dumps(level, ensure_ascii=False) if are_words else level for level in levels]
        test = f"== {shown[0]}" if len(shown) == 1 else f"in [{', '.join(shown)}]"
        rows = np.logical_or.reduce([self.levels[level] for level in levels])
        return Condition(f"{self.text} {test}", np.where(self.value.missing, np.nan, rows))

    def affirmed(self, synonyms: re.Pattern[str]) -> Condition | None:
        """Return the condition that the column says yes, or a word like it, if it ever does.

        Where codes have value labels, the labels decide, since 1 need not mean yes.
        """
        words = [level for level in self.levels if not level.isdigit()]
        if yes := [level for level in words if means_yes(level) or synonyms.fullmatch(fold(level))]:
            return self.holding(yes)
        return (
            self.holding(["1"]) if "1" in self.levels and set(self.levels) <= {"0", "1"} else None
        )

    def is_shared(self, group: Ints) -> bool:
        """Say whether the rows of each group agree in this column, where they have a value."""
        known = ~self.value.missing
        one = np.zeros(group.max() + 1)
        one[group[known]] = self.value.data[known]
        return bool((one[group] == self.value.data)[known].all())


def fields_in(sheet: Sheet, rows: Ints | None = None) -> list[Field]:
    """Return those of a table's columns that can be read, at some of its rows or at all."""
    found = []
    for column in (column for column in sheet.raw.columns if "`" not in column.name):
        with suppress(InputError):
            value = sheet.value(column) if rows is None else sheet.value(column).take(rows)
            assert value.raw is not None
            truths = Conversions(Place(column.file), []).yes_or_no(value)
            found.append(Field(in_formula(column.name), value.raw, truths))
    return [field for field in found if len(field.distinct)]


def fields_of(tables: Tables) -> list[Field]:
    """Return the people's own columns and their joined ones. A name in two tables says which."""
    every = [
        (sheet, field)
        for sheet in tables.flat
        for field in fields_in(
            sheet, None if sheet is tables.people else tables.rows_of_people(sheet)
        )
        if field.name not in sheet.settings.join
    ]
    uses = Counter(fold(field.name) for _, field in every)
    is_alone = [uses[fold(f.name)] == 1 and f.text == spelt(f.name) for _, f in every]
    return [
        field if alone else replace(field, text=spelt(f"{sheet.name}.{field.name}"))
        for (sheet, field), alone in zip(every, is_alone, strict=True)
    ]


def unlike(candidates: Iterable[T], outcome: Callable[[T], np.ndarray]) -> list[T]:
    """Keep the first of any candidates that come to the same thing, since no choice is needed."""
    first: dict[bytes, T] = {}
    for candidate in candidates:
        first.setdefault(np.nan_to_num(outcome(candidate) * 1.0, nan=-0.5).tobytes(), candidate)
    return list(first.values())
