"""Decides what to make of a column of recruitment, in a study of households with index cases.

A household is often enrolled some days after its index case fell ill, and only if nobody else has
yet. Those days are then escapes by design, and to count them lowers the attack rate.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, counted
from homespread.notices import Concern, Notice
from homespread.prepare.ask.facts import Facts
from homespread.prepare.follow_up import on_calendar
from homespread.study.likelihoods.catalogue import DEFAULT

_SEVERAL = 4.0
"""Where this many cases are expected, chance gives none in under 2% of studies."""


def recruitment_by_default(facts: Facts) -> Floats | None:
    """Return the days of recruitment, if the study leaves `from` to the data and they matter."""
    people, settings = facts.people, facts.settings
    is_open = settings.descriptor.allows_for_recruitment and settings.follow_up.start is None
    if not (is_open and facts.status.index.any() and people.has("recruitment")):
        return None
    column = people.role("recruitment")
    try:
        days = on_calendar(people, people.evaluate(column), column.place, facts.dated)
    except InputError as fault:
        doubt = f'is the column "recruitment" the day of enrolment? If so, mend it: {fault}'
        answer = {facts.follow_up_with({"from": "index_onset"}): "it is something else"}
        raise facts.ask("follow_up", doubt, answer) from None
    days = _for_everyone(facts, days)
    return days if (facts.contacts & (days > facts.index_onset)).any() else None


def _for_everyone(facts: Facts, recruitment: Floats) -> Floats:
    """Give anyone who has no day of recruitment their household's."""
    of_household = facts.people.household_min(recruitment, ~np.isnan(recruitment))
    return np.where(np.isnan(recruitment), of_household, recruitment)


def ill_by_recruitment(facts: Facts) -> Iterator[InputError]:
    """Ask when contacts were at risk, if to start at recruitment would lose most of the cases."""
    if facts.settings.follow_up.start or "recruitment" not in facts.days:
        return
    cases = facts.contacts & facts.status.case
    early = cases & (facts.days["onset"] <= facts.days["recruitment"])
    if (lost := cases & facts.people.in_household(early)).sum() > cases.sum() / 2:
        doubt = (
            f"{int(lost.sum()):,} of the {int(cases.sum()):,} contacts who are cases live where a "
            f"contact was ill by the day of recruitment ({facts.people.where(early)}). Did the "
            "study record the illnesses before enrolment, and enrol households regardless of them?"
        )
        answers = {
            facts.follow_up_with({"from": "index_onset"}): "yes, so keep those households",
            facts.follow_up_with({"from": "recruitment"}): "no, so drop them",
        }
        yield facts.ask("follow_up", doubt, answers)


def _delays(facts: Facts) -> Floats:
    """Return the days from each contact's index onset to their recruitment, or else NaN."""
    if not (facts.status.index.any() and facts.people.has("recruitment")):
        return np.full(len(facts.people), np.nan)
    delays = _for_everyone(facts, facts.day("recruitment")) - facts.index_onset
    return np.where(facts.contacts, delays, np.nan)


def late_enrolment(facts: Facts) -> Iterator[InputError]:
    """Ask whether to ignore late enrolment, under a likelihood that cannot allow for it."""
    if facts.settings.descriptor.allows_for_recruitment or facts.settings.follow_up.start:
        return
    if not ((delays := _delays(facts)) > 0).any():
        return
    lags, enrolled = facts.day("onset") - facts.index_onset, ~np.isnan(delays)
    cases = enrolled & facts.status.case & (lags > 0)
    if not cases.any() or (cases & (lags <= delays)).any():
        return
    if (expected := _expected_by_recruitment(delays[enrolled], lags, cases)) >= _SEVERAL:
        doubt = (
            f"no contact was ill by the day of recruitment, though about {expected:.0f} would be "
            "expected, so households seem to have been enrolled only if nobody else was ill yet. "
            f"The likelihood {facts.settings.likelihood} cannot allow for that, and its attack "
            "rate would be too low. Which model do you want?"
        )
        answers = {
            f"likelihood: {DEFAULT.name}": "one that allows for late enrolment",
            facts.follow_up_with({"from": "index_onset"}): "this one, which ignores it",
        }
        yield facts.ask("follow_up", doubt, answers)


def _expected_by_recruitment(delays: Floats, lags: Floats, cases: Bools) -> float:
    """Count the onsets that the days before recruitment would hold, at the others' daily risks.

    On days when nobody was yet enrolled, the risk is taken to rise evenly from the index onset.
    """
    days = np.arange(1, min(delays.max(), lags[cases].max()) + 2)
    watched = np.searchsorted(np.sort(delays), days)
    risk = (lags[cases][:, None] == days).sum(axis=0) / np.maximum(watched, 1)
    first = int(np.argmax(watched > 0))
    risk[:first] = risk[first] * days[:first] / days[first]
    return float(risk @ (len(delays) - watched))


def ignored_enrolment(facts: Facts) -> Iterator[Notice]:
    """Say that an estimate ignores late enrolment, where the study has chosen that."""
    settings, start = facts.settings, facts.settings.follow_up.start
    if settings.descriptor.allows_for_recruitment or start is None:
        return
    late = _delays(facts) > 0
    if late.any() or start == "recruitment":
        whose = f" of {counted(int(late.sum()), 'contact')}" if late.any() else ""
        text = (
            f"The estimate ignores the late enrolment{whose}. If households were enrolled only "
            "while nobody else was ill, the attack rate is too low."
        )
        cure = f"The likelihood {DEFAULT.name} allows for it."
        yield Notice(Concern.LATE_ENROLMENT, text, cure=cure)
