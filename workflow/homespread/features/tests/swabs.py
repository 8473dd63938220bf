"""Reads every result of a variant's tests, each with its day, for a likelihood that dates them."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import counted, quote
from homespread.features.tests.block import Swabs
from homespread.features.tests.spec import days_of, results_of
from homespread.notices import Concern, Notice
from homespread.prepare.follow_up import on_calendar
from homespread.prepare.people import People
from homespread.study.variants import Variant


def tests_have_dates(people: People, variant: Variant) -> bool:
    """Say whether the day of any of a variant's tests is a date, and not a number."""
    tests, days = variant.settings.tests, days_of(people.study, variant)
    return any(people.evaluate(day, tests[name].table).kind == "date" for name, day in days.items())


def read_swabs(people: People, variant: Variant, dated: bool) -> Swabs:
    """Return the results by row of the table of people. A day that is missing is NaN."""
    tests, days = variant.settings.tests, days_of(people.study, variant)
    parts = [Swabs.none()]
    for number, (name, result) in enumerate(results_of(people.study, variant).items()):
        table = tests[name].table
        person = people.tables.joins[table].pairs[0] if table else np.arange(len(people))
        truth = people.operators(result.place).truth(people.evaluate(result, table))
        day: Floats = np.full(len(person), np.inf)
        if name in days:
            day = on_calendar(people, people.evaluate(days[name], table), days[name].place, dated)
        found = Swabs(person, np.full(len(person), number), day, truth == 1)
        parts.append(found.where(~np.isnan(truth)))
    return Swabs.joined(parts)


def within_follow_up(
    people: People, variant: Variant, swabs: Swabs, last: Floats, kept: Bools
) -> Swabs:
    """Leave out, with a warning, each result that has no day or comes after its person's last."""
    is_undated = np.isnan(swabs.day)
    is_late = np.isfinite(swabs.day) & (swabs.day > last[swabs.person])
    reasons = {
        "for want of a day": (is_undated, "Fill in the days."),
        "for coming after the end of follow-up": (
            is_late,
            "Check the days. If people were still being followed, lengthen the follow-up.",
        ),
    }
    for number, name in enumerate(variant.settings.tests):
        for why, (left_out, cure) in reasons.items():
            lost = swabs.where(left_out & (swabs.test == number) & kept[swabs.person])
            if count := len(lost.person):
                text = (
                    f"The model left out {counted(count, 'result')} of {quote(name)}, "
                    f"{int(lost.positive.sum()):,} of them positive, {why}."
                )
                where = people.where(np.isin(np.arange(len(people)), lost.person))
                is_slight = left_out is is_late or not lost.positive.any()
                people.notices.append(
                    Notice(Concern.RESULT_LEFT_OUT, text, where, cure, name, is_slight=is_slight)
                )
    return swabs.where(~is_undated & ~is_late & kept[swabs.person])
