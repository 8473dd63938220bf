"""The audit warns of each kind of slip, and is silent on what only resembles one."""

import random
import re
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import audited, changed, line_list, named, without
from support.studies import analysis, household, households

ROWS = line_list()
EXCLUDE = {"missing_onset": "exclude", "missing_covariates": "exclude"}
FINAL_SIZE = {"likelihood": "final_size"}


def is_contact(row):
    return not row["index"]


def is_ill_contact(row):
    return row["ill"] and not row["index"]


def test_the_clean_rows_raise_nothing(tmp_path):
    assert audited(tmp_path, ROWS) == {}


@pytest.mark.parametrize(
    ("column", "code"),
    [
        *(("vaccinated", code) for code in (3, 7, 8, 9, 77, 88, 98, 99, 999, -1, -9, -99)),
        *(("age", code) for code in (99, 888, 999, 999.9, -1, -9)),
        ("sex", "Refused"),
        ("ill", 9),
    ],
)
def test_a_missing_code(tmp_path, column, code):
    rows = changed(ROWS, column, code, only=is_contact)
    notice = audited(tmp_path, rows)[f"missing_code[{column}]"]
    assert f'"{code}" ({sum(row[column] == code for row in rows)} rows)' in notice.private
    declared = audited(tmp_path, rows, data={"people": {"missing": {column: [code]}}})
    assert f"missing_code[{column}]" not in declared


def test_two_codes_in_one_column(tmp_path):
    rows = changed(changed(ROWS, "vaccinated", 8, 9), "vaccinated", 9, 50)
    assert audited(tmp_path, rows)["missing_code[vaccinated]"].private.endswith("[8, 9]}")


def test_a_zero_among_temperatures_and_a_placeholder_date(tmp_path):
    rows = changed(ROWS, "heat", lambda row: 36 + row["age"] / 20, 1)
    rows = changed(rows, "shot", lambda row: row["last_day"] - timedelta(10), 1)
    rows = changed(changed(rows, "heat", 0), "shot", date(1900, 1, 1))
    columns = {"fever": "heat >= 38", "dosed": "since(shot)"}
    found = audited(tmp_path, rows, columns=columns, baseline={"susceptibility": [*columns]})
    assert set(found) == {"missing_code[heat]", "missing_code[shot]"}


@pytest.mark.parametrize(
    "values",
    [range(10), range(100), [-2, -1, 0, 1, 2], [-1, 1], [0, 3, 7], [95, 96, 97, 98, 99], [0, 1, 2]],
)
def test_values_that_fit_their_column_are_no_codes(tmp_path, values):
    rng = random.Random(1)
    rows = changed(ROWS, "x", lambda _: rng.choice(values), 1)
    assert "missing_code[x]" not in audited(tmp_path, rows, baseline={"susceptibility": ["x"]})


@pytest.mark.parametrize(
    "expression",
    ["where(vaccinated == 9, missing, vaccinated)", "vaccinated in [1, 9]", "vaccinated < 9"],
)
def test_a_code_that_the_study_deals_with(tmp_path, expression):
    sections = {"columns": {"x": expression}, "baseline": {"susceptibility": ["x"]}}
    assert audited(tmp_path, changed(ROWS, "vaccinated", 9, 40), **sections) == {}


def test_a_code_in_a_joined_table(tmp_path):
    diary = [{"household": r["household"], "member": r["member"], "cough": r["ill"]} for r in ROWS]
    found = audited(
        tmp_path,
        ROWS,
        tables={"diary": changed(diary, "cough", 9)},
        data={"diary": {"join": ["household", "member"], "repeated": True}},
        case_definitions={"ill": "any(diary, cough == 1)"},
    )
    assert "diary.csv, lines 2, 22" in found["missing_code[cough]"].where


def results(other):
    rows = changed(ROWS, "pcr", lambda row: "positive" if row["ill"] else "negative", 1)
    return changed(rows, "pcr", other, 5, is_ill_contact)


