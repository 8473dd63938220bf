"""`homespread init` writes a study file that runs, or says what it could not guess."""

import shutil

import pandas as pd
import pyreadstat
import pytest
from homespread.errors import InputError
from homespread.prepare.starter import write_starter
from prepare.forms import FORMS, text
from support.cases import CASES, CLEAN, changed, finished, line_list, without
from support.real_data import real_file, real_study
from support.studies import Analysis, write_csv
from support.workflow import homespread, succeeded

from validation.mirror import file_name

HEADER = ["Household ID", "Index case", "Age", "Sex", "Infected", "Date of onset"]
ROWS = [
    ["A", True, 40, "F", True, "2024-03-01"],
    ["A", False, 5, "M", True, "2024-03-03"],
    ["A", False, 38, "M", False, None],
    ["B", True, 9, "M", True, "2024-03-10"],
    ["B", False, 35, "F", False, None],
    ["B", False, 3, "F", True, "2024-03-14"],
]
COUNTS = {"households": 2, "at_risk": 4, "cases": 2}
HHDYNAMICS = """\
"hhID","member","size","end","inf","onset","age"
1,0,3,20,1,8,8
1,1,3,20,1,10,44
1,2,3,20,0,-1,6
2,0,3,31,1,21,30
2,1,3,31,0,-1,33
2,2,3,31,1,25,2
"""


def started(path):
    """The study that `init` writes, once each of its variants is seen to prepare."""
    written, open_points = write_starter(path)
    assert open_points == []
    analysis = finished(written)
    for variant in analysis.study.variants:
        analysis.data(variant)
    return analysis


def column(name, cells):
    """The table with one column's name and cells replaced, or with one more column."""
    old, _, new = name.partition(" as ")
    frame = pd.DataFrame(ROWS, columns=HEADER, dtype=object)
    frame = frame.drop(columns=old) if cells is None else frame.assign(**{old: cells})
    frame = frame.rename(columns={old: new or old}).astype(object)
    return [list(frame), *frame.where(frame.notna(), None).to_numpy().tolist()]


@pytest.mark.parametrize(
    "form", ["CRLF", "semicolons", "a title", "gzip", "xlsx with a title and gaps", "Parquet"]
)
def test_ordinary_names(tmp_path, form):
    analysis = started(FORMS[form](tmp_path / "wave 1", [HEADER, *ROWS]))
    assert analysis.study.path == tmp_path / "wave 1.yaml"
    assert analysis.data().counts == COUNTS
    assert list(analysis.study.variants) == [
        *("baseline", "size.frequency", "priors.flat", "susceptibility.none", "susceptibility.sex")
    ]
    lines = analysis.study.path.read_text(encoding="utf-8").splitlines()
    guessed = {line.partition(":")[0].strip() for line in lines if "# GUESS: " in line}
    assert guessed >= {"design", "household", "index", "onset", "child", "case", "follow_up"}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Index case as role", ["Index", "contact", "contact"] * 2),
        ("Index case as member", [1, 2, 3] * 2),
        ("Index case", None),
        ("Infected as PCR", ["Positive", "positive", "negative", "positive", "negative", "pos"]),
        ("Infected", None),
        ("Date of onset", None),
        ("Date of onset as onset_day", [1, 3, -1, 10, -1, 14]),
        ("Household ID as hh.id", list("AAABBB")),
        ("index_id", [11, 11, 11, 21, 21, 21]),
    ],
)
def test_other_ways_to_say_the_same(tmp_path, name, cells):
    assert started(text(tmp_path / "people", column(name, cells))).data().counts == COUNTS


def test_a_case_number_is_not_taken_for_the_outcome(tmp_path):
    rows = column("Infected as ill", [1, 0, 0, 1, 0, 1])
    numbered = [["case_id", *rows[0]], *([i, *row] for i, row in enumerate(rows[1:], 1))]
    assert started(text(tmp_path / "people", numbered)).data().counts["cases"] == 1


def test_row_numbers_with_no_name_do_not_hide_the_header(tmp_path):
    rows = column("Date of onset", None)
    assert started(FORMS["pandas' to_csv"](tmp_path / "people", rows)).data().counts == COUNTS


