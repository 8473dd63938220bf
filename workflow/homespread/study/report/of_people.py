"""The kinds of table and figure that describe the people."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.report.item import Item, OfVariant
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Named, Several, Text, Whole
from homespread.study.yaml_file import Keys


class Descriptive(OfVariant):
    households: Literal["analysed", "included"] = "analysed"
    """Those of the variant's analysis, or all that meet its `include` and have an index case."""
    stages = ("data",)


class Characteristics(Descriptive):
    """The contacts' characteristics, with a column for each group."""

    kind: Literal["characteristics"]
    by: Text
    order: Several[Text] = ()
    """The groups, from left to right."""
    medians: Named[Text] = {}
    """Label → a number whose median is shown."""
    rows: Named[Text] = {}
    """Label → a condition whose count is shown."""
    risks: Named[Text] = {}
    """Label → a condition whose count and relative risk are shown."""
    reference: Text | None = None
    """The group that risks are relative to. Left out: the largest."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("by",): self.by}
        for key in ("medians", "rows", "risks"):
            texts |= {(key, label): text for label, text in getattr(self, key).items()}
        return texts


class Gee(Descriptive):
    """Odds ratios from a logistic GEE, clustered by household."""

    kind: Literal["gee"]
    terms: Annotated[dict[str, Text], Field(min_length=1)]
    """Label → expression."""
    references: Named[Text] = {}
    """A term's label → its reference level. Left out: the most frequent, if the term is text."""
    outcome: Text | None = None
    """A condition. Left out: being a case."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("terms", label): text for label, text in self.terms.items()}
        return texts | ({("outcome",): self.outcome} if self.outcome else {})

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        for label in self.references.keys() - self.terms.keys():
            raise InputError(unknown("term", label, self.terms), place("references", label))


class ByContacts(Descriptive):
    """Risk, and age, by the household's number of contacts."""

    kind: Literal["by_contacts"]
    age: Text | None = None
    groups: Named[tuple[Whole, Whole]] = {}
    """Label → [least, most] contacts. Left out: a row for each number."""

    def texts(self) -> dict[Keys, str]:
        return {("age",): self.age} if self.age else {}


class ByColumns(Item):
    by: Annotated[Several[Text], Field(min_length=1)]
    """Columns or expressions, each of which divides the people into groups."""

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}


class AttackRates(ByColumns, Descriptive):
    """Attack rates by group, with intervals that allow for clustering."""

    kind: Literal["attack_rates"]
    stages = ("data",)


class RiskByGroup(ByColumns, OfVariant):
    """Observed risk by group, against epidemics simulated from the fit."""

    kind: Literal["risk_by_group"]
    stages = ("data", "fit")


class InfectorMatrix(OfVariant):
    """The expected number of cases in each group, by the group of their infector."""

    kind: Literal["infector_matrix"]
    by: Text
    stages = ("data", "fit")

    def texts(self) -> dict[Keys, str]:
        return {("by",): self.by}
