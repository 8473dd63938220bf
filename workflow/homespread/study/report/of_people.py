"""Defines the kinds of table and figure that describe the people."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.features.pairs.conditions import parse_condition, traits_in
from homespread.study.expressions import Expression, Name, as_written, column_expression
from homespread.study.report.item import Item, OfVariant
from homespread.study.report.of_fits import OfTimes
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Count, Named, Several, Text, Whole
from homespread.study.yaml_file import Keys


class Descriptive(OfVariant):
    """This is the base of the tables that describe a variant's people and need no fit."""

    households: Literal["analysed", "included"] = "analysed"
    """This chooses the households to describe.

    `analysed` means those in the variant's analysis. `included` means all that meet its `include`
    rule and have an index case.
    """
    stages = ("data",)


class Participants(Descriptive):
    """This table describes the index cases and the people at risk, and their follow-up."""

    kind: Literal["participants"]
    households: Literal["analysed"] = "analysed"
    """The roles in this table are those of the analysis, so it describes no other households."""
    by: Several[Text] = ()
    """These columns or expressions are described. The default is the variant's covariates."""

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        covariates = study.variants[self.variant].settings.covariates
        usual = {name: column_expression(name, place()) for _, name in covariates}
        return super().expressions(study, place) or usual


class FlowDiagram(OfVariant):
    """This figure follows the households and their members from the data to the analysis."""

    kind: Literal["flow_diagram"]
    stages = ("data",)


class EpidemicCurve(OfTimes):
    """This figure counts the cases by their day or week of onset."""

    kind: Literal["epidemic_curve"]
    stages = ("data",)


class Timelines(OfTimes):
    """This figure shows the onsets in each of a random sample of the households with a case."""

    kind: Literal["timelines"]
    sample: Annotated[Count, Field(le=60)] = 30
    """At most this many households are drawn."""
    stages = ("data",)


class Characteristics(Descriptive):
    """This table shows the contacts' characteristics, with a column for each group."""

    kind: Literal["characteristics"]
    by: Text
    """This column or expression divides the contacts into groups."""
    order: Several[Text] = ()
    """These groups come first in the table, from left to right."""
    medians: Named[Text] = {}
    """Each entry gives a row's label, and a numeric expression whose median the row shows."""
    rows: Named[Text] = {}
    """Each entry gives a row's label, and a condition. The row counts the contacts who meet it."""
    risks: Named[Text] = {}
    """Each entry gives a label, and a condition whose count and relative risk are shown."""
    reference: Text | None = None
    """Risks are relative to this group. The default is the largest group."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("by",): self.by}
        for key in ("medians", "rows", "risks"):
            texts |= {(key, label): text for label, text in getattr(self, key).items()}
        return texts


class Gee(Descriptive):
    """This table shows odds ratios from a logistic GEE, clustered by household."""

    kind: Literal["gee"]
    terms: Annotated[dict[str, Text], Field(min_length=1)]
    """Each entry gives the label of a term in the regression, and the term's expression."""
    references: Named[Text] = {}
    """Each entry gives a term's label, and the level that its odds ratios are relative to.

    The default for a text term is its most frequent level.
    """
    outcome: Text | None = None
    """This condition is the outcome of the regression. The default is being a case."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("terms", label): text for label, text in self.terms.items()}
        return texts | ({("outcome",): self.outcome} if self.outcome else {})

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        for label in self.references.keys() - self.terms.keys():
            raise InputError(unknown("term", label, self.terms), place("references", label))


class ByContacts(Descriptive):
    """This table shows the contacts' risk and age, by the household's number of contacts."""

    kind: Literal["by_contacts"]
    age: Text | None = None
    """This column or expression gives each person's age. Without it, no ages are shown."""
    groups: Named[tuple[Whole, Whole]] = {}
    """Each entry gives a row's label, and its range of contacts as [least, most].

    By default, each number of contacts gets a row.
    """

    def texts(self) -> dict[Keys, str]:
        return {("age",): self.age} if self.age else {}


class ByColumns(Item):
    """This is the base of the tables and figures that group people by several columns in turn."""

    by: Annotated[Several[Text], Field(min_length=1)]
    """Each of these columns or expressions divides the people into groups."""

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}


class AttackRates(ByColumns, Descriptive):
    """This table shows attack rates by group, with intervals that allow for clustering."""

    kind: Literal["attack_rates"]
    stages = ("data",)


class RiskByGroup(ByColumns, OfVariant):
    """This table or figure sets each group's observed risk against simulations from the fit."""

    kind: Literal["risk_by_group"]
    stages = ("data", "fit")


class InfectorMatrix(OfVariant):
    """This table shows each group's expected number of cases, by the group of their infector."""

    kind: Literal["infector_matrix"]
    by: Text
    """This column or expression divides the cases and their infectors into groups."""
    stages = ("data", "fit")

    def texts(self) -> dict[Keys, str]:
        return {("by",): self.by}


class AttackMatrix(OfVariant):
    """This table or heat map shows the secondary attack rate from each group to each group."""

    kind: Literal["attack_matrix"]
    by: Several[Text] = ()
    """These columns or expressions divide the people. The default is what the pairs rest on."""
    stages = ("data", "fit")

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        if self.by:
            return super().expressions(study, place)
        conditions = study.variants[self.variant].settings.pairs.values()
        traits = (t for text in conditions for t in traits_in(parse_condition(text, place()).tree))
        named = {t.name if isinstance(t, Name) else as_written(t): t for t in traits}
        return {text: Expression(text, trait, place()) for text, trait in named.items()}

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if not (self.by or study.variants[self.variant].settings.pairs):
            raise InputError('this needs "by", since the variant has no "pairs".', place())
