"""Holds the keys that several kinds of table or figure share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from homespread.errors import InputError, Place, refuse_unknown, unknown
from homespread.exhibits.shared.known import Known
from homespread.study.exhibit import Exhibit, Need, OfVariant, OfVariants
from homespread.study.likelihoods.catalogue import names_giving
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline
from homespread.study.section import Count, Several, Text
from homespread.study.variants import combinations, variant_name
from homespread.study.yaml_file import Keys


def require(result: Gives, study: StudyOutline, variants: list[str], place: Place) -> None:
    """Refuse to show any variant whose likelihood cannot give a result."""
    if any(result not in study.variants[name].settings.descriptor.gives for name in variants):
        raise InputError(f"this kind needs {names_giving(result)} variants.", place)


class OfQuantities(OfVariants):
    """This is the base of the figures that show the posterior draws of chosen quantities."""

    quantities: Several[Text] = ()
    """These quantities are shown. The default is the first variant's parameters, as many as fit.

    Use the names in draws.csv.gz, or rate_over_recovery.
    """
    log_ratios: bool = False
    """If true, `posteriors` and `pairs` show relative susceptibility and infectivity as logs."""

    def check_names(self, known: Known) -> None:
        drawn = [name for v in self.shown(known.study) for name in known.names[v].drawn]
        refuse_unknown("quantity", self.quantities, drawn)


class OfTimes(OfVariant):
    """This is the base of the tables and figures that need a variant with times of infection."""

    stages: ClassVar[tuple[str, ...]] = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        settings = study.variant(self.variant, place("variant")).settings
        if Gives.TIMES not in settings.descriptor.gives:
            cause = f"this kind needs a variant with {names_giving(Gives.TIMES)}."
            raise InputError(cause, place("variant"))


class OfCross(Exhibit):
    """This is the base of the tables and figures that show every variant of a cross."""

    cross: Count = 1
    """This chooses one of the lists of axes in the study's `cross` section, counting from 1."""

    reads_draws = False

    spans_a_cross = True

    def axes(self, study: StudyOutline) -> tuple[str, ...]:
        """Return the names of the axes in the chosen cross."""
        return study.file.cross[self.cross - 1]

    def shown(self, study: StudyOutline) -> list[str]:
        return [variant_name(levels) for levels in combinations(study.file, self.axes(study))]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.cross > len(study.file.cross):
            raise InputError(f'"cross" has no list number {self.cross}.', place("cross"))


class Descriptive(OfVariant):
    """This is the base of the tables that describe a variant's people and need no fit."""

    households: Literal["analysed", "included"] = "analysed"
    """This chooses the households to describe.

    `analysed` means those in the variant's analysis. `included` means all that meet its `include`
    rule and have an index case.
    """
    stages = ("data",)


class ByColumns(Exhibit):
    """This is the base of the tables and figures that group people by several columns in turn."""

    by: Annotated[Several[Text], Field(min_length=1)]
    """Each of these columns or expressions divides the people into groups."""

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}


class OfEstimates(OfVariant):
    """This is the base of the tables that have a row for each of some estimates of one fit."""

    quantities: Several[Text] = ()
    """These quantities are shown, named as in summary.json, in place of the usual ones."""

    stages = ("fit", "check")

    def check_names(self, known: Known) -> None:
        refuse_unknown("quantity", self.quantities, known.of([self.variant]))


class OfRecovery(Exhibit):
    """This is the base of the tables and figures that show one recovery study."""

    recovery: Text
    """This names the study to show, from the `recovery` section."""
    quantities: Several[Text] = ()
    """These quantities are shown, named as in summary.json. The default is every parameter."""

    is_simulated = True

    def needs(self, study: StudyOutline) -> list[Need]:
        return [Need("recovery", self.recovery)]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.recovery not in study.file.recovery:
            raise InputError(
                unknown("recovery study", self.recovery, study.file.recovery), place("recovery")
            )

    def check_names(self, known: Known) -> None:
        known.refuse_unless_simulated(self.quantities, [self.recovery])
