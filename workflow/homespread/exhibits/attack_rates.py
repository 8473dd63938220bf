"""Defines and builds the table of the kind `attack_rates`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from homespread.checks.groups import assessed_contacts, each_group
from homespread.errors import counted
from homespread.exhibits.shared.groups import group_label
from homespread.exhibits.shared.keys import ByColumns, Descriptive
from homespread.exhibits.shared.replicates import described
from homespread.prepare.analysis_set import AnalysisSet
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class AttackRates(ByColumns, Descriptive):
    """This table shows attack rates by group, with intervals that allow for clustering."""

    kind: Literal["attack_rates"]
    stages = ("data",)


def analyse(item: AttackRates, analysis: Analysis, expressions: Expressions) -> Any:
    """Count the cases and the people at risk in each group."""
    return attack_rates(described(item, analysis, expressions).data, item)


def attack_rates(data: AnalysisSet, item: AttackRates) -> list[dict[str, Any]]:
    """Return each group's attack rate, with an interval that allows for clustering."""
    from homespread.inference.observed import clustered_interval

    return [
        row
        | clustered_interval(data.case[mask], data.household[mask])
        | {"coprimary": int(data.coprimary[mask].sum())}
        for row, mask in each_group(data, item.by, assessed_contacts(data))
    ]


def table(item: AttackRates, sources: Sources) -> Table:
    """Build the table of each group's attack rate, with its 95% interval."""
    rows = [
        [group_label(sources, row), str(row["people"]), str(row["cases"]), numbers.percent(row)]
        for row in sources.analysis
    ]
    notes = ["Wilson intervals, at a sample size that allows for clustering by household."]
    if coprimary := sources.analysis[0]["coprimary"]:
        notes.append(
            f"The cases include {counted(coprimary, 'contact')} who fell ill on the index case's "
            "day, and so were not at risk in the transmission model."
        )
    return Table.of(
        ["", "People", "Cases", "Attack rate (95% CI)"], rows, "Attack rates by group.", notes
    )


KEYS = AttackRates
