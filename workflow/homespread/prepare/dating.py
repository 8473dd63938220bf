"""Works out who is at risk, and gathers the evidence on when they were infected.

This serves a likelihood that dates the infections, in place of `follow_up.find_windows`.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.errors import raise_together
from homespread.features.tests.block import Swabs
from homespread.features.tests.swabs import read_swabs, within_follow_up
from homespread.notices import Concern
from homespread.prepare import follow_up
from homespread.prepare.analysis_set import NEVER, AnalysisSet, Dating
from homespread.prepare.ask.earlier import without_earlier_positives
from homespread.prepare.ask.facts import Facts
from homespread.prepare.ask.gaps import undated_cases
from homespread.prepare.flow import Flow
from homespread.prepare.follow_up import Windows


def find_dating(facts: Facts, until: float) -> Windows:
    """Return everyone's follow-up, with the evidence on their infection on the user's calendar."""
    flow, variant, days, status = facts.flow, facts.variant, facts.days, facts.status
    people, settings, index = flow.people, variant.settings, status.index
    is_cohort = people.study.file.design == "cohort"
    onset, last, first, after, by = (
        days.get(name, np.full(len(index), np.nan))
        for name in ("onset", "last_day", "first_day", "infected_after", "infected_by")
    )
    day_zero = people.household_min(onset, index)
    last = np.fmin(last, day_zero + (settings.follow_up.days or np.nan))
    follow_up.exclude_not_begun(flow, first if is_cohort else day_zero + 1, until, status.followed)
    last = np.fmin(last, until)
    swabs, infected_earlier = without_earlier_positives(
        facts, read_swabs(people, variant, facts.dated)
    )
    primary = status.case & (onset < first) if is_cohort else index
    empty = status.followed & (last < first)
    at_risk, late = status.followed & ~primary & ~empty, ~primary & (onset > last)
    case = status.case & ~late & (primary | ~infected_earlier)
    is_ill = ~np.isnan(onset) & (case | (at_risk & ~late & bool(settings.tests)))
    illness_counts = bool(settings.tests and (is_ill & at_risk & flow.kept).any())
    if not is_cohort and (settings.follow_up.days or illness_counts):
        lacking = index & np.isnan(day_zero)
        flow.exclude(lacking, follow_up.INDEX_ONSET_MISSING, "Fill in the onsets.")
    flow.exclude(empty & case & np.isnan(onset), follow_up.NEITHER_ONSET_NOR_FOLLOW_UP)
    follow_up.note_empty_follow_up(flow, empty)
    counted = status.case | (at_risk & illness_counts)
    text = "Onset came after follow-up for {}, who counted as not ill by its end."
    people.note(
        Concern.ONSET_AFTER_FOLLOW_UP, late & counted & flow.kept, text, follow_up.LENGTHEN_IT
    )

    takes_part = flow.kept & (primary | at_risk)
    swabs = within_follow_up(people, variant, swabs, last, takes_part)
    illness = np.where(is_ill, onset, np.nan)
    earliest, latest = _days_seen(flow, [illness, after, by], swabs, takes_part)
    follow_up.check_lengths(flow, np.fmin(earliest, first), np.fmax(latest, last))
    raise_together(undated_cases(facts, case))
    all_are_dated = not (flow.kept & case & ~index & ~is_ill).any() and (flow.kept & is_ill).any()
    found_by = settings.cases_found_by or ("onset" if all_are_dated else "test")
    dating = Dating(
        illness=np.where(is_ill & flow.kept, illness, NEVER).astype(np.int64),
        after=np.nan_to_num(after + 1, nan=-np.inf),
        before=np.nan_to_num(by + 1, nan=np.inf),
        end=np.nan_to_num(last + 1, nan=np.inf),
        primary=primary,
        enrolled=index,
        swabs=swabs,
        primary_is_earliest=not is_cohort and settings.primary_is_earliest,
        found_by_onset=found_by == "onset" and not settings.tests,
        illness_counts=illness_counts,
    )
    # These days describe follow-up in tables and averages. The likelihood reads `end` instead.
    if not is_cohort:
        first = np.fmin(np.where(np.isnan(day_zero), earliest, day_zero + 1), last)
        first[np.isnan(first)] = np.nan_to_num(np.fmin.reduce(first[flow.kept]))
    last = np.where(np.isnan(last), np.fmax(latest, first), last)
    first, last = (np.where(status.exposed, day, np.nan) for day in (first, last))
    nobody = np.zeros(len(index), bool)
    return Windows(case, np.where(case, onset, np.nan), first, last, at_risk, nobody, dating)


def _days_seen(
    flow: Flow, columns: list[Floats], swabs: Swabs, among: Bools
) -> tuple[Floats, Floats]:
    """Return the earliest and the latest day of any evidence in each person's household, or NaN."""
    earliest, latest = np.fmin.reduce(columns), np.fmax.reduce(columns)
    dated = swabs.where(np.isfinite(swabs.day))
    np.fmin.at(earliest, dated.person, dated.day)
    np.fmax.at(latest, dated.person, dated.day)
    return flow.people.household_min(earliest, among), flow.people.household_max(latest, among)


def with_dating(data: AnalysisSet, dating: Dating, rows: Ints) -> AnalysisSet:
    """Add the evidence on the people of these rows to their analysis set, on its own calendar."""
    dating, origin = dating.of_people(rows), data.origin
    dating = replace(
        dating,
        illness=np.where(dating.illness == NEVER, NEVER, dating.illness - origin),
        after=dating.after - origin,
        before=dating.before - origin,
        end=dating.end - origin,
        swabs=dating.swabs._replace(day=dating.swabs.day - origin),
    )
    if not dating.primary_is_earliest:
        return replace(data, dating=dating)
    # One case a household is not at risk. The index cases stand first, the earliest ahead.
    index, primary = np.zeros((2, len(rows)), bool)
    index[data.start[:-1]] = True
    first_sign = np.where(data.case, np.minimum(dating.illness, dating.before - 1), np.inf)
    primary[np.lexsort([first_sign, data.household])[data.start[:-1]]] = True
    at_risk = (data.at_risk | data.index) & ~index
    return replace(data, index=index, at_risk=at_risk, dating=replace(dating, primary=primary))
