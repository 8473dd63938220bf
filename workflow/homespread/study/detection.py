"""Defines the keys that say how infections, and the households that have them, are found."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from homespread.errors import quote
from homespread.limits import FOLLOW_UP_DAYS
from homespread.study.prior import Prior
from homespread.study.section import KeyFault, Section, Text

ACCURACIES = ("sensitivity", "specificity")
"""A test has these two accuracies. Either may be a parameter, such as `sensitivity[pcr]`."""


def _number_or_prior(given: Any) -> float | Prior:
    """Read an accuracy, which is a known probability or the prior of an unknown one."""
    if isinstance(given, dict | Prior):
        if not (prior := Prior.model_validate(given)).suits_a_probability:
            raise ValueError(
                "this prior must lie within 0 and 1, as {form: beta, a: 9, b: 1} does."
            )
        return prior
    try:
        if 0 < float(given) <= 1:
            return float(given)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"a test's accuracy is a number above 0 and at most 1, such as 0.95, not {quote(given)}. "
        "To estimate it, give a prior, such as {form: beta, a: 9, b: 1}."
    )


Accuracy = Annotated[float | Prior, BeforeValidator(_number_or_prior)]


Curve = dict[float, float]
"""This gives a test's sensitivity on some days since infection, which are in rising order."""


def _number_prior_or_curve(given: Any) -> float | Prior | Curve:
    """Read a sensitivity, which may also map the days since infection to a probability."""
    if not isinstance(given, dict) or "form" in given:
        return _number_or_prior(given)
    try:
        points = sorted((float(day), float(chance)) for day, chance in given.items())
    except (TypeError, ValueError):
        points = []
    are_valid = all(0 <= day <= FOLLOW_UP_DAYS.value and 0 <= p <= 1 for day, p in points)
    if not (are_valid and len(dict(points)) == len(points) and any(p for _, p in points)):
        raise ValueError(
            "a curve of sensitivity gives days since infection, each once and from 0 up, with a "
            "probability for each, such as {0: 0, 3: 0.9, 20: 0}. One must be above 0. A prior "
            'needs a "form".'
        )
    return dict(points)


class DiagnosticTest(Section):
    """A diagnostic test gives each person a result, which may be wrong or missing."""

    result: Text | None = None
    """This expression is true for a positive result, false for a negative, and else missing."""
    day: Text | None = None
    """This expression gives the day of the test. Without it, the test follows the outbreak."""
    table: Text | None = None
    """This repeated table has a row for each result, in which `result` and `day` are evaluated."""
    sensitivity: Annotated[float | Prior | Curve, BeforeValidator(_number_prior_or_curve)] = 1.0
    """This is the chance that an infected person tests positive, or a prior to estimate it.

    With a `day`, it may map the days since infection to that chance.
    """
    specificity: Accuracy = 1.0
    """This is the chance that an uninfected person tests negative, or a prior to estimate it."""

    @model_validator(mode="after")
    def _tells_something(self) -> Self:
        if self.result is None:
            raise KeyFault("result", 'a test needs a "result".')
        if self.curve and self.day is None:
            cause = 'a sensitivity that changes with the days since infection needs a "day".'
            raise KeyFault("sensitivity", cause)
        known = [value for value in self.accuracies.values() if isinstance(value, float)]
        if len(known) == 2 and sum(known) <= 1:
            cause = "sensitivity and specificity must sum to over 1, or the test is no better than"
            raise KeyFault("sensitivity", f"{cause} chance. Specificity is 1 − false positives.")
        return self

    @model_serializer(mode="wrap")
    def _as_stored(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Leave out the keys that are not set, since stored settings seed the draws."""
        return {key: value for key, value in dump(self).items() if value is not None}

    @property
    def curve(self) -> Curve:
        """This is the sensitivity by days since infection. It is empty if that is constant."""
        return self.sensitivity if isinstance(self.sensitivity, dict) else {}

    @property
    def span(self) -> float:
        """The test shows an infection for so many days. With no end to its curve, 14 stands in."""
        return max(self.curve) if self.curve and self.curve[max(self.curve)] == 0 else 14

    @property
    def accuracies(self) -> dict[str, float | Prior]:
        """This gives the sensitivity and the specificity by name, each as a number or a prior.

        A curve counts by its peak.
        """
        given = self.sensitivity
        peak = max(given.values()) if isinstance(given, dict) else given
        return dict(zip(ACCURACIES, (peak, self.specificity), strict=True))


class Ascertainment(Section):
    """This section says how a household came into a case-ascertained study."""

    form: Literal["index_case", "any_case"] = "index_case"
    """Households are found through a known index case, or through any one of their cases."""
    probability: Annotated[float, Field(gt=0, le=1)] = 1.0
    """Each case brings their household into the study with this probability."""

    forms_of = {"probability": ("any_case",)}

    @property
    def through_any_case(self) -> bool:
        """The study has no index cases, and the likelihood is conditional on being found."""
        return self.form == "any_case"
