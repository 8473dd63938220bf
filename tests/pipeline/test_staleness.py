"""Nothing stale, nothing wasted."""

import os
import shutil
import subprocess
import sys
import time

import homespread
import pytest
from homespread.pipeline.steps import Step
from support.rendered import rendered, worker_for
from support.studies import write_study
from support.workflow import (
    ROOT,
    VARIANTS,
    Analysis,
    copy_of_source,
    fitted,
    refused,
    succeeded,
    tiny_people,
)

pytestmark = pytest.mark.slow

DAY = 24 * 60 * 60


def append_to(path, line):
    path.write_text(f"{path.read_text('utf-8')}\n{line}\n", encoding="utf-8")


def test_a_second_run_does_nothing_even_if_the_data_were_saved_again(resumed):
    resumed.write_people(tiny_people())
    assert resumed.run() == set()


def test_editing_a_level_refits_only_that_variant(finished, resumed):
    resumed.edit("power_a", "power_b")
    written = resumed.run(cores=2)
    assert fitted(written) == {"size.power"}
    assert not any(name.startswith("checks/") for name in written)
    assert "supplement.html" in written
    for name in ("fits/size.power/summary.json", "tables/size.csv", "tables/estimates.csv"):
        assert resumed.contents(name) != finished.contents(name)


def test_editing_a_caption_refits_nothing(resumed):
    resumed.edit("The first caption", "The second caption")
    written = resumed.run()
    assert not any(name.startswith(("fits/", "checks/")) for name in written)
    supplement = (resumed.results / "supplement.html").read_text("utf-8")
    assert "The second caption" in supplement
    assert "The first caption" not in supplement


def test_changed_data_refit_even_with_an_older_time_and_the_same_size(finished, resumed):
    rows, before = tiny_people(), resumed.people.stat()
    at = next(i for i, row in enumerate(rows) if row.split(",")[1::2] == ["1", "1"])
    household, member, age, _, onset = rows[at].split(",")
    rows[at] = ",".join([household, member, age, "0", onset])
    resumed.write_people(rows)
    os.utime(resumed.people, (before.st_atime - DAY, before.st_mtime - DAY))
    assert resumed.people.stat().st_size == before.st_size

    assert resumed.refits("--only", "size.power") == {"size.power"}
    cases = finished.summary("size.power")["data"]["cases"]
    assert resumed.summary("size.power")["data"]["cases"] == cases - 1


def test_changed_model_code_refits_and_changed_report_code_does_not(resumed, tmp_path):
    tree = copy_of_source(tmp_path / "source")
    package = tree / "workflow" / "homespread"
    append_to(package / "report" / "numbers.py", "CHANGED = True")
    planned = resumed.planned(tree=tree)
    assert "table" in planned
    assert not {"prepare", "fit", "check"} & set(planned)

    append_to(package / "models" / "serial_interval.py", "CHANGED = True")
    planned = resumed.planned(tree=tree)
    assert planned.count("fit") == len(VARIANTS)
    assert "prepare" not in planned


def test_rewording_recompiles_and_refits_nothing(resumed, tmp_path):
    tree = copy_of_source(tmp_path / "source")

    def kernels_folder():
        command = [sys.executable, "-c", "from homespread.kernel_cache import *; print(folder())"]
        variables = os.environ | {"PYTHONPATH": str(tree / "workflow")}
        return subprocess.run(command, env=variables, capture_output=True, check=True).stdout

    before = kernels_folder()
    for file, old in {
        "report/forms/serial_intervals.py": "The serial interval followed",
        "report/forms/sizes.py": "Power model A",
        "report/likelihoods/onsets.py": "We modelled the day",
        "report/quantities.py": "Relative susceptibility",
        "report/contents.py": "The baseline by maximum likelihood",
        "features/pairs/text.py": "Relative transmission",
        "exhibits/comparison.py": "Estimates and fit",
    }.items():
        text = (path := tree / "workflow/homespread" / file).read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, "Other words"), "utf-8")
    assert kernels_folder() == before
    assert set(resumed.planned(tree=tree)) == {"table", "supplement", "index", "verify", "all"}


def test_a_fit_made_under_an_edit_is_replaced_once_the_edit_is_undone(finished, resumed):
    resumed.edit("power_a", "power_b")
    succeeded(resumed.command("fit", "size.power"))
    assert resumed.summary("size.power") != finished.summary("size.power")

    resumed.edit("power_b", "power_a")
    assert resumed.refits("--only", "size.power") == set()
    assert resumed.contents() == finished.contents()


