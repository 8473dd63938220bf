"""Converts values to the kind that an operator needs, and refuses what cannot be converted."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Place, counted, listing, quote
from homespread.notices import Concern, Notice
from homespread.prepare.read import cells, dates, words
from homespread.prepare.read.values import KIND_WORDS, Kind, Value, text_value
from homespread.prepare.tables import Sheet, identifiers

_MOST_SUGGESTED = 5


class Conversions:
    """This converts values between kinds, and reports faults at the expression's `place`."""

    def __init__(self, place: Place, notices: list[Notice], sheets: Iterable[Sheet] = ()) -> None:
        self.place, self.notices = place, notices
        self.day_zeros = {sheet.raw.day_zero for sheet in sheets} or {dates.EXCEL_1900}
        """The tables from which a value may have been computed count their days from these."""

    def fault(self, value: Value, rows: np.ndarray, cause: str) -> InputError:
        """Return an error at the first bad cell, or at the expression for a computed value."""
        if value.raw is not None:
            return value.raw.error(rows, cause)
        return InputError(f"{quote(value.describe(value.data[rows][0]))} {cause}", self.place)

    def without_strays(self, value: Value) -> Value:
        """Return a value unless it is mostly numbers or dates, and holds other text as well.

        A column of yes, no and unknown is no such fault: it becomes true, false and missing.
        """
        if value.stray is None or not value.stray.any():
            return value
        if (value := self.yes_or_no(value)).stray is None:
            return value
        cause = f"is not {KIND_WORDS[value.reads_as]}. {_cure_for_strays(value, value.stray)}"
        raise self.fault(value, value.stray, cause)

    def yes_or_no(self, value: Value) -> Value:
        """Return a column of words for yes, no and unknown as 1, 0 and missing. Keep any other."""
        if value.kind != "text" or value.raw is None:
            return value
        if (truths := words.as_truths(value.levels)) is None:
            return value
        data = value.by_level(truths, np.nan)
        if (lost := np.isnan(data) & ~value.missing).any():
            name, found = value.raw.name, _held(value, lost)
            start = f"{quote(name)} was read as true or false, and"
            end = f"({counted(int(lost.sum()), 'row')}) as missing."
            text = f"{start} any other answer {end}"
            cure = 'To say so in the study file, list those answers under "missing".'
            private = (
                f"{start} {listing([*map(quote, found)])} {end} "
                f"To say so in the study file, {cells.missing_key(name, found)}"
            )
            where = value.raw.where(lost)
            self.notices.append(
                Notice(Concern.UNKNOWN_AS_MISSING, text, where, cure, name, private)
            )
        return Value("number", data)

    def ordered(self, value: Value) -> Value:
        """Return a value that can be ordered, as numbers and dates can, or raise an error."""
        if value.kind == "since":
            raise InputError("since() can only serve as a covariate.", self.place)
        if (value := self.without_strays(self.yes_or_no(value))).kind != "text":
            return value
        if value.missing.all():
            return Value("number", value.data)
        rows = value.by_level((np.isnan(cells.number(level)) for level in value.levels), False)
        cure = f" {_cure_for_strays(value, rows)}" if value.raw and rows.any() else ""
        rows = rows if rows.any() else ~value.missing
        raise self.fault(value, rows, f"is not a number or a date.{cure}")

    def number(self, value: Value) -> Floats:
        """Return a value's numbers, or raise an InputError if it holds text or dates."""
        if (value := self.ordered(value)).kind == "date" and not value.missing.all():
            raise self.fault(value, ~value.missing, "is a date, where a number is needed.")
        return value.data

    def truth(self, value: Value) -> Floats:
        """Return a value as 0, 1 or NaN. Other codes, such as 2, are refused, not guessed at."""
        value = self.yes_or_no(value)
        wrong = ~value.missing
        if value.kind in ("flag", "number"):
            wrong &= (value.data != 0) & (value.data != 1)
        elif value.kind == "text":
            other = value.by_level((cells.number(level) not in (0, 1) for level in value.levels), 0)
            wrong = other.astype(bool) if other.any() else wrong
        if wrong.any():
            cause = f"is not true or false (1 or 0, yes or no).{_cure_for_truth(value, wrong)}"
            raise self.fault(value, wrong, cause)
        return value.data

    def as_date(self, value: Value) -> Value:
        """Convert a value to dates, from unambiguous text or from Excel's day counts."""
        if value.kind == "date" or value.missing.all():
            return Value("date", value.data, raw=value.raw)
        if value.kind == "text":
            if value.reads_as == "date":
                self.without_strays(value)
            data = value.by_level(map(dates.from_iso, value.levels), None).astype(float)
        else:
            day_zero, *others = [value.raw.day_zero] if value.raw else self.day_zeros
            data = dates.from_excel(value.data, day_zero)
            if others and not np.isnan(data).all():
                cause = "is a count of days, and the tables differ in counting from 1900 or 1904."
                cure = "Put date() around each column of day counts, as in date(onset)."
                raise self.fault(value, ~np.isnan(data), f"{cause} {cure}")
        if (wrong := np.isnan(data) & ~value.missing).any():
            raise self.fault(
                value, wrong, "is not a date, and a date such as 2009-09-30 is needed."
            )
        return Value("date", data, raw=value.raw)

    def alike(self, a: Value, b: Value) -> tuple[Value, Value]:
        """Convert two values to one kind, so that they can be compared or replace each other."""
        if "date" in (a.kind, b.kind):
            return self.as_date(a), self.as_date(b)
        if a.kind == b.kind == "text" or self._both_serve_as_text(a, b):
            a, b = self.as_text(a), self.as_text(b)
            levels = _merged_levels(a, b)
            return Value("text", a.on_levels(levels), levels), Value(
                "text", b.on_levels(levels), levels
            )
        kind: Kind = "flag" if a.kind == b.kind == "flag" else "number"
        return Value(kind, self._spelled_number(a)), Value(kind, self._spelled_number(b))

    def as_text(self, value: Value) -> Value:
        """Convert a value to text, using its value labels where it has them."""
        if value.kind == "text":
            return value
        if value.raw is None:
            distinct, codes = np.unique(value.data, return_inverse=True)
            texts = [None if np.isnan(x) else value.describe(x) for x in distinct]
            return text_value([value.labels.get(text or "", text) for text in texts], codes)
        if labels := value.raw.labels:
            return text_value([labels.get(c, c) for c in value.raw.cells], value.raw.codes)
        return identifiers(value.raw)

    def _both_serve_as_text(self, a: Value, b: Value) -> bool:
        """Return whether numbers must be read as text to meet a word, as in `subtype == "B"`."""
        text, other = (a, b) if a.kind == "text" else (b, a)
        if text.kind != "text":
            return False
        if other.missing.all():
            return True
        if text.raw is not None:
            return False
        # Where 1 is labelled "No" and 2 "Yes", "yes" is the label, and not another word for 1.
        asked = {level.lower() for level in text.levels}
        labels = other.labels.items()
        if any(w.lower() in asked and cells.number(w) != cells.number(c) for c, w in labels):
            return True
        if other.raw is None:
            return False
        spelled = set(other.raw.cells)
        as_words = any(np.isnan(cells.number(level)) for level in text.levels)
        is_code = any(level.isdigit() and level in spelled for level in text.levels)
        return as_words or (is_code and all(cell.isdigit() for cell in other.raw.cells))

    def _spelled_number(self, value: Value) -> Floats:
        """Return a value's numbers, accepting a quoted constant such as "2" or "yes"."""
        if value.kind == "text" and value.raw is None and len(value.levels) == 1:
            number = cells.number(value.levels[0])
            if not np.isnan(number):
                return value.data * 0 + number
        return self.number(value)


