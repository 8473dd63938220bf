"""What `check` shows and refuses, and how warnings reach the terminal, the API and the page."""

import html
import re
import warnings

import homespread
import pytest
from click.testing import CliRunner
from homespread.cli import commands
from homespread.errors import InputError
from support.cases import changed, line_list
from support.studies import household, write_study
from support.workflow import build_in_process, refused, succeeded
from support.workflow import homespread as command

QUICK = {"min_ess": 100, "max_r_hat": 1.1, "simulations": 0, "permutations": 0}
PEOPLE = [
    *household("a", [0, 2, 5, None], pcr=["pos", "pos", "pos", "neg"], age=[30, 4, 9, 41]),
    *household("b", [10, 13, None], pcr=["pos", "pos", 9], age=[8, 35, 6], last_day=20),
    *household("c", [3, None, None], pcr=["pos", "pos", "neg"], age=[8, 35, None]),
]
BASELINE = {"susceptibility": ["child"], "missing_onset": "exclude"}
SECTIONS = {
    "data": {"people": {"missing": {"pcr": [9]}}},
    "columns": {"child": "age < 18"},
    "case_definitions": {"pcr": 'pcr == "pos"'},
}


def checked(folder, people=PEOPLE, **sections):
    sections = SECTIONS | {"baseline": BASELINE} | sections
    path = write_study(folder, people, **sections | {"data": dict(sections["data"])})
    result = CliRunner().invoke(
        commands, ["check", str(path), "--out", str(folder / "results")], catch_exceptions=False
    )
    return re.sub(r" +", " ", result.output)


def test_the_audit_by_hand(tmp_path):
    expected = [
        " household households 0 3 households of 3 to 4 rows",
        " onset numbers 4 0 (1), 2 (1), 3 (1), 5 (1), 10 (1), 13 (1)",
        " pcr text 1 neg (2), pos (7)",
        " child true or false 1 false (4), true (5)",
        " a case: 7 rows\n pcr: pos (7)\n not a case: 2 rows\n pcr: neg (2)",
        " missing: 1 row\n pcr: 9 (1)",
        "Crude attack rate: 75.0% (3 of 4) of those at risk whose status is known",
        " Excluded, a case's onset is missing: 50.0% (1 of 2)",
        "median 3, quartiles 2.5 and 4,",
    ]
    printed = checked(tmp_path)
    assert [line for line in expected if line not in printed] == []


def test_a_definition_over_a_diary_shows_the_diary_s_values(tmp_path):
    printed = checked(
        tmp_path,
        tables={"swabs": "household,result\na,POS\na,weak\nb,NEG\nc,\n"},
        data={"swabs": {"join": "household", "repeated": True}},
        case_definitions={"pcr": 'any(swabs, result == "POS") and ill'},
    )
    assert (
        " counted: 4 rows\n result: POS (4)\n not counted: 7 rows\n result: NEG (3), weak (4)"
        in printed
    )


@pytest.mark.parametrize(
    ("section", "item", "cause"),
    [
        ("figures", {"kind": "posteriors", "quantities": ["rat"]}, 'Did you mean "rate"'),
        ("figures", {"kind": "trace_3d", "quantities": ["rate"]}, "needs three"),
        ("figures", {"kind": "weekly", "scenarios": {"a": {"beta": 0}}}, 'parameter "beta"'),
        ("tables", {"kind": "published", "file": "absent.csv"}, "absent.csv: cannot be read"),
        ("tables", {"kind": "published", "file": "known.csv"}, 'line 2: unknown quantity "sar"'),
        ("tables", {"kind": "characteristics", "by": "child", "rows": {"a": "age"}}, "not true or"),
        ("tables", {"kind": "attack_rates", "by": ["chld"]}, 'Did you mean "child"'),
    ],
)
def test_a_report_that_could_not_be_built(tmp_path, section, item, cause):
    (tmp_path / "known.csv").write_text("quantity,estimate,citation\nsar,0.1,A paper\n")
    with pytest.raises(InputError, match=cause):
        checked(tmp_path, report={section: {"one": item}})


def test_a_label_that_nothing_uses(tmp_path):
    used = ["child", "child=true", "rate", "secondary_attack_rate[3]", "pcr", "size", "size.power"]
    labels = dict.fromkeys([*used, "baseline", "chld", "child=yes", "size.powr"], "A label")
    levels = {"size": {"power": {"size": {"form": "power_a"}}}}
    printed = checked(tmp_path, sensitivity=levels, report={"labels": labels})
    assert re.findall(r"Warning: unused_label\[(.+?)\]", printed) == [
        "chld",
        "child=yes",
        "size.powr",
    ]
    assert 'Did you mean "size.power"?' in printed


