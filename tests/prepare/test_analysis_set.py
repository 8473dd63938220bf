"""Who is at risk and when, step by step and by hand."""

import dataclasses

import numpy as np
import pytest
from homespread.prepare.analysis_set import NEVER
from hypothesis import given
from hypothesis import strategies as st
from support.studies import analysis, household


def outcomes(data):
    """In the order of the file: each person's (first day, last day) at risk, and their onset."""
    windows = zip(data.first + data.origin, data.last + data.origin, strict=True)
    people = [
        (window if at_risk else None, None if onset == NEVER else onset + data.origin)
        for window, at_risk, onset in zip(windows, data.at_risk, data.onset, strict=True)
    ]
    return [people[i] for i in np.argsort(data.line)]


def warned(data, words):
    return any(words in notice.text for notice in data.notices)


def test_the_flow_table_counts_each_household_once_at_its_first_fault(tmp_path):
    fine = {"site": 1, "child": 0, "fever": 0}
    rows = [
        *household("kept", [0, 2, None], site=1, child=[None, 1, 0], fever=[1, 0, None]),
        *household("alone", [0], **fine),
        *household("elsewhere", [0, -1], **fine | {"site": [1, 2]}),
        *household("no index", [0, 2, None], **fine, index=0),
        *household("no onset", [0, None], **fine | {"child": None}, ill=1),
        *household("no age", [0, None, None, None], **fine | {"child": [0, 0, None, 1]}),
        *household("no fever", [0, -2], **fine | {"fever": [1, None]}),
        *household("early 1", [3, 2], **fine),
        *household("early 2", [3, 5, 1], **fine),
    ]
    baseline = {"include": "site == 1", "susceptibility": ["child"], "infectivity": ["fever"]}
    baseline |= {"missing_onset": "exclude", "missing_covariates": "exclude"}
    data = analysis(tmp_path, rows, baseline=baseline).data()
    expected = [
        ("In the data", 9, 22, []),
        ("inclusion rule", 1, 2, ["elsewhere"]),
        ("no index case", 1, 3, ["no index"]),
        ("onset is missing", 1, 2, ["no onset"]),
        ('"child" is missing', 1, 4, ["no age"]),
        ('"fever" is missing', 1, 2, ["no fever"]),
        ("before the index case", 2, 5, ["early 1", "early 2"]),
        ("Analysed", 2, 4, []),
    ]
    for step, (words, *counts) in zip(data.flow, expected, strict=True):
        assert words in step.step
        assert [step.households, step.people, list(step.identifiers)] == counts
    assert data.counts == {"households": 2, "at_risk": 2, "cases": 1}


def test_from_index_onset(tmp_path):
    rows = household("a", [10, 10, 11, 17, 18, None], last_day=17)
    data = analysis(tmp_path, rows).data()
    window = (11, 17)
    expected = [(None, 10), (None, 10), (window, 11), (window, 17), (window, None), (window, None)]
    assert outcomes(data) == expected
    assert data.line[data.coprimary].tolist() == [3]
    assert data.counts == {"households": 1, "at_risk": 4, "cases": 2}


def test_day_zero_is_the_onset_of_the_earliest_index_case(tmp_path):
    rows = household("a", [5, 2, 3], index=[1, 1, 0], last_day=20)
    data = analysis(tmp_path, rows, baseline={"follow_up": {"days": 7}}).data()
    assert outcomes(data) == [(None, 5), (None, 2), ((3, 9), 3)]


def test_from_recruitment(tmp_path):
    rows = household("a", [0, 3, None], recruitment=2) + household("b", [0, 2], recruitment=2)
    data = analysis(
        tmp_path, rows, baseline={"follow_up": {"from": "recruitment", "days": 5}}
    ).data()
    assert outcomes(data) == [(None, 0), ((3, 5), 3), ((3, 5), None)]
    assert list(data.flow[1].identifiers) == ["b"]


def test_follow_up_ends_on_the_earlier_of_last_day_and_days(tmp_path):
    rows = household("a", [1, 5, 6, 7], last_day=[9, 4, 9, 9])
    data = analysis(tmp_path, rows, baseline={"follow_up": {"days": 5}}).data()
    assert outcomes(data) == [(None, 1), ((2, 4), None), ((2, 6), 6), ((2, 6), None)]