def test_a_cohort(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("family,start,end,onset\n1,1,90,\n1,1,90,30\n2,5,80,44\n2,5,80,46\n")
    data = started(path).data()
    assert (data.design, data.counts) == ("cohort", {"households": 2, "at_risk": 4, "cases": 3})


def test_the_layout_of_hhdynamics(tmp_path):
    (tmp_path / "people.csv").write_text(HHDYNAMICS)
    analysis = started(tmp_path / "people.csv")
    data = analysis.data()
    assert "layout of the R package hhdynamics" in analysis.study.path.read_text(encoding="utf-8")
    assert (data.counts, data.notices) == (COUNTS, ())
    assert (data.last[data.at_risk] + data.origin).tolist() == [20, 20, 31, 31]


@pytest.mark.parametrize(
    ("name", "cells", "key"),
    [
        ("Household ID as dwelling", list("AAABBB"), "household"),
        ("Date of onset", ["1/3/2024", "3/3/2024", "", "5/3/2024", "", "7/3/2024"], "date_format"),
    ],
)
def test_what_cannot_be_guessed_is_left_open_and_does_not_run(tmp_path, name, cells, key):
    path, open_points = write_starter(text(tmp_path / "people", column(name, cells)))
    assert open_points == [key]
    assert f"{key}:  # TODO" in path.read_text(encoding="utf-8")
    with pytest.raises(InputError, match=key):
        Analysis(path).data()


def test_a_study_file_is_never_overwritten(tmp_path):
    (tmp_path / "people.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        write_starter(text(tmp_path / "people", [HEADER, *ROWS]))
    assert (tmp_path / "people.yaml").read_text() == "mine"


@pytest.mark.slow
def test_the_command_s_file_passes_check(tmp_path):
    (tmp_path / "it's #1.csv").write_text(HHDYNAMICS)
    printed = succeeded(homespread("init", "it's #1.csv", cwd=tmp_path)).stdout
    assert "GUESS" in printed
    assert "Crude attack rate: 50.0% (2 of 4)" in printed
    checked = succeeded(homespread("check", "it's #1.yaml", cwd=tmp_path))
    assert "4 at risk, of whom 2 became cases" in checked.stdout


def test_a_test_result_comes_before_the_onset_and_unknown_codes_are_asked_for(tmp_path):
    lines = "household,index,onset,PCR result\n1,1,3,{0}\n1,0,5,{0}\n1,0,6,{1}\n1,0,,{1}\n"
    (tmp_path / "words.csv").write_text(lines.format("Positive", "Negative"))
    assert Analysis(write_starter(tmp_path / "words.csv")[0]).data().counts["cases"] == 1
    (tmp_path / "codes.csv").write_text(lines.format(1, 2))
    assert write_starter(tmp_path / "codes.csv")[1] == ["case"]


ROSTER = line_list()
ROSTER_COUNTS = {
    "households": 80,
    "at_risk": len(ROSTER) - 80,
    "cases": sum(row["ill"] for row in ROSTER) - 80,
}


def started_from(folder, rows):
    write_csv(folder / "people.csv", rows)
    return started(folder / "people.csv")


def renamed(rows, **names):
    return [{names.get(key, key): value for key, value in row.items()} for row in rows]


@pytest.mark.parametrize(
    "names",
    [
        {"onset": "Symptom onset day"},
        {"onset": "date_of_prodrome"},
        {"onset": "q12"},
        {"household": "unit", "index": "q3", "member": "q2"},
    ],
)
def test_a_role_is_found_by_its_words_or_its_values(tmp_path, names):
    data = started_from(tmp_path, renamed(ROSTER, **names)).data()
    assert (data.likelihood, data.counts, data.notices) == ("onsets", ROSTER_COUNTS, ())


def test_a_status_of_case_or_contact_is_the_index_and_not_the_outcome(tmp_path):
    rows = changed(ROSTER, "Status", lambda row: "CASE" if row["index"] else "CONTACT", 1)
    study = started_from(tmp_path, without(rows, "index", "member", "ill"))
    assert study.study.file.columns["index"] == 'Status == "CASE"'
    assert study.data().counts == ROSTER_COUNTS


def test_a_file_with_no_header(tmp_path):
    rows = [[row[key] for key in ("household", "member", "ill", "age", "onset")] for row in ROSTER]
    data = started(text(tmp_path / "people", rows)).data()
    assert (data.likelihood, data.counts) == ("onsets", ROSTER_COUNTS)


def test_codes_covariates_and_weak_priors_are_proposed(tmp_path):
    rows = changed(changed(ROSTER, "age", 999, 100), "age", "<1", 77)
    rows = changed(rows, "sex", lambda row: 1 + (row["sex"] == "male"), 1)
    analysis = started_from(tmp_path, changed(rows, "vaccinated", "Unknown", 90))
    table = analysis.study.file.data["people"]
    assert table.missing == {"age": ("999",), "vaccinated": ("Unknown",)}
    assert table.recode == {"age": {"<1": "0"}}
    assert analysis.study.variants["baseline"].settings.priors.preset == "weak"
    assert [analysis.data(variant).notices for variant in analysis.study.variants] == [()] * 6


@pytest.mark.parametrize("name", ["row-a-household", "redcap-repeats", "r-data-file", "spanish-si"])
def test_tables_as_studies_keep_them(tmp_path, name):
    shutil.copytree(CASES / name, tmp_path / name, ignore=shutil.ignore_patterns("*.yaml"))
    data = started(tmp_path / name).data()
    assert (data.counts, data.notices) == (CLEAN, ())


@pytest.mark.parametrize(
    ("table", "design", "at_risk", "cases"),
    [
        ("size,infected,households\n2,0,9\n2,1,3\n3,2,1\n", "cohort", 27, 5),
        ("contacts,secondary_cases,n\n1,0,12\n2,1,2\n", "case_ascertained", 16, 2),
        ("Household size,Cases\n3,1\n4,2\n2,2\n", "case_ascertained", 6, 2),
        ("family,contacts,secondary_cases\na,3,0\nb,4,1\n", "case_ascertained", 7, 1),
        ("kid.num,adult.num,kid.inf,adult.inf,Freq\n1,2,0,0,5\n2,1,1,1,2\n", "cohort", 21, 4),
    ],
)
def test_a_table_of_counts(tmp_path, table, design, at_risk, cases):
    data = started_from(tmp_path, table).data()
    assert (data.design, data.counts["at_risk"], data.counts["cases"]) == (design, at_risk, cases)


def test_contacts_alone_with_a_stated_size(tmp_path):
    data = started_from(tmp_path, "hh,size,ill\n1,3,0\n1,3,1\n2,2,0\n").data()
    assert (data.design, data.sizes.tolist(), data.counts["at_risk"]) == (
        "case_ascertained",
        [3, 2],
        3,
    )


def test_a_sheet_is_asked_for_where_several_could_be_the_table(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in (("one", ROWS[:3]), ("two", ROWS)):
            pd.DataFrame(rows, columns=HEADER).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(InputError, match="Choose one with --sheet"):
        write_starter(tmp_path / "book.xlsx")
    assert finished(write_starter(tmp_path / "book.xlsx", "two")[0]).data().counts == COUNTS


def real_people(study, to):
    table = real_study(study).study.file.data["people"]
    shutil.copyfile(real_file(table), to / file_name(table))
    return to


def test_the_english_households_of_2020(tmp_path):
    analysis = started(real_people("uk-2020", tmp_path))
    file, data = analysis.study.file, analysis.data()
    assert (file.design, file.baseline.members) == ("case_ascertained", "householdsize")
    assert file.columns == {
        "household": "hoconumber",
        "onset": "case_swab_ill",
        "index": 'status == "CASE"',
    }
    assert data.counts == {"households": 172, "at_risk": 431, "cases": 194}
    assert (data.true_sizes > data.sizes).sum() == 2


def test_bnei_brak_which_has_no_index_column(tmp_path):
    file = started(real_people("bnei-brak", tmp_path)).study.file
    assert (file.design, file.columns["household"]) == ("case_ascertained", "household")
    assert "household_min(onset" in file.columns["index"]


@pytest.mark.parametrize(
    "decoy", ["smoking_status", "past_infection", "pcr_done", "outcome", "pcr"]
)
def test_a_column_that_only_sounds_like_the_outcome(tmp_path, decoy):
    rows = [{decoy: int(i % 3 == 0)} | row for i, row in enumerate(ROSTER)]
    assert started_from(tmp_path, renamed(rows, ill="flu_positive")).data().counts == ROSTER_COUNTS


def test_a_case_is_positive_at_any_visit(tmp_path):
    rows = [
        row | {"pcr_d1": row["ill"] * (i % 2), "pcr_d7": row["ill"] * (1 - i % 2)}
        for i, row in enumerate(ROSTER)
    ]
    assert started_from(tmp_path, without(rows, "ill")).data().counts == ROSTER_COUNTS


def test_value_labels_decide_which_code_is_yes(tmp_path):
    frame = pd.DataFrame(without(ROSTER, "onset", "last_day", "member"))
    frame = frame.assign(ill=1 - frame["ill"], index=1 - frame["index"])
    labels = {"ill": {0: "Infected", 1: "Escaped"}, "index": {0: "Index case", 1: "Contact"}}
    pyreadstat.write_dta(frame, str(tmp_path / "people.dta"), variable_value_labels=labels)
    assert started(tmp_path / "people.dta").data().counts == ROSTER_COUNTS


def test_contacts_alone_with_their_index_case_s_onset(tmp_path):
    first = {row["household"]: row["onset"] for row in ROSTER if row["index"]}
    rows = [row | {"index_onset": first[row["household"]]} for row in ROSTER if not row["index"]]
    data = started_from(tmp_path, without(rows, "index")).data()
    assert (data.likelihood, data.counts, data.notices) == ("onsets", ROSTER_COUNTS, ())


def test_a_column_named_household_size_is_the_file_s_own(tmp_path):
    text = "hh,index,ill,household_size\n1,1,1,5\n1,0,1,5\n2,1,1,\n2,0,0,\n3,1,1,2\n3,0,0,2\n"
    data = started_from(tmp_path, text).data()
    assert (data.true_sizes.tolist(), data.notices) == ([5, 2, 2], ())
