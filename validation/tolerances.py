"""Judges whether two values agree. A value that is missing, or is not a number, never does."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

MISSING = "missing"

Interval = Mapping[str, Any]
"""This holds a posterior's `median`, and the `lower` and `upper` ends of its 95% interval."""


class Shares(NamedTuple):
    """A posterior's median and ends may differ by these shares of its interval's width."""

    median: float
    ends: float


LOG_LIKELIHOOD = 0.02
DIC = 1.0
ESTIMATE = 0.01
"""A maximum likelihood estimate may differ by this share of itself."""
BOUNDARY = 1e-5
"""An estimate below this lies on the boundary, where only the likelihood is comparable."""
POSTERIOR = Shares(0.03, 0.12)
SHORT_CHAIN = Shares(0.06, 0.2)
"""This applies where the reference gives `least_ess`, since its own chain was shorter."""


@dataclass(frozen=True)
class Comparison:
    """One quantity of ours stands beside someone else's, as a reader sees them."""

    quantity: str
    ours: str
    theirs: str
    tolerance: str
    agrees: bool | None
    """This is None for a value that is shown, but has no tolerance."""
    used: float | None = None
    """This is the difference as a share of the tolerance."""

    @property
    def fails(self) -> bool:
        return self.agrees is False


def exact(quantity: str, ours: object, theirs: object) -> Comparison:
    shown = MISSING if ours is None else str(ours)
    return Comparison(quantity, shown, str(theirs), "exact", ours is not None and ours == theirs)


def near(
    quantity: str, ours: float | None, theirs: float, within: float, style: str = ".4g"
) -> Comparison:
    """Compare two numbers, which are shown in the format `style`."""
    used = _used(ours, theirs, within)
    shown = number(ours, style), number(theirs, style)
    return Comparison(quantity, *shown, f"±{within:.2g}", used <= 1, used)


def same_posterior(
    quantity: str, ours: Interval | None, theirs: Interval, shares: Shares
) -> Comparison:
    """Compare the medians and both ends, by shares of the width of their interval."""
    width = theirs["upper"] - theirs["lower"]
    allowed = {"median": shares.median, "lower": shares.ends, "upper": shares.ends}
    used = max(_used((ours or {}).get(k), theirs[k], share * width) for k, share in allowed.items())
    tolerance = f"{shares.median:.0%} and {shares.ends:.0%} of the width"
    return Comparison(quantity, interval(ours), interval(theirs), tolerance, used <= 1, used)


def covered(quantity: str, ours: Interval | None, theirs: Interval) -> Comparison:
    """Ask only that our interval holds their estimate, as suits an analysis with other priors."""
    lower, upper = ((ours or {}).get(end) for end in ("lower", "upper"))
    agrees = lower is not None and upper is not None and lower < theirs["median"] < upper
    return Comparison(quantity, interval(ours), interval(theirs), "inside our interval", agrees)


def number(value: float | None, style: str = ".4g") -> str:
    return MISSING if value is None else format(value, style).replace("-", "−")


def interval(values: Interval | None) -> str:
    """Write a median, followed by its interval if it has one."""
    if not values:
        return MISSING
    median, lower, upper = (number(values.get(key)) for key in ("median", "lower", "upper"))
    return f"{median} ({lower}–{upper})" if values.keys() & {"lower", "upper"} else median


def _used(ours: float | None, theirs: float, within: float) -> float:
    """Return the share of a tolerance that a difference uses. It is never NaN, which max skips."""
    used = math.inf if ours is None or within <= 0 else abs(ours - theirs) / within
    return math.inf if math.isnan(used) else used
