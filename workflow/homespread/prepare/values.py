"""A column's values once their kind is known, and the conversions between kinds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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
    """One value per row, always as floats with NaN for missing.

    A flag is 0 or 1, a date is days since 1970, text is a position in `levels`, and a
    `since` covariate is the day on which it switches on (infinity for never).
    """

    kind: Kind
    data: Floats
    levels: Sequence[str] = ()
    raw: RawColumn | None = None
    """The cells behind a column that came straight from a file, for errors and identifiers."""
    stray: Bools | None = None
    """In text that is mostly numbers or dates: the rows that are not."""
    reads_as: Kind = "number"
    """What such text mostly is, or what the days of a `since` covariate are."""
    inherited: Mapping[str, str] = field(default_factory=dict)
    """The value labels of the column from which these values were picked."""

    @property
    def labels(self) -> Mapping[str, str]:
        """Code → value label."""
        return self.raw.labels if self.raw else self.inherited

    @property
    def missing(self) -> Bools:
        return np.isnan(self.data)

    def take(self, rows: Ints) -> Value:
        """The values at some rows, where −1 stands for no row."""
        return replace(
            self,
            data=np.append(self.data, np.nan)[rows],
            raw=self.raw and self.raw.take(rows),
            stray=None if self.stray is None else np.append(self.stray, False)[rows],
        )

    def on_levels(self, levels: Sequence[str]) -> Floats:
        """Text as positions among other levels, which include its own."""
        position = {level: i for i, level in enumerate(levels)}
        positions = np.array([*(position[level] for level in self.levels), np.nan])
        return positions[np.nan_to_num(self.data, nan=-1).astype(np.int64)]

    def describe(self, number: float) -> str:
        """One of its values, as the user would write it."""
        if self.kind == "text":
            return self.levels[int(number)]
        if self.kind == "flag":
            return "true" if number else "false"
        if self.kind == "date":
            return day_text(number)
        return f"{number:.15g}"


def text_value(texts: Sequence[str | None], codes: Ints) -> Value:
    """Text from each distinct cell's text (None for missing) and each row's cell (−1 for none)."""
    levels = sorted({text for text in texts if text is not None})
    position: dict[str | None, float] = {level: i for i, level in enumerate(levels)}
    data = np.array([*(position.get(text, np.nan) for text in texts), np.nan], float)[codes]
    return Value("text", data, levels)
