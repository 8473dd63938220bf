"""Formats numbers, intervals and p-values as text."""

from __future__ import annotations

import math
from collections.abc import Mapping

from homespread.errors import in_full

NONE = "–"
"""This dash is shown where there is no number."""
_MOST_DECIMALS = 8


def _leading_decimals(size: float) -> int:
    """Return how many decimals it takes to show the first digit of a size."""
    return -math.floor(math.log10(size)) if 0 < size < math.inf else 0


def number(value: float | None, decimals: int) -> str:
    """Write a number to some decimals. One that would round to zero gets two digits instead."""
    if value and round(value, decimals) == 0:
        return in_full(float(f"{value:.2g}")).replace("−", "-")
    return _rounded(value, decimals)


def _rounded(value: float | None, decimals: int) -> str:
    """Write a number to exactly these decimals, or a very large one as a power of ten."""
    if value is None or math.isnan(value):
        return NONE
    if abs(value) >= 1e11:
        return "∞" if value > 0 else "-∞"
    if abs(value) >= 1e7:
        return in_full(float(f"{value:.2g}")).replace("−", "-")
    return fixed(value, decimals)


def span(lower: str, upper: str) -> str:
    """Join the ends of a range with a dash, or with "to" if either has a minus sign."""
    joint = " to " if {"-", "−"} & set(lower + upper) else "–"
    return f"{lower}{joint}{upper}".replace("-", "−")


def enough_decimals(middle: float, lower: float, upper: float, decimals: int) -> int:
    """Return these decimals, or more if rounding would hide the estimate or its interval."""
    needed = [(upper - lower) / 3, middle if lower > 0 else 0]
    return min(max(decimals, *map(_leading_decimals, needed)), _MOST_DECIMALS)


def with_interval(
    middle: float | None, lower: float | None, upper: float | None, decimals: int, unit: str = ""
) -> str:
    """Write an estimate with its interval, as in "2.06 (1.16–3.62)".

    All three get the same decimals.
    """
    if middle is None or lower is None or upper is None or lower == upper:
        return number(middle, decimals).replace("-", "−") + unit
    decimals = enough_decimals(middle, lower, upper, decimals)
    texts = [_rounded(value, decimals) for value in (middle, lower, upper)]
    return f"{texts[0].replace('-', '−')}{unit} ({span(texts[1], texts[2])})"


def estimate(
    values: Mapping[str, float], scale: float = 1, decimals: int = 2, unit: str = ""
) -> str:
    """Write the "median" of `values` with its "lower" and "upper" ends, all times `scale`."""
    middle, lower, upper = (
        None if values[k] is None else values[k] * scale for k in ("median", "lower", "upper")
    )
    return with_interval(middle, lower, upper, decimals, unit)


def percent(values: Mapping[str, float]) -> str:
    """Write a proportion's median and interval as percentages."""
    return estimate(values, 100, 1, "%")


def p_value(p: float | None) -> str:
    """Write a p-value to three decimals, or as "<0.001"."""
    if p is None:
        return NONE
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def share(value: float | None, trials: int) -> str:
    """Write a share of some trials. 0 of 50 is written "<0.02", as that is all it shows."""
    return f"<{math.ceil(1000 / trials) / 1000:g}" if value == 0 else p_value(value)


def p_equals(p: float | None) -> str:
    """Write a p-value as a statement, such as "p = 0.25" or "p < 0.001"."""
    text = p_value(p)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def fixed(value: float | None, decimals: int) -> str:
    """Write a number to fixed decimals, in a plain form that a spreadsheet reads as a number."""
    return NONE if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def people(values: Mapping[str, float]) -> str:
    """Write an estimated number of people, with its interval unless that has no width."""
    median, lower, upper = (f"{values[end]:,.0f}" for end in ("median", "lower", "upper"))
    return median if lower == upper else f"{median} ({span(lower, upper)})"