def test_a_run_keeps_a_fit_that_the_fit_command_made(fresh):
    succeeded(fresh.command("fit", "size.power"))
    assert fresh.refits("--only", "size", cores=2) == set(VARIANTS) - {"size.power"}


def test_changed_data_refit_every_variant(resumed):
    resumed.write_people([*tiny_people(), "H0,6,30,0,"])
    assert resumed.refits(cores=2) == set(VARIANTS)


def test_a_deleted_result_is_made_again(finished, resumed):
    (resumed.results / "fits" / "size.power" / "draws.csv.gz").unlink()
    assert resumed.refits(cores=2) == set()
    assert resumed.contents() == finished.contents()


@pytest.mark.parametrize("name", ["supplement.docx", "checks/baseline/infectors.csv"])
def test_any_other_deleted_file_is_made_again_with_no_fit(resumed, name):
    (resumed.results / name).unlink()
    written = resumed.run(cores=2)
    assert name in written
    assert not fitted(written)


def test_a_removed_level_leaves_the_tables_and_refits_nothing(resumed):
    assert b"size.frequency" in (resumed.results / "tables" / "estimates.csv").read_bytes()
    resumed.edit("    frequency: {size: {form: frequency}}\n", "")
    assert resumed.refits(cores=2) == set()
    for table in resumed.contents("tables/*.csv").values():
        assert b"frequency" not in table.lower()


def test_the_order_of_a_table_s_terms_is_one_of_its_settings(tmp_path):
    def fingerprint(terms):
        study = write_study(tmp_path, "", report={"tables": {"t": {"kind": "gee", "terms": terms}}})
        return worker_for(study, tmp_path / "results").plan.fingerprint(Step("table", "t"))

    assert fingerprint({"A": "a", "B": "b"}) != fingerprint({"B": "b", "A": "a"})


def test_planning_writes_nothing_so_an_edit_that_is_undone_costs_nothing(resumed):
    def state():
        paths = (p for p in resumed.folder.glob("results/**/*") if ".snakemake" not in p.parts)
        return {path: path.stat().st_mtime_ns for path in paths}

    before = state()
    resumed.edit("days: 10", "days: 9")
    assert resumed.planned().count("fit") == len(VARIANTS)
    assert "update pending" in succeeded(resumed.command("run", "--", "--summary")).stdout
    assert state() == before
    resumed.edit("days: 9", "days: 10")
    assert resumed.run() == set()


def test_a_new_version_of_a_reader_s_library_refits(resumed, tmp_path):
    (about := tmp_path / "newer" / "python_calamine-99.dist-info").mkdir(parents=True)
    (about / "METADATA").write_text("Name: python-calamine\nVersion: 99\n")
    planned = resumed.planned(PYTHONPATH=str(about.parent))
    assert (planned.count("prepare"), planned.count("fit")) == (1, len(VARIANTS))


def test_an_edit_is_noticed_even_if_snakemake_s_records_are_lost(resumed):
    shutil.rmtree(resumed.results.parent / ".snakemake")
    assert resumed.run() == set()
    resumed.edit("power_a", "power_b")
    os.utime(resumed.study, (0, 0))
    assert resumed.refits("--", "results/tiny/tables/size.csv") == {"size.power"}


def test_an_edit_that_is_undone_refits_nothing(finished, resumed):
    resumed.edit("days: 10", "days: 9")
    assert resumed.refits(cores=2) == set(VARIANTS)
    resumed.edit("days: 9", "days: 10")
    assert resumed.refits(cores=2) == set()
    assert resumed.every_result() == finished.every_result()


def test_touch_cannot_pass_an_old_result_off_as_new(resumed):
    resumed.edit("power_a", "power_b")
    resumed.run("--", "--touch")
    assert resumed.refits(cores=2) == {"size.power"}


