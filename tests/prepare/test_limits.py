"""Each limit, just past its value, is refused by name under a cap on memory and processor time."""

import json
import os

import openpyxl
import pytest
from homespread import limits
from homespread.checks import designs
from homespread.errors import InputError
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.table import read_table
from homespread.study.experiments import Schedule
from homespread.study.schema import DataTable
from prepare.capped import check_under_caps
from prepare.forms import FORMS
from prepare.reading import sheet_of
from support.studies import analysis, household, write_study
from support.workflow import ROOT

PAIR = household("a", [0, 2])
FINAL_SIZE = {"likelihood": "final_size"}


def people(folder, past):
    write_study(folder, "household,index,ill\n" + "a,1,1\n" * past, baseline=FINAL_SIZE)


def counted_people(folder, past):
    groups = {"all": {"members": "size", "infected": "ill"}}
    table = {"path": "people.csv", "households": "n", "groups": groups}
    path = write_study(folder, f"n,size,ill\n{past},1,0\n", design="cohort", baseline=FINAL_SIZE)
    path.write_text(
        path.read_text().replace('"people": {"path": "people.csv"}', f"counts: {json.dumps(table)}")
    )


def members(folder, past):
    write_study(folder, household("a", [0] + [None] * (past - 1)))


def final_size_members(folder, past):
    write_study(folder, household("a", [0] + [None] * (past - 1)), baseline=FINAL_SIZE)


def states(folder, past):
    cases = past.bit_length()  # Each case who is like no other doubles the states.
    rows = household("a", [0] * (cases + 1), age=list(range(cases + 1)))
    write_study(folder, rows, baseline=FINAL_SIZE | {"susceptibility": ["age"]})


def days_in_the_data(folder, past):
    write_study(folder, household("a", [0, 2], last_day=past))


def days_in_the_study_file(folder, past):
    write_study(folder, PAIR, baseline={"follow_up": {"days": past}})


def study_days(folder, past):
    write_study(folder, PAIR + household("b", [past - 1, None], last_day=past))


def parameters(folder, past):
    levels = past - 3  # The others are the two rates and the Weibull's two, less the reference.
    rows = [row for i in range(levels) for row in household(i, [0, 2], town=f"town {i}")]
    write_study(folder, rows, baseline={"susceptibility": ["town"]})


def variants(folder, past):
    assert past == 73 * 137
    axes = {
        "a": {f"l{i}": {"follow_up": {"days": i}} for i in range(1, 73)},
        "b": {f"l{i}": {"include": f"onset < {i}"} for i in range(1, 137)},
    }
    write_study(folder, PAIR, sensitivity=axes, cross=[["a", "b"]])


def study_bytes(folder, past):
    path = write_study(folder, PAIR)
    path.write_bytes(path.read_bytes().ljust(past, b"#"))


def aliases(folder, _):
    lines = [f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12)]
    (folder / "study.yaml").write_text("".join([f"a0: &a0 {'x' * 50}\n", *lines]))


def nested_expression(folder, past):
    write_study(folder, PAIR, columns={"deep": "(" * past + "1" + ")" * past})


def nested_yaml(folder, past):
    (folder / "study.yaml").write_text("title: " + "[" * past + "]" * past)


def data_bytes(folder, past):
    write_study(folder, PAIR)
    os.truncate(folder / "people.csv", past)


