"""Defines the schema of the `report` section, and which kinds are tables and which figures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Annotated

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.likelihoods.catalogue import names_giving
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.report import of_experiments, of_fits, of_people, of_robustness
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Named, Section, Several, Text
from homespread.study.variants import BASELINE, Variant

TableItem = (
    of_fits.FlowTable
    | of_fits.Comparison
    | of_fits.Estimates
    | of_fits.Convergence
    | of_fits.CasesBySize
    | of_fits.Published
    | of_fits.DataFile
    | of_experiments.PowerStudy
    | of_fits.CrossSummary
    | of_fits.OrderOfInfection
    | of_fits.Infectors
    | of_fits.Effectiveness
    | of_people.InfectorMatrix
    | of_people.AttackMatrix
    | of_fits.MissedInfections
    | of_fits.HiddenInfections
    | of_experiments.RecoveryTable
    | of_experiments.Coverage
    | of_people.Characteristics
    | of_people.Gee
    | of_people.ByContacts
    | of_people.AttackRates
    | of_people.RiskByGroup
    | of_people.Participants
    | of_fits.NestedTests
    | of_robustness.Influence
    | of_robustness.PriorSensitivity
)
FigureItem = (
    of_fits.Forest
    | of_fits.SerialIntervalBand
    | of_fits.GenerationTimeBand
    | of_fits.CasesBySize
    | of_fits.Traces
    | of_fits.Posteriors
    | of_fits.PairsPlot
    | of_fits.Offspring
    | of_experiments.PowerStudy
    | of_experiments.Ranks
    | of_fits.SpecificationCurve
    | of_fits.Trace3d
    | of_fits.LogPosterior
    | of_fits.Weekly
    | of_fits.Permutation
    | of_experiments.RecoveryPermutation
    | of_people.RiskByGroup
    | of_people.AttackMatrix
    | of_people.FlowDiagram
    | of_people.EpidemicCurve
    | of_people.Timelines
    | of_robustness.Timing
    | of_robustness.PriorAndPosterior
)
ONWARD_TRANSMISSION, ACQUIRED_AT_HOME = FROM_CHECKS = ("onward_transmission", "acquired_at_home")
"""The first page can show these two results of the checks, besides any quantity of a fit."""


class Report(Section):
    """This section chooses the supplement's tables and figures, and the names that they show."""

    labels: Named[Text] = {}
    """This gives readable names to columns, levels (column=level), axes, variants or parameters."""
    descriptions: Named[Text] = {}
    """This gives the methods section words for a case definition, an inclusion rule or a column."""
    headline: Several[Text] = ()
    """The first page shows these quantities too, named as in summary.json.

    It can also show `onward_transmission` and `acquired_at_home`.
    """
    separate: Several[Text] = ()
    """The levels of these axes are analyses of their own, such as of another virus or season."""
    remarks: Named[Several[Text]] = {}
    """Each entry gives a heading, and your own statements to list under it after the methods."""
    tables: Named[Annotated[TableItem, Field(discriminator="kind")]] = {}
    """This lists the tables in the order shown, each under the name of its file."""
    figures: Named[Annotated[FigureItem, Field(discriminator="kind")]] = {}
    """This lists the figures in the order shown, each under the name of its file."""
    standard: bool | None = None
    """If true, the standard tables and figures are shown as well as any that are listed.

    By default they are shown only where no table or figure is listed.
    """

    def onward_variants(self, study: StudyOutline) -> list[str]:
        """Name the variants whose tests of onward transmission are on the first page.

        They are the first that has such a test, and any others whose test a listed table shows.
        """
        tables = [item for item in self.tables.values() if isinstance(item, of_fits.Comparison)]
        shown = {name for table in tables for name in table.bootstrapped(study)}
        tested = [
            name
            for name, variant in study.variants.items()
            if variant.settings.secondary == "separate" and not self.is_separate(variant)
        ]
        tested = [name for name in tested if name in shown or name == tested[0]]
        return tested if ONWARD_TRANSMISSION in self.headline else []

    def is_separate(self, variant: Variant) -> bool:
        """Return whether a variant is an analysis of its own, and no test of the baseline."""
        return any(axis in self.separate for axis, _ in variant.levels)

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        """Refuse names that the study does not have. `place(key)` is where a key stands."""
        for section in ("tables", "figures"):
            for name, item in getattr(self, section).items():
                item.check(study, partial(place, section, name))
                item.expressions(study, partial(place, section, name))
        for axis in self.separate:
            if axis not in study.file.sensitivity:
                raise InputError(unknown("axis", axis, study.file.sensitivity), place("separate"))
        if ONWARD_TRANSMISSION in self.headline and not self.onward_variants(study):
            cause = 'the test of onward transmission needs a variant with "secondary: separate".'
            raise InputError(cause, place("headline"))
        has_infectors = Gives.INFECTORS in study.variants[BASELINE].settings.descriptor.gives
        if ACQUIRED_AT_HOME in self.headline and not (has_infectors and BASELINE in study.checked):
            cause = (
                "the share acquired at home needs a baseline that is checked, and whose "
                f"likelihood is {names_giving(Gives.INFECTORS)}."
            )
            raise InputError(cause, place("headline"))
