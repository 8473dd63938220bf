"""Reads a variant's tests, and refuses results that cannot be right."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from homespread.arrays import Bools
from homespread.errors import InputError, quote
from homespread.features.tests.spec import results_of
from homespread.notices import Concern
from homespread.prepare.analysis_set import AnalysisSet, Covariate
from homespread.prepare.flow import Flow
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus
from homespread.study.expressions import Expression, spelt
from homespread.study.variants import Variant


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