def _merged_levels(a: Value, b: Value) -> list[str]:
    """Return two values' levels together, sorted unless one has its own order, as bands do."""
    for one, other in ((a, b), (b, a)):
        if list(one.levels) != sorted(one.levels):
            return list(dict.fromkeys([*one.levels, *other.levels]))
    return sorted({*a.levels, *b.levels})


def _held(value: Value, rows: Bools) -> list[str]:
    """Return the first few distinct values of some rows, as the user would write them."""
    return [value.describe(x) for x in np.unique(value.data[rows])[:_MOST_SUGGESTED]]


def _cure_for_strays(value: Value, rows: Bools) -> str:
    """Say how to mend text that stands among numbers or dates."""
    name, found = value.raw.name if value.raw else "column", _held(value, rows)
    if all(map(words.is_unknown, found)) or value.reads_as == "date":
        return f"Correct it, or {cells.missing_key(name, found)}"
    replaced = {text: "0" if text == "<1" else "NUMBER" for text in found}
    cure = 'Correct it, or list it under "missing". To replace it,'
    return f"{cure} {cells.recode_key(name, replaced)}"


def _cure_for_truth(value: Value, rows: Bools) -> str:
    """Say how to mend values that are not true or false."""
    if value.raw is None or value.kind == "date":
        return ""
    found = _held(value, rows)
    replaced = {text: words.truth_word(text) or "yes or no" for text in found}
    cure = ' Compare the column with a value, or list this under "missing". To replace it,'
    return f"{cure} {cells.recode_key(value.raw.name, replaced)}"
