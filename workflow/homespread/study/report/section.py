"""Defines the schema of the `report` section, and which kinds are tables and which figures."""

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
    """This section chooses the supplement's tables and figures, and the names that they show."""

    labels: Named[Text] = {}
    """This gives readable names to columns, levels (column=level), axes, variants or parameters."""
    tables: Named[Annotated[TableItem, Field(discriminator="kind")]] = {}
    """This lists the tables in the order shown, each under the name of its file."""
    figures: Named[Annotated[FigureItem, Field(discriminator="kind")]] = {}
    """This lists the figures in the order shown, each under the name of its file."""
    standard: bool | None = None
    """If true, the standard tables and figures are shown as well as any that are listed.

    By default they are shown only where no table or figure is listed.
    """
