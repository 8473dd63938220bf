"""Tables as studies keep them give the people that a tidy table would."""

import json
import re

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.cases import changed, line_list, named
from support.studies import Analysis, analysis, household, write_study

FINAL_SIZE = {"likelihood": "final_size"}
HOMES = "household,ill1,ill2,ill3,age_1,age_2,age_3\na,1,0,9,40,<1,\nb,1,1,0,30,31,4\n"
WIDE = {"wide": {"ill": "ill{n}", "age": "age_{n}"}}


def shaped(folder, text, keys, **sections):
    sections = {"baseline": FINAL_SIZE} | sections
    return analysis(folder, text, data={"people": keys}, **sections)


@given(st.integers(0, 10**6))
def test_a_row_a_household_is_the_line_list(tmp_path, seed):
    rows = line_list(seed, 12)
    own = ["index", "age", "ill", "onset"]
    homes = {row["household"]: {key: row[key] for key in ("household", "last_day")} for row in rows}
    for row in rows:
        homes[row["household"]] |= {f"m{row['member']:02}_{key}": row[key] for key in own}
    baseline = {"susceptibility": ["age"]}
    expected = analysis(tmp_path, rows, baseline=baseline).data().digest()
    keys = {"wide": {key: f"m{{n}}_{key}" for key in own}}
    assert (
        shaped(tmp_path, list(homes.values()), keys, baseline=baseline).data().digest() == expected
    )


def test_the_keys_apply_in_order(tmp_path):
    keys = WIDE | {"rows": "ill3 == 9", "recode": {"age": {"<1": -1}}, "missing": [9, -1]}
    study = shaped(tmp_path, HOMES, keys, columns={"index": "n == 1"})
    assert study.data().counts == {"households": 1, "at_risk": 1, "cases": 0}


def test_a_message_gives_the_original_line_and_column(tmp_path):
    baseline = FINAL_SIZE | {"susceptibility": ["child"]}
    columns = {"index": "n == 1", "child": "age < 18"}
    with pytest.raises(InputError, match=r'line 2, column "age_2": "<1" is not a number'):
        shaped(tmp_path, HOMES, WIDE, columns=columns, baseline=baseline).data()


def test_one_file_serves_as_people_and_as_a_diary(tmp_path):
    text = (
        "id,form,household,index,fever_d1,fever_d2,fever_d10\n"
        "1,,a,1,,,\n1,diary,,,1,0,\n2,,a,0,,,\n2,diary,,,0,,1\n3,,a,0,,,\n3,diary,,,0,0,0\n"
    )
    diary = {"path": "people.csv", "rows": 'form == "diary"', "wide": {"fever": "fever_d{n}"}}
    data = analysis(
        tmp_path,
        text,
        tables={"diary": "unused\n"},
        data={
            "people": {"rows": "is_missing(form)"},
            "diary": diary | {"join": "id", "repeated": True},
        },
        case_definitions={"ill": {"case": "any(diary, fever)", "onset": "min(diary, n, fever)"}},
        baseline={"follow_up": {"days": 14}},
    ).data()
    assert (data.onset[data.case] + data.origin).tolist() == [1, 10]
    assert (data.counts["at_risk"], data.notices) == (2, ())


def test_a_person_whom_rows_cannot_decide_is_warned_of(tmp_path):
    rows = household("a", [0, 2, None, None], consent=[1, 1, None, 0])
    data = shaped(tmp_path, rows, {"rows": "consent == 1"}).data()
    assert data.counts["at_risk"] == 1
    assert named(data)["row_left_out[people]"].where.endswith("line 4")


