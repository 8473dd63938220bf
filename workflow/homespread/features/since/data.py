"""Finds each person's day on which a `since` covariate switches on, and checks that it does."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Place, quote
from homespread.prepare.analysis_set import FLAG, INFECTOR_ROLES, PARTLY, Covariate
from homespread.prepare.follow_up import LEAD, Windows, on_calendar
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.study.expressions import Expression


def switch_days(people: People, since: Value, place: Place, dated: bool) -> Floats:
    """Return the day on which a `since` value switches on for each person. Infinity is never."""
    days = Value(since.reads_as, np.where(np.isinf(since.data), np.nan, since.data))
    return np.nan_to_num(on_calendar(people, days, place, dated), nan=np.inf)


def check_switches(
    people: People, windows: Windows, role: str, column: Expression, switch: Floats, used: Bools
) -> None:
    """Refuse a `since` covariate unless it is on for some days that count, and off for others."""
    first, last = windows.first, np.fmin(windows.onset, windows.last)
    if role in INFECTOR_ROLES:
        first, last = windows.onset, people.household_max(windows.last, windows.at_risk)
        if windows.dating:  # A hidden infection may be well before the first day at risk.
            first = people.household_min(windows.first, windows.at_risk) - LEAD
        used = used & ~np.isnan(first)
    if not (switch <= last)[used].any() or not (switch > first)[used].any():
        cause = f"{quote(column.text)} never varies during follow-up, so it has no effect to find."
        raise InputError(cause, column.place)


def for_a_report(name: str, switch: Floats, windows: Windows) -> Covariate:
    """Say whether the covariate is on for all of each person's follow-up, none of it or part.

    Its value at onset would not do: the early cases would all seem to have been unprotected.
    """
    given = ~windows.at_risk & ~np.isnan(windows.onset)
    first, last = (np.where(given, windows.onset, day) for day in (windows.first, windows.last))
    state = np.select([switch <= first, switch <= last], [1.0, 2.0])
    return Covariate(name, "report", state, (*FLAG, PARTLY) if (state == 2).any() else FLAG)
