"""Works out who is at risk and on which days, under each design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Place, quote
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import Dating
from homespread.prepare.faults import each
from homespread.prepare.flow import Flow
from homespread.prepare.operators import counts_excel_days
from homespread.prepare.people import People
from homespread.prepare.read.dates import day_number
from homespread.prepare.read.values import Value
from homespread.prepare.status import CaseStatus
from homespread.study.expressions import Expression, Name
from homespread.study.likelihoods.catalogue import WITHOUT_DAYS
from homespread.study.settings import Settings
from homespread.study.study import BOUND_COLUMNS
from homespread.study.variants import Variant

ONSET_MISSING = "a case's onset is missing"
"""Only a household with a case can be excluded for this reason, so such a loss is selective."""
INDEX_ONSET_MISSING = "an index case's onset is missing"
ILL_BY_RECRUITMENT = "a contact fell ill on or before recruitment"
NEITHER_ONSET_NOR_FOLLOW_UP = "a case has neither an onset nor any follow-up"
LENGTHEN_IT = "Check their onsets. If they were still being followed, lengthen the follow-up."


@dataclass(frozen=True)
class Windows:
    """This holds each person's outcome and days at risk. An onset to be imputed is NaN."""

    case: Bools
    onset: Floats
    first: Floats
    last: Floats
    at_risk: Bools
    coprimary: Bools
    dating: Dating | None = None
    """This holds the evidence on each infection's time, for a likelihood that dates them."""
    suspected: Floats | None = None
    """This holds the onset of each person whose status is imputed, or NaN if they have none."""


def day_columns(people: People, settings: Settings, onset: Expression) -> dict[str, Expression]:
    """Return the expression of each column of days that the design and likelihood need."""
    if not settings.descriptor.needs_days:
        return {} if settings.follow_up.cut is None else {"onset": onset}
    if people.study.file.roster == "counts":
        cause = f'counts have no days, so they need "likelihood: {WITHOUT_DAYS.name}".'
        raise InputError(cause, people.study.document.place("baseline", "likelihood"))
    is_cohort, dates = people.study.file.design == "cohort", settings.descriptor.dates_infections
    needs_an_end = not dates or settings.community.chosen.has_rate
    names = ["first_day"] if is_cohort else []
    if settings.follow_up.start == "recruitment":
        names.append("recruitment")
    if people.has("last_day") or (is_cohort and needs_an_end):
        names.append("last_day")
    elif needs_an_end and settings.follow_up.days is None:
        cause = 'follow-up has no end. Give a "last_day" column, or set "follow_up: {days: …}".'
        raise InputError(cause, people.study.document.place("baseline", "follow_up"))
    names += [name for name in BOUND_COLUMNS if dates and name in people.study.columns]
    has_no_onsets = dates and onset.tree == Name("onset") and not people.has("onset")
    onsets = {} if has_no_onsets else {"onset": onset}
    return onsets | {name: people.role(name) for name in names}


def read_days(
    people: People, columns: Mapping[str, Expression], dated: bool = False
) -> tuple[dict[str, Floats], bool]:
    """Return the columns as whole days on one calendar, and whether that calendar is of dates.

    `dated` says that it is known to be, from the study's other days.
    """
    values = {name: people.evaluate(expression) for name, expression in columns.items()}
    dated = dated or any(value.kind == "date" for value in values.values())
    days = each(lambda name: on_calendar(people, values[name], columns[name].place, dated), values)
    found = dict(zip(values, days, strict=True))
    if "onset" in found and people.tables.people.settings.implied_index:
        found["onset"] = _with_implied_onsets(people, found["onset"], dated, columns["onset"].place)
    return found, dated


def _with_implied_onsets(people: People, onset: Floats, dated: bool, place: Place) -> Floats:
    """Put the onsets of index cases who have no row on day 0, unless the study gives them."""
    implied = people.tables.people.raw.is_implied
    if not np.isnan(onset[implied]).all():
        return onset
    cure = 'Under "columns", write: onset: where(index, THEIR_ONSET, THE_CONTACT_S_ONSET)'
    if dated:
        raise InputError(f"the implied index cases need a date of onset. {cure}", place)
    text = "The implied index cases have no onset, so each was taken to fall ill on day 0."
    people.notices.append(Notice(Concern.IMPLIED_ONSET, text, str(place), cure))
    return np.where(implied, 0.0, onset)


