"""Formats numbers, intervals and p-values as text."""

from __future__ import annotations

import math
from collections.abc import Mapping

NONE = "–"
"""This dash is shown where there is no number."""


def decimals_for(width: float) -> int:
    """Return how many decimals are needed to show an interval's width to two digits."""
    return 1 - math.floor(math.log10(width)) if 0 < width < math.inf else 2


def number(value: float | None, decimals: int) -> str:
    """Write a number to some decimals, adding more if it would otherwise round to zero.

    A very large or very small number is written to two digits in scientific notation.
    """
    if value is None or math.isnan(value):
        return NONE
    if abs(value) >= 1e11:
        return "∞" if value > 0 else "-∞"
    if value and not 1e-6 <= abs(value) < 1e6:
        return f"{value:.1e}".replace("e+0", "e").replace("e-0", "e-")
    if value and round(value, decimals) == 0:
        decimals = decimals_for(abs(value)) - 1
    return f"{value + 0.0:.{max(decimals, 0)}f}"


def span(lower: str, upper: str) -> str:
    """Join the ends of a range with a dash, or with "to" if either has a minus sign."""
    joint = " to " if "-" in lower + upper else "–"
    return f"{lower}{joint}{upper}".replace("-", "−")


def with_interval(
    middle: float | None, lower: float | None, upper: float | None, least: int = 0, unit: str = ""
) -> str:
    """Write an estimate with its interval, as in "2.06 (1.16–3.62)".

    The number of digits follows the interval's width, down to `least` decimals.
    """
    if middle is None or lower is None or upper is None:
        return number(middle, 2)
    if lower == upper:
        return three_digits(middle) + unit
    # A long upper tail must not cost the estimate its own digits.
    width = upper - lower
    decimals = max(least, decimals_for(min(width, 4 * (middle - lower) or width)))
    for_large = min(decimals, decimals_for(width)) if width < math.inf else 0
    texts = [number(v, decimals if abs(v) < 100 else for_large) for v in (middle, lower, upper)]
    return f"{texts[0].replace('-', '−')}{unit} ({span(texts[1], texts[2])})"


def estimate(values: Mapping[str, float], scale: float = 1, least: int = 0, unit: str = "") -> str:
    """Write the "median" of `values` with its "lower" and "upper" ends, all times `scale`."""
    middle, lower, upper = (
        None if values[k] is None else values[k] * scale for k in ("median", "lower", "upper")
    )
    return with_interval(middle, lower, upper, least, unit)


def percent(values: Mapping[str, float]) -> str:
    """Write a proportion's median and interval as percentages."""
    return estimate(values, 100, unit="%")


def p_value(p: float | None) -> str:
    """Write a p-value to two or three decimals, or as "<0.001"."""
    if p is None:
        return NONE
    if p < 0.001:
        return "<0.001"
    return f"{p:.3f}" if p < 0.1 or p > 0.99 else f"{p:.2f}"


def share(value: float | None, trials: int) -> str:
    """Write a share of some trials. None in 50 is written "<0.02", as that is all it shows."""
    return f"<{math.ceil(1000 / trials) / 1000:g}" if value == 0 else p_value(value)


def p_equals(p: float | None) -> str:
    """Write a p-value as a statement, such as "p = 0.25" or "p < 0.001"."""
    text = p_value(p)
    return f"p < {text[1:]}" if text.startswith("<") else f"p = {text}"


def fixed(value: float | None, decimals: int) -> str:
    """Write a number to fixed decimals, in a plain form that a spreadsheet reads as a number."""
    return NONE if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def three_digits(value: float) -> str:
    """Write a number to three significant digits."""
    return f"{float(f'{value:.3g}'):g}"
