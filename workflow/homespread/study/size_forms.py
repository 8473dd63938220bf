"""The forms of g(n): how the person-to-person rate depends on the household's size n.

Every form is g(n) = β · exp(offset(n) + δ · slope(n)). To add one, add it to `SIZE_FORMS`.
The schema, both likelihoods, the simulators and the reports all read it from there.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import log


@dataclass(frozen=True)
class SizeForm:
    label: str
    formula: str
    """With `_{…}` for a subscript and `^{…}` for a superscript."""
    offset: Callable[[int], float] = lambda n: 0.0
    slope: Callable[[int], float] | None = None
    """What δ multiplies. A form without it has no δ."""
    per_size: bool = False
    """Each size has a β of its own."""
    contains: tuple[tuple[str, float], ...] = ()
    """The forms that this one becomes at one value of δ."""


SIZE_FORMS = {
    "constant": SizeForm("Constant", "g(n) = β"),
    "per_size": SizeForm("One rate per size", "g(n) = β_{n}", per_size=True),
    "frequency": SizeForm("Frequency dependent", "g(n) = β / n", offset=lambda n: -log(n)),
    "power_a": SizeForm(
        "Power model A",
        "g(n) = β (3 / n)^{δ}",
        slope=lambda n: log(3 / n),
        contains=(("constant", 0), ("frequency", 1)),
    ),
    "power_b": SizeForm(
        "Power model B",
        "g(n) = β (2 / (n − 1))^{δ}",
        slope=lambda n: log(2 / (n - 1)),
        contains=(("constant", 0),),
    ),
    "exponential": SizeForm(
        "Exponential",
        "g(n) = β exp(−δ (n − 3))",
        slope=lambda n: 3.0 - n,
        contains=(("constant", 0),),
    ),
}
