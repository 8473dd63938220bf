"""A study's several files give one study file, with its joins."""

import shutil

import pytest
from homespread.errors import InputError
from homespread.init.draft import CASE
from support import layouts
from support.cases import line_list, without
from support.drafts import FINISHED, draft_of, open_keys, started
from support.real_data import mirror
from support.studies import Analysis, write_csv
from support.workflow import ROOT, homespread, succeeded


@pytest.mark.parametrize(
    "layout", [layouts.several_files, layouts.sheets, layouts.redcap, layouts.repeat_groups]
)
def test_dated_swabs_in_any_table_are_offered_as_a_level(tmp_path, layout):
    layout(study := layouts.Synthetic(2), tmp_path)
    path = started(tmp_path).study.path
    offered = Analysis(path, path.read_text("utf-8").replace("#> ", ""))
    swabs = offered.model("timing.from_tests").dating.swabs
    ill = sum(person["ill"] for person in study.people)
    assert (len(swabs.day), swabs.positive.sum()) == (3 * len(study.people), ill)


def test_the_command_takes_several_files_and_says_which_it_left_out(tmp_path):
    names = ["synthetic-swabs.csv", "synthetic-people.csv"]
    for name in names:
        shutil.copy(ROOT / "docs/tutorial" / name, tmp_path)
    write_csv(tmp_path / "weeks.csv", "week,visits\n1,20\n2,35\n")
    process = succeeded(homespread("init", *names, "weeks.csv", cwd=tmp_path))
    assert "weeks.csv is left out" in process.stderr
    text = (tmp_path / "study.yaml").read_text("utf-8")
    assert "join: [household, member]" in text
    assert "#>     likelihood: infections" in text


def test_a_copy_of_a_file_is_not_stacked_as_another_site(tmp_path):
    rows = without(line_list(), "member")
    for name, own in (("people", rows), ("people (old)", rows[:200])):
        write_csv(tmp_path / f"{name}.csv", own)
    draft = draft_of(tmp_path)
    assert "as copies do" in draft.open[0].question
    draft.path.unlink()
    data = started(tmp_path, answers={"data.people.path": "path: people.csv"}).data()
    assert data.counts["households"] == 80


def test_results_that_join_to_nobody_leave_the_case_in_doubt(tmp_path):
    write_csv(tmp_path / "people.csv", without(rows := line_list(), "ill"))
    write_csv(tmp_path / "lab.csv", [{"tube": i, "pcr": row["ill"]} for i, row in enumerate(rows)])
    assert open_keys(draft_of(tmp_path)) == [CASE]


def test_a_rejected_form_is_asked_about(tmp_path):
    states = [{"ReviewState": "rejected" if r["household"] < "H005" else None} for r in line_list()]
    write_csv(tmp_path / "form.csv", [r | s for r, s in zip(line_list(), states, strict=True)])
    data = started(tmp_path, answers={"baseline.include": "not fill"}).data()
    assert data.counts["households"] == 75


@pytest.mark.parametrize(
    ("name", "answers", "counts"),
    [
        ("bnei-brak-2020", {CASE: 'pcr == "POS"', "design": "household_first"}, None),
        ("hong-kong-2008-2012", {"columns.household": "column1", CASE: "column4"}, (386, 1147, 92)),
        ("hong-kong-cohort-2009", {CASE: "any(swab)", "design": "cohort"}, (119, 431, 23)),
        ("hong-kong-npi-2008", {CASE: "PCR"}, (322, 1015, 135)),
        ("matsumoto-2014", {"design": "cohort"}, (10_486, 47_192, 6142)),
        ("sheba-2021", {"columns.household": "column2", CASE: "column5 > 0"}, None),
        ("tecumseh", {"design": "cohort"}, (566, 1409, 248)),
        ("uk-2020", {CASE: "infected"}, None),
    ],
)
def test_real_data_meet_a_question(tmp_path, name, answers, counts):
    if not (mirror() / name).is_dir():
        pytest.skip(f"the mirror has no folder {name}")
    folder = shutil.copytree(mirror() / name, tmp_path / name, copy_function=shutil.copyfile)
    folder.chmod(0o700)
    draft = draft_of(folder, answers=FINISHED)
    assert open_keys(draft)[0] == next(iter(answers))
    if counts:
        draft.path.unlink()
        assert tuple(started(folder, answers=answers).data().counts.values()) == counts


def test_a_site_that_cannot_be_read_stops_it_and_a_note_does_not(tmp_path):
    write_csv(tmp_path / "north.csv", line_list())
    write_csv(tmp_path / "README.txt", 'Synthetic data, with a stray " in a note')
    (tmp_path / "south.xlsx").write_bytes(b"PK half a file")
    with pytest.raises(InputError, match=r"south\.xlsx: this is not a workbook"):
        draft_of(tmp_path)
    (tmp_path / "south.xlsx").unlink()
    assert started(tmp_path).data().counts["households"] == 80


def test_two_tables_of_counts_are_a_question(tmp_path):
    write_csv(tmp_path / "a.csv", "contacts,secondary_cases,n\n1,0,12\n2,1,2\n")
    write_csv(tmp_path / "b.csv", "size,cases,households\n2,1,12\n3,2,2\n")
    assert open_keys(draft_of(tmp_path))[0] == "data.counts.path"


def test_what_a_fit_would_ask_of_a_blank_is_asked_and_answered_under_columns(tmp_path):
    rows = [row | {"age": None if row["age"] < 60 else row["age"] - 60 + 8} for row in line_list()]
    write_csv(tmp_path / "people.csv", rows)
    draft = draft_of(tmp_path, answers={"baseline.missing_covariates": "fill("})
    assert (open_keys(draft), draft.lines["columns.child"][:5]) == ([], "fill(")
