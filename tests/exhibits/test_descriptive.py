"""The tables that describe the contacts, from the study file to the CSV, against sums by hand."""

import numpy as np
import pytest
from homespread.commands.check import validate_study
from homespread.errors import InputError
from homespread.inference.observed import clustered_interval
from statsmodels.stats.proportion import proportion_confint
from support.rendered import footnote, table_of, worker_for
from support.studies import household, write_study

FAMILIES = [
    *household("a", [0, 2], age=[90, 30]),
    *household("b", [0, None], age=[90, 41]),
    *household("c", [0, 0, None], age=[90, 2, 10]),  # A co-primary case counts.
    *household("d", [0, 3, 9], age=[90, 60, None]),  # Day 9 is after follow-up.
    *household("e", [0, 1, 4, None, None], age=[90, 1, 5, 6, 40]),
]


def pairs(**groups):
    """Households of two. Group → (contacts who fell ill, contacts who did not)."""
    kinds = [(g, i < ill) for g, (ill, well) in groups.items() for i in range(ill + well)]
    return [
        row
        for number, (group, ill) in enumerate(kinds)
        for row in household(f"h{number}", [0, 2 if ill else None], group=group, twin=group)
    ]


def interval(cases, sizes):
    case = np.concatenate([np.arange(n) < k for k, n in zip(cases, sizes, strict=True)])
    found = clustered_interval(case, np.repeat(np.arange(len(sizes)) * 2, sizes))
    return pytest.approx((found["lower"], found["upper"]), abs=1e-12)


def wilson(risk, size):
    return proportion_confint(risk * size, size, method="wilson")


def test_an_attack_rate_is_as_sure_as_the_spread_between_households_allows():
    # 4 of 12. Residuals 2, 0, −1, −1: variance 4/3 · 6/144 = 1/18, and (2/9) / (1/18) is 4.
    assert wilson(1 / 3, 4) == interval([3, 1, 0, 0], [3, 3, 3, 3])
    # 3 of 8. Residuals 5/4, −1/8, −9/8: variance 3/2 · 182/64/64, and so a size of 320/91.
    assert wilson(3 / 8, 320 / 91) == interval([2, 1, 0], [2, 3, 3])


def test_an_attack_rate_is_never_surer_than_for_independent_people():
    assert wilson(1 / 3, 12) == interval([1, 1, 1, 1], [3, 3, 3, 3])


def test_where_the_spread_is_unknown_each_household_counts_once():
    assert wilson(0, 3) == interval([0, 0, 0], [2, 3, 4])
    assert wilson(1, 2) == interval([2, 3], [2, 3])
    assert wilson(1 / 4, 1) == interval([1], [4])


def test_attack_rates_by_group(tmp_path):
    item = {"kind": "attack_rates", "by": ["child"]}
    rows = table_of(tmp_path, FAMILIES, item, columns={"child": "age < 18"})
    assert [row[1:3] for row in rows[1:5]] == [["10", "5"], ["4", "2"], ["5", "3"], ["1", "0"]]
    assert (rows[1][0], rows[3][0], rows[4][0]) == ("Everyone", "Child", "Child unknown")
    assert rows[1][3] == "50.0% (23.7–76.3)"  # Wilson's, for 5 of 10.


def test_risk_and_age_by_number_of_contacts(tmp_path):
    groups = {"1": [1, 1], "2": [2, 2], "3": [3, 3], "2+": [2, 9]}
    rows = table_of(tmp_path, FAMILIES, {"kind": "by_contacts", "age": "age", "groups": groups})
    assert rows[1:] == [
        ["1", "1/2 (50.0)", "35.5", "35.5"],
        ["2", "2/4 (50.0)", "24.0", "10.0"],
        ["3", "–", "–", "–"],
        ["2+", "4/8 (50.0)", "17.7", "6.0"],
    ]


def test_without_groups_each_number_of_contacts_has_a_row(tmp_path):
    rows = table_of(tmp_path, FAMILIES, {"kind": "by_contacts"})
    assert rows[1:] == [["1", "1/2 (50.0)"], ["2", "2/4 (50.0)"], ["4", "2/4 (50.0)"]]


def test_characteristics_count_only_those_whose_value_is_known(tmp_path):
    item = {
        "kind": "characteristics",
        "by": 'where(age < 5, "under 5", where(age < 18, "5–17", "18+"))',
        "medians": {"Age": "age"},
        "rows": {"Over 35": "age > 35"},
    }
    assert table_of(tmp_path, FAMILIES, item)[:4] == [
        ["", "Total", "under 5", "5–17", "18+"],
        ["Number", "10", "2 (22%)", "3 (33%)", "4 (44%)"],
        ["Age", "10", "1.5", "6", "40.5"],
        ["Over 35", "3 (33%)", "0 (0%)", "0 (0%)", "3 (75%)"],
    ]


RISKS = {"kind": "characteristics", "by": "group", "risks": {"Ill": "ill == 1"}}


def test_relative_risks_are_against_the_largest_group_and_one_with_no_cases_says_so(tmp_path):
    rows = table_of(tmp_path, pairs(aa=(10, 10), bb=(10, 30), cc=(0, 5)), RISKS)
    assert rows[2] == ["Ill", "20 (31%)", "10 (50%)", "10 (25%)", "0 (0%)"]
    # log 2 ± 1.96 √(1/10 − 1/20 + 1/10 − 1/40)
    assert rows[3][2:] == ["2.00 (1.00–4.00), p = 0.050", "1", "not estimable [a]"]
    assert "nobody had the outcome" in footnote(rows, rows[3][4])


