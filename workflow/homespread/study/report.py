"""The schema of the `report` section: the kinds of table and figure, and what each needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.section import Named, Section, Several, Text

if TYPE_CHECKING:
    from homespread.study.study import Study


class Need(NamedTuple):
    """A result that must exist first: a stage (data, fit, check, recovery) and whose it is."""

    stage: str
    name: str


class Item(Section):
    label: Text | None = None
    """How the supplement refers to it, such as "Table SM1"."""
    caption: Text | None = None

    stages: ClassVar[tuple[str, ...]] = ("fit",)
    """What it needs of each of its variants."""

    def shown(self, study: Study) -> list[str]:
        """Its variants, in order."""
        return []

    def needs(self, study: Study) -> list[Need]:
        return [Need(stage, name) for name in self.shown(study) for stage in self.stages]

    def check(self, study: Study, place: Callable[..., Place]) -> None:
        """Refuse names that the study does not have. `place(key)` is where a key stands."""


class OfVariant(Item):
    variant: Text = "baseline"

    def shown(self, study: Study) -> list[str]:
        return [self.variant]

    def check(self, study: Study, place: Callable[..., Place]) -> None:
        study.variant(self.variant, place("variant"))


class OfVariants(Item):
    variants: Annotated[Several[Text], Field(min_length=1)] = ("baseline",)
    """Variants, in the order shown. An axis stands for the baseline and each of its levels."""
    headings: Named[Text] = {}
    """Variant → its heading here."""

    def shown(self, study: Study) -> list[str]:
        return study.select(self.variants)

    def check(self, study: Study, place: Callable[..., Place]) -> None:
        shown = study.select(self.variants, place("variants"))
        for name in self.headings.keys() - set(shown):
            raise InputError(unknown("variant shown here", name, shown), place("headings", name))


Rows = Literal[
    "prior_percentiles",
    "size_exponent",
    "rate",
    "rate_by_size",
    "secondary_attack_rate",
    "secondary_attack_rate_by_size",
    "serial_interval",
    "weibull",
    "recovery",
    "community",
    "community_attack_rate",
    "susceptibility",
    "effectiveness",
    "infectivity",
    "imputation",
    "acquired_at_home",
    "counts",
    "max_log_likelihood",
    "dic",
    "dic_difference",
    "loo",
    "simulation_p",
    "permutation",
    "likelihood_ratio",
]


class Flow(OfVariants):
    """Every household, from the data to the analysis."""

    kind: Literal["flow"]
    stages = ("data",)


class Comparison(OfVariants):
    """Estimates and measures of fit, with a column for each variant."""

    kind: Literal["comparison"]
    rows: Several[Rows] | None = None
    """The groups of rows, in order."""
    against: Text | None = None
    """The variant that the others are compared with: the baseline, or else the first."""
    tests: bool = False
    """Give each ratio the p-value from dropping its covariate."""
    log_ratios: bool = False
    """Show the ratios' logarithms."""

    def needs(self, study: Study) -> list[Need]:
        of_checks = {"acquired_at_home", "loo", "simulation_p", "permutation"}
        wanted = self.rows is None or bool(of_checks & set(self.rows))
        checked = [name for name in self.shown(study) if wanted and name in study.checked]
        return super().needs(study) + [Need("check", name) for name in checked]

    def check(self, study: Study, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if self.against not in (None, *self.shown(study)):
            cause = unknown("variant shown here", self.against, self.shown(study))
            raise InputError(cause, place("against"))


class Estimates(OfVariants):
    """Every estimate as plain numbers, with a row for each."""

    kind: Literal["estimates"]


class Convergence(OfVariants):
    kind: Literal["convergence"]


class CasesBySize(OfVariants):
    """Observed and expected households, by size and number of cases."""

    kind: Literal["cases_by_size"]
    stages = ("fit", "check")


class Forest(OfVariants):
    kind: Literal["forest"]


class SerialIntervalBand(OfVariant):
    kind: Literal["serial_interval"]


class Traces(OfVariant):
    kind: Literal["traces"]


TableItem = Flow | Comparison | Estimates | Convergence | CasesBySize
FigureItem = Forest | SerialIntervalBand | CasesBySize | Traces


class Report(Section):
    labels: Named[Text] = {}
    """A readable name for a column, a level (column=level), an axis, a variant or a parameter."""
    tables: Named[Annotated[TableItem, Field(discriminator="kind")]] = {}
    """File name → table."""
    figures: Named[Annotated[FigureItem, Field(discriminator="kind")]] = {}
    """File name → figure."""
    standard: bool | None = None
    """Show the standard set too. By default it is shown unless tables or figures are listed."""
