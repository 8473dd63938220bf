"""`homespread init` writes a study file that runs, or asks what the data leave open."""

import shutil

import pandas as pd
import pyreadstat
import pytest
from homespread.errors import InputError, Question
from homespread.init.draft import CASE, HOUSEHOLD, ONSET
from prepare.forms import FORMS, text
from support.cases import CASES, CLEAN, changed, line_list, without
from support.drafts import FINISHED, draft_of, open_keys, started
from support.studies import Analysis, write_csv

HEADER = ["Household ID", "Index case", "Age", "Sex", "Infected", "Date of onset"]
ROWS = [
    ["A", True, 40, "F", True, "2024-03-01"],
    ["A", False, 5, "M", True, "2024-03-03"],
    ["A", False, 38, "M", False, None],
    ["B", True, 9, "M", True, "2024-03-10"],
    ["B", False, 35, "F", False, None],
    ["B", False, 3, "F", True, "2024-03-14"],
]
UNORDERED = ["1/3/2024", "3/3/2024", "", "5/3/2024", "", "7/3/2024"]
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


def asked(*paths):
    """The questions that a draft leaves besides the length of follow-up. Its file is removed."""
    draft = draft_of(*paths, answers=FINISHED)
    draft.path.unlink()
    return open_keys(draft)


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
        *("baseline", "susceptibility.none", "susceptibility.sex", "size.frequency", "priors.flat")
    ]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Index case as role", ["Index", "contact", "contact"] * 2),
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


@pytest.mark.parametrize(
    ("name", "cells", "answer"),
    [("Index case as member", [1, 2, 3] * 2, "member == 1"), ("Index case", None, "household_min")],
)
def test_two_households_do_not_show_who_was_the_index_case(tmp_path, name, cells, answer):
    path = text(tmp_path / "people", column(name, cells))
    assert asked(path) == ["design"]
    assert started(path, answers={"design": answer}).data().counts == COUNTS


def test_a_case_number_is_not_taken_for_the_outcome(tmp_path):
    rows = column("Infected as ill", [1, 1, 1, 1, 0, 1])
    numbered = [["case_id", *rows[0]], *([i, *row] for i, row in enumerate(rows[1:], 1))]
    assert started(text(tmp_path / "people", numbered)).data().counts["cases"] == 3


def test_row_numbers_with_no_name_do_not_hide_the_header(tmp_path):
    rows = column("Date of onset", None)
    assert started(FORMS["pandas' to_csv"](tmp_path / "people", rows)).data().counts == COUNTS


def test_a_cohort(tmp_path):
    path = tmp_path / "people.csv"
    path.write_text("family,start,end,onset\n1,1,90,\n1,1,90,30\n2,5,80,44\n2,5,80,46\n3,5,80,\n")
    data = started(path).data()
    assert (data.design, data.counts) == ("cohort", {"households": 3, "at_risk": 5, "cases": 3})


def test_the_layout_of_hhdynamics(tmp_path):
    (tmp_path / "people.csv").write_text(HHDYNAMICS)
    data = started(tmp_path / "people.csv", answers={"design": "member == 0"}).data()
    assert (data.counts, data.notices) == (COUNTS, ())
    assert (data.last[data.at_risk] + data.origin).tolist() == [20, 20, 31, 31]


@pytest.mark.parametrize(
    ("name", "cells", "key"),
    [
        ("Household ID as unit", list("AAABBB"), "columns.household"),
        ("Date of onset", UNORDERED, "data.people.date_format"),
        ("Age", [480, 60, 456, 108, 420, 36], "columns.child"),
    ],
)
def test_what_is_in_doubt_is_left_open_and_does_not_run(tmp_path, name, cells, key):
    draft = draft_of(text(tmp_path / "people", column(name, cells)), answers=FINISHED)
    assert open_keys(draft)[0] == key
    name = key.rpartition(".")[2]
    line = draft.path.read_text("utf-8").partition(f"{name}: TODO")[0].count("\n") + 1
    with pytest.raises(Question, match=f'line {line}: "{name}" is still TODO'):
        Analysis(draft.path)