def sheet_cells(folder, past):
    write_study(folder, PAIR, data={"people": {"format": "xlsx"}})
    book = openpyxl.Workbook()
    book.active["A1"] = "household"
    book.active.cell(past // 100 + 1, 100, "stray")
    book.save(folder / "people.csv")


def pairs(folder, past):
    homes = past // (100 * 99) + 1
    rows = "".join(
        f"{h},{int(i == 0)},{int(i == 0)},0,7\n" for h in range(homes) for i in range(100)
    )
    baseline = {"pairs": {"first": "source(index)"}}
    write_study(folder, "household,index,ill,onset,last_day\n" + rows, baseline=baseline)


CASES = {
    people: limits.PEOPLE,
    counted_people: limits.PEOPLE,
    members: limits.MEMBERS,
    final_size_members: limits.FINAL_SIZE_MEMBERS,
    pairs: limits.PAIRS,
    states: limits.FINAL_SIZE_STATES,
    days_in_the_data: limits.FOLLOW_UP_DAYS,
    days_in_the_study_file: limits.FOLLOW_UP_DAYS,
    study_days: limits.STUDY_DAYS,
    parameters: limits.PARAMETERS,
    variants: limits.VARIANTS,
    study_bytes: limits.STUDY_BYTES,
    aliases: limits.STUDY_BYTES,
    nested_expression: limits.NESTING,
    nested_yaml: limits.NESTING,
    data_bytes: limits.DATA_BYTES,
    sheet_cells: limits.SHEET_CELLS,
}
EVERY_LIMIT = {limit for limit in vars(limits).values() if isinstance(limit, limits.Limit)}


@pytest.mark.slow
@pytest.mark.parametrize("write", CASES)
def test_just_past_a_limit(tmp_path, monkeypatch, write):
    limit = CASES[write]
    write(tmp_path, limit.value + 1)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread would reserve memory.
    status, messages = check_under_caps(tmp_path)
    assert status == 2, messages
    assert f"the limit on {limit.name} is {limit.value:,}" in messages


def test_final_sizes_that_can_be_completed_in_very_many_ways_are_sampled_and_not_refused(tmp_path):
    rows = household("a", [0] + [None] * 17, arm=["x"] + [None] * 17)
    rows += household("b", [0, 2, None], arm=["x", "x", "y"])
    baseline = FINAL_SIZE | {"susceptibility": ["arm"], "missing_covariates": "impute"}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    assert (model.is_latent, model.summed_out()) == (True, None)


def test_a_schedule_of_too_many_tests_is_refused(tmp_path):
    homes = limits.RESULTS.value // (100 * 3000) + 1
    rows = [
        row
        for home in range(homes)
        for row in household(home, [0] + [None] * 99, last_day=3000, swab=0, taken=2)
    ]
    baseline = {
        "likelihood": "infections",
        "incubation": {"form": "gamma", "mean": 2, "sd": 1},
        "tests": {"pcr": {"result": "swab", "day": "taken", "sensitivity": 0.5}},
    }
    study = analysis(tmp_path, rows, baseline=baseline)
    with pytest.raises(InputError, match=f"the limit on {limits.RESULTS.name} is 10,000,000"):
        designs.tested_on(study.data(), Schedule(every=1), study.model().settings)


def test_every_limit_is_tried_here_and_stated_in_the_manual():
    manual = (ROOT / "docs/data.md").read_text(encoding="utf-8").lower()
    assert {*CASES.values(), limits.RESULTS} == EVERY_LIMIT
    for limit in EVERY_LIMIT:
        assert f"| {limit.name.lower()} | {limit.value:,} |" in manual


@pytest.mark.parametrize("form", ["gzip", "xlsx"])
def test_a_packed_file_is_measured_unpacked(tmp_path, monkeypatch, form):
    path = FORMS[form](tmp_path / "people", [["id", "x"], *[[1, 2]] * 200])
    monkeypatch.setattr(limits, "DATA_BYTES", limits.Limit("bytes", path.stat().st_size))
    with pytest.raises(InputError, match="the limit on bytes"):
        sheet_of(path)


@pytest.mark.parametrize("form", ["CRLF", "a title", "empty rows and columns", "xlsx", "Parquet"])
def test_only_rows_of_data_count_as_people(tmp_path, form):
    path = FORMS[form](tmp_path / "people", [["id", "x"], *[[1, 2]] * 70])

    def read(most):
        wanted = Wanted(frozenset({"id", "x"}), rows=limits.Limit("people", most))
        return read_table(path, DataTable(path=str(path)), wanted)

    assert len(read(70)) == 70
    with pytest.raises(InputError, match="the limit on people is 69"):
        read(69)


def test_a_study_at_the_limits_is_prepared(tmp_path):
    rows = household("a", [0] + [None] * 99, last_day=3660)
    columns = {"c0": "1"} | {f"c{i + 1}": "fill(" * 50 + f"c{i}" + ", 0)" * 50 for i in range(30)}
    data = analysis(tmp_path, rows, columns=columns, baseline={"include": "c30"}).data()
    assert (len(data.onset), data.last.max()) == (100, 3660)
