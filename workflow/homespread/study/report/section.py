"""The `report` section itself."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from homespread.study.report import of_experiments, of_fits, of_people
from homespread.study.section import Named, Section, Text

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
    | of_experiments.RecoveryTable
    | of_experiments.Coverage
    | of_people.Characteristics
    | of_people.Gee
    | of_people.ByContacts
    | of_people.AttackRates
    | of_people.RiskByGroup
)
FigureItem = (
    of_fits.Forest
    | of_fits.SerialIntervalBand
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
)


class Report(Section):
    labels: Named[Text] = {}
    """A readable name for a column, a level (column=level), an axis, a variant or a parameter."""
    tables: Named[Annotated[TableItem, Field(discriminator="kind")]] = {}
    """File name → table."""
    figures: Named[Annotated[FigureItem, Field(discriminator="kind")]] = {}
    """File name → figure."""
    standard: bool | None = None
    """Show the standard set too. By default it is shown unless tables or figures are listed."""
