"""Each warning and error gives its rows, and none hides another."""

import re

import pytest
from homespread.errors import InputError
from support.studies import analysis, household

JOINED = {"homes": {"join": "household"}}


def test_every_warning_is_given_at_once_with_its_rows(tmp_path):
    people = [
        *household("a", [0, 9, None], age=[40, 999, 30], shot=[0, 1, -1], sex="F"),  # lines 2 to 4
        *household("b", [5, None], age=[9, 999], shot=0, sex="f", last_day=3),
        *household("c", [0, None], age=[9, 35], shot=0, sex="M"),
        *household("C", [0, None], age=[9, 35], shot=0, sex="M"),
    ]
    data = analysis(
        tmp_path,
        people,
        tables={"homes": "household,rooms\na,3\nx,1\nb,2\nc,4\ny,1\n"},
        data=JOINED,
        columns={"male": 'sex in ["M", "male"]'},
        baseline={"susceptibility": ["age", "shot", "male"]},
    ).data()
    expected = [
        "homes.csv, lines 3 and 6: 2 rows of the table .homes. joined to nobody",
        "people.csv, lines 9 and 10: 2 people had no row in .homes.",
        "study.yaml, line 4: .male. never occurs in .sex.",
        "people.csv, line 6: The last day of follow-up comes before the first for 1 person",
        "people.csv, line 3: Onset came after follow-up for 1 person",
        r"people.csv, lines 3 and 6: .age. holds .999. \(2 rows\)",
        r"people.csv, line 4: .shot. holds .-1. \(1 row\)",
        "people.csv, lines 7, 8, 9 and 10 .*: Some values of .household. differ only in case",
    ]
    for notice, pattern in zip(data.notices, expected, strict=True):
        assert re.search(pattern, str(notice))
        assert not re.search(r"line|\.csv", notice.text)  # The text alone is published.
    assert data.counts == {"households": 4, "at_risk": 4, "cases": 0}


@pytest.mark.parametrize(
    ("ages", "warned"),
    [
        *(([40, code, 30], True) for code in (-1, -99, 99, 999, 9999)),
        ([40, 99, 101], False),
        ([-2, -1, 3], False),
    ],
)
def test_a_likely_code_is_one_that_stands_apart(tmp_path, ages, warned):
    people = household("a", [0, 2, None], age=ages, unused=999)
    data = analysis(tmp_path, people, baseline={"susceptibility": ["age"]}).data()
    of_codes = [str(notice) for notice in data.notices if "never near 0" not in notice.text]
    assert [f'holds "{ages[1]}" ' in text for text in of_codes] == [True] * warned


def test_a_case_definition_that_matches_nobody(tmp_path):
    people = household("a", [0, None, None], ill=[1, 0, None])
    lacking, nobody = map(
        str, analysis(tmp_path, people, baseline={"missing_status": "not_ill"}).data().notices
    )
    assert 'people.csv, line 4: The case definition "ill" lacks a value for 1 person' in lacking
    assert 'study.yaml, line 3: The case definition "ill" matches nobody but the index' in nobody


@pytest.mark.slow
def test_a_warning_reaches_the_summary_that_the_supplement_prints(tmp_path):
    people = household("a", [0, 2, 9, None])
    flat, quick = {"priors": {"preset": "flat"}}, {"min_ess": 20, "max_r_hat": 2}
    summary = analysis(tmp_path, people, baseline=flat, sampling=quick).fit().summary
    short, late = summary["warnings"]
    assert short.startswith("Follow-up is too short")
    assert late == "Onset came after follow-up for 1 person, who counted as escaping."