def test_rows_can_read_what_recode_mends(tmp_path):
    rows = household("a", [0, 2, None], age=[30, 20, "<1"])
    keys = {"rows": "age > 5", "recode": {"age": {"<1": 0}}}
    assert shaped(tmp_path, rows, keys).data().counts["at_risk"] == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rows": "ill1 == 5"}, '"rows" is true of no row'),
        ({"rows": "il1 == 1"}, 'unknown column "il1". Did you mean "ill1"'),
        ({"rows": "household_sum(ill1) > 0"}, "cannot be used here"),
        ({"wide": {"ill": "sick{n}"}}, 'no column\'s name fits "sick{n}"'),
        ({"wide": {"ill": "ill"}}, 'needs "{n}" once'),
        ({"wide": {"household": "ill{n}"}}, "and the table has one"),
        (WIDE | {"recode": {"ill1": {"9": 0}}}, 'in "recode", unknown column "ill1"'),
        ({}, re.escape('wide: {ill: "ill{n}"}')),
    ],
)
def test_a_shape_that_is_refused(tmp_path, keys, cause):
    with pytest.raises(InputError, match=rf"study\.yaml, line \d+: .*{cause}"):
        shaped(tmp_path, HOMES, keys, columns={"index": "true"}).data()


def test_recode_swaps_at_once_and_reaches_blanks(tmp_path):
    rows = household("a", [0, 0, 0, 0, 0], ill=["1", "2.0", "1", None, "Maybe"])
    keys = {"recode": {"ill": {"1": 0, "2": 1, "": 1, "maybe": None}}}
    data = shaped(tmp_path, rows, keys).data()
    assert data.counts["cases"] == 2
    assert data.line[data.unrecorded].tolist() == [6]


def test_a_recode_that_changes_nothing_is_warned_of(tmp_path):
    data = shaped(tmp_path, household("a", [0, 2]), {"recode": {"ill": {"si": 1}}}).data()
    assert list(named(data)) == ["absent_value[ill]"]


@pytest.mark.parametrize(
    ("recode", "levels"),
    [
        ({"3": 2}, {"low", "mid"}),
        ({"1": 3, "3": 1}, {"low", "mid", "high"}),
        ({"high": "top"}, {"low", "mid", "top"}),
    ],
)
def test_value_labels_stay_with_their_rows(tmp_path, recode, levels):
    frame = pd.DataFrame(household("a", [0, 1, None, None, None], dose=[1, 1, 2, 3, 2]))
    labels = {"dose": {1: "low", 2: "mid", 3: "high"}}
    pyreadstat.write_sav(frame, str(tmp_path / "people.sav"), variable_value_labels=labels)
    keys = {"path": "people.sav", "recode": {"dose": recode}}
    data = shaped(tmp_path, "", keys, baseline=FINAL_SIZE | {"susceptibility": ["dose"]}).data()
    (dose,) = data.covariates
    assert set(dose.levels) == levels
    assert dose.levels[int(dose.values[data.case & data.at_risk][0])] == "low"


def contacts_alone(rows):
    first = {row["household"]: row for row in rows if row["index"]}
    return [
        {key: value for key, value in row.items() if key != "index"}
        | {f"index_{key}": first[row["household"]][key] for key in ("onset", "age")}
        for row in rows
        if not row["index"]
    ]


@given(st.integers(0, 10**6))
def test_implied_index_cases_are_the_listed_ones(tmp_path, seed):
    rows = changed(line_list(seed, 12), "urban", lambda row: int(row["household"][1:]) % 2, 1)
    baseline = {"susceptibility": ["older"], "infectivity": ["years", "urban"]}
    columns = {"older": "age - of_index(age)", "years": "age"}
    expected = analysis(tmp_path, rows, columns=columns, baseline=baseline).data()
    columns = {
        "onset": "where(index, index_onset, onset)",
        "years": "where(index, index_age, age)",
        "older": "years - of_index(years)",
    }
    keys = {"implied_index": True}
    data = shaped(tmp_path, contacts_alone(rows), keys, columns=columns, baseline=baseline).data()
    assert (data.counts, data.notices) == (expected.counts, ())
    for key in ("onset", "first", "last", "index"):
        assert (getattr(data, key) == getattr(expected, key)).all()
    for found, known in zip(data.covariates, expected.covariates, strict=True):
        read = data.at_risk if found.role == "susceptibility" else data.case
        assert (found.values[read] == known.values[read]).all()


