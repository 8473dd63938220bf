"""Builds the table that describes the people in an analysis."""

from __future__ import annotations

from typing import Any

from homespread.errors import counted, in_full
from homespread.prepare.analysis_set import PARTLY
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.labels import capital, role_nouns
from homespread.report.methods.wording import Wording, prose
from homespread.report.sources import Sources
from homespread.report.tables.descriptive import count_and_share
from homespread.study.report.of_people import Participants

_COPRIMARY = (
    "A co-primary case is a contact who fell ill on the same day as the index case. They could "
    "infect others, but were not at risk in the model."
)


def participants(item: Participants, sources: Sources) -> Table:
    """Build the table of each covariate among the index cases and the people at risk."""
    found = sources.analysis
    roles = found["roles"]
    header = [
        "Cases among those at risk" if r == "cases" else capital(role_nouns(r, "index" in roles)[1])
        for r in roles
    ]
    totals = list(roles.values())
    rows = [["Number", *(f"{total:,}" for total in totals)]]
    for name, column in found["columns"].items():
        rows += _rows(sources, name, column, totals)
    if any(found.get("missing_onsets", ())):
        rows.append(["Day of onset missing", *map(str, found["missing_onsets"])])
    notes = [
        _extent(found),
        *_missing(item, sources),
        *([_COPRIMARY] if "coprimary" in roles else []),
    ]
    return Table.of(["", *header], rows, "The participants.", notes)


def _rows(
    sources: Sources, name: str, column: dict[str, Any], totals: list[int]
) -> list[list[str]]:
    """Return the rows of one column: its levels or its median, and then its missing values."""
    labels, missing = sources.labels, column["missing"]
    known = [total - lacking for total, lacking in zip(totals, missing, strict=True)]
    rows = [
        [capital(labels.group(name, level)), *map(count_and_share, counts, known)]
        for level, counts in column.get("levels", {}).items()
    ]
    if PARTLY in (levels := list(column.get("levels", {}))) and "true" in levels:
        rows[levels.index("true")][0] += " from the start"
    if "quartiles" in column:
        quartiles = (_median(each) if each else numbers.NONE for each in column["quartiles"])
        rows.append([f"{capital(labels.name(name))}, median (quartiles)", *quartiles])
    if any(missing):
        rows.append([f"{capital(labels.name(name))} missing", *map(str, missing)])
    return rows


def _median(values: list[float]) -> str:
    """Write a median with its quartiles, or alone if they are equal."""
    median, lower, upper = values
    return numbers.with_interval(median, lower, upper, 1)


def _extent(found: dict[str, Any]) -> str:
    """Say how many households there were, and for how long and when they were followed."""

    def spread(values: list[float], unit: str) -> str:
        median, least, most = map(in_full, values)
        return (
            f"{median} {unit.removesuffix('s' * (median == '1'))}"
            if least == most
            else f"a median of {median} {unit} (range {least}–{most})"
        )

    text = (
        f"The {counted(found['households'], 'household')} had {spread(found['sizes'], 'members')}."
    )
    if found.get("follow_up"):
        first, last = found["period"]
        numbered = ", as the data number their days" if first.startswith("day") else ""
        text += (
            f" The people at risk were followed for {spread(found['follow_up'], 'days')}, between "
            f"{first} and {last}{numbered}."
        )
    return text


def _missing(item: Participants, sources: Sources) -> list[str]:
    """Return the notes on missing values, here and in the households that they excluded."""
    wording, settings = Wording(sources.study), sources.study.variants[item.variant].settings
    lost = [
        f"{count:,} because {wording.exclusion(step, settings)}"
        for step, count in sources.analysis["flow"][1:-1]
    ]
    notes = [f"Of the households in the data, we excluded {prose(lost)}."] if lost else []
    if columns := sources.analysis["columns"].values():
        notes.append(
            "Percentages are of those whose value is known."
            if any(any(column["missing"]) for column in columns)
            else "No characteristic has a missing value."
        )
    return notes
