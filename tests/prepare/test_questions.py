"""Each question is asked where the data leave it open, and every answer offered settles it."""

import re

import numpy as np
import pytest
from homespread.errors import InputError
from messy import INCUBATION, Plan, simulate
from ruamel.yaml import YAML
from support.cases import changed, line_list, named, without
from support.studies import analysis, household, households
from support.workflow import homespread, refused

ROWS = line_list()
FINAL_SIZE = {"likelihood": "final_size"}
INFECTIONS = {"likelihood": "infections", "incubation": INCUBATION}


def is_well(row):
    return not row["ill"]


def synthetic(**plan):
    return simulate(Plan(**plan), np.random.default_rng(1))[0].to_csv(index=False)


LATE = synthetic(most_delay=3)
CUT = synthetic(is_cut=True, enrolment=30)
ONLY_THE_ILL_TESTED = changed(
    changed(ROWS, "onset", lambda row: row["last_day"], 1, is_well),
    "ill",
    None,
    3,
    is_well,
)
ONLY_THE_ILL_TESTED = [r | {"onset": None} if r["ill"] is None else r for r in ONLY_THE_ILL_TESTED]
UNDATED = changed(ROWS, "onset", None, 9, lambda row: row["ill"] and not row["index"])

QUESTIONS = {
    "blanks for the well": (changed(ROWS, "ill", None, 1, is_well), {}, 'may mean "not ill"'),
    "only the ill tested": (ONLY_THE_ILL_TESTED, FINAL_SIZE, "mainly the ill were tested"),
    "most lack a covariate": (
        changed(ROWS, "vaccinated", None, 1, lambda row: row["member"] != 2),
        {"susceptibility": ["vaccinated"]},
        r'"vaccinated" is missing for \d+ of the',
    ),
    "cut": (CUT, {"follow_up": {"days": 21}}, "the last day in the data is day 30"),
    "cut final sizes": (CUT, FINAL_SIZE | {"follow_up": {"days": 21}}, "When do the data end"),
    "late final sizes": (LATE, FINAL_SIZE | {"follow_up": {"days": 21}}, "no contact was ill by"),
    "late hidden times": (LATE, INFECTIONS | {"follow_up": {"days": 21}}, "no contact was ill by"),
    "ill by recruitment": (
        [row | {"recruitment": row["last_day"]} for row in ROWS[:60]]
        + [row | {"recruitment": "2023-12-01"} for row in ROWS[60:80]],
        {},
        "live where a contact was ill by the day of recruitment",
    ),
    "recruitment is no day": ([r | {"recruitment": "clinic"} for r in ROWS], {}, "of enrolment"),
    "how cases were found": (UNDATED, INFECTIONS | {"primary": "index"}, "How were cases found"),
    "who was first": (UNDATED, INFECTIONS | {"cases_found_by": "test"}, "Could they have been"),
    "a cohort's hazard": (UNDATED, {"community": {"form": "cohort"}}, "needs every onset"),
    "too many levels": (
        changed([row | {"job": f"job {i % 40}"} for i, row in enumerate(ROWS)], "job", None, 7),
        {"susceptibility": ["job"]},
        "cannot be imputed",
    ),
}


def asked(folder, rows, baseline, **sections):
    with pytest.raises(InputError, match="To answer, write") as raised:
        analysis(folder, rows, baseline=baseline, **sections).data()
    return str(raised.value)


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_answer_settles_its_question(tmp_path, name):
    rows, baseline, words = QUESTIONS[name]
    text = asked(tmp_path, rows, baseline)
    assert re.search(rf"study\.yaml, line \d+: .*{words}", text)
    answers = text.splitlines()[2:]
    assert answers
    for line in answers:
        answer = YAML(typ="safe").load(line)
        changes = {"columns": answer} if '"columns"' in line else {"baseline": baseline | answer}
        assert analysis(tmp_path, rows, **{"baseline": baseline} | changes).data().counts["at_risk"]


def test_a_column_of_yes_and_blank(tmp_path):
    rows = [row | {"shot": "yes" if row["age"] % 4 else None} for row in ROWS]
    sections = {"columns": {"dosed": "shot == 1"}}
    text = asked(tmp_path, rows, {"susceptibility": ["dosed"]}, **sections)
    assert "is true for all the rest" in text
    assert YAML(typ="safe").load(text.splitlines()[2]) == {"dosed": "fill(shot == 1, false)"}


