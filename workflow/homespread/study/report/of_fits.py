"""Defines the kinds of table and figure that show fits."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.likelihoods.catalogue import names_giving
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.quantities import QUANTITIES
from homespread.study.report.item import Item, Need, OfVariant, OfVariants
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Count, Named, Several, Text
from homespread.study.variants import combinations, variant_name

_ROW_GROUPS = (
    "prior_percentiles",
    *dict.fromkeys(kind.row for kind in QUANTITIES.values() if kind.row),
    "secondary_attack_rate_by_size",
    "acquired_at_home",
    "counts",
    "max_log_likelihood",
    "second_peak",
    "dic",
    "dic_difference",
    "loo",
    "aic",
    "aicc",
    "aicc_weight",
    "onward_transmission",
    "simulation_p",
    "timing_p",
    "permutation",
    "likelihood_ratio",
)
if TYPE_CHECKING:
    RowGroup = str
else:
    RowGroup = Literal[_ROW_GROUPS]


class FlowTable(OfVariants):
    """This table accounts for every household, from the data to the analysis."""

    kind: Literal["flow"]
    stages = ("data",)


class Comparison(OfVariants):
    """This table shows estimates and measures of fit, with a column for each variant."""

    kind: Literal["comparison"]
    rows: Several[RowGroup] | None = None
    """These groups of rows are shown, in order. The default is a set that suits the variants."""
    against: Text | None = None
    """The other variants are compared with this one.

    The default is the baseline if it is shown, or else the first variant.
    """
    tests: bool = False
    """If true, each ratio gets the likelihood-ratio p-value from dropping its covariate."""
    log_ratios: bool = False
    """If true, relative susceptibility and infectivity are shown as logarithms."""
    maximum_likelihood: bool = False
    """If true, each parameter's maximum-likelihood estimate and profile interval are shown too."""

    def bootstrapped(self, study: StudyOutline) -> list[str]:
        """Return the variants whose bootstrap test of onward transmission the table shows."""
        wanted = self.rows is None or "onward_transmission" in self.rows
        return [
            v
            for v in self.shown(study)
            if wanted and study.variants[v].settings.secondary == "separate"
        ]

    def needs(self, study: StudyOutline) -> list[Need]:
        rows_from_checks = {"acquired_at_home", "loo", "simulation_p", "timing_p", "permutation"}
        wanted = self.rows is None or bool(rows_from_checks & set(self.rows))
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


class NestedTests(Item):
    """This table gives likelihood-ratio tests between pairs of nested variants."""

    kind: Literal["nested_tests"]
    pairs: Annotated[dict[str, tuple[Text, Text]], Field(min_length=1)]
    """Each entry says what is tested, and names the two variants that are compared."""

    reads_draws = False

    def shown(self, study: StudyOutline) -> list[str]:
        return list(dict.fromkeys(name for pair in self.pairs.values() for name in pair))

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        for label, pair in self.pairs.items():
            for name in pair:
                study.variant(name, place("pairs", label))


class Estimates(OfVariants):
    """This table gives every estimate as plain numbers, with a row for each."""

    kind: Literal["estimates"]
    reads_draws = False


class Convergence(OfVariants):
    """This table shows the effective sample sizes and R-hat of each variant's fit."""

    kind: Literal["convergence"]


class CasesBySize(OfVariants):
    """This table or figure counts observed and expected households, by size and number of cases."""

    kind: Literal["cases_by_size"]
    stages = ("fit", "check")


class Forest(OfVariants):
    """This figure is a forest plot of relative susceptibility and infectivity in each variant."""

    kind: Literal["forest"]


class SerialIntervalBand(OfVariant):
    """This figure shows the serial interval's distribution, with its 95% band."""

    kind: Literal["serial_interval"]


class GenerationTimeBand(OfVariant):
    """This figure shows the generation time's distribution, with its 95% band."""

    kind: Literal["generation_time"]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        _require(Gives.INFECTION_TIMES, study, [self.variant], place("variant"))


class HiddenInfections(OfVariants):
    """This table shows what the hidden times of infection say of timing and of unseen spread."""

    kind: Literal["hidden_infections"]
    stages = ("fit", "check")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        _require(Gives.INFECTION_TIMES, study, self.shown(study), place("variants"))


def _require(result: Gives, study: StudyOutline, variants: list[str], place: Place) -> None:
    """Refuse to show any variant whose likelihood cannot give a result."""
    if any(result not in study.variants[name].settings.descriptor.gives for name in variants):
        raise InputError(f"this kind needs {names_giving(result)} variants.", place)


class Traces(OfVariant):
    """This figure shows each parameter's MCMC chains after warm-up."""

    kind: Literal["traces"]


class OfQuantities(OfVariants):
    """This is the base of the figures that show the posterior draws of chosen quantities."""

    quantities: Several[Text] = ()
    """These quantities are shown. The default is the first variant's parameters, as many as fit.

    Use the names in draws.csv.gz, or rate_over_recovery.
    """
    log_ratios: bool = False
    """If true, `posteriors` and `pairs` show relative susceptibility and infectivity as logs."""


