"""Asks whether follow-up had finished, where much of it lies past the last day in the data."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.errors import InputError
from homespread.features.tests.swabs import read_swabs
from homespread.prepare.ask.facts import Facts
from homespread.prepare.read.dates import day_text
from homespread.study.model_keys import COMPLETE

_MOST_UNSEEN = 0.1
"""No question is asked unless over this share of the days of follow-up lie past the last day."""


def unfinished_follow_up(facts: Facts) -> Iterator[InputError]:
    """Ask when the data end, if they may have been cut while households were still followed."""
    follow_up, contacts = facts.settings.follow_up, facts.contacts
    if follow_up.days is None or follow_up.until is not None:
        return
    contacts = contacts & ~np.isnan(facts.index_onset)
    starts = facts.index_onset[contacts]
    if not contacts.any() or (not facts.has_dates and np.ptp(starts) == 0):
        return  # Days that count from each household's own index case are on no calendar.
    last_day, latest = facts.day("last_day"), _latest_day(facts)
    unseen = (starts + follow_up.days - latest).clip(0) * np.isnan(last_day[contacts])
    if (share := unseen.mean() / follow_up.days) <= _MOST_UNSEEN:
        return
    day = day_text(latest, facts.has_dates)
    doubt = (
        f"the last day in the data is {day}, but {share:.0%} of the contacts' days of follow-up "
        "lie after it. If the data were cut while follow-up went on, those days would count as "
        "escapes and the attack rate would be too low. When do the data end?"
    )
    answers = {
        facts.follow_up_with({"until": day.removeprefix("day ")}): (
            "they were cut. Put in the last day that they cover"
        ),
        facts.follow_up_with({"until": COMPLETE}): "every household had finished its follow-up",
    }
    yield facts.ask("follow_up", doubt, answers)


def _latest_day(facts: Facts) -> float:
    """Return the last of the days that the study reads."""
    roles = {*facts.days, "onset", "recruitment", "last_day"}
    days = [facts.day(role) for role in roles]
    if facts.settings.descriptor.dates_infections:
        days.append(read_swabs(facts.people, facts.variant, facts.dated).day)
    every = np.concatenate(days)
    return float(every[np.isfinite(every)].max())