def test_a_level_is_answered_under_itself(tmp_path):
    levels = {"model": {"sizes": FINAL_SIZE}}
    study = analysis(tmp_path, LATE, baseline={"follow_up": {"days": 21}}, sensitivity=levels)
    assert study.data().from_recruitment
    with pytest.raises(InputError, match=r'under the level "model.sizes":\n +likelihood: onsets'):
        study.data("model.sizes")


def test_a_loss_that_depends_on_the_outcome_is_a_question(tmp_path):
    rows = changed(ROWS, "age", None, 2, lambda row: row["ill"] and not row["index"])
    baseline = {"pairs": {"young": "contact(age < 18)"}}
    for chosen in ({}, {"missing_covariates": "exclude"}):
        data = analysis(tmp_path, rows, baseline=baseline | chosen).data()
        assert named(data)["selective_exclusion"].is_open({}) == (not chosen)


def windows(data):
    return np.transpose([data.first, data.last])[data.at_risk] + data.origin


def test_follow_up_starts_at_the_later_of_recruitment_and_the_index_onset(tmp_path):
    rows = household("a", [3, 6], recruitment=[5, None]) + household("b", [3, 3, 7], recruitment=0)
    rows += household("turned away", [3, 4], recruitment=4) + household("c", [0, 6], recruitment=0)
    data = analysis(tmp_path, rows).data()
    assert windows(data).tolist() == [[6, 7], [4, 7], [1, 7]]
    assert (data.identifiers, data.coprimary.sum()) == (["a", "b", "c"], 1)


def test_final_sizes_say_that_they_ignore_late_enrolment(tmp_path):
    for start in ("index_onset", "recruitment"):
        data = analysis(tmp_path, LATE, baseline=FINAL_SIZE | {"follow_up": {"from": start}}).data()
        assert "ignores the late enrolment" in named(data)["late_enrolment"].text
        assert data.counts["households"] == 300


def test_late_enrolment_that_turned_nobody_away_is_no_question(tmp_path):
    rows = [row | {"recruitment": 2} for row in households((40, [0, 1, 4]), (40, [0, None, 3]))]
    assert analysis(tmp_path, rows, baseline=FINAL_SIZE).data().notices == ()
    slow = [row | {"recruitment": 2} for row in households((80, [0, 15, None]), last_day=30)]
    assert analysis(tmp_path, slow, baseline=FINAL_SIZE).data().notices == ()


def test_nobody_is_followed_past_the_end_of_the_data(tmp_path):
    rows = household("a", [0, 2]) + household("b", [8, None, 12]) + household("c", [10, None])
    rows, follow_up = without(rows, "last_day"), {"follow_up": {"days": 7, "until": 10}}
    data = analysis(tmp_path, rows, baseline=follow_up).data()
    assert (windows(data).tolist(), data.counts["cases"]) == ([[1, 7], [9, 10], [9, 10]], 1)
    assert analysis(tmp_path, rows, baseline=follow_up | FINAL_SIZE).data().identifiers == ["a"]


def test_a_cohort_ends_with_its_data(tmp_path):
    rows = household("a", [3, None], first_day=1, last_day=90)
    data = analysis(tmp_path, rows, design="cohort", baseline={"follow_up": {"until": 40}}).data()
    assert windows(data).tolist() == [[1, 40]] * 2


def test_days_that_count_from_each_index_case_are_no_sign_of_a_cut(tmp_path):
    rows = without(households((5, [0, 2, None])), "last_day")
    assert (
        windows(analysis(tmp_path, rows, baseline={"follow_up": {"days": 14}}).data()).max() == 14
    )


@pytest.mark.parametrize(
    ("baseline", "cause"),
    [
        ({"follow_up": {"until": "18/02/2024"}}, "is a date such as 2023-02-18"),
        ({"follow_up": {"until": 100}}, "which are dates"),
        (FINAL_SIZE | {"follow_up": {"until": "2024-02-18"}}, "follow_up: {days: …}"),
    ],
)
def test_an_end_of_the_data_that_is_refused(tmp_path, baseline, cause):
    with pytest.raises(InputError, match=rf"study\.yaml, line \d+: .*{cause}"):
        analysis(tmp_path, ROWS, baseline=baseline).data()


def test_a_question_of_the_baseline_is_not_repeated_for_each_level(tmp_path):
    levels = {"age": {"linear": {"susceptibility": ["age"]}}}
    study = analysis(tmp_path, LATE, baseline=FINAL_SIZE, sensitivity=levels).study
    assert refused(homespread("check", study.path, cwd=tmp_path)).count("To answer, write") == 1
