"""A run sees one version of its inputs, whatever is edited while it runs."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from support.workflow import (
    ROOT,
    VARIANTS,
    copy_of_source,
    fitted,
    refused,
    succeeded,
    tiny_people,
    wait_until,
)

pytestmark = pytest.mark.slow

NARROW = "baseline:\n  priors: {effects: {form: lognormal, log_variance: 0.0001}}\n"


@contextmanager
def paused_in_the_first_fit(run, analysis):
    wait_until(analysis.sampled, run)
    os.killpg(run.pid, signal.SIGSTOP)
    try:
        assert len(analysis.sampled()) < len(VARIANTS)
        yield
    finally:
        os.killpg(run.pid, signal.SIGCONT)


def child_ratio(analysis):
    return analysis.summary()["parameters"]["susceptibility[child]"]["median"]


def test_a_prior_changed_in_mid_run_is_used_by_the_next_even_after_a_refused_one(finished, fresh):
    with fresh.start("--cores", "1") as run:
        with paused_in_the_first_fit(run, fresh):
            fresh.edit("baseline:\n", NARROW)
            assert "another run is writing" in refused(fresh.command("run"))
        message = run.communicate()[1]
    assert run.returncode == 2
    assert "tiny.yaml: this study, its data or homespread itself changed after" in message
    assert fresh.contents("fits/*/*").items() < finished.contents("fits/*/*").items()
    assert not (fresh.results / "supplement.html").exists()

    assert fitted(fresh.run(cores=2)) == set(VARIANTS)
    assert child_ratio(fresh) == pytest.approx(1, abs=0.02)
    assert "and variance 0.0001" in (fresh.results / "supplement.html").read_text("utf-8")


def test_data_edited_in_mid_run_stop_the_jobs_that_read_them_until_the_next_run(finished, fresh):
    """The table of risks waits for a fit, so it reads the data after the edit."""
    fresh.edit("sampling:", "  days:\n    short: {follow_up: {days: 5}}\nsampling:")
    fresh.edit("  tables:\n", "  tables:\n    rates: {kind: attack_rates, by: [child]}\n")
    fresh.edit("  tables:\n", "  tables:\n    risks: {kind: risk_by_group, by: [child]}\n")
    contacts = finished.summary()["data"]["at_risk"]
    with fresh.start("--cores", "1") as run:
        with paused_in_the_first_fit(run, fresh):
            fresh.write_people([*tiny_people(), "H0,6,30,0,"])
        message = run.communicate()[1]
    assert run.returncode == 2
    assert "changed after this run started" in message
    assert not (fresh.results / "supplement.html").exists()
    assert not (fresh.results / "tables/risks.csv").exists()
    finished_fits = [path.parent.name for path in fresh.results.glob("fits/*/summary.json")]
    assert {fresh.summary(variant)["data"]["at_risk"] for variant in finished_fits} == {contacts}

    fresh.run(cores=2)
    at_risk = {fresh.summary(v)["data"]["at_risk"] for v in (*VARIANTS, "days.short")}
    assert at_risk == {contacts + 1}
    assert str(contacts + 1) in (fresh.results / "tables/rates.csv").read_text("utf-8")


def test_code_edited_in_mid_run_stops_the_run_and_is_credited_with_nothing(fresh, tmp_path):
    tree = copy_of_source(tmp_path / "source")
    table = "results/tiny/tables/flow.csv"
    with fresh.start("--", table, tree=tree) as run:
        wait_until((fresh.results / ".work").exists, run)
        with (tree / "workflow/homespread/prepare/flow.py").open("a") as file:
            file.write("CHANGED = True\n")
        assert "changed after this run started" in run.communicate()[1]
    assert run.returncode != 0
    assert not (fresh.folder / table).exists()


def job(analysis, *arguments):
    """Run one job by hand, as the rules' shell commands do."""
    program = [sys.executable, ROOT / "workflow/homespread/pipeline/run_job.py"]
    return subprocess.run(
        [*program, *arguments, "--study=../tiny.yaml", "--results=.", "--log=by-hand.log"],
        cwd=analysis.results.parent,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def test_a_job_never_reads_a_result_with_another_fingerprint(resumed):
    fits = resumed.results / "fits"
    (resumed.results / "tables/size.csv").unlink()
    shutil.rmtree(resumed.results / ".work/store")
    shutil.copy(fits / "baseline/summary.json", fits / "size.power")
    assert "out of date" in refused(job(resumed, "table", "--name=size"))
    assert not (fits / "size.power/summary.json").exists()
    assert not (resumed.results / "tables/size.csv").exists()


def test_a_job_reads_and_writes_the_files_that_its_command_names(finished, resumed, tmp_path):
    for folder in ("checks", ".work/store"):
        shutil.rmtree(resumed.results / folder)
    outputs = [tmp_path / name for name in "abcde"]
    check = ("check", "--variant=baseline", "--output", *outputs, "--draws")
    assert "size.power" in refused(job(resumed, *check, "tiny/fits/size.power/draws.csv.gz"))
    succeeded(job(resumed, *check, "tiny/fits/baseline/draws.csv.gz"))
    assert (
        outputs[0].read_bytes() == (finished.results / "checks/baseline/checks.json").read_bytes()
    )


def test_an_edit_between_planning_and_reading_stops_the_job(resumed):
    record = json.loads((resumed.results / "fits/baseline/fingerprint.json").read_bytes())
    fit = ("fit", "--variant=baseline", f"--expect={record['fingerprint']}")
    succeeded(job(resumed, *fit))
    resumed.write_people([*tiny_people(), "H0,6,30,0,"])
    assert "changed after this run started" in refused(job(resumed, *fit))