@pytest.mark.parametrize("way", ["lost records", "touch", "written over"])
def test_bare_snakemake_fails_once_on_what_it_cannot_see_and_is_then_right(fresh, way):
    succeeded(fresh.bare())
    fresh.edit("power_a", "power_b")
    if way == "lost records":
        shutil.rmtree(fresh.folder / ".snakemake")
    elif way == "touch":
        succeeded(fresh.bare("--touch"))
    else:
        succeeded(fresh.command("fit", "size.power"))
        fresh.edit("power_b", "power_a")
    assert (
        "out of date" in succeeded(fresh.bare("results/tiny/fits/size.power/summary.json")).stderr
    )
    assert "out of date in a way that Snakemake cannot see" in fresh.bare().stderr
    assert not (fresh.results / "fits/size.power/summary.json").exists()
    succeeded(fresh.bare())
    form = fresh.summary("size.power")["settings"]["size"]["form"]
    assert form == ("power_a" if way == "written over" else "power_b")
    assert "out of date" not in succeeded(fresh.bare()).stderr


def test_files_dated_in_the_future_are_read(fresh):
    for path in (fresh.people, fresh.study):
        os.utime(path, (time.time() + DAY, time.time() + DAY))
    assert fresh.refits("--only", "size.power") == {"size.power"}


def test_a_fit_that_something_else_wrote_over_is_made_again(finished, resumed):
    fits = resumed.results / "fits"
    homespread.open_fit(fits / "baseline").save(fits / "size.power")
    shutil.copytree(fits / "baseline", fits / "size.frequency", dirs_exist_ok=True)
    resumed.run(cores=2)
    assert resumed.every_result() == finished.every_result()


def test_a_fit_that_the_fit_command_made_after_an_edit_is_kept(resumed):
    resumed.edit("power_a", "power_b")
    succeeded(resumed.command("fit", "size.power"))
    resumed.forget_logs()
    assert "tables/size.csv" in resumed.run(cores=2)
    assert resumed.sampled() == []


def test_a_fit_of_format_1_with_no_fingerprint_is_made_again_once(finished, fresh):
    shutil.copytree(ROOT / "tests/stored/format-1", fresh.results / "fits/baseline")
    (fresh.results / ".work/prepared").mkdir(parents=True)
    (fresh.results / ".work/prepared/of-that-fit.pickle").touch()
    assert fresh.refits("--only", "baseline") == {"baseline"}
    assert fresh.contents("fits/*/*") == finished.contents("fits/baseline/*")
    assert fresh.run("--only", "baseline") == set()


def test_deleting_the_work_folders_loses_no_fit(finished, resumed):
    for folder in (resumed.results, resumed.results.parent):
        shutil.rmtree(folder / ".work")
    assert not resumed.refits(cores=2)
    assert resumed.every_result() == finished.every_result()


def test_braces_in_a_folder_s_name_are_no_wildcard(tmp_path):
    analysis = Analysis.create(tmp_path / "study {2}")
    assert fitted(analysis.run("--only", "size.power")) == {"size.power"}


@pytest.mark.parametrize("options", [("--touch",), ("--until", "prepare")], ids=str)
def test_forcing_costs_no_fit_whose_job_does_not_run(resumed, options):
    resumed.run("--", "--forceall", *options, "--config", "batch=10")
    assert resumed.refits() == set()


def test_a_fault_in_an_unused_column_is_refused_as_in_a_clean_run(resumed):
    resumed.edit("columns:\n", "columns:\n  unused: agee > 3\n")
    assert 'Did you mean "age"?' in refused(resumed.command("run"))


def test_a_heading_follows_its_level_s_settings_in_a_table_that_shows_no_fit(fresh):
    def headings():
        return rendered(worker_for(fresh.study, fresh.results.parent), "flow")

    fresh.edit("power: {size:", 'power_a: {include: household != "H0", size:')
    assert "Power model A" in str(headings())
    fresh.edit("form: power_a", "form: power_b")
    assert "Power model A" not in str(headings())


def test_mentioning_another_column_does_not_reorder_counted_households(tmp_path):
    (tmp_path / "counts.csv").write_text("a_zone,arm,n,ill,homes\nz,0,3,1,2\ny,1,3,1,2\n")
    study = (
        "design: cohort\ncase_definitions: {ill: infected}\n"
        "data: {counts: {path: counts.csv, households: homes, "
        "groups: {all: {members: n, infected: ill}}}}\n"
        "baseline: {likelihood: final_size, susceptibility: [arm]}\n"
    )
    digests = set()
    for more in ("", "report: {tables: {t: {kind: attack_rates, by: [a_zone]}}}"):
        (tmp_path / "study.yaml").write_text(study + more)
        digests.add(worker_for(tmp_path / "study.yaml", tmp_path).analysis_set("baseline").digest())
    assert len(digests) == 1