def test_every_error_is_given_at_once_with_its_rows(tmp_path):
    people = [
        *household("a", [0, "soon", 1], age=[40, "?", "?"], heat=[38, 39, "hot"], cough=1),
        *household("b", [0, 1, 2], age=[4, 5, 6], heat=38, cough=[1, "a bit", 0], notes="any text"),
        *household(None, [0], age=3, heat=38, cough=1),
    ]
    study = analysis(
        tmp_path,
        people,
        tables={"homes": "household,rooms\na,3\nb,2\na,4\n"},
        data=JOINED,
        case_definitions={"ill": "heat > 37 and cough == 1"},
        baseline={"susceptibility": ["age", "roms"], "infectivity": ["heat"]},
    )
    with pytest.raises(InputError) as refusal:
        study.data()
    expected = [
        "homes.csv, line 2: duplicate key: lines 2 and 4",
        "study.yaml, line 4: unknown column .roms.. Did you mean .rooms.",
        "people.csv, line 8, column .household.: the household is missing",
        "people.csv, line 4, column .heat.: .hot. is not a number",
        "people.csv, line 6, column .cough.: .a bit. is not a number",
        "people.csv, line 3, column .onset.: .soon. is not a number",
        "people.csv, line 3, column .age.: .* is not a number.*See also line 4",
    ]
    for line, pattern in zip(str(refusal.value).splitlines(), expected, strict=True):
        assert re.search(pattern, line)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"date_format": "dayfirst"}, 'unknown date_format "dayfirst". Did you mean "day_first"'),
        ({"missing": {"onst": [-1]}}, 'unknown column "onst". Did you mean "onset"'),
    ],
)
def test_a_setting_that_would_have_no_effect(tmp_path, settings, cause):
    with pytest.raises(InputError, match=rf"study\.yaml, line 2: {cause}"):
        analysis(tmp_path, household("a", [0, 2]), data={"people": settings}).data()


def test_dates_and_day_numbers_do_not_mix(tmp_path):
    with pytest.raises(InputError, match=r'line 2, column "last_day": "7" is not a date'):
        analysis(tmp_path, household("a", ["2024-03-01", "2024-03-03"])).data()


@pytest.mark.parametrize(
    ("codes", "references", "warns"),
    [([1, 2], {}, True), ([1, 2], {"sex": 1}, False), ([1, 70], {}, False), ([-1.5, 1], {}, False)],
)
def test_a_covariate_that_is_never_zero(tmp_path, codes, references, warns):
    people = household("a", [0, 2, None], sex=[0, *codes])
    baseline = {"susceptibility": ["sex"], "references": references}
    notices = analysis(tmp_path, people, baseline=baseline).data().notices
    assert any('"sex" is never near 0' in notice.text for notice in notices) == warns


def test_a_bare_date_is_no_subtraction(tmp_path):
    people = household("a", ["2024-01-05", "2024-01-09", None], last_day="2024-01-12")
    columns = {"first_day": "2024-01-08", "last_day": "2024-01-08 + 2024 - 01 - 2020"}
    data = analysis(tmp_path, people, design="cohort", columns=columns).data()
    assert data.day_text(data.first[data.at_risk][0]) == "2024-01-08"
    assert data.day_text(data.last[data.at_risk][0]) == "2024-01-11"


def with_a_diary(folder, diary, join, **sections):
    people = [
        row
        for name in "ab"
        for row in household(name, [0, None, None], member=[1, 2, 3], household_size=5)
    ]
    return analysis(
        folder,
        people,
        tables={"diary": f"household,member,day,Fever\n{diary}"},
        data={"diary": {"join": join, "repeated": True}},
        columns={"fever": "any(diary, fever == 1)"},
        case_definitions={"ill": {"case": "fever", "onset": "min(diary, day, fever == 1)"}},
        **sections,
    ).data()


def test_a_diary_s_own_column_wins_and_its_gaps_are_warned_of(tmp_path):
    diary = "a,1,0,1\na,2,1,0\na,2,,1\na,2,4,1\nb,1,0,1\n"
    baseline = {"include": "household_size > 1"}
    data = with_a_diary(tmp_path, diary, ["household", "member"], baseline=baseline)
    assert data.onset[data.case & data.at_risk].tolist() == [4]
    absent, size, blank, stated = (n.private or n.text for n in data.notices)
    assert "states more members (10) than there are rows (6)" in stated
    assert absent.startswith('3 people had no row in "diary"')
    assert "number of rows for 6 people" in size
    assert blank.startswith("For 1 person, min() skipped a row")


def test_a_join_that_forgets_the_household(tmp_path):
    notice, _ = with_a_diary(tmp_path, "a,1,0,1\na,2,4,1\nb,3,1,0\n", ["member"]).notices
    assert notice.text.startswith("6 people share a key")


def test_a_role_in_another_case_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match='write "Last_day" as "last_day"'):
        analysis(tmp_path, household("a", [0, 2]), columns={"Last_day": "3"})
