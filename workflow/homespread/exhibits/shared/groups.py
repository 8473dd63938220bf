"""Words the groups, counts and ratios that several tables show."""

from __future__ import annotations

from typing import Any

from homespread.report import numbers
from homespread.report.document import Cell
from homespread.report.labels import capital
from homespread.report.numbers import NONE
from homespread.report.sources import Sources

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
NOT_SIMULATED = "No replicates were simulated, since the study asks for none."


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


def coprimary_note(sources: Sources) -> list[str]:
    """Return a note on the contacts who fell ill with their index case, if the design has any."""
    note = "Any contact who fell ill on the same day as the index case is counted here too."
    return [note] if sources.study.has_index_cases() else []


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


def coverage(shown: int, sources: Sources) -> list[str]:
    """Return a note on how many of the study's models a table covers, unless it covers all."""
    every = len(sources.study.variants)
    return [f"This covers {shown:,} of the {every:,} models."] if shown < every else []
