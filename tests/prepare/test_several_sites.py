"""The files of several sites are stacked, and their households are told apart."""

import random

import pandas as pd
import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.cases import line_list, without
from support.studies import Analysis, analysis, write_csv
from support.workflow import homespread, succeeded

NORTH, SOUTH = line_list(1, 20), line_list(2, 20)
STACKED = {"people": {"path": ["north.csv", "south.csv"], "file_column": "site"}}
BY_SITE = {"household": ["site", "household"]}


def stacked(folder, south=SOUTH, data=STACKED, **sections):
    write_csv(folder / "north.csv", NORTH)
    write_csv(folder / "south.csv", south)
    return analysis(folder, "", data=data, **{"columns": BY_SITE} | sections)


@given(st.integers(0, 10**6))
def test_stacked_files_are_the_one_file_that_holds_them_all(tmp_path, seed):
    south, model = line_list(seed, 10), {"susceptibility": ["age", "site"]}
    order = random.Random(seed).sample(list(south[0]), len(south[0]))
    shuffled = [{name.upper(): row[name] for name in order} | {"note": "x"} for row in south]
    found = stacked(tmp_path, shuffled, baseline=model).data()
    rows = [
        row | {"site": site, "household": f"{site}/{row['household']}"}
        for site, own in (("north", NORTH), ("south", south))
        for row in own
    ]
    expected = analysis(tmp_path, rows, baseline=model).data()
    assert (found.digest(), found.identifiers) == (expected.digest(), expected.identifiers)


def test_a_workbook_s_sheets_are_stacked_too(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, rows in (("north", NORTH), ("south", SOUTH)):
            pd.DataFrame(rows).to_excel(book, sheet_name=name, index=False)
    sheets = {"people": {"path": "book.xlsx", "sheet": ["north", "south"], "file_column": "site"}}
    assert stacked(tmp_path, data=sheets).data().digest() == stacked(tmp_path).data().digest()


@pytest.mark.parametrize(
    ("south", "cause"),
    [
        ([SOUTH[0] | {"age": "old"}, *SOUTH[1:]], r'[^|]*south\.csv, line 2, column "age": "old"'),
        (without(SOUTH, "age"), r'[^|]*south\.csv: this has no column "age"'),
    ],
)
def test_a_fault_is_placed_in_its_own_file(tmp_path, south, cause):
    with pytest.raises(InputError, match=f"^{cause}"):
        stacked(tmp_path, south, baseline={"susceptibility": ["age"]}).data()


def test_sites_that_reuse_numbers_are_a_question_until_they_are_told_apart(tmp_path):
    notices = stacked(tmp_path, columns={}).data().notices
    assert "several_index_cases" in [notice.name for notice in notices if notice.is_open({})]


def test_a_file_that_is_listed_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="listed twice"):
        stacked(tmp_path, data={"people": {"path": ["north.csv", "./north.csv"]}}).data()


def test_no_two_combinations_share_a_household(tmp_path):
    rows = "a,b,index,ill\nx/y,z,1,1\nx/y,z,0,0\nx,y/z,1,1\nx,y/z,0,1\n7.0,007,1,1\n7,007,0,0\n"
    model = {"likelihood": "final_size"}
    data = analysis(tmp_path, rows, columns={"household": ["a", "b"]}, baseline=model).data()
    assert (data.sizes.tolist(), data.identifiers[0]) == ([2, 2, 2], "7/007")


@pytest.mark.slow
def test_a_run_names_every_file_and_follows_an_edit_of_any(tmp_path):
    quick = {"min_ess": 100, "max_r_hat": 1.1, "simulations": 10, "permutations": 10}
    path = stacked(tmp_path, sampling=quick).study.path
    for south in (SOUTH, line_list(3, 25)):
        write_csv(tmp_path / "south.csv", south)
        succeeded(homespread("run", path, cwd=tmp_path))
    results = tmp_path / "results/study"
    assert Analysis(path).data().counts["households"] == 45
    assert '"households": 45' in (results / "fits/baseline/summary.json").read_text("utf-8")
    assert '"source": "south.csv"' in (results / "provenance.json").read_text("utf-8")
    assert " of file 2," in (results / "checks/baseline/infectors.csv").read_text("utf-8")
