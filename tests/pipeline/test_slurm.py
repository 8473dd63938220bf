"""The Slurm profile. `.ci/slurm` starts the cluster that these tests need."""

import os

import pytest
from homespread.pipeline import resources
from homespread.pipeline.plan import StudyPlan
from homespread.study.schema import Config
from support.swabs import swab_study
from support.workflow import refused, succeeded

OPTIONS = (
    *("--", "--profile", "slurm", "--slurm-status-command", "squeue", "--slurm-no-account", "-p"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
)
on_slurm = pytest.mark.skipif(
    not os.environ.get("HOMESPREAD_TEST_SLURM"), reason="run it under .ci/slurm"
)


@on_slurm
@pytest.mark.slow
def test_slurm_gives_the_same_bytes_and_a_failed_fit_costs_no_other(finished, fresh):
    fresh.edit(
        "{size: {form: power_a}}",
        "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}",
    )
    assert "cannot explain" in refused(fresh.command("run", *OPTIONS, "--retries", "0"))
    others = ("fits/baseline/*", "fits/size.frequency/*")
    assert fresh.contents(*others) == finished.contents(*others)

    fresh.edit(
        "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}",
        "{size: {form: power_a}}",
    )
    fresh.forget_logs()
    process = succeeded(fresh.command("run", *OPTIONS))
    output = process.stdout + process.stderr
    assert "SLURM jobid" in output
    assert "rule batch:" in output
    assert fresh.sampled() == ["size.power"]
    assert fresh.every_result() == finished.every_result()


@on_slurm
@pytest.mark.slow
def test_slurm_gives_the_same_bytes_with_hidden_times(tmp_path):
    here, there = swab_study(tmp_path / "here"), swab_study(tmp_path / "there")
    succeeded(here.command("fit"))
    target = there.results / "fits/baseline/summary.json"
    output = succeeded(there.command("run", *OPTIONS, target)).stderr
    assert "SLURM jobid" in output
    assert there.contents("fits/*/*") == here.contents("fits/*/*")


def test_requests_grow_with_the_data_and_on_retry(fresh):
    plan = StudyPlan.load(str(fresh.study), Config())

    def requests(attempt):
        return resources.memory_mb(plan, attempt), resources.minutes(plan, ["fit"], attempt)

    small, retried = requests(1), requests(2)
    fresh.people.write_bytes(bytes(20_000_000))
    assert all(a < b and a < c for a, b, c in zip(small, retried, requests(1), strict=True))
