"""The workflow keeps to Snakemake's conventions, through `homespread run` and without it."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from homespread.pipeline.launch import shows_snakemake, snakemake_arguments
from support.workflow import ROOT, VARIANTS, rules_in, snakemake, succeeded

SLURM = ROOT / "workflow" / "profiles" / "slurm"


@pytest.mark.parametrize(
    ("given", "passed"),
    [
        ("--executor slurm --jobs 5", "--executor slurm --jobs 5"),
        ("--profile slurm", "--profile {slurm}"),
        ("--profile=slurm", "--profile={slurm}"),
        ("--profile workflow/profiles/slurm", "--profile {slurm}"),
        ("--profile mine results/a/b.csv", "--profile {here}/mine a/b.csv"),
        ("--profile installed", "--profile installed"),
        ("--report r.zip", "--report {here}/r.zip"),
        ("--report=results/r.html", "--report={here}/results/r.html"),
        ("--report --quiet", "--report={here}/report.html --quiet"),
        ("--config batch=2 mirror=files", "--config batch=2 mirror={here}/files"),
        ("--set-resources batch:mem_mb=1", "--set-resources batch:mem_mb=1"),
    ],
)
def test_the_user_s_options_keep_their_meaning(tmp_path, monkeypatch, given, passed):
    monkeypatch.chdir(tmp_path)
    Path("mine").mkdir()
    expected = [word.format(slurm=SLURM, here=tmp_path) for word in shlex.split(passed)]
    found = snakemake_arguments(tmp_path / "results", Path("c.json"), "2", shlex.split(given))
    assert found[-len(expected) - 1 :] == ["--cores=2", *expected]


def test_the_user_s_config_files_are_added_to_homespread_s_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = snakemake_arguments(tmp_path, Path("c.json"), "2", ["--configfile", "a.yaml", "-n"])
    assert found[:3] == ["--configfile", "c.json", str(tmp_path / "a.yaml")]
    assert found[-2:] == ["--cores=2", "-n"]


def test_what_the_user_forces_is_added_to_what_homespread_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = ["-R", "fit", "results/a/b.csv", "-n"]
    found = snakemake_arguments(tmp_path / "results", Path("c.json"), "2", options, ["stale"])
    assert found[2:6] == ["--forcerun", "stale", "fit", "a/b.csv"]
    assert found[-2:] == ["--cores=2", "-n"]


@pytest.mark.parametrize("options", ["-n", "-np", "--dry-run", "--rulegraph", "--list-rules", "-p"])
def test_an_option_that_shows_something_turns_the_progress_display_off(options):
    assert shows_snakemake(["--cores=2", options])
    assert not shows_snakemake(["-c2", "-R", "fit", "--profile=slurm", "--sdm", "conda", "-F"])


@pytest.mark.slow
def test_other_options_keep_the_progress_display(resumed):
    process = succeeded(resumed.command("run", "--", "--config", "batch=2", "--retries", "1"))
    assert process.stdout.startswith("Supplement:")
    assert all(line.endswith("steps done") for line in process.stderr.splitlines())


@pytest.mark.slow
def test_a_dry_run_after_an_edit_gives_snakemake_s_own_reason(resumed):
    resumed.edit("power_a", "power_b")
    text = succeeded(resumed.command("run", "--", "--dry-run")).stdout
    assert re.search(r"rule fit:\n(?: .*\n)*? +reason: Params have changed.*power_b", text)
    assert "Forced" not in text


@pytest.mark.slow
def test_a_printed_command_runs_by_hand(finished, resumed):
    options = ("--dry-run", "--printshellcmds", "--forcerun", "check")
    text = succeeded(resumed.command("run", "--", *options)).stdout
    (command,) = re.findall(r"^(?:Shell command: )?(.* check --study.*)$", text, re.MULTILINE)
    for folder in ("checks", ".work/store"):
        shutil.rmtree(resumed.results / folder)
    subprocess.run(command, shell=True, cwd=resumed.results.parent, check=True)
    assert resumed.contents("checks/*/*") == finished.contents("checks/*/*")


@pytest.mark.slow
def test_the_graph_is_all_that_is_printed_and_a_report_lands_where_the_user_stands(resumed):
    dot = succeeded(resumed.command("run", "--", "--dag")).stdout.strip()
    assert (dot[:7], dot[-1]) == ("digraph", "}")
    succeeded(resumed.command("run", "--", "--report", "report.html"))
    assert "estimates.csv" in (resumed.folder / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_rules_name_the_user_s_own_files(fresh):
    text = succeeded(fresh.command("run", "--", "--dry-run")).stdout
    assert "input: ../tiny.yaml, ../people.csv\n" in text


@pytest.mark.slow
def test_a_directory_without_a_config_file_gets_the_bundled_studies(tmp_path):
    table = "results/tecumseh/tables/flow.csv"
    succeeded(snakemake("--directory", tmp_path, table, cwd=ROOT))
    assert (tmp_path / table).is_file()


@pytest.mark.slow
def test_it_serves_as_a_module_of_another_workflow(finished, fresh):
    """The other workflow has no profile, and runs none of homespread's hooks."""
    (parent := fresh.folder / "Snakefile").write_text(
        f"""\
module household:
    snakefile: {json.dumps(str(ROOT / "Snakefile"))}
    config: {{"studies": ["tiny.yaml"], "batch": 2}}

use rule * from household as household_*

rule paper:
    default_target: True
    input: "results/tiny/tables/size.csv"
    output: "paper.csv"
    shell: "cp {{input}} {{output}}"
"""
    )
    assert "household_batch" in rules_in(snakemake(cwd=fresh.folder, snakefile=parent))
    paper = fresh.folder / "paper.csv"
    assert paper.read_bytes() == finished.contents()["tables/size.csv"]
    assert fresh.sampled() == list(VARIANTS)
    assert rules_in(snakemake(cwd=fresh.folder, snakefile=parent)) == []

    fresh.edit("power_a", "power_b")
    fresh.forget_logs()
    succeeded(snakemake(cwd=fresh.folder, snakefile=parent))
    assert fresh.sampled() == ["size.power"]
    assert paper.read_bytes() != finished.contents()["tables/size.csv"]
