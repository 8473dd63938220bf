"""Holds a column's values once their kind is known."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.prepare.read.dates import day_text
from homespread.prepare.read.raw import RawColumn

Kind = Literal["number", "flag", "date", "text", "since"]

KIND_WORDS = {
    "number": "a number",
    "flag": "true or false",
    "date": "a date",
    "text": "text",
    "since": "a since() covariate",
}


@dataclass(frozen=True)
class Value:
    """A Value holds one entry for each row, always as a float, with NaN for missing.

    A flag is 0 or 1, a date is days since 1970, text is a position in `levels`, and a `since`
    covariate is the day on which it switches on (infinity for never).
    """

    kind: Kind
    data: Floats
    levels: Sequence[str] = ()
    raw: RawColumn | None = None
    """A column straight from a file keeps its cells here, for errors and identifiers."""
    stray: Bools | None = None
    """In text that is mostly numbers or dates, this marks the rows that do not read as such."""
    reads_as: Kind = "number"
    """This is the kind that most cells of a text column have, or that `since` days have."""
    inherited: Mapping[str, str] = field(default_factory=dict)
    """These are the value labels of the column from which the values were picked."""

    @property
    def labels(self) -> Mapping[str, str]:
        """Return the Stata or SPSS value label of each code."""
        return self.raw.labels if self.raw else self.inherited

    @property
    def missing(self) -> Bools:
        return np.isnan(self.data)

    def take(self, rows: Ints) -> Value:
        """Return the values at the given rows. A row of −1 gives a missing value."""
        return replace(
            self,
            data=np.append(self.data, np.nan)[rows],
            raw=self.raw and self.raw.take(rows),
            stray=None if self.stray is None else np.append(self.stray, False)[rows],
        )

    def on_levels(self, levels: Sequence[str]) -> Floats:
        """Return text values as positions in `levels`, which must include their own levels."""
        position = {level: i for i, level in enumerate(levels)}
        return self.by_level((position[level] for level in self.levels), np.nan)

    def by_level(self, per_level: Iterable[object], missing: object) -> np.ndarray:
        """Turn one value for each text level into one for each row."""
        return np.array([*per_level, missing])[np.nan_to_num(self.data, nan=-1).astype(np.int64)]

    def describe(self, number: float) -> str:
        """Return one entry of `data` as the user would write it."""
        if self.kind == "text":
            return self.levels[int(number)]
        if self.kind == "flag":
            return "true" if number else "false"
        if self.kind == "date":
            return day_text(number)
        return f"{number:.15g}"


def text_value(texts: Sequence[str | None], codes: Ints) -> Value:
    """Build a text Value from the distinct cells' texts and each row's position among them.

    A text of None or a position of −1 gives a missing value.
    """
    levels = sorted({text for text in texts if text is not None})
    position: dict[str | None, float] = {level: i for i, level in enumerate(levels)}
    data = np.array([*(position.get(text, np.nan) for text in texts), np.nan], float)[codes]
    return Value("text", data, levels)