def test_a_reference_with_no_cases_leaves_no_relative_risk(tmp_path):
    people = pairs(aa=(10, 10), bb=(10, 30), cc=(0, 5))
    rows = table_of(tmp_path, people, RISKS | {"reference": "cc"})
    assert rows[3][2:] == ["not estimable [a]", "not estimable [a]", "1"]


def test_a_gee_gives_the_odds_ratios_that_it_can_and_says_where_it_separates(tmp_path):
    people = pairs(aa=(10, 10), bb=(10, 30), cc=(5, 0))
    rows = table_of(tmp_path, people, {"kind": "gee", "terms": {"Group": "group"}})
    assert rows[1:4] == [  # log 3 ± 1.96 √(3/10 + 1/30)
        ["Group", "aa", "3.00", "0.97", "9.30", "0.057"],
        ["", "bb", "1", "", "", ""],
        ["", "cc", "not estimable [a]", "", "", ""],
    ]
    assert "no finite estimate" in footnote(rows, rows[3][2])


@pytest.mark.parametrize("term", ['twin == "aa"', "household_size"])
def test_a_term_that_duplicates_another_or_never_varies_says_so(tmp_path, term):
    item = {"kind": "gee", "terms": {"Other": term, "Group": "group"}}
    rows = table_of(tmp_path, pairs(aa=(10, 10), bb=(10, 30)), item)
    assert rows[1][2] == "not estimable [a]"
    assert "duplicates others" in footnote(rows, rows[1][2])


def test_a_ratio_that_rests_on_one_household_says_so(tmp_path):
    people = pairs(bb=(10, 30)) + household("big", [0, 2, 3, None, None], group="aa")
    rows = table_of(tmp_path, people, RISKS)
    assert "one household" in footnote(rows, rows[3][2])


@pytest.mark.parametrize("item", [RISKS, {"kind": "gee", "terms": {"Group": "group"}}])
def test_a_study_with_no_cases_still_gets_its_table(tmp_path, item):
    rows = table_of(tmp_path, pairs(aa=(0, 10), bb=(0, 30)), item)
    assert "not estimable [a]" in [cell for row in rows for cell in row]


def test_a_gee_in_which_everyone_lacks_a_value_still_gets_its_table(tmp_path):
    people = [row | {"dose": 1 if row["index"] else None} for row in pairs(aa=(5, 5), bb=(5, 9))]
    rows = table_of(tmp_path, people, {"kind": "gee", "terms": {"Dose": "dose", "Group": "group"}})
    assert [row[:3] for row in rows[1:3]] == [
        ["Dose", "", "not estimable [a]"],
        ["Group", "", "not estimable [a]"],
    ]
    assert "leaves out 24 people" in rows[3][0]


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (RISKS | {"reference": "zz"}, "reference level"),
        (RISKS | {"risks": {"Day": "last_day"}}, "not true or false"),
        ({"kind": "by_contacts", "age": "group"}, "a number is needed"),
    ],
)
def test_a_table_that_asks_for_nonsense_is_refused(tmp_path, item, cause):
    with pytest.raises(InputError, match=cause):
        table_of(tmp_path, pairs(aa=(2, 2), bb=(2, 3)), item)


def test_an_attack_rate_owns_up_to_its_co_primary_cases(tmp_path):
    rows = table_of(tmp_path, FAMILIES, {"kind": "attack_rates", "by": "age > 18"})
    assert any("include 1 contact who fell ill on the index case's day" in row[0] for row in rows)


@pytest.mark.parametrize(("codes", "groups"), [(3, 3), (16, 4)])
def test_long_codes_that_differ_in_their_last_digit_stay_apart(tmp_path, codes, groups):
    people = pairs(**{str(20100001 + i): (1, 2) for i in range(codes)})
    rows = table_of(tmp_path, people, {"kind": "attack_rates", "by": "group"})
    assert [row[1] for row in rows[2 : 2 + groups]] == [str(3 * codes // groups)] * groups
    assert rows[2][0].startswith("Group 20100001")


def test_a_switch_groups_people_by_their_follow_up_and_not_by_their_onset(tmp_path):
    days = [1, -5, 2, 7, 8, None]  # At risk on days 1 to 7.
    people = household("a", [0, 3, None, 3, 3, 3, None], dose=[None, *days])
    item = {"kind": "attack_rates", "by": "vaccinated"}
    rows = table_of(tmp_path, people, item, columns={"vaccinated": "since(dose)"})
    assert [row[:3] for row in rows[2:5]] == [
        ["Not vaccinated", "2", "1"],
        ["Vaccinated", "2", "1"],
        ["Vaccinated for part of follow-up", "2", "2"],
    ]


def test_a_switch_is_refused_where_follow_up_is_ignored(tmp_path):
    people = household("a", [0, 3, None], dose=[None, 1, 30])
    item = {"kind": "attack_rates", "by": "vaccinated", "households": "included"}
    sections = {"columns": {"vaccinated": "since(dose)"}, "report": {"tables": {"it": item}}}
    worker = worker_for(write_study(tmp_path, people, **sections), tmp_path / "results")
    (fault,) = validate_study(worker).faults
    assert "have no follow-up" in str(fault)