@pytest.mark.parametrize(
    "other", ["Positive", "POS", "postive", "weak positive", "positive, H1", "Detected", "+", "P"]
)
def test_a_value_that_looks_like_a_matched_one(tmp_path, other):
    found = audited(tmp_path, results(other), case_definitions={"ill": 'pcr == "positive"'})
    assert re.match(f'"pcr" holds "{re.escape(other)}"', found["similar_values[pcr]"].private)
    both = {"ill": f'pcr in ["positive", "{other}"]'}
    assert audited(tmp_path, results(other), case_definitions=both) == {}


@pytest.mark.parametrize(
    ("matched", "other"),
    [
        *(("positive", "not detected"), ("positive", "false positive"), ("flu A", "flu B")),
        *(("symptomatic", "asymptomatic"), ("H1N1", "H3N2"), ("hand", "hand and mask")),
    ],
)
def test_a_value_that_is_another_thing(tmp_path, matched, other):
    rows = changed(changed(ROWS, "x", matched, 1), "x", other, 3)
    sections = {"columns": {"y": f'x == "{matched}"'}, "baseline": {"susceptibility": ["y", "x"]}}
    assert audited(tmp_path, rows, **sections) == {}


@pytest.mark.parametrize("other", ["Male", "M", "male."])
def test_one_level_in_two_spellings(tmp_path, other):
    notice = audited(tmp_path, changed(ROWS, "sex", other))["similar_values[sex]"]
    assert notice.private.endswith(f"recode: {{sex: {{{other}: male}}}}")


def test_one_household_in_two_spellings(tmp_path):
    rows = changed(ROWS, "household", lambda row: row["household"].lower(), 1000, is_contact)
    notice = audited(tmp_path, rows)["similar_values[household]"]
    assert "H000" in notice.where
    assert "H000" not in notice.published


BARE = without(ROWS, "member")
CODED = [row | {"barcode": f"P{i:04}"} for i, row in enumerate(BARE)]
DISTINCT = {tuple(row.values()) for row in BARE}


@pytest.mark.parametrize(
    ("rows", "repeats"),
    [
        (ROWS + ROWS[5:6], 1),
        ([row | {"visit": visit} for row in ROWS for visit in (1, 2, 3)], 2 * len(ROWS)),
        ([*CODED, CODED[7] | {"age": 5}], 1),
        (BARE + BARE, 2 * len(BARE) - len(DISTINCT)),
        (BARE + [row for row in BARE if row["household"] == "H002"], 6),
        (BARE + BARE[:1], 1),
        ([row | {"MRN": 7000 + i} for i, row in enumerate(BARE) for _ in range(2)], len(ROWS)),
        ([row | {"id": i} for i, row in enumerate(ROWS + ROWS[:3])], 3),
    ],
    ids=[
        "one row",
        "visits",
        "a code",
        "the whole file",
        "a household",
        "an index case",
        "a number",
        "a serial",
    ],
)
def test_repeated_rows(tmp_path, rows, repeats):
    assert f"({repeats:,} in all)" in audited(tmp_path, rows)["duplicate_rows"].text


def test_twins_and_roles_are_no_repeats(tmp_path):
    twins = BARE + [row for row in BARE if is_contact(row)][::15]
    assert audited(tmp_path, twins) == {}
    roles = changed(BARE, "member", lambda row: "child" if row["age"] < 18 else "adult", 1)
    assert audited(tmp_path, roles) == {}
    codes = changed(
        BARE, "household_member", lambda row: 1 if row["index"] else 2 + (row["age"] < 18), 1
    )
    assert audited(tmp_path, codes) == {}
    few = without(twins, "age", "sex", "vaccinated", "onset", "last_day")
    assert analysis(tmp_path, few, baseline=FINAL_SIZE).data().notices == ()


def with_sizes(name, extra):
    sizes = {row["household"]: row["member"] for row in ROWS}
    return changed(ROWS, name, lambda row: sizes[row["household"]] + extra(row["household"]), 1)