def test_a_code_in_a_column_that_only_a_table_reads(tmp_path):
    table = {"kind": "characteristics", "by": "child", "medians": {"Rooms": "rooms"}}
    rows = changed(changed(PEOPLE, "rooms", 3, 1), "rooms", 999, 5)
    assert "missing_code[rooms]" in checked(tmp_path, rows, report={"tables": {"one": table}})


@pytest.mark.parametrize(
    ("acknowledge", "cause"),
    [
        ({"missing_cod": "x"}, 'Did you mean "missing_code"'),
        ({"no_cases": True}, "give the reason"),
    ],
)
def test_an_acknowledgement_that_is_refused(tmp_path, acknowledge, cause):
    with pytest.raises(InputError, match=cause):
        checked(tmp_path, acknowledge=acknowledge)


REASON = "Two were <b>99</b> & well."


def two_slips(folder, **sections):
    rows = changed(changed(line_list(), "age", 99, 200), "vaccinated", 9)
    return write_study(
        folder,
        rows,
        columns={"child": "age < 18"},
        baseline={"susceptibility": ["child"], "priors": {"preset": "weak"}},
        sensitivity={"adjusted": {"more": {"susceptibility": ["child", "vaccinated"]}}},
        sampling=QUICK,
        report={"tables": {"estimates": {"kind": "estimates"}}},
        **sections,
    )


def test_the_api_asks_only_what_is_not_acknowledged(tmp_path):
    path = two_slips(tmp_path, acknowledge={"missing_code[Age]": REASON})
    with pytest.raises(
        InputError, match=r"^missing_code\[vaccinated\]: [^\n]*\n.*\n.*REASON[^\n]*$"
    ):
        homespread.fit(path, "adjusted.more")
    with warnings.catch_warnings(action="error"):
        assert [n["subject"] for n in homespread.fit(path).summary["notices"]] == ["age"]


def test_a_slight_doubt_is_a_warning_to_the_caller(tmp_path):
    rows = changed(line_list(), "sex", "M", 1000)
    path = write_study(tmp_path, rows, baseline={"susceptibility": ["sex"]}, sampling=QUICK)
    with pytest.warns(UserWarning, match=r"similar_values\[sex\]") as raised:
        homespread.fit(path)
    assert raised[0].filename == __file__


def test_the_supplement_prints_the_reason_and_no_line(tmp_path):
    path = two_slips(tmp_path, acknowledge={"missing_code": REASON})
    page = (build_in_process(path, tmp_path / "results") / "supplement.html").read_text("utf-8")
    assert "<b>99</b>" not in page
    page = html.unescape(page)
    assert f"like any other. Our explanation: {REASON}" in page
    assert "missing: {" not in page
    assert "people.csv, line" not in page


@pytest.mark.slow
def test_each_command_asks_with_status_2_and_a_reason_refits_nothing(tmp_path):
    path = two_slips(tmp_path)
    for name in ("check", "fit", "run"):
        told = refused(command(name, path.name, cwd=tmp_path))
        assert len(re.findall(r"missing_code\[age\]: .*, lines 2 and", told)) == 1
    two_slips(tmp_path, acknowledge={"missing_code[age]": REASON})
    told = refused(command("run", path.name, "--cores", 1, cwd=tmp_path))
    assert re.search(r"missing_code\[vaccinated\]: .*, lines 2, 22.*\n.*\n.*YOUR REASON", told)
    draws = tmp_path / "results/study/fits/baseline/draws.csv.gz"
    before = draws.stat().st_mtime_ns
    two_slips(tmp_path, acknowledge={"missing_code": REASON})
    assert "Warning" not in succeeded(command("run", path.name, cwd=tmp_path)).stderr
    assert draws.stat().st_mtime_ns == before


def test_one_fault_in_two_files_is_told_for_each(tmp_path):
    people = "household,index,ill,onset,last_day\na,1,1,0,7\na,0,1,2,7\nTotal,1,2,,\n"
    homes = "household,rooms,floor\na,3,1\nTotal,3,1\n"
    sections = {"columns": {}, "baseline": {}, "case_definitions": {"ill": "ill"}}
    printed = checked(
        tmp_path, people, tables={"homes": homes}, data={"homes": {"join": "household"}}, **sections
    )
    assert re.findall(r"row_left_out: .*?(\w+\.csv, line \d)", printed) == [
        "people.csv, line 4",
        "homes.csv, line 3",
    ]
