"""Defines and builds the table of the kind `by_contacts`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.checks.groups import as_numbers, assessed_contacts, contacts_of, statistic_of
from homespread.exhibits.shared.keys import Descriptive
from homespread.exhibits.shared.replicates import described
from homespread.prepare.analysis_set import AnalysisSet
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions
from homespread.study.section import Named, Text, Whole
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class ByContacts(Descriptive):
    """This table shows the contacts' risk and age, by the household's number of contacts."""

    kind: Literal["by_contacts"]
    age: Text | None = None
    """This column or expression gives each person's age. Without it, no ages are shown."""
    groups: Named[tuple[Whole, Whole]] = {}
    """Each entry gives a row's label, and its range of contacts as [least, most].

    By default, each number of contacts gets a row.
    """

    def texts(self) -> dict[Keys, str]:
        return {("age",): self.age} if self.age else {}


def analyse(item: ByContacts, analysis: Analysis, expressions: Expressions) -> Any:
    """Count the contacts and their cases, by the household's number of contacts."""
    return by_contacts(described(item, analysis, expressions).data, item)


def by_contacts(data: AnalysisSet, item: ByContacts) -> list[dict[str, Any]]:
    """Count cases and contacts, and summarise ages, by the household's number of contacts."""
    number = np.bincount(data.household, ~data.index).astype(int)[data.household]
    spans = item.groups or {str(n): (n, n) for n in np.unique(number[contacts_of(data)]).tolist()}
    ages = as_numbers(data.extras[item.age]) if item.age else np.full(len(number), np.nan)
    rows = []
    for label, (least, most) in spans.items():
        mask = assessed_contacts(data) & (least <= number) & (number <= most)
        row = {"label": label, "cases": int(data.case[mask].sum()), "people": int(mask.sum())}
        rows.append(
            row
            | {
                "mean": statistic_of(ages[mask], np.mean),
                "median": statistic_of(ages[mask], np.median),
            }
        )
    return rows


def table(item: ByContacts, sources: Sources) -> Table:
    """Build the table of the risk to contacts, by the number of contacts in the household."""
    width = 4 if item.age else 2
    rows = [
        [
            row["label"],
            f"{row['cases']}/{row['people']} ({100 * row['cases'] / row['people']:.1f})"
            if row["people"]
            else NONE,
            numbers.fixed(row["mean"], 1),
            numbers.fixed(row["median"], 1),
        ][:width]
        for row in sources.analysis
    ]
    header = ["Household contacts", "Cases/contacts (%)", "Mean age, years", "Median age, years"]
    return Table.of(
        header[:width], rows, "Risk to contacts, by the number of contacts in the household."
    )


KEYS = ByContacts
