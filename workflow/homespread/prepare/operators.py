"""Implements the operators and functions of the expression language that work row by row."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from homespread.arrays import Bools, Floats, distinct_rows
from homespread.errors import InputError, Place, counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.conversions import Conversions
from homespread.prepare.faults import each
from homespread.prepare.read import dates
from homespread.prepare.read.values import KIND_WORDS, Kind, Value, text_value
from homespread.prepare.tables import identifiers
from homespread.questions import question

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_COMPARISONS = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_DATE_ARITHMETIC: dict[tuple[str, bool, bool], Kind] = {
    ("+", True, False): "date",
    ("+", False, True): "date",
    ("-", True, False): "date",
    ("-", True, True): "number",
}
"""This gives a result's kind, from the operator and whether each operand is a date."""


class Operators(Conversions):
    """This applies operators to values, and reports faults at the expression's `place`."""

    def apply(self, function: str, arguments: Sequence[Value]) -> Value:
        """Apply the named operator or function to its arguments, row by row."""
        if any(argument.kind == "since" for argument in arguments):
            cause = "since() must stand alone. Put any condition in its second argument."
            raise InputError(cause, self.place)
        if function in _ARITHMETIC:
            operands = each(self.without_strays, arguments)
            return reduce(lambda a, b: self._arithmetic(function, a, b), operands)
        if function in _COMPARISONS:
            return self._compare(function, *arguments)
        functions: dict[str, Callable[..., Value]] = {
            "and": self._and,
            "or": self._or,
            "not": lambda x: Value("flag", 1 - self.truth(x)),
            "in": self._in,
            "count_true": lambda *x: Value("number", (self._truths(x) == 1).sum(axis=0) * 1.0),
            "where": self._where,
            "fill": self._fill,
            "is_missing": lambda x: Value("flag", x.missing * 1.0),
            "log": self._log,
            "floor": lambda x: Value("number", _floor(self.number(x))),
            "round": self._round,
            "abs": lambda x: Value("number", np.abs(self.number(x))),
            "bands": self._bands,
            "together": self._together,
            "date": self.as_date,
            "since": self._since,
        }
        return functions[function](*arguments)

    def _arithmetic(self, operator: str, a: Value, b: Value) -> Value:
        a, b = self.ordered(a), self.ordered(b)
        if operator == "-" and "date" in (a.kind, b.kind):
            a, b = (self.as_date(x) if counts_excel_days(x) else x for x in (a, b))
        dated = (a.kind == "date", b.kind == "date")
        kind = _DATE_ARITHMETIC.get((operator, *dated)) if any(dated) else "number"
        if kind is None and not a.missing.all():
            cause = f"cannot work out {KIND_WORDS[a.kind]} {operator} {KIND_WORDS[b.kind]}."
            raise InputError(cause, self.place)
        with np.errstate(all="ignore"):
            data = _ARITHMETIC[operator](a.data, b.data)
        if operator in "+-":
            data = np.where(_all_but_equal(a.data, b.data if operator == "-" else -b.data), 0, data)
        return Value(kind or "number", self._finite(data, a.missing | b.missing, "A division by 0"))

    def _log(self, value: Value) -> Value:
        with np.errstate(all="ignore"):
            data = np.log(self.number(value))
        return Value("number", self._finite(data, value.missing, "The log of 0 or less"))

    def _round(self, value: Value, decimals: Value | None = None) -> Value:
        """Round halves away from 0, as spreadsheets do."""
        numbers = self.number(value)
        digits = np.zeros(len(numbers)) if decimals is None else self.number(decimals)
        if not np.isin(digits, np.arange(-9, 10)).all():
            cause = "the second argument of round() is a number of decimals, from -9 to 9."
            raise InputError(cause, self.place)
        up, down = 10.0 ** np.maximum(digits, 0), 10.0 ** np.maximum(-digits, 0)
        with np.errstate(over="ignore"):
            size = _floor(np.abs(numbers) * up / down + 0.5) * down / up
        return Value("number", np.where(np.isinf(size), numbers, np.sign(numbers) * size + 0.0))

    def _bands(self, value: Value, *cut_points: Value) -> Value:
        numbers, cuts = self.number(value), [float(c.data.max(initial=-np.inf)) for c in cut_points]
        ends = [f"{cut:.15g}" for cut in cuts]
        inner = [f"{lower} to under {upper}" for lower, upper in pairwise(ends)]
        band = np.sum([(numbers >= c) | _all_but_equal(numbers, np.array(c)) for c in cuts], axis=0)
        levels = [f"under {ends[0]}", *inner, f"{ends[-1]} and over"]
        return Value("text", np.where(np.isnan(numbers), np.nan, band), levels)

    def _finite(self, data: Floats, missing: np.ndarray, cause: str) -> Floats:
        if lost := int((~np.isfinite(data) & ~missing).sum()):
            text = f"{cause}, or an overflow, left {counted(lost, 'value')} missing."
            cure = "Say what they should be, with where(condition, a, b)."
            self.notices.append(Notice(Concern.UNDEFINED_RESULT, text, str(self.place), cure))
        return np.where(np.isfinite(data), data, np.nan)

    def _compare(self, operator: str, a: Value, b: Value) -> Value:
        column = a.raw or b.raw
        left, right = self.alike(a, b)
        if left.kind == "text":
            if operator not in ("==", "!="):
                self.ordered(a), self.ordered(b)
            for one, other, source in ((left, right, b), (right, left, a)):
                absent = not np.isin(other.data[:1], one.data).all()
                # Text that some rows lack came from the data, so it may not be quoted.
                is_constant = source.raw is None and not source.missing.any()
                if is_constant and len(source.levels) == 1 and absent:
                    subject = f" in {quote(column.name)}" if column else ""
                    text = f"{quote(source.levels[0])} never occurs{subject}, so it matches nobody."
                    self._ask_for_encoding(source.levels[0], text)
                    cure, name = (
                        "Correct its spelling, or remove it.",
                        column.name if column else "",
                    )
                    notice = Notice(Concern.ABSENT_VALUE, text, str(self.place), cure, name)
                    self.notices.append(notice)
                    break
        tied = np.where(_all_but_equal(left.data, right.data), right.data, left.data)
        result = _COMPARISONS[operator](tied, right.data)
        return Value("flag", np.where(left.missing | right.missing, np.nan, result))

    def _ask_for_encoding(self, wanted: str, finding: str) -> None:
        """Ask for a file's encoding, if a wrong guess of it could be why some text is not found."""
        for notice in () if wanted.isascii() else self.notices:
            if notice.concern == Concern.GUESSED_ENCODING:
                answer = {"encoding: NAME": "such as cp1250, cp1251, shift_jis or windows-1252"}
                raise question(f"{finding} {notice}", answer, self.place, "that file's table")

    def _in(self, value: Value, *options: Value) -> Value:
        nowhere = Value("flag", np.where(value.missing, np.nan, 0.0))
        return self._or(nowhere, *(self._compare("==", value, option) for option in options))

    def _truths(self, operands: Sequence[Value]) -> Floats:
        """Return a row of 0, 1 and NaN for each operand, or raise all their faults together."""
        return np.array(each(self.truth, operands))

    def _and(self, *operands: Value) -> Value:
        truths = self._truths(operands)
        return Value("flag", np.where((truths == 0).any(axis=0), 0.0, truths.min(axis=0)))

    def _or(self, *operands: Value) -> Value:
        truths = self._truths(operands)
        return Value("flag", np.where((truths == 1).any(axis=0), 1.0, truths.max(axis=0)))

    def _fill(self, value: Value, other: Value) -> Value:
        is_number = other.kind != "text" and not other.missing.all()
        value = self.without_strays(self.yes_or_no(value) if is_number else value)
        return self._where(Value("flag", value.missing * 1.0), other, value)

    def _where(self, condition: Value, a: Value, b: Value) -> Value:
        truth = self.truth(condition)
        a, b = self.without_strays(a), self.without_strays(b)
        if a.labels and b.labels and any(b.labels.get(c, w) != w for c, w in a.labels.items()):
            a, b = self.as_text(a), self.as_text(b)  # One code means two things.
        labels = {**a.labels, **b.labels}
        a, b = self.alike(a, b)
        chosen = np.where(np.isnan(truth), np.nan, np.where(truth == 1, a.data, b.data))
        return Value(a.kind, chosen, a.levels, inherited=labels if a.kind == "number" else {})

    def _together(self, *parts: Value) -> Value:
        """Return a level such as "north/12" for each combination of values that occurs."""
        texts = [identifiers(part.raw) if part.raw else self.as_text(part) for part in parts]
        number, examples = distinct_rows([text.data for text in texts], len(texts[0].data))
        # A slash in a value is escaped, so that no two combinations get one name.
        cells = [
            text.take(examples).by_level(
                (re.sub(r"([/\\])", r"\\\1", x) for x in text.levels), None
            )
            for text in texts
        ]
        names = [None if None in row else "/".join(row) for row in zip(*cells, strict=True)]
        return text_value(names, number)

    def _since(self, day: Value, condition: Value | None = None) -> Value:
        day = self.ordered(day)
        applies = ~day.missing & (True if condition is None else self.truth(condition) == 1)
        return Value("since", np.where(applies, np.ceil(day.data), np.inf), reads_as=day.kind)