class Posteriors(OfQuantities):
    """This figure shows each quantity's posterior density, in a row of panels for each variant."""

    kind: Literal["posteriors"]


class Published(OfVariant):
    """This table sets published values, and any used to simulate, beside the estimates."""

    kind: Literal["published"]
    file: Text
    """This CSV file holds the published values.

    Its columns are quantity, estimate, lower, upper, citation, and optionally variant.
    """
    simulated: Text | None = None
    """This CSV file holds the values that were used to simulate the data.

    Its columns are quantity, value, and optionally variant.
    """
    variants: Several[Text] = ()
    """These are the variants that the files of published and simulated values name."""

    def shown(self, study: StudyOutline) -> list[str]:
        return study.select(self.variants or [self.variant])

    def files(self) -> list[str]:
        return [self.file, *filter(None, [self.simulated])]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        study.select([self.variant, *self.variants], place("variants"))


class DataFile(Item):
    """This table shows a CSV file as it stands."""

    kind: Literal["data"]
    file: Text
    """This is the path of the CSV file to show, relative to the study file."""

    def files(self) -> list[str]:
        return [self.file]


class OrderOfInfection(OfVariants):
    """This table counts observed and simulated cases by their generation in the household."""

    kind: Literal["order_of_infection"]
    stages = ("fit", "check")


class Infectors(OfVariants):
    """This table shows how many cases came from the index case, other members and the community."""

    kind: Literal["infectors"]
    stages = ("fit", "check")


class MissedInfections(OfVariants):
    """This table shows how many were infected, and how many of them no test or record showed."""

    kind: Literal["missed_infections"]
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if not any(study.variants[v].settings.has_uncertain_status for v in self.shown(study)):
            cause = 'this kind needs a variant with "tests" or with "missing_status: impute".'
            raise InputError(cause, place("variants"))


class Permutation(OfVariants):
    """This figure sets the likelihood of shuffled outcomes against that of the observed ones."""

    kind: Literal["permutation"]
    stages = ("fit", "check")


class OfTimes(OfVariant):
    """This is the base of the tables and figures that need a variant with times of infection."""

    stages: ClassVar[tuple[str, ...]] = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        settings = study.variant(self.variant, place("variant")).settings
        if Gives.TIMES not in settings.descriptor.gives:
            cause = f"this kind needs a variant with {names_giving(Gives.TIMES)}."
            raise InputError(cause, place("variant"))


class Effectiveness(OfTimes):
    """This table shows effectiveness (1 minus a susceptibility ratio) beside a Cox model's."""

    kind: Literal["effectiveness"]
    covariates: Several[Text] = ()
    """Effectiveness is shown for these susceptibility covariates. The default is all of them."""

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        known = study.variants[self.variant].settings.susceptibility
        for name in set(self.covariates) - set(known):
            raise InputError(unknown("susceptibility covariate", name, known), place("covariates"))


class Weekly(OfTimes):
    """This figure shows the observed and expected numbers of cases in each week."""

    kind: Literal["weekly"]
    scenarios: Named[dict[str, float]] = {}
    """Each scenario has a label, and fixes some parameters at values in place of their draws."""


class LogPosterior(OfVariants):
    """This figure traces the log-posterior of each variant's MCMC chains."""

    kind: Literal["log_posterior"]


class PairsPlot(OfQuantities):
    """This figure shows the joint posterior of each pair of quantities."""

    kind: Literal["pairs"]


class Trace3d(OfQuantities):
    """This figure plots the draws of three quantities in 3-D, coloured by their log-posterior."""

    kind: Literal["trace_3d"]


class Offspring(OfVariants):
    """This figure shows the distribution of the number of people whom one case infects."""

    kind: Literal["offspring"]
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        _require(Gives.OFFSPRING, study, self.shown(study), place("variants"))


class OfCross(Item):
    """This is the base of the tables and figures that show every variant of a cross."""

    cross: Count = 1
    """This chooses one of the lists of axes in the study's `cross` section, counting from 1."""

    reads_draws = False

    def axes(self, study: StudyOutline) -> tuple[str, ...]:
        """Return the names of the axes in the chosen cross."""
        return study.file.cross[self.cross - 1]

    def shown(self, study: StudyOutline) -> list[str]:
        return [variant_name(levels) for levels in combinations(study.file, self.axes(study))]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.cross > len(study.file.cross):
            raise InputError(f'"cross" has no list number {self.cross}.', place("cross"))


class CrossSummary(OfCross):
    """This table summarises each estimate across all the variants of a cross."""

    kind: Literal["cross"]


class SpecificationCurve(OfCross):
    """This figure shows one quantity's estimate under every combination of a cross."""

    kind: Literal["specification_curve"]
    quantity: Text = "secondary_attack_rate"
    """The curve shows this quantity, named as in summary.json."""
