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
from homespread.study.prior import RATE, Factor, Prior, PriorGroup, uniform_up_to
from homespread.study.section import Count, Section

SIZE_EXPONENT = PriorGroup(
    "size_exponent",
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
    simpler one, for likelihood-ratio tests.
    With `shared`, the ratios of a contact's pairs share out their exposure and do not add to it.
    """

    def __init__(
        self,
        name: str,
        offset: Callable[[int], float] = lambda n: 0.0,
        slope: Callable[[int], float] | None = None,
        per_size: bool = False,
        contains: Mapping[str, float] | None = None,
        shared: bool = False,
    ) -> None:
        self.name, self.offset, self.slope, self.per_size = name, offset, slope, per_size
        self.contains, self.shared = contains or {}, shared
        self.rescales = {RATE.key: Factor(exp(-offset(_USUAL_SIZE)))}
        self.keys = ("pool_from",) if per_size else ()
        self.exponent = NewParameter("size_exponent", SIZE_EXPONENT, 0.3, 0.5) if slope else None
        if slope:
            self.priors = (SIZE_EXPONENT,)


SIZE_FORMS = {
    form.name: form
    for form in (
        SizeForm("constant"),
        SizeForm("per_size", per_size=True),
        SizeForm("frequency", offset=lambda n: -log(n)),
        SizeForm("power_a", slope=lambda n: log(3 / n), contains={"constant": 0, "frequency": 1}),
        SizeForm("power_b", slope=lambda n: log(2 / (n - 1)), contains={"constant": 0}),
        SizeForm("exponential", slope=lambda n: 3.0 - n, contains={"constant": 0}),
        SizeForm("shared", slope=lambda n: -log(n - 1), contains={"constant": 0}, shared=True),
    )
}
