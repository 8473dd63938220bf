"""Defines and builds the table of the kind `infector_matrix`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from homespread.exhibits.shared.spread import limitation_notes
from homespread.report.document import Table
from homespread.report.labels import capital
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions, OfVariant
from homespread.study.section import Text
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class InfectorMatrix(OfVariant):
    """This table shows each group's expected number of cases, by the group of their infector."""

    kind: Literal["infector_matrix"]
    by: Text
    """This column or expression divides the cases and their infectors into groups."""
    stages = ("data", "fit")

    def texts(self) -> dict[Keys, str]:
        return {("by",): self.by}


def analyse(item: InfectorMatrix, analysis: Analysis, expressions: Expressions) -> Any:
    """Find how many cases of each group were infected by each group."""
    from homespread.checks.goodness import infectors_of

    model = analysis.model(item.variant, analysis.analysis_set(item.variant, expressions))

    infectors = infectors_of(model, analysis.draws(item.variant, model), analysis.study.sampling)
    return infectors and infectors.matrix(model.data.extras[item.by])


def table(item: InfectorMatrix, sources: Sources) -> Table:
    """Build the table of each group's expected cases, by the group of their infector."""
    matrix, labels = sources.analysis or {"groups": [], "cells": [[]]}, sources.labels
    groups = [
        capital(f"{labels.name(item.by)} unknown" if g is None else labels.group(item.by, g))
        for g in matrix["groups"]
    ]
    rows = [
        [name, *(f"{cell:.1f}" for cell in [*cells, sum(cells)])]
        for name, cells in zip([*groups, "The community"], matrix["cells"], strict=True)
        if groups
    ]
    header = ["Infected by", *(f"Case: {group}" for group in groups), "All cases"]
    notes = [
        "Expected numbers of cases.",
        *limitation_notes(sources, [item.variant]),
        *sources.unconverged([item.variant]),
    ]
    return Table.of(header, rows, "Who infected whom, by group.", notes)


KEYS = InfectorMatrix
