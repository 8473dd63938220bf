"""No published file quotes the data, and the files that describe people are their owner's alone."""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import homespread
import pytest
from homespread.notices import Concern, Notice
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from support.cases import CASES, audited, changed, line_list, without
from support.published import files_with, is_private, snapshot, text_in
from support.studies import analysis, write_study
from support.workflow import homespread as command
from support.workflow import refused, snakemake, succeeded

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")

SECTIONS = {
    "columns": {"child": "age < 18", "asthma": 'note == "asthma"'},
    "baseline": {"susceptibility": ["child", "asthma", "sex"], "priors": {"preset": "weak"}},
    "sampling": {"min_ess": 100, "max_r_hat": 1.1, "simulations": 20, "permutations": 20},
    "report": {"figures": {"forest": {"kind": "forest"}}},
}
PLANTS = ("remark", "code", "year", "identifier", "size", "household")
DOCUMENTED = ("index.html", ".gitignore", "logs/mine.log", "study/tables/flow.csv")
OTHERS = ("notes.txt", ".partial-thesis", "a/.partial-1/b", "study/.partial-c", "study/tables/d.md")


def marked_rows(mark, plants):
    """A line list with marks in an unused column and some rare cells, and all that must not show.

    Each of the plants sets off a warning of its own.
    """
    rows = [
        row | {"note": "none" if i % 4 else "asthma", f"{mark}_diary": f"{mark} unread {i}"}
        for i, row in enumerate(without(line_list(), "member"))
    ]
    if "remark" in plants:
        rows = changed(rows, "note", f"asthma ({mark} remark)", every=200)
    if "code" in plants:
        rows = changed(rows, "age", 99999997, every=150)
    if "year" in plants:
        rows = changed(rows, "onset", "2031-07-19", 500, lambda r: r["ill"] and not r["index"])
    if "identifier" in plants:
        rows = [row | {f"{mark}_person_id": f"P{i}"} for i, row in enumerate(rows)]
        rows.append(next(row for row in rows if not row["index"]))
    if "size" in plants:
        sizes = Counter(row["household"] for row in rows) + Counter(["H005"])
        rows = [row | {f"{mark}_size": sizes[row["household"]]} for row in rows]
    if "household" in plants:
        names = {"H001": f"{mark} home", "H002": f"{mark} Home"}
        rows = [row | {"household": names.get(row["household"], row["household"])} for row in rows]
    return rows, (mark, "99999997", "2031-07-19")


MARKS = st.text("qxzjkw", min_size=7, max_size=9)


@given(MARKS, st.sets(st.sampled_from(PLANTS), min_size=1))
def test_a_warning_quotes_cells_to_the_terminal_alone(tmp_path, mark, plants):
    rows, secrets = marked_rows(mark, plants)
    notices = analysis(tmp_path, rows, **SECTIONS).data().notices
    assert sum(any(secret in str(n) for secret in secrets) for n in notices) >= len(plants)
    assert not [secret for secret in secrets for n in notices if secret in str(n.stored())]


@pytest.mark.slow
@settings(max_examples=3, phases=[Phase.explicit, Phase.generate])
@given(
    MARKS,
    st.sets(st.sampled_from(PLANTS), min_size=2),
    st.sets(st.sampled_from(DOCUMENTED + OTHERS), min_size=1),
)
@example("zqxjkwv", set(PLANTS), set(OTHERS))
def test_marked_text_is_never_published_and_planted_files_are_never_changed(
    tmp_path, mark, plants, files
):
    folder = Path(tempfile.mkdtemp(dir=tmp_path))
    rows, secrets = marked_rows(mark, plants)
    reasons = dict.fromkeys(map(str, Concern), "It is so.")
    study, results = write_study(folder, rows, acknowledge=reasons, **SECTIONS), folder / "results"
    for name in files:
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (results / name).write_text("the user's own")

    if in_the_way := files.intersection(DOCUMENTED):
        before = snapshot(results)
        assert "Nothing was changed" in refused(command("run", study, cwd=folder))
        assert snapshot(results) == before
        for name in in_the_way:
            (results / name).unlink()
    planted = {path: about for path, about in snapshot(results).items() if path.is_file()}
    terminal = succeeded(command("check", study, cwd=folder)).stderr
    succeeded(command("run", study, cwd=folder))
    succeeded(command("run", study, "--", "--report", results / "report.html", cwd=folder))

    assert planted.items() <= snapshot(results).items()
    assert any(secret in terminal for secret in secrets)
    assert [files_with(secret, results) for secret in secrets] == [set()] * len(secrets)
    assert not files_with(f"{mark} unread", results, private=True)
    # The search does see into each format, since it finds a level that the model uses.
    with_a_level = {"supplement.docx", "draws.csv.gz", "forest.pdf", "report.html"}
    assert with_a_level <= files_with("male", results)