@pytest.mark.parametrize("name", ["hhsize", "num_in_hh", "total_household_members", "q7"])
def test_a_stated_size_by_its_name_or_its_values(tmp_path, name):
    assert audited(tmp_path, with_sizes(name, lambda _: 0)) == {}
    rows = with_sizes(name, lambda home: 2 * home.endswith("7"))
    assert "In 8 households" in audited(tmp_path, rows)[f"stated_size[{name}]"].text
    assert audited(tmp_path, rows, baseline={"members": name}) == {}


def test_a_size_that_counts_the_contacts_or_is_too_small(tmp_path):
    assert audited(tmp_path, with_sizes("size", lambda _: -1)) == {}
    rows = with_sizes("size", lambda home: -(home == "H007"))
    assert "fewer members" in audited(tmp_path, rows)["stated_size[size]"].text


def test_sites_that_share_household_numbers(tmp_path):
    rows = changed(BARE, "household", lambda row: int(row["household"][1:]) % 40, 1)
    assert (
        "40 of the 40" in audited(tmp_path, rows, baseline=FINAL_SIZE)["several_index_cases"].text
    )


@pytest.mark.parametrize(
    ("column", "days", "only"),
    [
        ("onset", 365, is_ill_contact),
        ("onset", -365, is_ill_contact),
        ("onset", -25, is_ill_contact),
        ("onset", -31, lambda row: row["index"]),
        ("last_day", 366, is_contact),
    ],
)
def test_a_day_far_from_its_household(tmp_path, column, days, only):
    rows = changed(ROWS, column, lambda row: row[column] + timedelta(days), 1000, only)
    line = 2 + next(i for i, row in enumerate(ROWS) if only(row))
    assert f"line {line} (" in audited(tmp_path, rows)[f"distant_day[{column}]"].where


def test_a_covariate_s_date_far_from_its_column(tmp_path):
    rows = changed(ROWS, "shot", lambda row: row["last_day"] - timedelta(10), 2)
    sections = {"columns": {"dosed": "since(shot)"}, "baseline": {"susceptibility": ["dosed"]}}
    assert audited(tmp_path, rows, **sections) == {}
    rows = changed(rows, "shot", date(2042, 2, 1), 1000)
    assert "line 2 (2042-02-01)" in audited(tmp_path, rows, **sections)["distant_day[shot]"].where


def test_a_late_day_that_means_never_ill(tmp_path):
    rows = households((20, [0, 3, 30, 30]), (20, [0, 30, 30]), last_day=30)
    assert (
        '"30" for 80 of'
        in named(analysis(tmp_path, rows).data())["onset_placeholder[onset]"].private
    )


def test_a_file_of_cases_alone(tmp_path):
    assert "everyone_a_case[ill]" in audited(tmp_path, [row for row in ROWS if row["ill"]])


def test_a_cohort_in_which_nearly_every_household_has_a_case(tmp_path):
    sections = {"design": "cohort", "baseline": FINAL_SIZE}
    enrolled = households((60, [0, None, None]), (20, [0, 0, None]), (2, [None, None, None]))
    assert "every_household_has_a_case" in named(analysis(tmp_path, enrolled, **sections).data())
    severe = households((30, [0, 0, 0, 0, None]), (10, [0, 0, 0, None, None]))
    assert analysis(tmp_path, severe, **sections).data().notices == ()


def test_a_contact_ill_before_the_index_case_but_after_recruitment(tmp_path):
    rows = household("a", [5, 3, None], recruitment=1) + household("b", [0, 3], recruitment=1)
    data = analysis(tmp_path, rows, baseline={"follow_up": {"from": "recruitment"}}).data()
    assert named(data)["ill_before_index"].where.endswith("line 3")


