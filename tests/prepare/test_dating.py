"""What the infections likelihood makes of a study's rows, and what it refuses."""

import random

import numpy as np
import pytest
from homespread.checks.hidden import find_hidden_infections
from homespread.errors import InputError
from homespread.inference.fit import fit_model
from homespread.study.schema import Sampling
from support.cases import named
from support.drafts import draft_of, started
from support.studies import Analysis, analysis, household, households, write_csv

INCUBATION = {"form": "gamma", "mean": 2, "sd": 1}
PCR = {"result": "pcr", "day": "day", "sensitivity": {0: 0, 2: 0.9, 8: 0}, "specificity": 0.99}
NONE = {"form": "none"}


def study(folder, rows, sections=None, **baseline):
    baseline = {"likelihood": "infections", "incubation": INCUBATION} | baseline
    return analysis(folder, rows, baseline=baseline, **sections or {})


def checked(folder, rows, sections=None, **baseline):
    model = study(folder, rows, sections, **baseline).model()
    model.check_cases_have_sources()
    return model


def without(rows, *columns):
    return [{key: value for key, value in row.items() if key not in columns} for row in rows]


@pytest.mark.parametrize(("primary", "at_risk", "cases"), [("earliest", 6, 4), ("index", 5, 3)])
def test_no_household_is_lost_for_an_early_or_a_missing_onset(tmp_path, primary, at_risk, cases):
    rows = household("early", [0, -3, 9]) + household("two", [0, 0, 2], index=[1, 1, 0])
    rows += household("undated", [None, None, None], ill=[1, 1, 0])
    data = study(tmp_path, rows, primary=primary, cases_found_by="test").data()
    assert data.counts == {"households": 3, "at_risk": at_risk, "cases": cases}
    assert not data.dating.found_by_onset
    assert list(named(data)) == ["onset_after_follow_up"]
    data = study(tmp_path, rows, primary=primary, follow_up={"days": 5}).data()
    assert data.flow[1].step == "Excluded: an index case's onset is missing"
    assert data.dating.found_by_onset


def test_the_first_to_fall_ill_is_the_primary_case_of_a_simulation(tmp_path):
    data = study(tmp_path, household("a", [0, -3, 2]) + household("b", [1, None])).data()
    assert (data.onset[data.dating.primary] + data.origin).tolist() == [-3, 1]


def test_a_result_with_no_day_or_a_late_one_is_left_out_with_a_warning(tmp_path):
    rows = households((3, [0, 2, None]), pcr=[1, 1, 0], day=[1, None, 8])
    rows += household("kept", [0, 2], pcr=1, day=7)
    data = study(tmp_path, rows, tests={"pcr": PCR}).data()
    assert [n.text for n in data.notices if n.name == "result_left_out[pcr]"] == [
        'The model left out 3 results of "pcr", 3 of them positive, for want of a day.',
        'The model left out 3 results of "pcr", 0 of them positive, for coming after the end of '
        "follow-up.",
    ]
    assert (data.dating.swabs.day + data.origin).tolist() == [1, 1, 1, 7, 7]


def test_a_level_s_curve_replaces_the_old_one_whole(tmp_path):
    levels = {"sensitivity": {"curve": {"short": {"tests": {"pcr": {"sensitivity": {1: 0.5}}}}}}}
    variants = study(tmp_path, household("a", [0]), levels, tests={"pcr": PCR}).study.variants
    test = variants["curve.short"].settings.tests["pcr"]
    assert (test.curve, test.day, test.specificity) == ({1: 0.5}, "day", 0.99)