def test_an_implied_index_case_never_borrows_a_contact_s_own_values(tmp_path):
    text = "household,ill,onset,age\na,1,3,9\nb,1,4,30\nb,1,4,30\nc,0,,5\n"
    follow = {"follow_up": {"days": 7}}
    data = shaped(tmp_path, text, {"implied_index": True}, baseline=follow).data()
    assert (data.onset[data.index].tolist(), list(named(data))) == ([0, 0, 0], ["implied_onset"])
    text = "household,ill,age\na,1,9\nb,0,30\n"
    with pytest.raises(InputError, match='"age" is missing'):
        shaped(
            tmp_path, text, {"implied_index": True}, baseline=FINAL_SIZE | {"infectivity": ["age"]}
        ).data()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("household,ill,onset\na,1,2024-01-05\n", "need a date of onset"),
        ("household,index,ill,onset\na,1,1,0\na,0,1,2\na,0,0,\n", '"index" marks some'),
    ],
)
def test_an_implied_index_that_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        shaped(tmp_path, text, {"implied_index": True}, baseline={"follow_up": {"days": 7}}).data()


def counted(folder, group, **keys):
    text = "contacts,secondary,a-b,season\n3,1,2,1\n2,0,2,1\n4,4,1,2\n"
    path = write_study(folder, text, case_definitions={"ill": "infected"}, baseline=FINAL_SIZE)
    table = json.dumps({"path": "people.csv", "groups": {"all": group}} | keys)
    path.write_text(
        path.read_text().replace('"people": {"path": "people.csv"}', f"counts: {table}")
    )
    return Analysis(path).data()


def test_counts_take_expressions_and_an_implied_index(tmp_path):
    added = {"members": "contacts + 1", "infected": "secondary + 1", "index": 1}
    plain = {"members": "contacts", "infected": "secondary"}
    expected = counted(tmp_path, added, households="a-b", rows="season == 1")
    assert expected.counts == {"households": 4, "at_risk": 10, "cases": 2}
    found = counted(tmp_path, plain, households="a-b", rows="season == 1", implied_index=True)
    assert np.array_equal(found.sizes, expected.sizes)
    assert found.outcome_digest() == expected.outcome_digest()
    with pytest.raises(
        InputError, match='line 2: on line 2, "members: contacts / 2" is not a count'
    ):
        counted(tmp_path, added | {"members": "contacts / 2"})


def test_slots_that_hold_nobody(tmp_path):
    header, columns = "household,ill1,ill2,ill3,age1,age2,age3\n", {"index": "n == 1"}
    keys = {"wide": {"ill": "ill{n}", "age": "age{n}"}}
    blank = header + "".join(f"{home},1,{home % 2 or ''},,30,9,\n" for home in range(12))
    data = shaped(tmp_path, blank, keys | {"recode": {"ill": {"": 0}}}, columns=columns).data()
    assert (data.counts["at_risk"], data.notices) == (12, ())
    ticked = header + "".join(f"{home},1,{home % 2},0,30,9,\n" for home in range(12))
    assert list(named(shaped(tmp_path, ticked, keys, columns=columns).data())) == ["empty_slots"]
    cured = shaped(
        tmp_path,
        ticked,
        keys | {"missing": {"ill": [0]}},
        columns=columns | {"ill": "fill(ill, 0)"},
    )
    assert (cured.data().digest(), cured.data().notices) == (data.digest(), ())


def test_a_column_that_nearly_fits_a_pattern(tmp_path):
    text = "household,ill1,ill2,ill_3\na,1,1,0\n"
    data = shaped(tmp_path, text, {"wide": {"ill": "ill{n}"}}, columns={"index": "n == 1"}).data()
    assert '"ill_3"' in named(data)["ungathered_columns"].private


def test_the_columns_of_rows_are_audited_too(tmp_path):
    rows = household(
        "a", [0, 2, None, 1], site=["Leeds", "Leeds", "leeds", "Leeds"], age=[20, 30, 40, 999]
    )
    found = named(shaped(tmp_path, rows, {"rows": 'site == "Leeds" and age >= 18'}).data())
    assert {"similar_values[site]", "missing_code[age]"} <= set(found)
