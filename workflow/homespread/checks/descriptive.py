"""Analyses of the contacts that use no transmission model."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.regression import Z, odds_ratios, risk_ratios
from homespread.errors import InputError, quote, unknown
from homespread.prepare.analysis_set import FLAG, PARTLY, AnalysisSet, Covariate
from homespread.study.report.of_people import AttackRates, ByContacts, Characteristics, Gee

_MOST_GROUPS, _MOST_NUMBERS = 200, 12


def contacts(data: AnalysisSet) -> Bools:
    return data.at_risk | data.coprimary


def groups(column: Covariate, among: Bools, order: Sequence[str] = ()) -> dict[str, Bools]:
    """Level → its people. Levels are in the order given, and then that of the numbers in them."""
    values = np.unique(column.values[among & ~np.isnan(column.values)])
    if not column.levels and len(values) > _MOST_NUMBERS:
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
    """A number with many values is cut at its quartiles."""
    cuts = np.unique(np.nanquantile(values[among], [0.25, 0.5, 0.75], method="inverted_cdf"))
    quarter = np.where(np.isnan(values), -1, np.searchsorted(cuts, values))
    found = [among & (quarter == i) for i in range(len(cuts) + 1)]
    spans = {(values[who].min(), values[who].max()): who for who in found if who.any()}
    ends = {end for span in spans for end in span}
    for digits in range(4, 18):  # As few as tell the ends apart.
        text = {end: np.format_float_positional(end, digits, False, False, "-") for end in ends}
        if len(set(text.values())) == len(ends):
            break
    return {f"{text[least]} to {text[most]}": who for (least, most), who in spans.items()}


def _by_number(level: str) -> tuple[float, int]:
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
        np.array([who for level, who in found.items() if level != reference], float)
        .reshape(-1, people)
        .T
    )


def _summary(values: Floats, statistic: Any) -> float | None:
    known = values[~np.isnan(values)]
    return float(statistic(known)) if len(known) else None


def characteristics(data: AnalysisSet, item: Characteristics) -> dict[str, Any]:
    everyone = contacts(data)
    found = groups(data.extras[item.by], everyone, item.order)
    reference, columns = _reference(found, item.reference), [everyone, *found.values()]
    grouped = everyone & ~np.isnan(data.extras[item.by].values)

    def counts(text: str) -> list[tuple[int, int]]:
        values = _condition(data.extras[text])
        return [
            (int((values[who] == 1).sum()), int((~np.isnan(values[who])).sum())) for who in columns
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
        "people": [int(who.sum()) for who in columns],
        "medians": {
            label: [_summary(_numbers(data.extras[text])[who], np.median) for who in columns]
            for label, text in item.medians.items()
        },
        "rows": {label: counts(text) for label, text in item.rows.items()},
        "risks": {label: (counts(text), risks(text)) for label, text in item.risks.items()},
    }


def gee(data: AnalysisSet, item: Gee) -> dict[str, Any]:
    outcome = _condition(data.extras[item.outcome]) if item.outcome else data.case * 1.0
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
    number = np.bincount(data.household, ~data.index).astype(int)[data.household]
    spans = item.groups or {str(n): (n, n) for n in np.unique(number[contacts(data)]).tolist()}
    ages = _numbers(data.extras[item.age]) if item.age else np.full(len(number), np.nan)
    rows = []
    for label, (least, most) in spans.items():
        who = contacts(data) & (least <= number) & (number <= most)
        row = {"label": label, "cases": int(data.case[who].sum()), "people": int(who.sum())}
        rows.append(
            row | {"mean": _summary(ages[who], np.mean), "median": _summary(ages[who], np.median)}
        )
    return rows


def each_group(
    data: AnalysisSet, by: Sequence[str], among: Bools
) -> Iterator[tuple[dict[str, Any], Bools]]:
    """Everyone, and then each group of each column, with those who lack its value."""
    found: list[tuple[str | None, str | None, Bools]] = [(None, None, among)]
    for name in by:
        column = data.extras[name]
        found += [(name, level, who) for level, who in groups(column, among).items()]
        found += [(name, None, among & np.isnan(column.values))]
    for column_name, level, who in found:
        if people := int(who.sum()):
            cases = int(data.case[who].sum())
            yield (
                {
                    "column": column_name,
                    "level": level,
                    "people": people,
                    "cases": cases,
                    "risk": cases / people,
                },
                who,
            )


def attack_rates(data: AnalysisSet, item: AttackRates) -> list[dict[str, Any]]:
    return [
        row
        | clustered_interval(data.case[who], data.household[who])
        | {"coprimary": int(data.coprimary[who].sum())}
        for row, who in each_group(data, item.by, contacts(data))
    ]


def clustered_interval(case: Bools, household: Ints) -> dict[str, float]:
    """Wilson's interval, at the sample size that the spread between households implies.

    That size is never more than the number of people. Where all or none fell ill, the
    spread is unknown, and each household counts once.
    """
    risk, sizes = case.mean(), np.bincount(household)
    clusters = int(np.count_nonzero(sizes))
    size = float(clusters)
    if 0 < risk < 1 and clusters > 1:
        residuals = np.bincount(household, case) - risk * sizes
        variance = clusters / (clusters - 1) * np.square(residuals).sum() / len(case) ** 2
        size = min(len(case), risk * (1 - risk) / variance if variance else np.inf)
    centre = (risk + Z**2 / (2 * size)) / (1 + Z**2 / size)
    half = Z * math.sqrt(risk * (1 - risk) / size + Z**2 / (4 * size**2)) / (1 + Z**2 / size)
    return {
        "median": risk,
        "lower": 0.0 if risk == 0 else centre - half,
        "upper": min(1.0, centre + half),
    }
