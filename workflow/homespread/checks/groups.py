"""Divides the people into groups by a column, for the tables that describe them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, quote, unknown
from homespread.prepare.analysis_set import FLAG, PARTLY, AnalysisSet, Covariate

_MOST_GROUPS = 200
MOST_NUMBERS = 12
"""A numeric column with more distinct values than this is a measurement, and not a grouping."""


def role_masks(data: AnalysisSet) -> dict[str, Bools]:
    """Return a mask of the people in each role that anyone has."""
    masks = data.roles_not_at_risk
    return {role: mask for role, mask in masks.items() if mask.any()} | {"at_risk": data.at_risk}


def follow_up_ends(data: AnalysisSet) -> bool:
    return data.dating is None or bool(np.isfinite(data.dating.end[data.at_risk]).any())


def contacts_of(data: AnalysisSet) -> Bools:
    """Return a mask of the contacts, who are the people at risk and the co-primary cases."""
    return data.at_risk | data.coprimary


def assessed_contacts(data: AnalysisSet) -> Bools:
    """Return a mask of the contacts whose status is known, who make up an observed attack rate."""
    return contacts_of(data) & data.recorded


def groups(column: Covariate, among: Bools, order: Sequence[str] = ()) -> dict[str, Bools]:
    """Return a mask of the people at each level of a column, out of those marked in `among`.

    Levels come in the order given, and then in the order of the numbers in their names.
    """
    values = np.unique(column.values[among & ~np.isnan(column.values)])
    if not column.levels and len(values) > MOST_NUMBERS:
        return _quarters(column.values, among)
    if len(values) > _MOST_GROUPS:
        raise InputError(f"{quote(column.name)} has {len(values):,} values, too many to group by.")
    found = {
        column.levels[int(v)] if column.levels else f"{v:.15g}": among & (column.values == v)
        for v in values
    }
    for level in order:
        if level not in (column.levels or found):
            raise InputError(
                unknown(f"level of {quote(column.name)}", level, column.levels or found)
            )
    usual = sorted(found, key=_by_number) if column.levels else list(found)
    return {level: found[level] for level in dict.fromkeys([*order, *usual]) if level in found}


def _quarters(values: Floats, among: Bools) -> dict[str, Bools]:
    """Group people by cutting a numeric column at its quartiles."""
    cuts = np.unique(np.nanquantile(values[among], [0.25, 0.5, 0.75], method="inverted_cdf"))
    quarter = np.where(np.isnan(values), -1, np.searchsorted(cuts, values))
    found = [among & (quarter == i) for i in range(len(cuts) + 1)]
    spans = {(values[mask].min(), values[mask].max()): mask for mask in found if mask.any()}
    ends = {end for span in spans for end in span}
    for digits in range(4, 18):  # Use the fewest digits that tell the ends apart.
        text = {end: np.format_float_positional(end, digits, False, False, "-") for end in ends}
        if len(set(text.values())) == len(ends):
            break
    return {f"{text[least]} to {text[most]}": mask for (least, most), mask in spans.items()}


def _by_number(level: str) -> tuple[float, int]:
    """Return a key that sorts a level such as "<5" or "5 to 17" by its leading number."""
    match = re.match(r"([<≤>≥]|under |over )? ?([0-9]+\.?[0-9]*)", level.lower())
    if match is None:
        return math.inf, 0
    return float(match[2]), {"<": -1, "≤": -1, "under ": -1, None: 0}.get(match[1], 1)


def as_numbers(column: Covariate) -> Floats:
    if column.levels == (*FLAG, PARTLY):
        raise InputError(
            f"{quote(column.name)} switches on during some people's follow-up, so it is neither "
            "true nor false. Group by it, or compare its day with another."
        )
    if column.levels not in ((), FLAG):
        raise InputError(f"{quote(column.name)} is text, where a number is needed.")
    return column.values


def as_condition(column: Covariate) -> Floats:
    values = as_numbers(column)
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        raise InputError(f"{quote(column.name)} is not true or false.")
    return values


def reference_group(found: dict[str, Bools], chosen: str | None) -> str:
    if not found:
        return ""
    if chosen not in (None, *found):
        raise InputError(unknown("reference level", chosen, found))
    return chosen or max(found, key=lambda level: found[level].sum())


def group_indicators(found: dict[str, Bools], reference: str, people: int) -> Floats:
    return (
        np.array([mask for level, mask in found.items() if level != reference], float)
        .reshape(-1, people)
        .T
    )


def statistic_of(values: Floats, statistic: Any) -> float | None:
    known = values[~np.isnan(values)]
    return float(statistic(known)) if len(known) else None


def each_group(
    data: AnalysisSet, by: Sequence[str], among: Bools
) -> Iterator[tuple[dict[str, Any], Bools]]:
    """Yield a row of counts and a mask, first for everyone and then for each column's groups.

    The people who lack a column's value form a group of their own.
    """
    found: list[tuple[str | None, str | None, Bools]] = [(None, None, among)]
    for name in by:
        column = data.extras[name]
        found += [(name, level, mask) for level, mask in groups(column, among).items()]
        found += [(name, None, among & np.isnan(column.values))]
    for column_name, level, mask in found:
        if people := int(mask.sum()):
            cases = int(data.case[mask].sum())
            yield (
                {
                    "column": column_name,
                    "level": level,
                    "people": people,
                    "cases": cases,
                    "risk": cases / people,
                },
                mask,
            )
