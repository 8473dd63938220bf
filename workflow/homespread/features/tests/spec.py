"""Defines the key `tests`, with each test's result, day and accuracy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from homespread.errors import InputError, as_yaml, quote, unknown
from homespread.features.feature import Feature
from homespread.limits import FOLLOW_UP_DAYS
from homespread.study.expressions import Expression, parse
from homespread.study.prior import Prior
from homespread.study.quantity import Quantity, Scale
from homespread.study.section import Entries, KeyFault, Section, Text

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant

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


class TestsKeys(Section):
    """The keys that name the diagnostic tests."""

    tests: Entries[DiagnosticTest] = {}
    """Each entry names a diagnostic test. The results then decide who was infected."""
    earlier_positives: Literal["ignore", "exclude"] | None = None
    """Positives from long before the index onset are left out, or else their households are."""


def results_of(study: Study, variant: Variant) -> dict[str, Expression]:
    """Return the parsed result of each of a variant's tests, by the test's name."""
    return {
        name: parse(test.result or "", study.place(variant, "tests", name, "result"))
        for name, test in variant.settings.tests.items()
    }


def days_of(study: Study, variant: Variant) -> dict[str, Expression]:
    """Return the parsed day of each of a variant's tests that has one, by the test's name."""
    return {
        name: parse(test.day, study.place(variant, "tests", name, "day"))
        for name, test in variant.settings.tests.items()
        if test.day is not None
    }


def accuracies_of(settings: TestsKeys) -> dict[str, float | Prior]:
    """Give each test's accuracies, known or not, under names such as `sensitivity[pcr]`."""
    return {
        f"{accuracy}[{name}]": value
        for name, test in settings.tests.items()
        for accuracy, value in test.accuracies.items()
    }


class Tests(Feature):
    """The results of tests, and not the case definition, are the evidence of who was infected."""

    name, keys, removable = "tests", TestsKeys, ("tests",)
    quantities = tuple(
        Quantity(name, "test_accuracy", Scale.PERCENT, is_headline=True) for name in ACCURACIES
    )

    def parameters(self, settings: Settings) -> list[str]:
        return [name for name, value in accuracies_of(settings).items() if isinstance(value, Prior)]

    def held(self, settings: Settings) -> dict[str, float]:
        return {
            name: value
            for name, value in accuracies_of(settings).items()
            if isinstance(value, float)
        }

    def expressions(self, study: Study, variant: Variant) -> list[Expression]:
        return [*results_of(study, variant).values(), *days_of(study, variant).values()]

    def data_rules(self, settings: Settings) -> Any:
        return settings.earlier_positives, [
            (
                name,
                test.sensitivity == 1,
                test.specificity == 1,
                test.table,
                bool(test.day),
                test.span,
            )
            for name, test in settings.tests.items()
        ]

    def check(self, settings: Settings) -> None:
        if settings.tests:
            nulls = ", ".join(f"{as_yaml(name)}: null" for name in settings.tests)
            settings.require_key("tests", "tests", removal=f"{{{nulls}}}")
        for name, test in settings.tests.items():
            if (test.day or test.table) and not settings.descriptor.dates_infections:
                raise KeyFault(
                    "tests",
                    f'the test {quote(name)} has a "day" or a "table", which needs the likelihood '
                    f"{settings.taking('generation_time')}. A level with {settings.likelihood} "
                    f"removes it with: tests: {{{as_yaml(name)}: null}}",
                )

    def check_in(self, study: Study, variant: Variant) -> None:
        repeated = [name for name, table in study.file.data.items() if table.repeated]
        for name, test in variant.settings.tests.items():
            if test.table not in (None, *repeated):
                cause = unknown("repeated table", test.table, repeated)
                raise InputError(cause, study.place(variant, "tests", name, "table"))

    def nests(self, small: Settings, large: Settings) -> bool:
        return True  # The fits' data, and what each model holds, decide.
