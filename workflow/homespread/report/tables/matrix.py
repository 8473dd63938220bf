"""Builds the table of secondary attack rates from each group to each group."""

from __future__ import annotations

from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.flags import is_flagged
from homespread.report.labels import capital
from homespread.report.quantities import is_ratio
from homespread.report.sources import INTERVALS, Sources
from homespread.study.quantities import AVERAGE_SECONDARY
from homespread.study.report.of_people import AttackMatrix

CAPTION = "Secondary attack rates from each group to each group."


def group_names(sources: Sources) -> list[str]:
    """Return the label of each group in `sources.analysis`."""
    labels = sources.labels
    return [
        capital(
            ", ".join(
                f"{labels.name(column)} unknown" if level is None else labels.group(column, level)
                for column, level in levels.items()
            )
        )
        for levels in sources.analysis["groups"]
    ]


def too_many_groups(sources: Sources) -> str:
    """Return the words that stand in place of a matrix that has no cells."""
    count = len(sources.analysis["groups"])
    return f"There are {count:,} groups, which is too many to show. Choose fewer with “by”."


def matrix_notes(item: AttackMatrix, sources: Sources) -> list[str]:
    """Return the notes that say what a cell means, and what to be wary of."""
    summary = sources.summary(item.variant)
    notes = [
        "A cell is the chance that one case in the row's group infects one housemate in the "
        "column's, were there no other source of infection. It is averaged over the study's own "
        "such pairs, whether or not the first was a case."
    ]
    if summary["settings"]["secondary"] != "same":
        notes.append("Each case is taken to transmit as an index case does.")
    if any(cell is None for row in sources.analysis["cells"] for cell in row):
        notes.append(
            "A dash means that no household has such a pair with its second member at risk."
        )
    names = [
        *filter(is_ratio, summary["parameters"]),
        *([AVERAGE_SECONDARY] if AVERAGE_SECONDARY in summary["derived"] else []),
    ]
    if summary["converged"] and any(is_flagged(summary, name) for name in names):
        notes.append("Some cells rest on estimates that carry a caution in the other tables.")
    return notes + sources.unconverged([item.variant])


def attack_matrix(item: AttackMatrix, sources: Sources) -> Table:
    """Build the table with a row for each group of cases, and a column for each at risk."""
    if not sources.analysis["cells"]:
        return Table.of([""], [[too_many_groups(sources)]], CAPTION)
    names = group_names(sources)
    rows = [
        [name, *(numbers.percent(cell) if cell else numbers.NONE for cell in cells)]
        for name, cells in zip(names, sources.analysis["cells"], strict=True)
    ]
    header = ["From", *(f"To: {name}" for name in names)]
    return Table.of(header, rows, CAPTION, [INTERVALS, *matrix_notes(item, sources)])
