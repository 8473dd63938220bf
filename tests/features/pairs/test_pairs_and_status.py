"""How kinds of pair, missing statuses, tests and any-case ascertainment are read and refused."""

import random

import pytest
from homespread.errors import InputError, Place
from homespread.study.expressions import as_written, parse
from oracles.slow_rates import CONDITIONS
from support.studies import analysis, household

FINAL_SIZE = {"likelihood": "final_size"}
TEST = {"tests": {"pcr": {"result": "pcr", "sensitivity": 0.9}}}
ANY_CASE = FINAL_SIZE | {"ascertainment": {"form": "any_case"}}


def rows():
    found = household("a", [0, 2, None], child=[0, 1, 1], pcr=[1, 1, 0], igg=[1, 0, 0], fever=1)
    found += household("b", [0, None, None], child=[1, 0, None], pcr=[1, 0, None], igg=0, fever=0)
    found[-1]["ill"] = None
    return found + household("c", [0, 3], child=[1, 0], pcr=[1, 1], igg=None, fever=0)


@pytest.mark.parametrize(
    ("choice", "counts", "warns"),
    [
        ("not_ill", (3, 5, 2), True),
        ("exclude", (2, 3, 2), False),
        ("ignore", (3, 4, 2), False),
        ("impute", (3, 5, 2), False),
    ],
)
def test_the_counts_under_each_choice_for_a_missing_status(tmp_path, choice, counts, warns):
    data = analysis(tmp_path, rows(), baseline=FINAL_SIZE | {"missing_status": choice}).data()
    assert tuple(data.counts.values()) == counts
    assert ("missing_status" in [notice.concern for notice in data.notices]) is warns
    with_tests = analysis(tmp_path, rows(), baseline=FINAL_SIZE | TEST | {"missing_status": choice})
    assert tuple(with_tests.data().counts.values()) == (3, 5, 2)


@pytest.mark.parametrize(("size", "households"), [("constant", 3), ("shared", 2)])
def test_someone_ignored_needs_a_kind_of_pair_only_if_contact_is_shared(tmp_path, size, households):
    baseline = {"missing_status": "ignore", "pairs": {"p": "source(child)"}, "size": {"form": size}}
    assert analysis(tmp_path, rows(), baseline=baseline).data().counts["households"] == households


def test_a_household_with_no_case_is_excluded_and_counted_under_any_case(tmp_path):
    people = [
        {k: v for k, v in row.items() if k != "index"} for row in rows() + household("d", [None])
    ]
    data = analysis(tmp_path, people, baseline=ANY_CASE).data()
    assert [(step.step, step.households) for step in data.flow][1] == ("Excluded: no case", 1)
    assert data.counts == {"households": 3, "at_risk": 8, "cases": 5}


def test_a_case_whom_no_test_confirms_is_warned_of(tmp_path):
    data = analysis(
        tmp_path, rows(), baseline=FINAL_SIZE | {"tests": {"igg": {"result": "igg"}}}
    ).data()
    assert "true of 2 people with no positive result" in data.notices[0].text


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    rng = random.Random(1)
    people = [
        row | {"child": rng.randint(0, 1), "pcr": rng.choice([0, 1, None])}
        for name in range(20)
        for row in household(name, [0, None, None, None])
    ]
    baseline = FINAL_SIZE | TEST | {"pairs": {"p": "between(child, child)"}}
    first = analysis(tmp_path, people, baseline=baseline).data().digest()
    rng.shuffle(people)
    assert analysis(tmp_path, people, baseline=baseline).data().digest() == first


@pytest.mark.parametrize(
    ("baseline", "cause"),
    [
        ({"pairs": {"p": "child"}}, "must say whom it is about"),
        ({"pairs": {"p": "source(child) and pcr == 1"}}, "differs within households"),
        ({"pairs": {"p": "source(contact(child))"}}, "cannot hold source"),
        ({"pairs": {"p": "source(chld)"}}, 'Did you mean "child"'),
        ({"pairs": {"p": "source(fever)"}}, "is a symptom"),
        ({"pairs": {"p": "source(since(onset))"}}, "cannot change"),
        ({"pairs": {"p": "contact(index)"}}, "true of no pair"),
        ({"pairs": {"p": "contact(not index)"}}, "true of every pair"),
        ({"include": "source(child)"}, 'only in a condition under "pairs"'),
        (TEST, "needs the likelihood final_size.*tests: {pcr: null}"),
        (ANY_CASE | {"likelihood": "onsets"}, "needs the likelihood final_size"),
        (ANY_CASE | TEST, 'cannot go with "tests"'),
        (ANY_CASE | {"community": {"form": "none"}}, 'cannot go with "community: none"'),
        (FINAL_SIZE | {"ascertainment": {"probability": 0.5}}, "goes with form any_case"),
        (FINAL_SIZE | {"tests": {"pcr": {"sensitivity": 0.9}}}, 'needs a "result"'),
        (FINAL_SIZE | {"tests": {"pcr": {"result": "pcr", "sensitivity": 90}}}, "at most 1"),
        (
            FINAL_SIZE
            | {"tests": {"pcr": {"result": "pcr", "sensitivity": 0.9, "specificity": 0.01}}},
            "no better than",
        ),
        (
            FINAL_SIZE | {"tests": {"pcr": {"result": "pcr", "sensitivity": {"form": "beta"}}}},
            'needs "a" and "b"',
        ),
        (FINAL_SIZE | {"tests": {"pcr": {"result": "missing"}}}, "a result for nobody"),
        (
            FINAL_SIZE | {"tests": {name: {"result": name} for name in ("pcr", "igg")}},
            "cannot both be right",
        ),
    ],
    ids=str,
)
def test_what_is_refused(tmp_path, baseline, cause):
    with pytest.raises(InputError, match=rf"(study\.yaml|people\.csv), line \d+: .*{cause}"):
        analysis(tmp_path, rows(), baseline=baseline, symptoms=["fever"]).data()


def test_a_level_removes_entries_and_an_emptied_mapping_is_as_if_absent(tmp_path):
    baseline = FINAL_SIZE | TEST | {"pairs": {"form": "source(child)"}, "fixed": {"rate": 1}}
    level = {
        "likelihood": "onsets",
        "tests": {"pcr": None},
        "pairs": {"form": None},
        "fixed": {"rate": None},
    }
    study = analysis(tmp_path, rows(), baseline=baseline, sensitivity={"a": {"b": level}}).study
    plain = analysis(tmp_path, rows()).study.variants["baseline"]
    assert study.variants["a.b"].settings.model_dump() == plain.settings.model_dump()


@pytest.mark.parametrize(
    ("level", "cause"),
    [
        ({"tests": {"prc": None}}, 'nothing to remove.*Did you mean "pcr"'),
        ({"likelihood": "onsets"}, 'in the variant "a.b", "tests" needs'),
    ],
)
def test_a_level_that_is_refused(tmp_path, level, cause):
    with pytest.raises(InputError, match=cause):
        analysis(tmp_path, rows(), baseline=FINAL_SIZE | TEST, sensitivity={"a": {"b": level}})


@pytest.mark.parametrize(
    "text",
    [
        *CONDITIONS,
        "not (a in [1, -2.5] or `b c` == 'say \"x\"')",
        'bands(a - (b - 1e-7), [-1, 5]) != "x"',
    ],
)
def test_a_condition_is_written_back_as_it_parses(text):
    tree = parse(text, Place(""), of_a_pair=True).tree
    assert parse(as_written(tree), Place(""), of_a_pair=True).tree == tree
