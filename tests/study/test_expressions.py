"""The expression language, against values worked out by hand."""

import math

import numpy as np
import pytest
from homespread.errors import InputError, Place
from homespread.prepare.people import People
from homespread.study.expressions import parse
from support.studies import analysis

PEOPLE = """\
household,member,index,ill,onset,age,shot,kind,seen,body.mass
a,1,1,1,3,40,1,flu,2009-09-28,70
a,2,1,1,1,10,0,cold,2009-10-02,30
a,3,0,0,,,,,,
b,1,1,1,5,20,1,flu,2008-02-28,60
b,2,1,1,5,30,1,rsv,2008-03-01,80
"""
DIARY = """\
household,member,day,heat
a,1,3,38.5
a,1,4,37
a,1,6,39
a,2,1,
b,2,2,36
"""
NA, NEVER = math.nan, math.inf


@pytest.fixture(scope="module")
def evaluate(tmp_path_factory):
    study = analysis(
        tmp_path_factory.mktemp("study"),
        PEOPLE,
        tables={"diary": DIARY},
        data={"diary": {"join": ["household", "member"], "repeated": True}},
        columns={f"c{i}": text for i, text in enumerate(COLUMNS)},  # Unused columns are not read.
    )
    people = People(study.tables(), study.study.case_expressions("ill")[1])
    return lambda text: people.evaluate(parse(text, Place("study.yaml", 1))).data


CONSTANTS = {
    "2 + 3 * 4": 14,
    "(2 + 3) * 4": 20,
    "10 - 4 - 3": 3,
    "10 - 4 + 3 - 1": 8,
    "24 / 4 / 2": 3,
    "24 / 4 * 2": 12,
    "-2 * 3 + 1": -5,
    "2 - -3": 5,
    "2 * -3 - 1": -7,
    "1e-3 * 2000 + .5": 2.5,
    "1 + 1 == 2": 1,
    "37.8 - 36.7 >= 1.1": 1,
    "37.8 - 36.7 - 1.1 < 0": 0,
    "log(80) - log(20) >= log(4)": 1,
    "log(320) - log(80) > log(4)": 0,
    "12345678901234 == 12345678901235": 0,
    "1e-13 > 0": 1,
    "2024-3-1 - 2024-02-28": 2,
    "0 - 4 in [-4]": 1,
    "1 or 1 and 0": 1,
    "0 and 1 or 1": 1,
    "not 0 and 0": 0,
    "not 1 or 1": 1,
    "not 2 == 3": 1,
    "1 + 1 in [2, 3]": 1,
    "not 1 in [2, 3]": 1,
    "1 / 0": NA,
    "log(0)": NA,
    'date("2008-03-01") - date("2008-02-28")': 2,
}
COLUMNS = {
    "age + 1": [41, 11, NA, 21, 31],
    "age * 0": [0, 0, NA, 0, 0],
    "age < 20": [0, 1, NA, 0, 0],
    "age <= 20": [0, 1, NA, 1, 0],
    "age > 30": [1, 0, NA, 0, 0],
    "age >= 30": [1, 0, NA, 0, 1],
    "age != 20": [1, 1, NA, 0, 1],
    "age in [10, 30]": [0, 1, NA, 0, 1],
    'kind == "flu"': [1, 0, NA, 1, 0],
    'kind in ["cold", "rsv"]': [0, 1, NA, 0, 1],
    "`body.mass` / 10": [7, 3, NA, 6, 8],
    "not shot": [0, 1, NA, 0, 0],
    "shot and 0": [0] * 5,
    "0 and shot": [0] * 5,
    "shot and 1": [1, 0, NA, 1, 1],
    "shot or 1": [1] * 5,
    "0 or shot": [1, 0, NA, 1, 1],
    "household_size": [3, 3, 3, 2, 2],
    "of_index(age)": [10, 10, 10, NA, NA],
    "of_index(shot)": [0, 0, 0, 1, 1],
    'of_index(kind) == "cold"': [1, 1, 1, NA, NA],
    "household_min(age, shot)": [40, 40, 40, 20, 20],
    "household_min(age, age > 35)": [40, 40, 40, NA, NA],
    "household_sum(ill)": [2] * 5,
    "household_sum(age)": [NA, NA, NA, 50, 50],
    "any(diary, heat >= 38)": [1, 0, 0, 0, 0],
    "count(diary, heat >= 38)": [2, 0, 0, 0, 0],
    "count(diary, day > onset)": [2, 0, 0, 0, 0],
    "min(diary, day, heat < 38)": [4, NA, NA, NA, 2],
    "max(diary, heat, day < 6)": [38.5, NA, NA, NA, 36],
    "count_true(shot, ill, age > 25)": [3, 1, 0, 2, 3],
    "where(shot, 1, 2)": [1, 2, NA, 1, 1],
    "where(ill, age, -1)": [40, 10, -1, 20, 30],
    "where(ill, -1, age)": [-1, -1, NA, -1, -1],
    "fill(age, 99)": [40, 10, 99, 20, 30],
    'fill(kind, "rsv") == "rsv"': [0, 0, 1, 0, 1],
    "is_missing(kind)": [0, 0, 1, 0, 0],
    "log(age / 10)": [math.log(4), 0, NA, math.log(2), math.log(3)],
    'seen > date("2009-09-30")': [0, 1, NA, 0, 0],
    'seen + 2 == date("2008-03-01")': [0, 0, NA, 1, 0],
    "seen - 1 - household_min(seen, ill)": [-1, 3, NA, -1, 1],
    "since(onset + 14)": [17, 15, NEVER, 19, 19],
    "since(4, shot)": [4, NEVER, NEVER, 4, 4],
}


@pytest.mark.parametrize("text", CONSTANTS | COLUMNS)
def test_a_value(evaluate, text):
    np.testing.assert_allclose(evaluate(text), (CONSTANTS | COLUMNS)[text], rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("age and 1", "not true or false"),
        ("kind + 1", "not a number"),
        ("seen + seen", "cannot work out a date"),
        ('date("2009-02-30")', "not a date"),
        ("since(3) + 1", "must stand alone"),
        ("heat > 38", 'repeated table "diary"'),
        ('__import__("math")', "unknown function"),
    ],
)
def test_nonsense_is_refused(evaluate, text, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(text)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("age in [0-4, 9]", "a range in a list"),
        ("code == 2 or 1", "joins conditions"),
        ("code == 3 or code == 2 or 1", "joins conditions"),
        ("onset >= 01/03/2024", "year-month-day"),
    ],
)
def test_what_would_not_mean_what_it_seems_to_is_refused(text, hint):
    with pytest.raises(InputError, match=hint):
        parse(text, Place("study.yaml", 1))