def test_a_study_file_is_never_overwritten(tmp_path):
    (tmp_path / "people.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        draft_of(text(tmp_path / "people", [HEADER, *ROWS]))
    assert (tmp_path / "people.yaml").read_text() == "mine"


def test_a_test_result_that_the_onsets_dispute_and_unknown_codes_are_asked_for(tmp_path):
    lines = "household,index,onset,PCR result\n1,1,3,{0}\n1,0,5,{0}\n1,0,6,{1}\n1,0,,{1}\n"
    for name, codes in (("words", ("Positive", "Negative")), ("codes", (1, 2))):
        (path := tmp_path / f"{name}.csv").write_text(lines.format(*codes))
        assert asked(path) == [CASE]
        assert started(path, answers={CASE: "PCR"}).data().counts["cases"] == 1


ROSTER = line_list()
ROSTER_COUNTS = {
    "households": 80,
    "at_risk": len(ROSTER) - 80,
    "cases": sum(row["ill"] for row in ROSTER) - 80,
}


def started_from(folder, rows, answers=None):
    write_csv(folder / "people.csv", rows)
    return started(folder / "people.csv", answers=answers)


def renamed(rows, **names):
    return [{names.get(key, key): value for key, value in row.items()} for row in rows]


@pytest.mark.parametrize(
    "names",
    [
        {"onset": "Symptom onset day"},
        {"onset": "date_of_prodrome"},
        {"household": "unit"},
        {"index": "q3"},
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
    answers = {HOUSEHOLD: "column1", ONSET: "column5", CASE: "column3"}
    path = text(tmp_path / "people", rows)
    assert asked(path) == [*answers, "design"]
    data = started(path, answers=answers).data()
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
    data = started_from(tmp_path, table, {"design": design}).data()
    assert (data.design, data.counts["at_risk"], data.counts["cases"]) == (design, at_risk, cases)


def test_contacts_alone_with_a_stated_size(tmp_path):
    data = started_from(tmp_path, "hh,size,ill\n1,3,0\n1,3,1\n2,2,0\n").data()
    assert (data.design, data.sizes.tolist(), data.counts["at_risk"]) == (
        "case_ascertained",
        [3, 2],
        3,
    )


def test_a_sheet_that_repeats_another_is_not_stacked_unasked(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in (("one", ROWS[:3]), ("two", ROWS)):
            pd.DataFrame(rows, columns=HEADER).to_excel(book, sheet_name=name, index=False)
    assert asked(tmp_path / "book.xlsx")[0] == "data.people.path"
    assert started(tmp_path / "book.xlsx", sheet="two").data().counts == COUNTS


@pytest.mark.parametrize("decoy", ["smoking_status", "past_infection", "pcr_done", "outcome"])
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
    data = started_from(tmp_path, text, {CASE: "ill", "baseline.unlisted_members": "unobs"}).data()
    assert (data.true_sizes.tolist(), data.notices) == ([5, 2, 2], ())


SILENT = [row | {"ill": int(row["ill"] or i % 9 == 0)} for i, row in enumerate(ROSTER)]
"""Some who have no onset were infected too."""


@pytest.mark.parametrize(
    ("name", "yes", "no"),
    [
        ("infiziert", "ja", "nein"),
        ("tested_positive", 1, 0),
        ("lab", 1, 2),
        ("mark", "x", None),
        ("status", "Asymptomatic", "Uninfected"),
    ],
)
def test_the_onsets_do_not_overrule_an_outcome_under_any_name(tmp_path, name, yes, no):
    rows = [row | {name: None if row["index"] else yes if row["ill"] else no} for row in SILENT]
    write_csv(tmp_path / "people.csv", without(rows, "ill"))
    assert asked(tmp_path / "people.csv") == [CASE]
    data = started(tmp_path / "people.csv", answers={CASE: name}).data()
    assert data.counts["cases"] == sum(row["ill"] for row in SILENT) - 80


@pytest.mark.parametrize("names", [("igg_d0", "igg_d28"), ("pcr_baseline", "pcr_followup")])
def test_two_tests_that_are_no_series_of_swabs_are_asked_about(tmp_path, names):
    rows = [
        row | dict(zip(names, (int(i % 5 == 0 or row["index"]), row["ill"]), strict=True))
        for i, row in enumerate(ROSTER)
    ]
    write_csv(tmp_path / "people.csv", without(rows, "ill", "onset"))
    assert asked(tmp_path / "people.csv") == [CASE]


def test_people_who_share_a_role_and_a_band_of_age_are_not_one_person_s_visits(tmp_path):
    bands = [{"member": "adult" if row["age"] > 17 else "child"} for row in ROSTER]
    rows = [row | band | {"age": band["member"]} for row, band in zip(ROSTER, bands, strict=True)]
    assert started_from(tmp_path, rows).data().counts == ROSTER_COUNTS


def test_infants_whose_ages_stand_in_a_column_of_months_are_children(tmp_path):
    rows = [r | {"age": None, "age_months": 30} if r["age"] < 5 else r for r in ROSTER]
    (child,) = started_from(tmp_path, rows).data().covariates
    assert child.values.sum() == sum(row["age"] < 18 for row in ROSTER)


def test_the_end_of_an_illness_is_not_the_end_of_follow_up(tmp_path):
    rows = [r | {"end_date": r["last_day"] if r["ill"] or r["age"] < 40 else None} for r in ROSTER]
    write_csv(tmp_path / "people.csv", without(rows, "last_day"))
    assert open_keys(draft_of(tmp_path / "people.csv")) == ["baseline.follow_up.days"]


def test_totals_by_size_are_refused_and_an_index_case_s_age_is_no_count(tmp_path):
    write_csv(tmp_path / "totals.csv", "size,households,contacts,cases\n2,10,10,2\n3,20,40,9\n")
    with pytest.raises(InputError, match='"contacts" is a total over the households'):
        draft_of(tmp_path / "totals.csv")
    table = "hh,contacts,secondary_cases,index_age\n1,3,0,40\n2,2,1,7\n"
    assert started_from(tmp_path, table).data().counts == {
        "households": 2,
        "at_risk": 5,
        "cases": 1,
    }
