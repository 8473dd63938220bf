"""The forms of g(n), which says how the person-to-person rate depends on the household's size n.

Every form is g(n) = β · exp(offset(n) + δ · slope(n)). To add one, add it to `SIZE_FORMS`.
The form `shared` has W in place of n − 1, and the two differ only in a model with kinds of pair.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import exp, log
from typing import Annotated

from pydantic import Field

from homespread.study.forms.form import Form, NewParameter
from homespread.study.papers import ENDO
from homespread.study.prior import RATE, Factor, Prior, PriorGroup, uniform_up_to
from homespread.study.section import Count, Section

SIZE_EXPONENT = PriorGroup(
    "size_exponent",
    "size exponent δ",
    uniform_up_to(10),
    Prior(form="uniform", lower=-1, upper=3),
    signed=True,
)
_USUAL_SIZE = 4


class SizeKeys(Section):
    """The keys of a study file's `size` section."""

    form: str
    pool_from: Annotated[Count, Field(ge=2)] | None = None
    """Households of this size or more share one rate."""


class SizeForm(Form):
    """One way in which the rate between two members depends on the household's size.

    `slope` is what the exponent δ multiplies, and a form without it has no δ. With `per_size`,
    each size has a β of its own. `contains` gives the value of δ at which this form becomes each
    simpler one, for likelihood-ratio tests. `words` end the form's sentence in the methods section.
    With `shared`, the ratios of a contact's pairs share out their exposure and do not add to it.
    """

    def __init__(
        self,
        name: str,
        label: str,
        formula: str,
        offset: Callable[[int], float] = lambda n: 0.0,
        slope: Callable[[int], float] | None = None,
        per_size: bool = False,
        contains: Mapping[str, float] | None = None,
        words: str = "",
        shared: bool = False,
    ) -> None:
        self.name, self.label, self.formula = name, label, formula
        self.offset, self.slope, self.per_size = offset, slope, per_size
        self.contains, self.shared = contains or {}, shared
        self.words = words or f"depended on the household's size by the form “{label}”"
        self.rescales = {RATE.key: Factor(exp(-offset(_USUAL_SIZE)))}
        self.keys = ("pool_from",) if per_size else ()
        self.exponent = NewParameter("size_exponent", SIZE_EXPONENT, 0.3, 0.5) if slope else None
        if slope:
            self.priors, self.labels = (SIZE_EXPONENT,), {"size_exponent": "Size exponent δ"}
            self.symbols = {"δ": "Steepness with which the rate falls as the household grows"}
        if shared:
            self.citation = ENDO
            self.symbols = {
                **self.symbols,
                "W": "Sum of the weights of a person's pairs with all their housemates. An "
                "ordinary pair weighs 1, so W is n − 1 where all are ordinary",
            }

    def sentence(self, size: SizeKeys) -> str:
        """Describe the form for the methods section."""
        pooled = f", with one rate for all households of {size.pool_from} or more"
        pooled *= bool(size.pool_from)
        return f"The rate of transmission between two members {self.words}{pooled}."


SIZE_FORMS = {
    form.name: form
    for form in (
        SizeForm(
            "constant", "Constant", "g(n) = β", words="did not depend on the household's size"
        ),
        SizeForm(
            "per_size",
            "One rate per size",
            "g(n) = β_{n}",
            per_size=True,
            words="was estimated separately for each size of household",
        ),
        SizeForm(
            "frequency",
            "Frequency dependent",
            "g(n) = β / n",
            offset=lambda n: -log(n),
            words="was inversely proportional to the household's size",
        ),
        SizeForm(
            "power_a",
            "Power model A",
            "g(n) = β (3 / n)^{δ}",
            slope=lambda n: log(3 / n),
            contains={"constant": 0, "frequency": 1},
            words="changed as a power of the household's size",
        ),
        SizeForm(
            "power_b",
            "Power model B",
            "g(n) = β (2 / (n − 1))^{δ}",
            slope=lambda n: log(2 / (n - 1)),
            words="changed as a power of the number of other members",
            contains={"constant": 0},
        ),
        SizeForm(
            "exponential",
            "Exponential",
            "g(n) = β exp(−δ (n − 3))",
            slope=lambda n: 3.0 - n,
            words="changed exponentially with the household's size",
            contains={"constant": 0},
        ),
        SizeForm(
            "shared",
            "Shared contact",
            "g(n) = β / W_{j}^{δ}",
            slope=lambda n: -log(n - 1),
            words="fell as a power of the total contact that the person at risk had at home",
            contains={"constant": 0},
            shared=True,
        ),
    )
}
