"""A batch is an ordinary job to Snakemake, and yet refits only what it must."""

import os
import re
import signal

import pytest
from homespread.pipeline.batches import batches_of
from homespread.pipeline.plan import StudyPlan
from homespread.study.schema import Config
from hypothesis import given
from hypothesis import strategies as st
from support.studies import write_study
from support.workflow import refused, rules_in, wait_until

BATCHED = ("--", "--config", "batch=10")
IMPOSSIBLE = "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}"


def batches(folder, levels, most):
    axis = {f"level{i}": {"size": {"form": "frequency"}} for i in range(levels)}
    study = write_study(folder, "", sensitivity={"axis": axis})
    found = batches_of(StudyPlan.load(str(study), Config(batch=most)))
    return {name: [s.name for s in steps if s.rule == "fit"] for name, steps in found.items()}


@given(levels=st.integers(1, 60), most=st.integers(1, 12))
def test_each_variant_is_in_one_batch_and_a_new_one_disturbs_one_batch(tmp_path, levels, most):
    before, after = batches(tmp_path, levels, most), batches(tmp_path, levels + 1, most)
    members = [name for names in before.values() for name in names]
    assert len(members) == len(set(members)) == levels + 1
    assert max(map(len, before.values())) <= most
    assert sum(after.get(name) != names for name, names in before.items()) <= 1


def refits(analysis, *options):
    analysis.forget_logs()
    analysis.run(*BATCHED, *options, cores=2)
    return analysis.sampled()


@pytest.mark.slow
def test_a_failed_batch_keeps_its_other_fits_and_refits_only_what_was_mended(finished, fresh):
    fresh.edit("{size: {form: frequency}}", IMPOSSIBLE)
    assert "fit size.frequency of tiny" in refused(fresh.command("run", *BATCHED))
    others = ("fits/baseline/*", "checks/baseline/*", "fits/size.power/*")
    assert fresh.contents(*others) == finished.contents(*others)

    fresh.edit(IMPOSSIBLE, "{size: {form: frequency}}")
    assert refits(fresh) == ["size.frequency"]
    assert fresh.every_result() == finished.every_result()


@pytest.mark.slow
def test_a_killed_batch_resumes_with_the_same_command(finished, fresh):
    with fresh.start("--", "--quiet", *BATCHED[1:]) as run:
        wait_until(lambda: len(fresh.sampled()) >= 2, run)
        os.killpg(run.pid, signal.SIGKILL)
    assert "baseline" not in refits(fresh)
    assert fresh.every_result() == finished.every_result()


@pytest.mark.slow
def test_an_edited_batch_refits_only_the_edited_variant(resumed):
    assert refits(resumed) == []
    resumed.edit("power_a", "power_b")
    assert refits(resumed) == ["size.power"]
    assert resumed.summary("size.power")["settings"]["size"]["form"] == "power_b"


@pytest.mark.slow
@pytest.mark.parametrize("forced", ["batch", "results/tiny/fits/size.power/summary.json"])
def test_forcing_restores_the_same_bytes_from_the_store(finished, resumed, forced):
    assert refits(resumed, "--forcerun", forced) == []
    assert list(resumed.results.parent.glob("logs/tiny/unpack/*.log"))
    assert resumed.every_result() == finished.every_result()


@pytest.mark.slow
def test_a_profile_gives_its_batches_groups_and_resources(fresh):
    options = ["--profile=slurm", "--dry-run", "--set-resources", "batch:mem_mb=12345"]
    process = fresh.command("run", "--", *options)
    rules, text = rules_in(process), process.stdout + process.stderr
    assert rules.count("batch") == 1
    assert "fit" not in rules
    assert re.search(r"rule batch:\n(?: .*\n)*? +resources: .*mem_mb=12345", text)
    assert "group job table" in text.lower()
