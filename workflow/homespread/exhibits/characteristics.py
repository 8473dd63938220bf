"""Defines and builds the table of the kind `characteristics`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.checks.groups import (
    as_condition,
    as_numbers,
    contacts_of,
    group_indicators,
    groups,
    reference_group,
    statistic_of,
)
from homespread.errors import counted
from homespread.exhibits.shared.groups import coprimary_note, count_and_share, ratio_cell
from homespread.exhibits.shared.keys import Descriptive
from homespread.exhibits.shared.replicates import described
from homespread.prepare.analysis_set import FLAG, PARTLY, AnalysisSet
from homespread.report.document import Table
from homespread.report.labels import capital
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions
from homespread.study.section import Named, Several, Text
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class Characteristics(Descriptive):
    """This table shows the contacts' characteristics, with a column for each group."""

    kind: Literal["characteristics"]
    by: Text
    """This column or expression divides the contacts into groups."""
    order: Several[Text] = ()
    """These groups come first in the table, from left to right."""
    medians: Named[Text] = {}
    """Each entry gives a row's label, and a numeric expression whose median the row shows."""
    rows: Named[Text] = {}
    """Each entry gives a row's label, and a condition. The row counts the contacts who meet it."""
    risks: Named[Text] = {}
    """Each entry gives a label, and a condition whose count and relative risk are shown."""
    reference: Text | None = None
    """Risks are relative to this group. The default is the largest group."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("by",): self.by}
        for key in ("medians", "rows", "risks"):
            texts |= {(key, label): text for label, text in getattr(self, key).items()}
        return texts


def analyse(item: Characteristics, analysis: Analysis, expressions: Expressions) -> Any:
    """Summarise the contacts' characteristics in each group."""
    return characteristics(described(item, analysis, expressions).data, item)


def characteristics(data: AnalysisSet, item: Characteristics) -> dict[str, Any]:
    """Compute each group's counts, medians and risk ratios for a table of characteristics."""
    from homespread.checks.regression import risk_ratios

    everyone = contacts_of(data)
    found = groups(data.extras[item.by], everyone, item.order)
    reference, columns = reference_group(found, item.reference), [everyone, *found.values()]
    grouped = everyone & ~np.isnan(data.extras[item.by].values)

    def counts(text: str) -> list[tuple[int, int]]:
        values = as_condition(data.extras[text])
        return [
            (int((values[mask] == 1).sum()), int((~np.isnan(values[mask])).sum()))
            for mask in columns
        ]

    def risks(text: str) -> dict[str, Any]:
        values = as_condition(data.extras[text])
        used = grouped & ~np.isnan(values)
        x = group_indicators(found, reference, len(used))
        ratios = risk_ratios(x[used], values[used] == 1, data.household[used])
        return dict(zip([level for level in found if level != reference], ratios, strict=True))

    return {
        "households": len(data.sizes),
        "groups": list(found),
        "people": [int(mask.sum()) for mask in columns],
        "medians": {
            label: [
                statistic_of(as_numbers(data.extras[text])[mask], np.median) for mask in columns
            ]
            for label, text in item.medians.items()
        },
        "rows": {label: counts(text) for label, text in item.rows.items()},
        "risks": {label: (counts(text), risks(text)) for label, text in item.risks.items()},
    }


def table(item: Characteristics, sources: Sources) -> Table:
    """Build the table of the contacts' characteristics, with a column for each group."""
    found = sources.analysis
    total, *people = found["people"]
    rows: list[list[Any]] = [
        ["Number", str(total), *(count_and_share(n, sum(people)) for n in people)]
    ]
    rows += [
        [label, *(NONE if m is None else f"{m:.4g}" for m in medians)]
        for label, medians in found["medians"].items()
    ]
    rows += [
        [label, *(count_and_share(*pair) for pair in counts)]
        for label, counts in found["rows"].items()
    ]
    for label, (counts, risks) in found["risks"].items():
        rows.append([label, *(count_and_share(*pair) for pair in counts)])
        ratios = (ratio_cell(risks[group]) if group in risks else "1" for group in found["groups"])
        rows.append([f"{label}: relative risk (95% CI)", "", *ratios])
    notes = [
        f"This covers the contacts in {counted(found['households'], 'household')}. Percentages "
        "are of those in the column whose value is known. In the first row they are of all whose "
        "group is known."
    ]
    notes += coprimary_note(sources)
    if total > sum(people):
        notes.append(
            f"The total includes {counted(total - sum(people), 'person', 'people')} whose group "
            "is unknown."
        )
    if found["risks"]:
        notes.append("The relative risks' intervals allow for clustering by household.")
    header = ["", "Total", *(_level(sources, item.by, group) for group in found["groups"])]
    table = Table.of(header, rows, "Characteristics of the contacts.", notes)
    return replace(table, measures=["relative_risks"] if found["risks"] else [])


def _level(sources: Sources, column: str, level: str) -> str:
    words = level in (*FLAG, PARTLY)
    return (
        capital(sources.labels.group(column, level))
        if words
        else sources.labels.level(column, level)
    )


KEYS = Characteristics
