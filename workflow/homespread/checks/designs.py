"""Gives a study another number of households, length of follow-up or schedule of tests."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Ints
from homespread.errors import InputError
from homespread.features.tests.block import Swabs
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet, dating_of
from homespread.study.experiments import Schedule
from homespread.study.settings import Settings


def redesigned(
    model: Model,
    households: int | None,
    days: int | None,
    rng: np.random.Generator,
    schedule: Schedule | None = None,
) -> Model:
    """Rebuild a model under another design. A setting that is None stays as the study has it.

    The households are drawn from the study's own, with replacement.
    """
    if households is None and days is None and schedule is None:
        return model
    data = model.data if days is None else followed_for(model, days)
    data = data if schedule is None else tested_on(data, schedule, model.settings)
    if households is not None:
        data = data.of_households(np.sort(rng.integers(len(data.sizes), size=households)))
    return build_model(data, model.settings, model.design)


def followed_for(model: Model, days: int) -> AnalysisSet:
    """Change the follow-up, counted from the index onset or from a cohort member's first day."""
    data = model.data
    if not (descriptor := model.settings.descriptor).needs_days:
        raise InputError(f"{descriptor.outcome} have no days, so their follow-up cannot be varied.")
    end = _day_zero(data) + days - (data.design == "cohort")
    last = np.where(data.first <= data.last, end, data.last)
    at_risk = data.at_risk & (data.first <= last)
    if not at_risk.any():
        raise InputError(f"with {days} days of follow-up, nobody is at risk.")
    unseen = data.at_risk & (data.onset > last) & ~(at_risk & (data.onset == UNKNOWN))
    changed = replace(data, last=last, at_risk=at_risk, onset=np.where(unseen, NEVER, data.onset))
    if dating := data.dating:
        ends = np.where(data.design == "cohort" and dating.primary, dating.end, end + 1.0)
        swabs = dating.swabs.where(
            np.isinf(day := dating.swabs.day) | (day < ends[dating.swabs.person])
        )
        is_late = ~dating.primary & (dating.illness >= ends)
        illness = np.where(is_late, NEVER, dating.illness)
        dating = replace(dating, end=ends, illness=illness, swabs=swabs)
        changed = replace(
            changed, dating=dating, onset=np.where(dating.primary, data.onset, changed.onset)
        )
    curve = model.settings.community.chosen.observed_curve
    if curve and not np.isin(changed.days_followed(), data.days_followed()).all():
        raise InputError(f"{curve} does not cover {days} days of follow-up.")
    return changed


def _day_zero(data: AnalysisSet) -> Ints:
    """Return the day from which each person's follow-up and tests are counted."""
    if data.design == "cohort":
        return data.first
    without_onset = np.maximum.reduceat(data.first, data.start[:-1])[data.household] - 1
    return np.where(data.index_onset < UNKNOWN, data.index_onset, without_onset)


def tested_on(data: AnalysisSet, schedule: Schedule, settings: Settings) -> AnalysisSet:
    """Put the tests that have days on a schedule. Their results are for a simulation to fill in.

    A primary case with no onset keeps their own tests, which are all that dates their infection.
    """
    if not (dated := [number for number, test in enumerate(settings.tests.values()) if test.day]):
        raise InputError('a schedule of swabs needs a variant in which a test has a "day".')
    dating, zero = dating_of(data), _day_zero(data)
    is_tested = (data.at_risk | data.index) & ~(dating.primary & (dating.illness == NEVER))
    people, offsets = np.flatnonzero(is_tested), np.array(schedule.days)
    latest = np.maximum.reduceat(np.where(data.at_risk, dating.end, 0), data.start[:-1])
    end = np.where(np.isinf(dating.end), latest[data.household], dating.end)
    if schedule.every:
        if np.isinf(longest := (end - zero)[people].max()):
            raise InputError('follow-up has no end, so a schedule cannot have "every".')
        offsets = np.unique(np.add.outer(offsets, np.arange(0, longest, schedule.every)))
    limits.RESULTS.check(len(people) * len(offsets))
    person, day = np.repeat(people, len(offsets)), np.add.outer(zero[people], offsets).ravel() * 1.0
    person, day = person[day < end[person]], day[day < end[person]]
    own = dating.swabs.where(np.isinf(dating.swabs.day) | ~is_tested[dating.swabs.person])
    new = (Swabs(person, np.full(len(day), test), day, np.zeros(len(day), bool)) for test in dated)
    return replace(data, dating=replace(dating, swabs=Swabs.joined([own, *new])))