def constant(value: float | str | bool | None, length: int) -> Value:
    """Return one value for each of so many rows. None is the missing value."""
    if isinstance(value, str):
        return Value("text", np.zeros(length), (value,))
    return Value("number" if isinstance(value, float) else "flag", np.full(length, value, float))


def refuse_comparing_with_missing(function: str, place: Place) -> None:
    """Refuse a comparison with the missing value, which is neither true nor false of anyone."""
    if function in (*_COMPARISONS, "in"):
        raise InputError("nothing can be compared with missing. Write is_missing(x).", place)


def _floor(numbers: Floats) -> Floats:
    """Round down, but take a number that is whole but for rounding, as 0.3 / 0.1 is, as whole."""
    nearest = np.round(numbers)
    return np.where(_all_but_equal(numbers, nearest), nearest, np.floor(numbers))


def _all_but_equal(a: Floats, b: Floats) -> Bools:
    """Return where two arrays are equal but for rounding, as 37.8 − 36.7 and 1.1 are.

    Whole numbers are compared exactly.
    """
    with np.errstate(all="ignore"):
        return np.isclose(a, b, rtol=1e-12, atol=0) & ((a != np.floor(a)) | (b != np.floor(b)))


def counts_excel_days(value: Value) -> bool:
    """Return whether a column from a file holds only numbers that could be Excel's dates."""
    days = dates.from_excel(value.data[~value.missing])
    return value.raw is not None and len(days) > 0 and not np.isnan(days).any()
