"""Each input in tests/cases whose first draft was once wrong gives its right result, or asks."""

import shutil

import pytest
from homespread.errors import InputError
from homespread.init.draft import CASE, HOUSEHOLD
from homespread.init.follow_up import DAYS
from support.cases import CASES, case, edited
from support.drafts import draft_of, open_keys, started
from support.studies import Analysis, write_study

SIXTY = {"households": 60, "at_risk": 223, "cases": 95}


@pytest.fixture
def copy(tmp_path):
    def of(name):
        to = tmp_path / f"{name}-{len(list(tmp_path.iterdir()))}"
        return shutil.copytree(CASES / name, to, ignore=shutil.ignore_patterns("*.yaml"))

    return of


def attack_rate(analysis):
    quick = analysis.study.path.read_text("utf-8") + "sampling: {min_ess: 400}\n"
    derived = Analysis(analysis.study.path, quick).fit().summary["derived"]
    return derived["average_secondary_attack_rate"]["median"]


@pytest.mark.parametrize(
    ("name", "asks", "counts"),
    [
        ("cases-only-with-size", [DAYS], SIXTY),
        ("date-with-spaces", [DAYS], SIXTY),
        ("join-keys-named-differently", [DAYS], SIXTY),
        ("redcap-events", [], SIXTY),
        ("contacts-only-not-seen", [], {"households": 80, "at_risk": 307, "cases": 35}),
    ],
)
def test_the_data_settle_all_but_the_length_of_follow_up(copy, name, asks, counts):
    assert open_keys(draft_of(copy(name))) == asks
    assert started(copy(name)).data().counts == counts


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("cases-only-with-size", 0.242),
        ("contacts-only-not-seen", 0.089),
        ("redcap-form-not-done", 0.25),
    ],
)
@pytest.mark.slow
def test_the_draft_s_attack_rate(copy, name, right):
    assert attack_rate(started(copy(name))) == pytest.approx(right, abs=0.012)


def test_an_interim_cut_is_asked_about(copy):
    draft = draft_of(copy("interim-data-cut"), answers={DAYS: "14"})
    assert open_keys(draft) == ["baseline.follow_up"]
    cut = started(copy("interim-data-cut"), answers={"baseline.follow_up": "2023-02-18"})
    assert attack_rate(cut) == pytest.approx(0.225, abs=0.012)


def test_a_running_study_is_followed_to_the_last_contact(copy):
    assert open_keys(draft_of(copy("running-study-final-size"))) == [CASE]
    analysis = started(copy("running-study-final-size"), answers={CASE: "lab_confirmed"})
    assert analysis.study.file.columns["last_day"] == "last_contact_date"
    data = analysis.data()
    assert (data.likelihood, data.day_text(data.last.max())) == ("onsets", "2026-11-23")


def test_an_unfilled_form_is_missing_in_a_draft_and_in_a_study_written_by_hand(copy, tmp_path):
    assert started(copy("redcap-form-not-done")).data().uncertain.sum() == 71
    path = write_study(
        tmp_path,
        (CASES / "redcap-form-not-done/export.csv").read_text(),
        columns={"household": "household_id", "index": "index_case"},
        case_definitions={"ill": "symptoms___1 or symptoms___2"},
        baseline={"likelihood": "final_size"},
    )
    data = Analysis(path).data()
    assert data.uncertain.sum() == 71
    assert [notice.name for notice in data.notices] == ["unknown_as_missing[followup_complete]"]


def test_checkboxes_stand_where_nobody_marked_forms_as_complete(tmp_path):
    rows = (CASES / "redcap-form-not-done/export.csv").read_text().splitlines()
    path = write_study(
        tmp_path,
        "\n".join([rows[0], *(f"{row[:-1]}0" for row in rows[1:])]),
        columns={"household": "household_id", "index": "index_case"},
        case_definitions={"ill": "symptoms___1"},
        baseline={"likelihood": "final_size"},
    )
    assert Analysis(path).data().uncertain.sum() == 0


def test_ages_follow_the_column_of_their_units(copy):
    (child,) = started(copy("age-unit-column")).data().covariates
    assert child.values.sum() == 381


def test_a_cohort_numbered_from_0_is_asked_about(copy):
    assert open_keys(draft_of(copy("cohort-member-zero"))) == [CASE, "design"]
    answers = {CASE: 'post_titer in ["Positive", "80", "160", "320"]', "design": "cohort"}
    data = started(copy("cohort-member-zero"), answers=answers).data()
    assert (data.design, data.counts["at_risk"], data.counts["cases"]) == ("cohort", 283, 55)


def test_subtypes_are_not_taken_for_members(copy):
    name, wide = "subtype-columns-as-members", "data.people.wide"
    assert open_keys(draft_of(copy(name)))[0] == wide
    answers = {
        wide: "no line",
        HOUSEHOLD: "hhID",
        CASE: "post_H1 >= 4 * pre_H1",
        "design": "cohort",
    }
    assert started(copy(name), answers=answers).data().sizes.tolist() == [1] * 80


def test_a_table_by_size_and_cases(copy):
    assert open_keys(draft_of(copy("size-by-cases-table"))) == ["design"]
    data = started(copy("size-by-cases-table"), answers={"design": "cohort"}).data()
    assert data.counts == {"households": 215, "at_risk": 559, "cases": 110}
    assert data.digest() == case("size-by-cases-table/study").data().digest()


def test_a_date_is_not_taken_for_the_household(copy):
    draft = draft_of(copy("date-as-household"))
    assert (draft.lines[HOUSEHOLD], open_keys(draft)[0]) == ("compound", CASE)


def test_the_advice_on_keys_with_different_names_joins_the_right_rows(tmp_path):
    name = "join-keys-named-differently/study"
    with pytest.raises(InputError, match=r"join: \{ITS_COLUMN: _parent_index\}") as refusal:
        case(name).data()
    assert "Did you mean" not in str(refusal.value)
    data = edited(name, tmp_path, "join: [_parent_index]", "join: {_index: _parent_index}").data()
    assert (data.counts, data.covariates[0].values[data.start[:-1]].sum()) == (SIXTY, 29)


def test_the_advice_on_redcap_s_events_keeps_every_swab(tmp_path):
    export = (CASES / "redcap-events/export.csv").read_text()
    sections = {
        "columns": {"household": "household_id", "index": "index_case"},
        "case_definitions": {"pcr": "pcr_result == 1"},
        "baseline": {"likelihood": "final_size"},
    }
    with pytest.raises(InputError, match=r"one_row_per: \[record_id\].*repeated: true") as refusal:
        Analysis(write_study(tmp_path, export, **sections)).data()
    assert "rows:" not in str(refusal.value)


def test_a_household_over_the_limit_is_refused_with_its_cure(tmp_path):
    name, cure = "one-household-over-limit/study", "include: household_size <= 40"
    with pytest.raises(InputError, match=cure):
        case(name).model()
    model = edited(name, tmp_path, "baseline: {", f"baseline: {{{cure}, ").model()
    assert model.data.counts["households"] == 29
