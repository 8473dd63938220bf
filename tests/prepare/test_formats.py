"""A line list gives the same analysis set, however it was saved."""

import csv
import random
from datetime import date, timedelta
from functools import partial

import pytest
from homespread.errors import InputError
from homespread.prepare.build import analysis_set
from homespread.prepare.tables import Tables
from homespread.study.study import load_study
from prepare.forms import BINARY, FORMS, text
from support.real_data import real_study
from support.studies import Analysis, read_tables

STUDY = """\
design: case_ascertained
data:
  people: {path: people.csv}
columns:
  index: member == 0
  swiss: town == "Zürich"
case_definitions:
  ill: ill
baseline:
  susceptibility: [age, swiss]
  infectivity: [heat, town]
"""


def synthetic_rows():
    rng = random.Random(1)
    rows = [["household", "member", "age", "town", "ill", "onset", "heat", "last_day"]]
    for household in range(1, 13):
        start = date(2024, 2, 1) + timedelta(rng.randrange(40))
        town = rng.choice(["Zürich", "São Paulo"])
        for member in range(rng.randint(2, 4)):
            ill = member == 0 or rng.random() < 0.4
            onset = start + timedelta(member and rng.randint(1, 4)) if ill else None
            heat = rng.randint(370, 399) / 10 if ill else None
            age = rng.randint(1, 70)
            rows.append([household, member, age, town, ill, onset, heat, start + timedelta(10)])
    return rows


def prepared(study, path):
    tables = Tables(study, read_tables(study, {"people": [path]}))
    return analysis_set(tables, study.variants["baseline"])


def essence(data):
    return data.digest(), data.identifiers, [covariate.levels for covariate in data.covariates]


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("synthetic")
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")
    study = load_study(folder / "study.yaml")
    return study, prepared(study, text(folder / "people", synthetic_rows()))


def test_the_plain_file_is_read_as_it_was_written(synthetic):
    data, rows = synthetic[1], synthetic_rows()[1:]
    read = {
        (data.identifiers[h], age, data.day_text(onset), heat)
        for h, age, onset, heat, case in zip(
            data.household,
            data.covariates[0].values,
            data.onset,
            data.covariates[2].values,
            data.case,
            strict=True,
        )
        if case
    }
    assert len(data.onset) == len(rows)
    assert read == {(str(row[0]), row[2], str(row[5]), row[6]) for row in rows if row[4]}


@pytest.mark.parametrize("form", FORMS)
def test_a_synthetic_list(tmp_path, synthetic, form):
    study, plain = synthetic
    data = prepared(study, FORMS[form](tmp_path / "people", synthetic_rows()))
    assert essence(data) == essence(plain)
    assert data.origin == plain.origin + 25_569 * ("day counts" in form)
    of_the_form = [notice for notice in data.notices if '"heat" is never near 0' not in notice.text]
    assert len(of_the_form) == {"windows-1252": 1, "day first with dots": 2}.get(form, 0)


@pytest.mark.parametrize(
    ("form", "name", "key"),
    [
        (partial(text, encoding="utf-16-be"), "people.csv", "encoding: utf-16-be"),
        (partial(text, delimiter="\t"), "people.xls", "format: csv"),
        (BINARY["xlsx"], "download", "format: xlsx"),
        (BINARY["SPSS"], "people.dat", "format: sav"),
    ],
)
def test_a_file_whose_name_hides_its_kind_needs_the_key_that_is_named(
    tmp_path, synthetic, form, name, key
):
    form(tmp_path / "saved", synthetic_rows()).rename(tmp_path / name)
    path = tmp_path / "study.yaml"
    with pytest.raises(InputError, match=key.partition(":")[0]):
        Analysis(path, STUDY.replace("people.csv", name)).data()
    data = Analysis(path, STUDY.replace("people.csv", f"{name}, {key}")).data()
    assert essence(data) == essence(synthetic[1])


def test_a_comparison_with_text_in_another_code_page_is_a_question(tmp_path):
    towns = {"Zürich": "Москва", "São Paulo": "Омск"}
    text(tmp_path / "people", synthetic_rows(), lambda c: towns.get(c, c), encoding="cp1251")
    study = STUDY.replace("Zürich", "Москва")
    with pytest.raises(InputError, match=r'"town" reads "[ÌÎ].*\n.*\n +encoding: NAME'):
        Analysis(tmp_path / "study.yaml", study).data()
    given = Analysis(tmp_path / "study.yaml", study.replace(".csv", ".csv, encoding: cp1251"))
    assert not any(notice.is_open({}) for notice in given.data().notices)


@pytest.fixture(scope="module")
def hong_kong():
    """The study, its analysis set, and the columns that it uses with the days as dates."""
    original = real_study("hong-kong")
    table = original.study.file.data["people"]
    kinds = dict.fromkeys(["hh_id", "member", "visit_delay", "subtype"], int)
    kinds |= dict.fromkeys(["infected", "vaccination", "antiviral", "fever", "cough"], truth)
    kinds |= dict.fromkeys(["onset_day", "index_onset", "end"], day) | {"age": float}
    with original.file(table)[0].open() as file:
        people = list(csv.DictReader(file, table.names))
    rows = [
        [
            None if person[name].strip() == "-1" else kind(person[name])
            for name, kind in kinds.items()
        ]
        for person in people
    ]
    return original.study.path.read_text(encoding="utf-8"), original.data(), [list(kinds), *rows]


def truth(cell):
    return bool(int(cell))


def day(cell):
    return date(2008, 1, 1) + timedelta(int(cell))


@pytest.mark.parametrize(
    "form",
    [
        pytest.param(form, marks=[pytest.mark.slow] * (form in BINARY or "xlsx" in form))
        for form in FORMS
    ],
)
def test_the_hong_kong_list(tmp_path, hong_kong, form):
    written, original, rows = hong_kong
    above, below = written[: written.index("\ndata:")], written[written.index("\ncolumns:") :]
    path = FORMS[form](tmp_path / "people", rows)
    study = f"{above}\ndata:\n  people: {{path: {path.name}}}{below[: below.index('sensitivity:')]}"
    (tmp_path / "study.yaml").write_text(study, encoding="utf-8")
    data = Analysis(tmp_path / "study.yaml").data()
    assert data.counts == {"households": 386, "at_risk": 1147, "cases": 92}
    assert essence(data) == essence(original)