def on_calendar(people: People, value: Value, place: Place, dated: bool) -> Floats:
    """Return a value as whole days, which are dates if `dated`. Refuse any other value."""
    operators = people.operators(place)
    value = operators.ordered(value)
    if dated:
        value = operators.as_date(value)
    elif value.kind == "number" and counts_excel_days(value):
        return np.floor(value.data)  # The fraction is the time of day.
    elif value.kind == "date":
        raise InputError("this gives dates, but the study's other days are numbers.", place)
    elif value.kind == "flag":
        raise InputError("this gives true or false, where a day is needed.", place)
    if (partial := ~value.missing & (value.data != np.floor(value.data))).any():
        raise operators.fault(value, partial, "is not a whole day.")
    return value.data


def exclude_missing_days(
    flow: Flow, settings: Settings, days: Mapping[str, Floats], status: CaseStatus
) -> None:
    """Exclude the households that lack an onset or a day of follow-up that the model needs."""
    if "missing_onset" in settings.descriptor.keys:
        no_onset = status.case & np.isnan(days["onset"])
        flow.exclude(no_onset & status.index, INDEX_ONSET_MISSING, "Fill in the onsets.")
        if settings.missing_onset == "exclude":
            cure = 'To keep them, write under "baseline": missing_onset: impute'
            flow.exclude(no_onset, ONSET_MISSING, cure, "missing_onset")
    for name in ("recruitment", "first_day", "last_day"):
        if name not in days:
            continue
        lacking = status.followed & np.isnan(days[name])
        if name == "last_day" and settings.follow_up.days:
            text = '"last_day" is missing for {}, whose follow-up got the full number of days.'
            cure = "Fill in the last day on which each was known to be well."
            flow.people.note(Concern.MISSING_LAST_DAY, lacking & flow.kept, text, cure)
        else:
            flow.exclude(lacking, f"{quote(name)} is missing", "Fill in the days.")


def end_of_the_data(people: People, variant: Variant, dated: bool) -> float:
    """Return `follow_up.until` on the study's calendar, or NaN if the data have no such end."""
    cut = variant.settings.follow_up.cut
    if cut is None:
        return np.nan
    if isinstance(cut, date) != dated:
        kind = "dates, such as 2023-02-18" if dated else "numbers"
        place = people.study.place(variant, "follow_up", "until")
        raise InputError(
            f'"until" must be written as the study\'s days are, which are {kind}.', place
        )
    return float(day_number(cut) if isinstance(cut, date) else cut)


def find_windows(
    flow: Flow, settings: Settings, days: Mapping[str, Floats], until: float, status: CaseStatus
) -> tuple[Windows, CaseStatus]:
    """Return each person's days at risk, and exclude households whose days break the design.

    The status that is returned leaves open only what those days do.
    """
    case, index, people = status.case, status.index, flow.people
    onset = np.where(case, days["onset"], np.nan)
    last = days.get("last_day", np.full(len(case), np.nan))
    if people.study.file.design == "cohort":
        first, coprimary = days["first_day"], np.zeros(len(case), bool)
    else:
        day_zero = people.household_min(onset, index)
        last = np.fmin(last, day_zero + (settings.follow_up.days or np.nan))
        first, coprimary = _start_of_contacts(flow, settings, days, onset, day_zero, index)
    exclude_not_begun(flow, first, until, status.followed)
    last = np.minimum(last, np.nan_to_num(until, nan=np.inf))
    suspected = np.full(len(case), np.nan)
    if settings.missing_status == "impute":
        status = status.with_onsets(days["onset"] < first, days["onset"] > last)
        suspected = np.where(status.lacking, days["onset"], np.nan)
    first, last = (np.where(status.ignored, np.nan, day) for day in (first, last))
    empty = ~index & (last < first)
    flow.exclude(empty & case & np.isnan(onset), NEITHER_ONSET_NOR_FOLLOW_UP)
    check_lengths(
        flow, np.fmin(onset, np.where(index, np.nan, first)), np.where(index, np.nan, last)
    )
    late = ~index & ~empty & (onset > last)
    note_empty_follow_up(flow, empty)
    text = "Onset came after follow-up for {}, who counted as escaping."
    people.note(Concern.ONSET_AFTER_FOLLOW_UP, late & flow.kept, text, LENGTHEN_IT)
    at_risk = status.followed & ~empty & ~(onset < first)
    onset = np.where(late, np.nan, onset)
    return Windows(case & ~late, onset, first, last, at_risk, coprimary, None, suspected), status


