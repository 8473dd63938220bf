"""The kinds of table and figure that show fits."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from homespread.errors import InputError, Place, unknown
from homespread.study.forms.catalogue import INTERVAL_ROWS
from homespread.study.likelihoods.catalogue import names_giving
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.report.item import Item, Need, OfVariant, OfVariants
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Count, Named, Several, Text
from homespread.study.variants import combinations, variant_name

_ROW_GROUPS = (
    "prior_percentiles",
    "size_exponent",
    "rate",
    "rate_by_size",
    "secondary_attack_rate",
    "secondary_attack_rate_by_size",
    "serial_interval",
    *INTERVAL_ROWS,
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
    "aic",
    "aicc",
    "aicc_weight",
    "onward_transmission",
    "simulation_p",
    "permutation",
    "likelihood_ratio",
)
if TYPE_CHECKING:
    RowGroup = str
else:
    RowGroup = Literal[_ROW_GROUPS]


class FlowTable(OfVariants):
    """Every household, from the data to the analysis."""

    kind: Literal["flow"]
    stages = ("data",)


class Comparison(OfVariants):
    """Estimates and measures of fit, with a column for each variant."""

    kind: Literal["comparison"]
    rows: Several[RowGroup] | None = None
    """The groups of rows, in order."""
    against: Text | None = None
    """The variant that the others are compared with: the baseline, or else the first."""
    tests: bool = False
    """Give each ratio the p-value from dropping its covariate."""
    log_ratios: bool = False
    """Show the ratios' logarithms."""
    maximum_likelihood: bool = False
    """Show each parameter's maximum-likelihood estimate and profile interval too."""

    def bootstrapped(self, study: StudyOutline) -> list[str]:
        """The variants that are tested for onward transmission."""
        wanted = self.rows is None or "onward_transmission" in self.rows
        return [
            v
            for v in self.shown(study)
            if wanted and study.variants[v].settings.secondary == "separate"
        ]

    def needs(self, study: StudyOutline) -> list[Need]:
        of_checks = {"acquired_at_home", "loo", "simulation_p", "permutation"}
        wanted = self.rows is None or bool(of_checks & set(self.rows))
        checked = [name for name in self.shown(study) if wanted and name in study.checked]
        stages = {
            "check": checked,
            "bootstrap": self.bootstrapped(study),
            "data": self.shown(study) * self.maximum_likelihood,
        }
        return super().needs(study) + [
            Need(stage, v) for stage, names in stages.items() for v in names
        ]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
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


class OfQuantities(OfVariants):
    quantities: Several[Text] = ()
    """Names as in draws.csv.gz, or rate_over_recovery. Left out: the parameters."""
    log_ratios: bool = False


class Posteriors(OfQuantities):
    """A panel of posterior density for each quantity, in a row for each variant."""

    kind: Literal["posteriors"]


class Published(OfVariant):
    """Published values, and those used to simulate, beside the estimates."""

    kind: Literal["published"]
    file: Text
    """CSV with the columns quantity, estimate, lower, upper, citation, and optionally variant."""
    simulated: Text | None = None
    """CSV with the columns quantity, value, and optionally variant."""
    variants: Several[Text] = ()
    """The variants that the files name."""

    def shown(self, study: StudyOutline) -> list[str]:
        return study.select(self.variants or [self.variant])

    def files(self) -> list[str]:
        return [self.file, *filter(None, [self.simulated])]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        study.select([self.variant, *self.variants], place("variants"))


class DataFile(Item):
    """A CSV file, as it stands."""

    kind: Literal["data"]
    file: Text

    def files(self) -> list[str]:
        return [self.file]


class OrderOfInfection(OfVariants):
    kind: Literal["order_of_infection"]
    stages = ("fit", "check")


class Infectors(OfVariants):
    """How many cases came from the index case, another member and the community."""

    kind: Literal["infectors"]
    stages = ("fit", "check")


class Permutation(OfVariants):
    kind: Literal["permutation"]
    stages = ("fit", "check")


class OfTimes(OfVariant):
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        settings = study.variant(self.variant, place("variant")).settings
        if Gives.TIMES not in settings.descriptor.gives:
            cause = f"this kind needs a variant with {names_giving(Gives.TIMES)}."
            raise InputError(cause, place("variant"))


class Effectiveness(OfTimes):
    """1 less each susceptibility ratio, beside a Cox model's."""

    kind: Literal["effectiveness"]
    covariates: Several[Text] = ()
    """Left out: all of them."""

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        known = study.variants[self.variant].settings.susceptibility
        for name in set(self.covariates) - set(known):
            raise InputError(unknown("susceptibility covariate", name, known), place("covariates"))


class Weekly(OfTimes):
    """Weekly cases, observed and expected."""

    kind: Literal["weekly"]
    scenarios: Named[dict[str, float]] = {}
    """Label → parameter → the value to use in place of its draws."""


class LogPosterior(OfVariants):
    kind: Literal["log_posterior"]


class PairsPlot(OfQuantities):
    kind: Literal["pairs"]


class Trace3d(OfQuantities):
    kind: Literal["trace_3d"]


class Offspring(OfVariants):
    """The distribution of the number of people whom one case infects."""

    kind: Literal["offspring"]
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        descriptors = (study.variants[name].settings.descriptor for name in self.shown(study))
        if any(Gives.OFFSPRING not in descriptor.gives for descriptor in descriptors):
            cause = f"this kind needs {names_giving(Gives.OFFSPRING)} variants."
            raise InputError(cause, place("variants"))


class OfCross(Item):
    cross: Count = 1
    """Which list of the study's `cross`, counted from 1."""

    def axes(self, study: StudyOutline) -> tuple[str, ...]:
        return study.file.cross[self.cross - 1]

    def shown(self, study: StudyOutline) -> list[str]:
        return [variant_name(levels) for levels in combinations(study.file, self.axes(study))]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.cross > len(study.file.cross):
            raise InputError(f'"cross" has no list number {self.cross}.', place("cross"))


class CrossSummary(OfCross):
    """Each estimate across all the variants of a cross."""

    kind: Literal["cross"]


class SpecificationCurve(OfCross):
    kind: Literal["specification_curve"]
    quantity: Text = "secondary_attack_rate"
    """A name as in summary.json."""
