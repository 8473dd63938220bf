"""The functions of the expression language, and the words for yes, no and missing, by hand."""

import math

import pytest
from homespread.errors import InputError, Place
from homespread.prepare.people import People
from homespread.study.expressions import parse
from support.cases import changed, line_list
from support.studies import analysis, household


def evaluated(folder, text, **columns):
    rows = household("a", [0, 2, None, None], **columns)
    value = People(analysis(folder, rows).tables()).evaluate(parse(text, Place("study.yaml")))
    show = value.describe if value.kind in ("text", "date") else float
    return [None if math.isnan(x) else show(x) for x in value.data]


X = [-2.5, 0.3, 18, None]
BANDS = "bands(x, [-1, 5, 18])"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("floor(x)", [-3, 0, 18, None]),
        ("floor(x / 0.1)", [-25, 3, 180, None]),
        ("round(x)", [-3, 0, 18, None]),
        ("round(x / 4, 1)", [-0.6, 0.1, 4.5, None]),
        ("round(x, -1)", [0, 0, 20, None]),
        ("abs(x)", [2.5, 0.3, 18, None]),
        ("household_max(x)", [18] * 4),
        ("household_max(x, ill)", [0.3] * 4),
        ("household_max(x, false)", [None] * 4),
        ("household_first(x > 0)", [0, 1, 0, 0]),
        (BANDS, ["under -1", "-1 to under 5", "18 and over", None]),
        ("where(x < 0, missing, x)", [None, 0.3, 18, None]),
        ('where(ill, "ill", missing)', ["ill", "ill", None, None]),
        ("where(index, 2024-01-05, missing)", ["2024-01-05", None, None, None]),
    ],
)
def test_a_function(tmp_path, text, expected):
    assert evaluated(tmp_path, text, x=X) == expected


def test_a_column_named_missing_is_that_column(tmp_path):
    assert evaluated(tmp_path, "missing == 1", Missing=[1, 0, 0, None]) == [1, 0, 0, None]


def test_bands_keep_their_order_in_a_model(tmp_path):
    columns = {"band": 'fill(bands(age, [5, 18, 65]), "not given")'}
    baseline = {"susceptibility": ["band"], "references": {"band": "under 5"}}
    rows = changed(line_list(), "age", None, 7)
    (band,) = analysis(tmp_path, rows, columns=columns, baseline=baseline).data().covariates
    assert band.levels == ("under 5", "5 to under 18", "18 to under 65", "65 and over", "not given")


def test_what_missing_takes_out_can_be_imputed(tmp_path):
    rows, baseline = changed(line_list(), "vaccinated", 9), {"missing_covariates": "impute"}
    baseline["susceptibility"] = ["x"]
    declared = analysis(
        tmp_path,
        rows,
        data={"people": {"missing": {"vaccinated": [9]}}},
        columns={"x": "vaccinated"},
        baseline=baseline,
    ).data()
    columns = {"x": "where(vaccinated == 9, missing, vaccinated)"}
    found = analysis(tmp_path, rows, columns=columns, baseline=baseline).data()
    assert found.digest() == declared.digest()
    assert (found.completions.values == declared.completions.values).all()


@pytest.mark.parametrize(
    "words",
    [
        ["Yes", "No", "Unknown", "yes"],
        ["sí", "no", "no sabe", "Si"],
        ["oui", "non", "?", "oui"],
        ["1", "0", "Don't know", "1"],
    ],
)
def test_words_for_yes_no_and_unknown(tmp_path, words):
    assert evaluated(tmp_path, "not x", x=words) == [0, 1, None, 0]
    assert evaluated(tmp_path, "x + 1", x=words) == [2, 1, None, 2]
    assert evaluated(tmp_path, "fill(x, false)", x=words) == [1, 0, 0, 1]
    assert evaluated(tmp_path, f'x == "{words[2]}"', x=words) == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x == missing", r"Write is_missing\(x\)"),
        ("x == NA", r"is_missing\(x\) tests for it"),
        ("round(x, 0.5)", "a number of decimals"),
        ("bands(x, [5, 5])", "rising numbers"),
        ("not pcr", "recode: {pcr: {neg: no, pos: yes}}"),
        ("x > 1 & ill", 'Write "and"'),
        ("x > 1 | ill", 'Write "or"'),
        ("!ill", 'Write "not"'),
        ("x %in% c(1, 2)", r"Write x in \[1, 2\]"),
        ("is.na(x)", r"Write is_missing\(x\)"),
        ("!is.na(x)", r"Write not is_missing\(x\)"),
        ("x = 1", 'Write "==" to compare'),
        ("x ~= 1", 'Write "!="'),
        ("inlist(x, 1, 2)", r"Write x in \[1, 2\]"),
        ("ifelse(ill, 1, 0)", r"Write where\("),
    ],
)
def test_an_error_gives_our_spelling(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        evaluated(tmp_path, text, x=X, pcr=["pos", "pos", "neg", "neg"])