def _start_of_contacts(
    flow: Flow,
    settings: Settings,
    days: Mapping[str, Floats],
    onset: Floats,
    day_zero: Floats,
    index: Bools,
) -> tuple[Floats, Bools]:
    """Return each contact's first day at risk, and mark the co-primary cases."""
    start = days.get("recruitment", day_zero)
    if "recruitment" in days:
        flow.exclude(~index & (onset <= start), ILL_BY_RECRUITMENT)
    too_early = ~index & (onset < day_zero)
    if settings.follow_up.start == "recruitment":
        text = "Onset came before the index case's, though after recruitment, for {}."
        cure = 'Correct the onsets or "index", or leave the households out with "include".'
        flow.people.note(Concern.ILL_BEFORE_INDEX, flow.kept & too_early, text, cure)
        return start + 1, np.zeros(len(index), bool)
    cure = 'Check the onsets, or define "index" as the first in the household to fall ill.'
    reason = "a contact fell ill before the index case"
    flow.exclude(too_early, reason, cure, breaks_the_design=True)
    return np.maximum(start, day_zero) + 1, ~index & (onset == day_zero)


def exclude_not_begun(flow: Flow, first: Floats, until: float, followed: Bools) -> None:
    """Exclude the households in which nobody's follow-up had begun when the data end."""
    begins = flow.people.household_min(first, followed)
    flow.exclude(begins > until, "follow-up had not begun by the end of the data")


def final_sizes(
    flow: Flow, settings: Settings, days: Mapping[str, Floats], until: float, status: CaseStatus
) -> Windows:
    """Put all but the index cases at risk, in the households whose follow-up had finished."""
    if not np.isnan(until):
        index_onset = flow.people.household_min(days["onset"], status.index)
        flow.exclude(np.isnan(index_onset), INDEX_ONSET_MISSING, "Fill in the onsets.")
        is_unfinished = index_onset + (settings.follow_up.days or 0) > until
        flow.exclude(is_unfinished, "follow-up had not finished by the end of the data")
    zero = np.zeros(len(status.case))
    return Windows(status.case, zero, zero, zero, status.followed, np.zeros(len(zero), bool))


def note_empty_follow_up(flow: Flow, empty: Bools) -> None:
    """Warn of the people who have no day at risk."""
    text = "The last day of follow-up comes before the first for {}, who did not count as at risk."
    flow.people.note(Concern.NO_FOLLOW_UP, empty & flow.kept, text, "Check their days.")


def check_lengths(flow: Flow, earliest: Floats, last: Floats) -> None:
    """Refuse a household whose days, from its first onset or day at risk, exceed the limit."""
    people, raw = flow.people, flow.people.tables.people.raw
    days = np.nan_to_num(last - people.household_min(earliest, flow.kept))
    if people.study.file.design == "cohort":
        days += days > 0
    longest = int(np.argmax(days))
    found = int(min(days[longest], 1e15))
    limits.FOLLOW_UP_DAYS.check(found, Place(raw.file, int(raw.lines[longest])))


LEAD = 100
"""Day 0 comes this long before the earliest day in the data, since infections precede their signs.

Before day 0, a community hazard that varies in time stays as it is on that day.
"""
