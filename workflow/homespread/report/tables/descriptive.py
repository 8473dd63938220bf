"""Builds the tables that describe the contacts, from the figures in `sources.analysis`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from homespread.errors import counted
from homespread.prepare.analysis_set import FLAG, PARTLY
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.labels import capital
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.report.tables.fits import NOT_SIMULATED
from homespread.study.report.of_people import (
    AttackRates,
    ByContacts,
    Characteristics,
    Gee,
    RiskByGroup,
)

_WHY = {
    "separated": (
        "In this group or its reference, nobody had the outcome or everybody did, so the ratio "
        "has no finite estimate."
    ),
    "confounded": (
        "This term never varies, or duplicates others, so its effect cannot be told apart."
    ),
    "one_household": (
        "This group or its reference lies within one household, so no interval can allow for "
        "clustering."
    ),
    "failed": "The regression did not converge, or there are too few households for it.",
}


def ratio_cell(ratio: dict[str, Any], text: str | None = None) -> Cell:
    """Return a cell with a ratio, its interval and p-value, or with why it is not estimable.

    `text`, if given, is shown in place of a ratio that can be estimated.
    """
    if "why" in ratio:
        return Cell("not estimable", [_WHY[ratio["why"]]])
    return Cell(text or f"{numbers.estimate(ratio)}, {numbers.p_equals(ratio['p'])}")


def count_and_share(count: int, total: int) -> str:
    """Write a count with its percentage of a total, as in "12 (30%)"."""
    return f"{count} ({100 * count / total:.0f}%)" if total else NONE


def characteristics(item: Characteristics, sources: Sources) -> Table:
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
    notes += _coprimary_note(sources)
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


def _coprimary_note(sources: Sources) -> list[str]:
    """Return a note on the contacts who fell ill with their index case, if the design has any."""
    note = "Any contact who fell ill on the same day as the index case is counted here too."
    return [note] if sources.study.has_index_cases() else []


def _level(sources: Sources, column: str, level: str) -> str:
    words = level in (*FLAG, PARTLY)
    return (
        capital(sources.labels.group(column, level))
        if words
        else sources.labels.level(column, level)
    )


def gee(item: Gee, sources: Sources) -> Table:
    """Build the table of odds ratios from a logistic GEE on the contacts."""
    found, rows = sources.analysis, []
    for i, (term, level, ratio) in enumerate(found["rows"]):
        row: list[Any] = [
            "" if i and term == found["rows"][i - 1][0] else term,
            sources.labels.level(item.terms[term], level),
        ]
        if ratio is None or "why" in ratio:
            row += ["1" if ratio is None else ratio_cell(ratio), "", "", ""]
        else:
            row += [
                *(numbers.number(ratio[key], 2) for key in ("median", "lower", "upper")),
                numbers.p_value(ratio["p"]),
            ]
        rows.append(row)
    note = (
        f"Logistic GEE on {counted(found['people'], 'person', 'people')} in "
        f"{counted(found['households'], 'household')}, "
        "with an exchangeable correlation within households and robust standard errors."
    )
    if found["left_out"]:
        note += (
            f" It leaves out {counted(found['left_out'], 'person', 'people')} with a missing value."
        )
    return Table.of(
        ["", "", "Odds ratio", "95% lower bound", "95% upper bound", "p"],
        rows,
        "Odds ratios for illness in contacts.",
        [note, *_coprimary_note(sources)],
        stub=2,
    )


def by_contacts(item: ByContacts, sources: Sources) -> Table:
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


def group_label(sources: Sources, row: dict[str, Any]) -> str:
    """Return the label of the group of people that a row of results describes."""
    if row["column"] is None:
        return "Everyone"
    name = sources.labels.name(row["column"])
    label = (
        f"{name} unknown"
        if row["level"] is None
        else sources.labels.group(row["column"], row["level"])
    )
    return capital(label)


def attack_rates(item: AttackRates, sources: Sources) -> Table:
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


def risk_by_group(item: RiskByGroup, sources: Sources) -> Table:
    """Build the table of each group's observed and simulated risk."""
    rows = [
        [
            group_label(sources, row),
            str(row["people"]),
            f"{100 * row['risk']:.1f}%",
            numbers.percent(row),
        ]
        for row in sources.analysis
    ]
    note = (
        f"{sources.study.sampling.simulations:,} epidemics were simulated."
        if rows
        else NOT_SIMULATED
    )
    header = ["", "People", "Observed risk", "Simulated median (95% range)"]
    return Table.of(
        header,
        rows,
        "Observed and simulated risk by group.",
        [note, *sources.cases_seen([item.variant]), *sources.unconverged([item.variant])],
    )