@pytest.mark.parametrize(
    ("baseline", "words"),
    [
        ({"follow_up": {"from": "recruitment"}}, "write: primary: index"),
        ({"primary": "earliest", "tests": {"pcr": PCR}}, "Write: primary: index"),
        ({"community": {"form": "cohort"}}, "Choose another form"),
        ({"incubation": None}, 'only through an "incubation" period'),
        ({"incubation": {"form": "gamma", "mean": 2}}, '"sd" is required'),
        ({"likelihood": "final_size", "tests": {"pcr": PCR}}, "needs the likelihood infections"),
        ({"tests": {"pcr": PCR | {"day": None}}}, 'needs a "day"'),
        ({"tests": {"pcr": PCR | {"table": "people"}}}, "repeated table"),
        ({"tests": {"pcr": PCR | {"sensitivity": {0: 0, 3: 90}}}}, "a curve of sensitivity gives"),
        ({"tests": {"pcr": PCR | {"sensitivity": {-1: 0.5}}}}, "a curve of sensitivity gives"),
        ({"fixed": {"symptomatic_share": 1.5}, "tests": {"pcr": PCR}}, "cannot be 1.5"),
        ({"ascertainment": {"form": "any_case"}}, "needs the likelihood final_size"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(tmp_path, baseline, words):
    with pytest.raises(InputError, match=words):
        checked(tmp_path, households((2, [0, 2, None]), pcr=[1, 1, 0], day=3), **baseline)


def test_a_cohort_ignores_the_rule_for_the_primary_case(tmp_path):
    rows = households((2, [0, 2, None]), pcr=[1, 1, 0], day=3, first_day=1)
    model = checked(tmp_path, rows, {"design": "cohort"}, primary="earliest", tests={"pcr": PCR})
    assert model.data.counts == {"households": 2, "at_risk": 4, "cases": 2}


def test_follow_up_needs_an_end_only_with_a_community_risk(tmp_path):
    rows = without(households((2, [0, 2, None])), "last_day")
    assert np.isinf(checked(tmp_path, rows, community=NONE).dating.end).all()
    with pytest.raises(InputError, match="follow-up has no end"):
        checked(tmp_path, rows)


EXACT = {"tests": {"pcr": PCR | {"specificity": 1}}}


@pytest.mark.parametrize(
    ("onsets", "columns", "baseline", "words"),
    [
        (
            [0, 2],
            {"infected_after": [None, 2]},
            {},
            'line 5: in the household "odd" .lines 4 and 5., no time of infection agrees with an '
            'onset on day 2, "infected_after" day 2 and follow-up to day 7',
        ),
        (
            [0, -4],
            {"infected_after": [-3, None]},
            {"primary": "index"},
            "line 5: .* was infected before the primary case can have been",
        ),
        (
            [0, None],
            {"pcr": [None, 1], "day": 3, "infected_after": [None, 3]},
            EXACT,
            'line 5: .* results of "pcr" .which an accuracy of 1 makes exact',
        ),
        ([None, 2], {"ill": 1}, {}, 'line 4: .* take the community rate .* "infected_after"'),
        (
            [0, None],
            {"ill": 1},
            {"primary": "earliest", "cases_found_by": "test"},
            'line 5: .* With "primary: index", only the index cases',
        ),
        (
            [0, None],
            {"ill": 1, "index": 1},
            {"primary": "index", "community": NONE},
            "line 5: .* other index case",
        ),
    ],
)
def test_a_household_that_cannot_be_is_named(tmp_path, onsets, columns, baseline, words):
    rows = household("fine", [0, 3], pcr=1, day=4) + household("odd", onsets, **columns)
    sections = {"columns": {name: name for name in columns.keys() & {"infected_after"}}}
    with pytest.raises(InputError, match=words):
        checked(tmp_path, rows, sections, **baseline)


def test_a_cohort_s_case_with_no_possible_source_is_named(tmp_path):
    rows = household("fine", [0, 3], first_day=1) + household("odd", [2, None], first_day=1)
    with pytest.raises(InputError, match=r"line 4: .* nothing can have infected this person"):
        checked(tmp_path, rows, {"design": "cohort"}, community=NONE)


def test_a_household_that_a_fixed_value_rules_out_is_named(tmp_path):
    rows = household("fine", [0, 3], quiet=0) + household("odd", [0, 3], quiet=1)
    fixed = {"infectivity[quiet]": 0}
    model = checked(tmp_path, rows, community=NONE, infectivity=["quiet"], fixed=fixed)
    with pytest.raises(InputError, match=r'"odd" .* no times of infection were found'):
        fit_model(model, Sampling(), "", "")


def test_a_positive_result_holds_a_primary_case_only_if_its_curve_returns_to_zero(tmp_path):
    rows = without(households((2, [0, 2]), pcr=1, day=[3, 5]), "onset")
    model = checked(tmp_path, rows, tests={"pcr": PCR})
    assert (model.support.lower[model.data.index] + model.data.origin).tolist() == [-4.5] * 2
    level = {"pcr": PCR | {"sensitivity": 0.9}}
    with pytest.raises(InputError, match="infected_after"):
        checked(tmp_path, rows, tests=level)
    (notice,) = checked(tmp_path, rows, tests=level, community=NONE).notices()
    assert notice.name == "undated_household"


def test_a_household_that_nothing_holds_gets_no_days(tmp_path):
    rows = household("dated", [0, 3]) + household("loose", [None, None], ill=1)
    model = checked(tmp_path, without(rows, "last_day"), community=NONE, cases_found_by="test")
    assert model.notices() == []
    draws = np.tile(model.prior.held, (50, 1))
    _, *found = find_hidden_infections(model, draws, np.random.default_rng(1)).by_person()
    assert [(row[0], row[2], bool(row[4])) for row in found] == [
        *[("dated", "1", True)] * 2,
        *[("loose", "1", False)] * 2,
    ]


def test_the_draws_owe_nothing_to_the_order_of_the_rows(tmp_path):
    rows = households((3, [0, None, None, 3]), (2, [0, None, None]))
    rows = [row | {"id": i} for i, row in enumerate(rows)]
    swabs = [{"id": i, "day": d, "pcr": int((i + d) % 3 == 0)} for i in range(18) for d in (2, 4)]
    sections = {"data": {"swabs": {"join": ["id"], "repeated": True}}, "tables": {"swabs": swabs}}
    found = []
    for _ in range(2):
        model = checked(tmp_path, rows, dict(sections), tests={"pcr": PCR | {"table": "swabs"}})
        found.append(fit_model(model, Sampling(min_ess=10, max_iterations=50), "", "").draws.values)
        random.Random(1).shuffle(rows)
        random.Random(2).shuffle(swabs)
    assert (found[0] == found[1]).all()


def test_init_offers_to_date_the_infections_where_tests_have_days(tmp_path):
    days = {"swab1_date": "2024-01-12", "swab2_date": "2024-01-16"}
    onsets = ["2024-01-10", "2024-01-13", None]
    results = {"swab1": ["pos", "neg", "neg"], "swab2": ["neg", "pos", "neg"]}
    rows = without(households((12, onsets), **days, **results), "last_day")
    write_csv(tmp_path / "people.csv", rows)
    path = started(tmp_path / "people.csv").study.path
    assert "timing.from_tests" not in Analysis(path).study.variants
    text = path.read_text("utf-8").replace("#> ", "")
    model = Analysis(path, text).model("timing.from_tests")
    model.check_cases_have_sources()
    assert (list(model.settings.tests), len(model.dating.swabs.day)) == (["swab1", "swab2"], 72)
    assert model.dating.swabs.positive.sum() == 24

    numbered = [row | {"swab1_date": "NEG" if i == 4 else 5 + i} for i, row in enumerate(rows)]
    write_csv(tmp_path / "stray.csv", numbered)
    assert "day: swab1_date" in draft_of(tmp_path / "stray.csv").path.read_text("utf-8")

    write_csv(tmp_path / "plain.csv", without(rows, *days))
    assert "#>" not in draft_of(tmp_path / "plain.csv").path.read_text("utf-8")