def test_in_a_cohort_an_earlier_case_is_not_at_risk(tmp_path):
    rows = household("a", [4, 5, None], first_day=5, last_day=9)
    rows += household("b", [None], first_day=7, last_day=7)
    data = analysis(tmp_path, rows, design="cohort").data()
    assert outcomes(data) == [(None, 4), ((5, 9), 5), ((5, 9), None), ((7, 7), None)]


def test_someone_with_an_empty_window_still_counts_in_the_size(tmp_path):
    data = analysis(tmp_path, household("a", [3, None, 5], last_day=[7, 3, 7])).data()
    assert outcomes(data) == [(None, 3), (None, None), ((4, 7), 5)]
    assert data.sizes.tolist() == [3]
    assert warned(data, "did not count as at risk")


def test_the_case_definition_decides_whose_onset_counts(tmp_path):
    data = analysis(
        tmp_path,
        household("a", [0, 2, 3, 4], ill=[0, 0, None, 1]),
        baseline={"missing_status": "not_ill"},
    ).data()
    assert outcomes(data) == [(None, 0), ((1, 7), None), ((1, 7), None), ((1, 7), 4)]
    assert warned(data, "lacks a value for 1 person")


def test_dates_are_days(tmp_path):
    rows = household("a", ["2008-02-27", "2008-03-01"], last_day="2008-03-05")
    data = analysis(tmp_path, rows).data()
    assert (data.onset.tolist(), data.first[1], data.last[1]) == ([0, 3], 1, 7)
    assert data.day_text(2) == "2008-02-29"


def test_007_and_7_are_different_households(tmp_path):
    data = analysis(tmp_path, household("007", [0, 2]) + household("7", [0, None, None])).data()
    assert dict(zip(data.identifiers, data.sizes, strict=True)) == {"007": 2, "7": 3}


@pytest.mark.parametrize(
    "levels", [("M", "F"), ("F", "M"), ("X", "Y"), ("S", "N"), ("C", "T")], ids="".join
)
def test_single_letters_serve_as_the_levels_of_a_covariate(tmp_path, levels):
    rare, common = levels
    rows = household("a", [0, 2, None, None, 3], group=[common, rare, common, common, common])
    (covariate,) = (
        analysis(tmp_path, rows, baseline={"susceptibility": ["group"]}).data().covariates
    )
    assert covariate.levels == (common, rare)


def test_a_series_covers_the_days_up_to_each_last_day_and_peaks_at_1(tmp_path):
    weeks = [{"ends": e, "visits": v} for e, v in [(-1, 900), (2, 10), (5, 40), (8, 20), (11, 800)]]
    community = {"form": "series", "table": "weeks", "last_day": "ends", "value": "visits"}
    study = analysis(
        tmp_path, household("a", [0, 2]), tables={"weeks": weeks}, baseline={"community": community}
    )
    assert study.data().series[1:].tolist() == [0.25, 0.25, 1, 1, 1, 0.5, 0.5]


ROWS = [
    *household("10", [0, 2, 2, None, None], age=[30, 5, 60, None, 8], kind=list("abbca")),
    *household("9", [4, 4, None, None], ill=[1, 1, 1, 0], age=[7, 40, 3, 3], kind=list("ccab")),
    *household("b", [1, 2, 3], index=[1, 1, 0], age=[70, None, 20], kind=["a", "b", None]),
    *household("c", [5, 1], age=9, kind="c"),
]


@given(st.permutations(ROWS), st.sampled_from(["exclude", "impute"]))
def test_the_order_of_the_rows_does_not_matter(tmp_path, shuffled, missing):
    rows = household("d", [0, 1, None, 3], age=[50, 5, 30, 31], kind=list("abca"))
    baseline = {
        "susceptibility": ["child", "kind"],
        "infectivity": ["child"],
        "missing_onset": missing,
        "missing_covariates": missing,
    }

    def contents(rows):
        data = analysis(tmp_path, rows, columns={"child": "age < 18"}, baseline=baseline).data()
        fields = dataclasses.asdict(data)
        if completions := fields["completions"]:  # A slot is only a position among the values.
            slot = completions["slot"]
            completions |= {"slot": slot >= 0, "values": completions["values"][:, slot[slot >= 0]]}
        return {key: fields[key] for key in fields.keys() - {"line", "notices"}}

    np.testing.assert_equal(contents(rows[::-1] + shuffled), contents(ROWS + rows))
