"""A file with a row for each swab gives the people and the results that two tidy tables would."""

import random
from datetime import timedelta

import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.cases import line_list
from support.drafts import draft_of, open_keys
from support.studies import Analysis, analysis, write_csv

KEYS = ["household", "member"]
MERGED = {"people": {"one_row_per": KEYS}}
VISITS = """\
household,member,index,ill,age,result
a,1,1,1,40,pos
a,2,0,1,,neg
a,1.0,1,1,40.0,neg
a,2,0,1,7,pos
a,3,0,0,9,neg
"""


def swabs_of(person, rng):
    """One to four swabs. The first is positive in those who fell ill."""
    days = sorted(rng.sample(range(1, 13), rng.randint(1, 4)), reverse=True)
    return [
        {
            "swab_date": person["last_day"] - timedelta(day),
            "swab_result": "positive" if person["ill"] and day == days[0] else "negative",
        }
        for day in days
    ]


def visits(folder, text=VISITS, **baseline):
    return analysis(folder, text, data=MERGED, baseline={"likelihood": "final_size"} | baseline)


@given(st.integers(0, 10**6))
def test_a_row_a_visit_is_the_line_list(tmp_path, seed):
    people, rng, rows = line_list(seed, 12), random.Random(seed), []
    for person in people:
        for visit, swab in enumerate(swabs_of(person, rng)):
            rows.append(person | swab | ({"age": rng.choice(["NA", None])} if visit else {}))
    rng.shuffle(rows)
    baseline = {"susceptibility": ["age"]}
    expected = analysis(tmp_path, people, baseline=baseline).data()
    found = analysis(tmp_path, rows, data=MERGED, baseline=baseline).data()
    assert (found.digest(), found.notices) == (expected.digest(), expected.notices)


def test_a_person_stands_on_their_first_line_with_the_value_that_any_line_gives(tmp_path):
    data = visits(tmp_path, susceptibility=["age"]).data()
    assert data.counts == {"households": 1, "at_risk": 2, "cases": 1}
    assert sorted(data.line) == [2, 3, 6]


@pytest.mark.parametrize(
    ("old", "new", "covariate", "message"),
    [
        ("40.0", "41", "age", 'line 4, column "age": "41" differs from "40" on line 2'),
        ("40.0", "41", "people.age", 'line 4, column "age": "41" differs from "40" on line 2'),
        ("40.0", "40", "result", 'line 4, column "result": "neg" differs from "pos" on line 2'),
        ("a,1.0,1", "a,1,0", "age", 'line 4, column "index": "0" differs from "1" on line 2'),
        ("a,3", "a,NA", "age", 'on line 6, "member" is missing'),
        ("member", "membr", "age", 'unknown column "member"'),
    ],
)
def test_rows_that_cannot_be_merged_are_named(tmp_path, old, new, covariate, message):
    with pytest.raises(InputError, match=message):
        visits(tmp_path, VISITS.replace(old, new), susceptibility=[covariate]).data()


def as_a_long_table(people, swabs):
    return [person | swab for person, own in zip(people, swabs, strict=True) for swab in own]


def as_a_redcap_export(people, swabs):
    rows = []
    for record, (person, own) in enumerate(zip(people, swabs, strict=True)):
        rows.append({"record_id": record, "redcap_repeat_instrument": None} | person)
        rows += [{"record_id": record, "redcap_repeat_instrument": "swab"} | swab for swab in own]
    return rows


@pytest.mark.parametrize("shape", [as_a_long_table, as_a_redcap_export])
def test_init_counts_each_person_once_and_offers_every_swab(tmp_path, shape):
    people, rng = line_list(households=20), random.Random(1)
    swabs = [swabs_of(person, rng) for person in people]
    cases = sum(person.pop("ill") for person in people)
    write_csv(tmp_path / "swabs.csv", shape(people, swabs))

    draft = draft_of(tmp_path / "swabs.csv")

    study = Analysis(draft.path, draft.path.read_text("utf-8").replace("#> ", ""))
    expected = {"households": 20, "at_risk": len(people) - 20, "cases": cases - 20}
    assert (open_keys(draft), study.data().counts) == ([], expected)
    read = study.model("timing.from_tests").dating.swabs
    assert (len(read.day), read.positive.sum()) == (sum(map(len, swabs)), cases)


def test_init_does_not_merge_people_who_share_a_code_for_their_role(tmp_path):
    people, rng = line_list(households=20), random.Random(1)
    rows = [p | swabs_of(p, rng)[0] | {"member": min(p["member"], 2)} for p in people]
    write_csv(tmp_path / "people.csv", rows)
    assert "one_row_per" not in draft_of(tmp_path / "people.csv").path.read_text("utf-8")