def test_a_covariate_that_cases_lack(tmp_path):
    rows = changed(ROWS, "vaccinated", None, 3, is_ill_contact)
    notice = audited(tmp_path, rows, baseline=EXCLUDE)["selective_exclusion"]
    assert "missing_covariates: impute" in notice.cure
    assert not notice.is_open({})  # The study chose the loss.
    assert audited(tmp_path, rows) == {}
    assert (
        audited(tmp_path, changed(ROWS, "vaccinated", None, 25, is_contact), baseline=EXCLUDE) == {}
    )


def test_many_households_lost_at_random(tmp_path):
    rows = changed(ROWS, "vaccinated", None, 3, lambda row: row["member"] == 2)
    assert audited(tmp_path, rows, baseline=EXCLUDE)["many_excluded"].text.startswith(
        "27 households of 80"
    )


def test_what_the_study_chose_to_leave_out_is_not_warned_of(tmp_path):
    assert audited(tmp_path, ROWS, baseline={"include": "household_sum(ill) > 1"}) == {}


@given(st.randoms(use_true_random=False))
def test_the_published_words_owe_nothing_to_the_order_of_the_rows(tmp_path, rng):
    rows = changed(
        changed(changed(ROWS, "age", 999), "sex", "M", 31), "onset", None, 4, is_ill_contact
    )
    rows = changed(rows, "last_day", date(2025, 3, 1), 200) + rows[:9]
    expected = {notice.published for notice in audited(tmp_path, rows, baseline=EXCLUDE).values()}
    assert len(expected) >= 5
    shuffled = random.Random(rng.random()).sample(rows, len(rows))
    assert {
        notice.published for notice in audited(tmp_path, shuffled, baseline=EXCLUDE).values()
    } == expected


def test_many_contacts_pasted_twice_with_no_identifier(tmp_path):
    rows = BARE + [row for row in BARE if is_contact(row)][::4]
    assert "duplicate_rows" in audited(tmp_path, rows)


def test_many_mistyped_onsets_do_not_become_the_norm(tmp_path):
    rows = changed(ROWS, "onset", lambda row: row["onset"] + timedelta(61), 4, is_ill_contact)
    assert "distant_day[onset]" in audited(tmp_path, rows)


@pytest.mark.parametrize("odd", ["unknown", "7+", 11])
def test_one_odd_cell_does_not_hide_a_stated_size(tmp_path, odd):
    rows = changed(with_sizes("hh_size", lambda _: 1), "hh_size", odd, 1000)
    assert "stated_size[hh_size]" in audited(tmp_path, rows)


def test_a_temperature_in_another_unit_but_not_a_short_child(tmp_path):
    rows = changed(ROWS, "x", lambda row: 36 + row["age"] / 20, 1)
    sections = {"columns": {"y": "x > 38"}, "baseline": {"susceptibility": ["y"]}}
    assert (
        "(98.6)"
        in audited(tmp_path, changed(rows, "x", 98.6), **sections)["outlying_value[x]"].where
    )
    heights = changed(ROWS, "x", lambda row: min(75 + 6 * row["age"], 160 + row["age"] % 17), 1)
    sections["columns"] = {"y": "x > 120"}
    assert audited(tmp_path, heights, **sections) == {}


def test_a_subtype_with_its_type(tmp_path):
    rows = changed(
        changed(ROWS, "virus", lambda row: "H3N2" * row["ill"] or "none", 1),
        "virus",
        "A/H3N2",
        4,
        is_ill_contact,
    )
    assert "similar_values[virus]" in audited(
        tmp_path, rows, case_definitions={"ill": 'virus == "H3N2"'}
    )


def test_many_households_whose_contacts_fell_ill_first(tmp_path):
    rows = changed(ROWS, "onset", lambda row: row["last_day"] - timedelta(16), 2, is_ill_contact)
    assert "ill before the index case" in audited(tmp_path, rows)["selective_exclusion"].text


def test_the_cure_for_a_zero_that_index_cases_rightly_have(tmp_path):
    rows = households((20, [0, 3, 0, 0]), (20, [0, 0, 0]))
    assert named(analysis(tmp_path, rows).data())["onset_placeholder[onset]"].private.endswith(
        "onset != 0"
    )
