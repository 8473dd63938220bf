"""A batch is an ordinary job to Snakemake, and yet refits only what it must."""

import os
import re
import signal

import pytest
from homespread.pipeline.batches import batches_of
from homespread.pipeline.resolved import ResolvedStudy
from homespread.study.schema import Config
from hypothesis import given
from hypothesis import strategies as st
from support.studies import write_study
from support.workflow import ROOT, VARIANTS, fitted, refused, rules_in, succeeded, wait_until

BATCHED = ("--", "--config", "batch=10")
IMPOSSIBLE = "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}"
RELEASED_PROFILE = ROOT / "tests" / "stored" / "slurm-profile-1"


def batches(folder, levels, most):
    axis = {f"level{i}": {"size": {"form": "frequency"}} for i in range(levels)}
    study = write_study(folder, "", sensitivity={"axis": axis})
    found = batches_of(ResolvedStudy.load(str(study), Config(batch=most)))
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
    assert resumed.planned(options=BATCHED[1:]) == []
    resumed.edit("power_a", "power_b")
    resumed.forget_logs()
    assert fitted(resumed.run(*BATCHED)) == {"size.power"}
    assert resumed.sampled() == ["size.power"]
    assert resumed.summary("size.power")["settings"]["size"]["form"] == "power_b"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--forceall"], VARIANTS),
        (["--forcerun", "batch"], VARIANTS),
        (["--forcerun", "fit"], VARIANTS),
        (["--forcerun", "results/tiny/fits/size.power/summary.json"], ["size.power"]),
    ],
    ids=["all", "batch", "fit", "one file"],
)
def test_forcing_refits(finished, resumed, options, expected):
    assert refits(resumed, *options) == list(expected)
    assert resumed.every_result() == finished.every_result()


@pytest.mark.slow
def test_deleting_all_output_leaves_no_batched_fit_anywhere(fresh):
    assert refits(fresh) == list(VARIANTS)
    succeeded(fresh.command("run", *BATCHED, "--delete-all-output"))
    assert fresh.every_result().keys() == {".gitignore"}
    assert not list(fresh.folder.rglob("draws.csv.gz"))


@pytest.mark.slow
def test_one_table_runs_only_its_own_fits(fresh):
    fresh.edit("sensitivity:\n", "sensitivity:\n  age:\n    ignored: {susceptibility: []}\n")
    fresh.edit("sampling:", "  prior:\n    flat: {priors: {late_transmission: 1}}\nsampling:")
    fresh.run("--", "results/tiny/tables/prior.csv", *BATCHED[1:], cores=2)
    assert fresh.sampled() == ["baseline", "prior.flat"]


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["slurm", RELEASED_PROFILE], ids=["shipped", "released"])
def test_a_profile_keeps_its_batches_groups_and_resources_beside_the_user_s_config(fresh, profile):
    options = [f"--profile={profile}", "--dry-run", "--config", "mirror=."]
    process = fresh.command("run", "--", *options, "--set-resources", "batch:mem_mb=12345")
    rules, text = rules_in(process), process.stdout + process.stderr
    assert rules.count("batch") == 1
    assert "fit" not in rules
    assert re.search(r"rule batch:\n(?: .*\n)*? +resources: .*mem_mb=12345", text)
    assert "group job table" in text.lower()
