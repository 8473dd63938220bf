"""Finds days that seem to be mistyped, or to be no days at all."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import counted, listing, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence
from homespread.prepare.read import cells
from homespread.prepare.read.dates import day_text

_MARGIN, _MOST_OF_A_YEAR = 14, 300
_MONTHS = 90
"""A day that is nearer than this to its household's others may well be real."""
_OPEN_ENDED = 28
"""Where follow-up has no end, a household's days may well span this many."""
_CURE = "Check for a mistyped year or month, or a swapped day and month, and correct it."


def distant_days(evidence: Evidence) -> Iterator[Notice]:
    """Warn of days far from the rest of their household's, or far from the rest of their column."""
    coded = evidence.told(Concern.MISSING_CODE)
    found = list(_far_from_household(evidence))
    yield from (notice for notice in found if notice.subject not in coded)
    told = coded | {notice.subject for notice in found}
    for used in evidence.used():
        if used.value.kind == "date" and used.raw.name not in told:
            days = used.value.data
            if (far := _isolated(days)).any():
                text = (
                    f"In {counted(int(far.sum()), 'row')}, {quote(used.raw.name)} lies months or "
                    "years from all the column's other dates."
                )
                where = f"{used.raw.where(far)} ({_days_text(days[far], True)})"
                yield Notice(Concern.DISTANT_DAY, text, where, _CURE, used.raw.name)


def _days_text(days: Floats, dated: bool) -> str:
    return listing([day_text(day, dated) for day in np.unique(days)], 3)


def _far_from_household(evidence: Evidence) -> Iterator[Notice]:
    """Find households whose days span far longer than the others', and the days that cause it."""
    household = evidence.people.household
    read = {
        role: np.where(
            evidence.included & (evidence.case if role == "onset" else True), days, np.nan
        )
        for role, days in evidence.days.items()
    }
    first, last = (np.full(len(evidence.sizes), np.nan) for _ in range(2))
    for days in read.values():
        np.fmin.at(first, household, days)
        np.fmax.at(last, household, days)
    spans = (last - first)[~np.isnan(first)]
    if not len(spans):
        return
    planned = evidence.variant.settings.follow_up.days or 0
    if evidence.variant.settings.descriptor.dates_infections and "last_day" not in read:
        planned = planned or _OPEN_ENDED
    low, middle, upper, high = np.quantile(spans, [0.25, 0.5, 0.75, 0.9], method="lower")
    if evidence.index.any():  # Follow-up is alike here, so even many slips do not set the norm.
        high = min(high, 2 * upper - low)
    middle, high = max(middle, planned), max(high, planned)
    is_long = last - first > min(2 * high + _MARGIN, 2 * middle + _MOST_OF_A_YEAR)
    onset = read.get("onset", np.full(len(household), np.nan))
    day_zero = evidence.people.household_min(onset, evidence.index)
    is_long |= evidence.per_household(day_zero - onset > max(high, _MARGIN)) > 0
    if not len(rows := np.flatnonzero(is_long[household])):
        return
    distances = _distances(np.array([days[rows] for days in read.values()]), household[rows])
    for role, distance in zip(read, distances, strict=True):
        far = np.zeros(len(household), bool)
        far[rows] = distance > 0
        if far.any():
            name = evidence.day_names[role]
            lies = f"In {counted(evidence.households(far), 'household')}, {quote(name)} lies"
            others = f"from the household's other days, which usually span at most {high:,.0f}."
            text = f"{lies} far {others}"
            private = f"{lies} up to {distance.max():,.0f} days {others} {_CURE}"
            where = f"{evidence.raw.where(far)} ({_days_text(read[role][far], evidence.dated)})"
            # A day in a household that is excluded anyway enters no estimate.
            is_slight = not (evidence.flow.kept[rows] & (distance >= _MONTHS)).any()
            yield Notice(
                Concern.DISTANT_DAY, text, where, _CURE, name, private, is_slight=is_slight
            )


def _distances(days: Floats, household: np.ndarray) -> Floats:
    """Return how far each household's farthest days lie from its median day, and 0 for the rest.

    `days` has a row for each column of days. Where two sides tie, both are returned.
    """
    owner = np.broadcast_to(np.unique(household, return_inverse=True)[1], days.shape)
    known = ~np.isnan(days)
    ordered = days[known][np.lexsort([days[known], owner[known]])]
    count = np.bincount(owner[known])
    start = np.cumsum(count) - count
    lower, upper = ordered[start + (count - 1) // 2], ordered[start + count // 2]
    distance = np.nan_to_num(np.fmax(np.abs(days - lower[owner]), np.abs(days - upper[owner])))
    farthest = np.zeros(len(count))
    np.maximum.at(farthest, owner, distance)
    return np.where(distance >= 0.8 * farthest[owner], distance, 0)


def _isolated(days: Floats) -> Bools:
    """Mark the few dates at either end that a gap wider than all the others' range sets apart."""
    known = np.sort(days[~np.isnan(days)])
    if len(np.unique(known)) < 10:
        return np.zeros(len(days), bool)
    few = max(1, min(len(known) // 10, 6), len(known) // 100)
    lower, upper = known[few], known[-few - 1]
    gap = max(upper - lower, _MOST_OF_A_YEAR / 2)
    cuts = np.flatnonzero(np.diff(known) > gap)
    below = known[cuts[cuts < few]].max(initial=-np.inf)
    above = known[cuts[cuts >= len(known) - few - 1] + 1].min(initial=np.inf)
    return (days <= below) | (days >= above)


def onset_placeholder(evidence: Evidence) -> Iterator[Notice]:
    """Warn if many members of the same households share one onset, as when 0 means "never ill"."""
    if "onset" not in evidence.days:
        return
    onset = evidence.days["onset"]
    dated = evidence.case & evidence.included & ~np.isnan(onset)
    if not dated.any():
        return
    others = evidence.included.sum() - evidence.households(evidence.included)
    for day in sorted({onset[dated].min(), onset[dated].max()}):
        rows = dated & (onset == day)
        sharing = rows.sum() - evidence.households(rows)
        if sharing >= max(5, others / 4) and evidence.households(rows) > 2:
            name, value = evidence.day_names["onset"], _written(evidence, rows, day)
            whom = (
                f"for {int(rows.sum()):,} of the {int(evidence.included.sum()):,} people, who all "
                "counted as falling ill that day."
            )
            key = f'If it means "never ill", {cells.missing_key(name, [value])}'
            cure = 'If it means "never ill", list it under its table\'s key "missing".'
            if evidence.per_household(rows & evidence.index).max() == 1:
                key = f'If it means "never ill" for a contact, define a case as: onset != {value}'
                cure = 'If it means "never ill" for a contact, say so in the case definition.'
            text = f"{quote(name)} is the same {whom}"
            private = f"{quote(name)} is {quote(value)} {whom} {key}"
            where = evidence.raw.where(rows)
            yield Notice(Concern.ONSET_PLACEHOLDER, text, where, cure, name, private)


def _written(evidence: Evidence, rows: Bools, day: float) -> str:
    """Return an onset as the file writes it."""
    raw = evidence.people.evaluate(evidence.day_columns["onset"]).raw
    found = [raw.cells[code] for code in np.unique(raw.codes[rows]) if code >= 0] if raw else []
    return min(found, default=day_text(day) if evidence.dated else f"{day:.0f}")
