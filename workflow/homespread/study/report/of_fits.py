"""The kinds of table and figure that show fits."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from homespread.errors import InputError, Place, unknown
from homespread.study.report.item import Need, OfVariant, OfVariants
from homespread.study.section import Several, Text

if TYPE_CHECKING:
    from homespread.study.study import Study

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


class Posteriors(OfVariants):
    """A panel of posterior density for each quantity, in a row for each variant."""

    kind: Literal["posteriors"]
    quantities: Several[Text] = ()
    """Names as in summary.json. Left out: every parameter."""
    log_ratios: bool = False


class Published(OfVariant):
    """Published values, and those used to simulate, beside the estimates."""

    kind: Literal["published"]
    file: Text
    """CSV with the columns quantity, estimate, lower, upper, citation, and optionally variant."""
    simulated: Text | None = None
    """CSV with the columns quantity, value, and optionally variant."""
    variants: Several[Text] = ()
    """The variants that the files name."""

    def shown(self, study: Study) -> list[str]:
        return study.select(self.variants or [self.variant])

    def files(self) -> list[str]:
        return [self.file, *filter(None, [self.simulated])]

    def check(self, study: Study, place: Callable[..., Place]) -> None:
        study.select([self.variant, *self.variants], place("variants"))
