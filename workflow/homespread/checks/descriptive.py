"""Analyses the contacts without using a transmission model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.checks.regression import odds_ratios, risk_ratios
from homespread.errors import InputError, quote, unknown
from homespread.inference.observed import clustered_interval
from homespread.prepare.analysis_set import FLAG, PARTLY, AnalysisSet, Covariate
from homespread.study.report.of_people import AttackRates, ByContacts, Characteristics, Gee

_MOST_GROUPS = 200
MOST_NUMBERS = 12
"""A numeric column with more distinct values than this is a measurement, and not a grouping."""


def contacts(data: AnalysisSet) -> Bools:
    """Return a mask of the contacts, who are the people at risk and the co-primary cases."""
    return data.at_risk | data.coprimary


def assessed(data: AnalysisSet) -> Bools:
    """Return a mask of the contacts whose status is known, who make up an observed attack rate."""
    return contacts(data) & data.recorded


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


def _numbers(column: Covariate) -> Floats:
    if column.levels == (*FLAG, PARTLY):
        raise InputError(
            f"{quote(column.name)} switches on during some people's follow-up, so it is neither "
            "true nor false. Group by it, or compare its day with another."
        )
    if column.levels not in ((), FLAG):
        raise InputError(f"{quote(column.name)} is text, where a number is needed.")
    return column.values


def _condition(column: Covariate) -> Floats:
    values = _numbers(column)
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        raise InputError(f"{quote(column.name)} is not true or false.")
    return values


def _reference(found: dict[str, Bools], chosen: str | None) -> str:
    if not found:
        return ""
    if chosen not in (None, *found):
        raise InputError(unknown("reference level", chosen, found))
    return chosen or max(found, key=lambda level: found[level].sum())


def _indicators(found: dict[str, Bools], reference: str, people: int) -> Floats:
    return (
        np.array([mask for level, mask in found.items() if level != reference], float)
        .reshape(-1, people)
        .T
    )


def _summary(values: Floats, statistic: Any) -> float | None:
    known = values[~np.isnan(values)]
    return float(statistic(known)) if len(known) else None


def characteristics(data: AnalysisSet, item: Characteristics) -> dict[str, Any]:
    """Compute each group's counts, medians and risk ratios for a table of characteristics."""
    everyone = contacts(data)
    found = groups(data.extras[item.by], everyone, item.order)
    reference, columns = _reference(found, item.reference), [everyone, *found.values()]
    grouped = everyone & ~np.isnan(data.extras[item.by].values)

    def counts(text: str) -> list[tuple[int, int]]:
        values = _condition(data.extras[text])
        return [
            (int((values[mask] == 1).sum()), int((~np.isnan(values[mask])).sum()))
            for mask in columns
        ]

    def risks(text: str) -> dict[str, Any]:
        values = _condition(data.extras[text])
        used = grouped & ~np.isnan(values)
        x = _indicators(found, reference, len(used))
        ratios = risk_ratios(x[used], values[used] == 1, data.household[used])
        return dict(zip([level for level in found if level != reference], ratios, strict=True))

    return {
        "households": len(data.sizes),
        "groups": list(found),
        "people": [int(mask.sum()) for mask in columns],
        "medians": {
            label: [_summary(_numbers(data.extras[text])[mask], np.median) for mask in columns]
            for label, text in item.medians.items()
        },
        "rows": {label: counts(text) for label, text in item.rows.items()},
        "risks": {label: (counts(text), risks(text)) for label, text in item.risks.items()},
    }


def gee(data: AnalysisSet, item: Gee) -> dict[str, Any]:
    """Estimate the odds ratios for an outcome in the contacts, by a logistic GEE."""
    status = np.where(data.recorded, data.case, np.nan)
    outcome = _condition(data.extras[item.outcome]) if item.outcome else status
    terms = {label: data.extras[text] for label, text in item.terms.items()}
    used = contacts(data) & ~np.isnan([outcome, *(term.values for term in terms.values())]).any(
        axis=0
    )
    rows: list[tuple[str, str, bool]] = []
    columns = []
    for label, term in terms.items():
        if (term.levels in ((), FLAG) and label not in item.references) or not used.any():
            rows.append((label, "", False))
            columns.append(term.values[:, None])
        else:
            found = groups(term, used)
            reference = _reference(found, item.references.get(label))
            rows += [(label, level, level == reference) for level in found]
            columns.append(_indicators(found, reference, len(used)))
    ratios = iter(odds_ratios(np.hstack(columns)[used], outcome[used] == 1, data.household[used]))
    return {
        "rows": [
            (label, level, None if is_reference else next(ratios))
            for label, level, is_reference in rows
        ],
        "people": int(used.sum()),
        "households": len(np.unique(data.household[used])),
        "left_out": int((contacts(data) & ~used).sum()),
    }


def by_contacts(data: AnalysisSet, item: ByContacts) -> list[dict[str, Any]]:
    """Count cases and contacts, and summarise ages, by the household's number of contacts."""
    number = np.bincount(data.household, ~data.index).astype(int)[data.household]
    spans = item.groups or {str(n): (n, n) for n in np.unique(number[contacts(data)]).tolist()}
    ages = _numbers(data.extras[item.age]) if item.age else np.full(len(number), np.nan)
    rows = []
    for label, (least, most) in spans.items():
        mask = assessed(data) & (least <= number) & (number <= most)
        row = {"label": label, "cases": int(data.case[mask].sum()), "people": int(mask.sum())}
        rows.append(
            row | {"mean": _summary(ages[mask], np.mean), "median": _summary(ages[mask], np.median)}
        )
    return rows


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


def attack_rates(data: AnalysisSet, item: AttackRates) -> list[dict[str, Any]]:
    """Return each group's attack rate, with an interval that allows for clustering."""
    return [
        row
        | clustered_interval(data.case[mask], data.household[mask])
        | {"coprimary": int(data.coprimary[mask].sum())}
        for row, mask in each_group(data, item.by, assessed(data))
    ]
