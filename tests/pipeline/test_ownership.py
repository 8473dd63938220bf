"""homespread writes only in a folder of its own, or in one where nothing is in its way."""

import shutil
import sys

import homespread
import pytest
from homespread.errors import InputError
from homespread.layout import Layout
from homespread.ownership import claim, refuse_users_files
from support.published import snapshot
from support.rendered import worker_for
from support.workflow import ROOT, refused, snakemake

SAVED_FIT = ROOT / "tests/stored/format-1"


def plant(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("the user's own")


def take_over(results):
    refuse_users_files(results, [Layout(results / "tiny")])
    claim(results, [Layout(results / "tiny")])


@pytest.mark.parametrize(
    "name",
    [
        *("index.html", ".gitignore", "logs", "logs/a/b.txt", "benchmarks/a.tsv", ".work/a"),
        *("other/provenance.json", "tiny", "tiny/tables", "tiny/.work/copies/a"),
        *("tiny/supplement.docx/a", "tiny/simulated/a.csv", "tiny/fits/mine/summary.json"),
    ],
)
def test_a_file_at_a_documented_path_is_in_the_way(tmp_path, name):
    plant(tmp_path, name)
    with pytest.raises(InputError, match="not a results folder"):
        take_over(tmp_path)


def test_every_file_that_a_step_writes_is_at_such_a_path(fresh, tmp_path):
    fresh.edit("report:\n", "recovery: {a: {}}\nreport:\n  figures: {b: {kind: forest}}\n")
    plan = worker_for(fresh.study, results := tmp_path / "out").plan
    for path in {path for step in plan.every_step() for path in plan.files(step)}:
        plant(results, path.relative_to(results))
        if not (path.match("fits/*/fingerprint.json") or path.suffix == ".pickle"):  # Ours alone.
            with pytest.raises(InputError, match="not a results folder"):
                take_over(results)
        shutil.rmtree(results)


def test_other_files_are_left_alone_and_the_folder_stays_homespread_s_own(tmp_path):
    plant(tmp_path, "README.md", "tiny/notes.txt", "other/tables/a.csv", "tiny/figures/mine.svg")
    before = snapshot(tmp_path)
    take_over(tmp_path)
    assert before.items() < snapshot(tmp_path).items()
    plant(tmp_path, "index.html", "tiny/tables/flow.csv")
    before = snapshot(tmp_path)
    take_over(tmp_path)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("way", ["run", "fit", "check", "simulate", "power", "snakemake"])
def test_each_command_refuses_the_user_s_folder_and_changes_nothing(fresh, way):
    plant(results := fresh.results.parent, "index.html", ".partial-thesis")
    before = snapshot(results)
    if way == "snakemake":
        process = snakemake("--config", "studies=[tiny.yaml]", cwd=fresh.folder)
    else:
        process = fresh.command(way)
    assert '"index.html"' in refused(process)
    assert snapshot(results) == before


OF_AN_EARLIER_FIT = ("tiny/.work/prepared/a.pickle", "tiny/fits/baseline/summary.json")
OF_AN_EARLIER_RUN = ("index.html", "benchmarks/index.tsv")


def test_a_folder_from_before_the_mark_is_taken_over_and_loses_its_copies_of_the_data(tmp_path):
    private = (
        "tiny/checks/baseline/infectors.csv",
        "logs/tiny/a.log",
        "other/.work/prepared/a.pickle",
    )
    copies = ("tiny/.work/copies/people.csv", "other/.work/copies/people.csv")
    plant(tmp_path, *OF_AN_EARLIER_FIT, *OF_AN_EARLIER_RUN, *private, *copies, ".gitignore")
    take_over(tmp_path)
    assert not list(tmp_path.rglob("people.csv"))
    ignored = (tmp_path / ".gitignore").read_text().splitlines()
    assert {"the user's own", ".work/"} <= set(ignored)
    if sys.platform != "win32":
        assert {(tmp_path / name).stat().st_mode & 0o777 for name in private} == {0o600}


def test_an_index_beside_an_earlier_fit_alone_is_the_user_s(tmp_path):
    plant(tmp_path, *OF_AN_EARLIER_FIT)
    refuse_users_files(tmp_path, [Layout(tmp_path / "tiny")])
    plant(tmp_path, "index.html")
    with pytest.raises(InputError, match=r"index\.html"):
        take_over(tmp_path)


@pytest.mark.parametrize("name", ["summary.json", "draws.csv.gz", "trace.csv.gz"])
def test_a_saved_fit_replaces_nothing_but_another_fit(tmp_path, name):
    fit = homespread.open_fit(SAVED_FIT)
    (tmp_path / name).write_text('{"format": "mine"}')
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match=name):
        fit.save(tmp_path)
    assert snapshot(tmp_path) == before

    (tmp_path / name).rename(tmp_path / "mine.json")
    for _ in range(2):
        fit.save(tmp_path)
    assert homespread.open_fit(tmp_path).summary == fit.summary
    assert (tmp_path / "mine.json").read_text() == '{"format": "mine"}'
