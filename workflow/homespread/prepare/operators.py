"""Implements the operators and functions of the expression language that work row by row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Notice, Place, counted, quote
from homespread.prepare.faults import each
from homespread.prepare.read import cells, dates
from homespread.prepare.read.values import KIND_WORDS, Kind, Value, text_value
from homespread.prepare.tables import identifiers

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


class Operators:
    """This applies operators to values, and reports faults at the expression's `place`."""

    def __init__(self, place: Place, notices: list[Notice]) -> None:
        self.place, self.notices = place, notices

    def apply(self, function: str, arguments: Sequence[Value]) -> Value:
        """Apply the named operator or function to its arguments, row by row."""
        if any(argument.kind == "since" for argument in arguments):
            cause = "since() must stand alone. Put any condition in its second argument."
            raise InputError(cause, self.place)
        if function in (*_ARITHMETIC, "and", "or", "count_true"):
            each(self.refuse_stray_text, arguments)
        if function in _ARITHMETIC:
            return reduce(lambda a, b: self._arithmetic(function, a, b), arguments)
        if function in _COMPARISONS:
            return self._compare(function, *arguments)
        functions: dict[str, Callable[..., Value]] = {
            "and": self._and,
            "or": self._or,
            "not": lambda x: Value("flag", 1 - self.truth(x)),
            "in": self._in,
            "count_true": lambda *x: Value(
                "number", np.sum([self.truth(v) == 1 for v in x], 0) * 1.0
            ),
            "where": self._where,
            "fill": lambda x, other: self._where(Value("flag", x.missing * 1.0), other, x),
            "is_missing": lambda x: Value("flag", x.missing * 1.0),
            "log": self._log,
            "date": self.as_date,
            "since": self._since,
        }
        return functions[function](*arguments)

    def fault(self, value: Value, rows: np.ndarray, cause: str) -> InputError:
        """Return an error at the first bad cell, or at the expression for a computed value."""
        if value.raw is not None:
            return value.raw.error(rows, cause)
        return InputError(f"{quote(value.describe(value.data[rows][0]))} {cause}", self.place)

    def refuse_stray_text(self, value: Value) -> None:
        """Raise an InputError if a column of mostly numbers or dates holds other text."""
        if value.stray is not None and value.stray.any():
            cause = f"is not {KIND_WORDS[value.reads_as]}."
            raise self.fault(value, value.stray, f'{cause} Correct it, or list it under "missing".')

    def ordered(self, value: Value) -> Value:
        """Return a value that can be ordered, as numbers and dates can, or raise an error."""
        if value.kind == "since":
            raise InputError("since() can only serve as a covariate.", self.place)
        if value.kind != "text":
            return value
        self.refuse_stray_text(value)
        if value.missing.all():
            return Value("number", value.data)
        words = np.array([*(np.isnan(cells.number(level)) for level in value.levels), False])
        rows = words[np.nan_to_num(value.data, nan=-1).astype(int)]
        raise self.fault(
            value, rows if rows.any() else ~value.missing, "is not a number or a date."
        )

    def number(self, value: Value) -> Floats:
        """Return a value's numbers, or raise an InputError if it holds text or dates."""
        if self.ordered(value).kind == "date" and not value.missing.all():
            raise self.fault(value, ~value.missing, "is a date, where a number is needed.")
        return value.data

    def truth(self, value: Value) -> Floats:
        """Return a value as 0, 1 or NaN. Other codes, such as 2, are refused, not guessed at."""
        self.refuse_stray_text(value)
        wrong = ~value.missing
        if value.kind in ("flag", "number"):
            wrong &= (value.data != 0) & (value.data != 1)
        if wrong.any():
            raise self.fault(value, wrong, "is not true or false (1 or 0, yes or no).")
        return value.data

    def as_date(self, value: Value) -> Value:
        """Convert a value to dates, from unambiguous text or from Excel's day counts."""
        if value.kind == "date" or value.missing.all():
            return Value("date", value.data, raw=value.raw)
        if value.kind == "text":
            self.refuse_stray_text(value)
            days = np.array([*map(dates.from_iso, value.levels), None], float)
            data = days[np.nan_to_num(value.data, nan=-1).astype(int)]
        else:
            counts = (value.data >= dates.EXCEL_DAYS[0]) & (value.data <= dates.EXCEL_DAYS[1])
            data = np.where(counts, np.floor(value.data) + dates.EXCEL_EPOCH, np.nan)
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
            levels = sorted({*a.levels, *b.levels})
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

    def _finite(self, data: Floats, missing: np.ndarray, cause: str) -> Floats:
        if lost := int((~np.isfinite(data) & ~missing).sum()):
            text = f"{cause}, or an overflow, left {counted(lost, 'value')} missing."
            self.notices.append(Notice(text, str(self.place)))
        return np.where(np.isfinite(data), data, np.nan)

    def _compare(self, operator: str, a: Value, b: Value) -> Value:
        column = a.raw or b.raw
        left, right = self.alike(a, b)
        if left.kind == "text":
            if operator not in ("==", "!="):
                self.ordered(a), self.ordered(b)
            for one, other, source in ((left, right, b), (right, left, a)):
                absent = not np.isin(other.data[:1], one.data).all()
                if source.raw is None and len(source.levels) == 1 and absent:
                    subject = f" in {quote(column.name)}" if column else ""
                    text = f"{quote(source.levels[0])} never occurs{subject}, so it matches nobody."
                    self.notices.append(Notice(text, str(self.place)))
                    break
        tied = np.where(_all_but_equal(left.data, right.data), right.data, left.data)
        result = _COMPARISONS[operator](tied, right.data)
        return Value("flag", np.where(left.missing | right.missing, np.nan, result))

    def _in(self, value: Value, *options: Value) -> Value:
        nowhere = Value("flag", np.where(value.missing, np.nan, 0.0))
        return self._or(nowhere, *(self._compare("==", value, option) for option in options))

    def _and(self, *operands: Value) -> Value:
        truths = np.array([self.truth(operand) for operand in operands])
        return Value("flag", np.where((truths == 0).any(axis=0), 0.0, truths.min(axis=0)))

    def _or(self, *operands: Value) -> Value:
        truths = np.array([self.truth(operand) for operand in operands])
        return Value("flag", np.where((truths == 1).any(axis=0), 1.0, truths.max(axis=0)))

    def _where(self, condition: Value, a: Value, b: Value) -> Value:
        truth = self.truth(condition)
        self.refuse_stray_text(a)
        self.refuse_stray_text(b)
        if a.labels and b.labels and any(b.labels.get(c, w) != w for c, w in a.labels.items()):
            a, b = self.as_text(a), self.as_text(b)  # One code means two things.
        labels = {**a.labels, **b.labels}
        a, b = self.alike(a, b)
        chosen = np.where(np.isnan(truth), np.nan, np.where(truth == 1, a.data, b.data))
        return Value(a.kind, chosen, a.levels, inherited=labels if a.kind == "number" else {})

    def _since(self, day: Value, condition: Value | None = None) -> Value:
        day = self.ordered(day)
        applies = ~day.missing & (True if condition is None else self.truth(condition) == 1)
        return Value("since", np.where(applies, np.ceil(day.data), np.inf), reads_as=day.kind)


def _all_but_equal(a: Floats, b: Floats) -> Bools:
    """Return where two arrays are equal but for rounding, as 37.8 − 36.7 and 1.1 are.

    Whole numbers are compared exactly.
    """
    with np.errstate(all="ignore"):
        return np.isclose(a, b, rtol=1e-12, atol=0) & ((a != np.floor(a)) | (b != np.floor(b)))


def counts_excel_days(value: Value) -> bool:
    """Return whether a column from a file holds only numbers that could be Excel's dates."""
    present = value.data[~value.missing]
    within = (present >= dates.EXCEL_DAYS[0]) & (present <= dates.EXCEL_DAYS[1])
    return value.raw is not None and len(present) > 0 and bool(within.all())
