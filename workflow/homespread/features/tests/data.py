"""Reads every result of a variant's tests, each with its day, for a likelihood that dates them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, counted, quote
from homespread.features.tests.block import Swabs
from homespread.features.tests.spec import days_of, results_of
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import AnalysisSet, Covariate
from homespread.prepare.flow import Flow
from homespread.prepare.follow_up import on_calendar
from homespread.prepare.people import People
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus
from homespread.study.expressions import Expression, spelt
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


class TestsReader(FeatureReader):
    """Reads the tests' results. Where infections are dated, that waits until the days are known."""

    def conditions(self) -> list[Expression]:
        results = results_of(self.study, self.variant).items()
        return [result for name, result in results if not self.settings.tests[name].table]

    def with_status(self, flow: Flow, status: CaseStatus) -> CaseStatus:
        if not self.settings.tests:
            return status
        people, results = flow.people, {}
        if not self.settings.descriptor.dates_infections:
            for name, result in results_of(self.study, self.variant).items():
                truth = people.operators(result.place).truth(people.evaluate(result))
                results[name] = np.where(status.index, np.nan, truth)
        return replace(status, results=results, may_infect=~status.ignored)

    def check(self, flow: Flow, status: CaseStatus, at_risk: Bools) -> None:
        if self.settings.tests:
            _check_tests(flow, self.variant, status, flow.kept & at_risk)

    def restated(self, data: AnalysisSet, keys: dict[str, Any]) -> list[Covariate]:
        for name, test in keys.get("tests", {}).items():
            test["result"] = spelt(result_column(name))
            if data.dating:
                test |= {"table": "results"} | ({"day": "day"} if "day" in test else {})
                keys["earlier_positives"] = "ignore"
        return []


def _check_tests(flow: Flow, variant: Variant, status: CaseStatus, contacts: Bools) -> None:
    people = flow.people
    infected, spared = np.zeros((2, len(contacts)), bool)
    for name, result in status.results.items():
        test = variant.settings.tests[name]
        if np.isnan(result[contacts]).all():
            cause = f"the test {quote(name)} has a result for nobody at risk."
            raise InputError(cause, people.study.place(variant, "tests", name, "result"))
        infected |= (result == 1) & (test.specificity == 1)
        spared |= (result == 0) & (test.sensitivity == 1)
    # A model that dates the infections weighs the results against each other, with their days.
    contradictory = (
        contacts & infected & spared & (not variant.settings.descriptor.dates_infections)
    )
    if contradictory.any():
        cause = (
            "these results cannot both be right: one is positive in a test with a specificity of "
            "1, and one negative in a test with a sensitivity of 1. Lower one, or estimate it."
        )
        raise people.tables.people.raw.error(contradictory, cause)
    positive = (np.array(list(status.results.values())) == 1).any(axis=0)
    text = (
        "The case definition is true of {} with no positive result. The model reads only the "
        "tests, and so does not take them for certain cases."
    )
    cure = "If something else confirmed their infection, add it as a test."
    people.note(Concern.CASE_WITHOUT_A_POSITIVE, contacts & status.case & ~positive, text, cure)


def result_column(test: str) -> str:
    """Return the name of the column that holds a test's simulated results."""
    return f"result[{test}]"


READER = TestsReader