@pytest.mark.slow
def test_the_case_of_free_text_in_the_supplement(tmp_path):
    folder = shutil.copytree(CASES / "free-text-in-supplement", tmp_path / "case")
    for name in ("check", "fit", "run"):
        assert "private note 4711" in succeeded(command(name, "study.yaml", cwd=folder)).stderr
    results = folder / "results"
    assert not files_with("private note", results)
    assert {"supplement.html", "summary.json"} <= files_with("looks like another", results)
    assert not files_with("R00017", results, private=True)


def test_a_python_warning_quotes_the_cell_and_the_summary_does_not(tmp_path):
    study = write_study(tmp_path, marked_rows("zqxjkwv", ["remark"])[0][:200], **SECTIONS)
    with pytest.warns(UserWarning, match="zqxjkwv remark"):
        homespread.fit(study).save(tmp_path / "fit")
    assert b"similar_values" in text_in((tmp_path / "fit/summary.json").read_bytes())
    assert not files_with("zqxjkwv", tmp_path / "fit")


def test_a_stored_warning_of_an_unused_column_is_still_acknowledged_by_its_name(tmp_path):
    rows = [row | {"Members": 7} for row in line_list()]
    stored = Notice.from_stored(audited(tmp_path, rows)["stated_size[Members]"].stored())
    assert "Members" not in str(stored)
    assert stored.reason({"stated_size[members]": "Some declined."}) == "Some declined."
    assert stored.reason({"stated_size": "Some declined."}) == "Some declined."
    assert stored.reason({"stated_size[other]": "Some declined."}) is None


def test_a_doubt_about_the_condition_rows_quotes_its_cell_to_the_terminal_alone(tmp_path):
    rows = [row | {"site": "north"} for row in line_list()]
    rows = changed(rows, "site", "north (moved in May)", 500, lambda row: not row["index"])
    found = audited(tmp_path, rows, data={"people": {"rows": 'site == "north"'}})
    assert "moved in May" in str(notice := found["similar_values[site]"])
    assert "moved in May" not in notice.published
    assert notice.private.endswith(notice.cure)


def assert_only_private_files_are_closed(results):
    def is_open(path):
        return bool(stat.S_IMODE(path.stat().st_mode) & 0o077)

    files = [
        p for p in results.rglob("*") if p.is_file() and not {".snakemake", "store"} & {*p.parts}
    ]
    private = [path for path in files if is_private(path, results)]
    assert {".log", ".pickle"} <= {path.suffix for path in private}
    assert [path for path in files if not is_open(path)] == private
    folders = [
        results / "logs",
        results / ".work",
        *results.glob("*/.work"),
        *results.glob(".snakemake"),
    ]
    assert not any(map(is_open, folders))


@pytest.fixture
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@posix
@pytest.mark.slow
@pytest.mark.usefixtures("usual_umask")
@pytest.mark.parametrize("way", ["fit", "simulate", "run", "snakemake"])
def test_private_files_are_their_owner_s_alone_and_git_ignores_them(fresh, way):
    if way == "snakemake":
        options = ("--config", "studies=[tiny.yaml]", "batch=2", "only=[baseline]")
        succeeded(snakemake(*options, cwd=fresh.folder))
    else:
        succeeded(fresh.command(way, *["--only", "baseline"] * (way == "run")))
    results = fresh.results.parent
    if way == "simulate":  # It keeps no log of its own.
        succeeded(fresh.command("fit"))
    assert_only_private_files_are_closed(results)

    subprocess.run(["git", "init", "--quiet"], cwd=results, check=True)
    listing = ["git", "ls-files", "--others", "--exclude-per-directory=.gitignore"]
    seen = subprocess.run(listing, cwd=results, check=True, capture_output=True, text=True).stdout
    files = [p for p in results.rglob("*") if p.is_file() and ".git" not in p.parts]
    published = {path for path in files if not is_private(path, results)}
    assert {results / name for name in seen.splitlines()} == published


@pytest.mark.slow
def test_a_column_that_the_study_stops_using_leaves_the_stored_analysis_sets(resumed):
    stored = resumed.results / ".work/prepared"
    assert [b"child" in path.read_bytes() for path in stored.iterdir()] == [True]
    resumed.edit("  susceptibility: [child]\n", "")
    resumed.run("--only", "baseline")
    assert {b"child" in path.read_bytes() for path in resumed.results.rglob("*.pickle")} == {False}


@pytest.mark.slow
@pytest.mark.parametrize("change", ["data", "table"])
def test_snakemake_s_report_never_holds_a_result_that_is_out_of_date(resumed, change):
    if change == "data":
        resumed.people.write_text(resumed.people.read_text() + "H0,6,30,0,\n")
    else:
        (resumed.results / "tables/flow.csv").write_text("written over")
    bare = snakemake("--config", "studies=[tiny.yaml]", "--report", "r.html", cwd=resumed.folder)
    assert "out of date" in refused(bare)
    assert "out of date" in refused(resumed.command("run", "--", "--report", "r.html"))
    assert not (resumed.folder / "r.html").exists()

    succeeded(resumed.command("run", "--", "--report", "r.html", "--report-after-run"))
    assert "estimates.csv" in (resumed.folder / "r.html").read_text("utf-8")
