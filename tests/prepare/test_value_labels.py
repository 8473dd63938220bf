"""What only Stata and SPSS have: value labels, declared missing codes and short floats."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from homespread.errors import Place
from homespread.prepare.people import People
from homespread.study.expressions import parse
from support.studies import analysis


@pytest.fixture
def evaluate(tmp_path):
    def of(text, tables=None, **data):
        study = analysis(tmp_path, "", tables=tables, data=data, columns={"value": text})
        return People(study.tables()).evaluate(parse("value", Place(""))).data.tolist()

    return of


@pytest.mark.parametrize(
    ("labels", "text", "expected"),
    [
        ({1: "No", 2: "Yes"}, 'x == "Yes"', [0, 1]),
        ({1: "Yes", 2: "No"}, 'x == "No"', [0, 1]),
        ({1: "No", 2: "Yes"}, "x == 2", [0, 1]),
        ({1: "No", 2: "Yes"}, 'fill(x, 1) == "Yes"', [0, 1]),
        ({1: "No", 2: "Yes"}, 'where(x == 2, x, 1) == "No"', [1, 0]),
        ({1: "No", 2: "Yes"}, "fill(x, 1) == 2", [0, 1]),
        ({1: "Yes"}, 'x == "yes"', [1, 0]),
        ({1: "male", 2: "female"}, 'x in ["female"]', [0, 1]),
        ({1: "2", 2: "1"}, 'x == "1"', [0, 1]),
    ],
)
def test_text_is_compared_with_the_label_and_a_number_with_the_code(
    tmp_path, evaluate, labels, text, expected
):
    frame = pd.DataFrame({"x": [1, 2]})
    pyreadstat.write_sav(frame, tmp_path / "people.sav", variable_value_labels={"x": labels})
    assert evaluate(text, people={"path": "people.sav"}) == expected


def test_a_code_that_spss_declares_missing_is_missing(tmp_path, evaluate):
    frame = pd.DataFrame({"id": [1, 2], "x": [1.0, 98.0]})
    pyreadstat.write_sav(frame, tmp_path / "people.sav", missing_ranges={"x": [98]})
    assert evaluate("is_missing(x)", people={"path": "people.sav"}) == [0, 1]


def test_a_short_float_meets_its_own_threshold(tmp_path, evaluate):
    pd.DataFrame({"x": np.float32([37.7, 37.8])}).to_stata(tmp_path / "people.dta")
    assert evaluate("x >= 37.8", people={"path": "people.dta"}) == [0, 1]


@pytest.mark.parametrize("homes", ["homes.dta", "homes.csv"])
def test_keys_that_were_encoded_join_by_their_labels(tmp_path, evaluate, homes):
    pd.DataFrame({"hh": pd.Categorical(["1", "2"])}).to_stata(tmp_path / "people.dta")
    frame = pd.DataFrame({"hh": pd.Categorical(["0", "1", "2"]), "rooms": [3, 4, 5]})
    frame.to_stata(tmp_path / "homes.dta")
    tables = {"people": {"path": "people.dta"}, "homes": {"path": homes, "join": "hh"}}
    assert evaluate("rooms", {"homes": frame.to_csv()}, **tables) == [4, 5]
