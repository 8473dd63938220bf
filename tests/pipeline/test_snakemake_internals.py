"""Each undocumented part of Snakemake that homespread uses is still there, and has its effect."""

import json

from support.workflow import snakemake, succeeded

SNAKEFILE = """\
import json
from homespread.pipeline.snakemake_internals import SnakemakeSession

session = SnakemakeSession(workflow)

def mark(wildcards):
    session.mark_out_of_date(["stale.txt"])
    return []

rule stale:
    input: mark
    output: "stale.txt"
    shell: "echo new > {output}"

rule forced:
    output: "forced.txt"
    shell: "echo new > {output}"

onstart:
    limited = workflow.scheduler.job_rate_limiter is not None
    session.lift_default_job_rate()
    seen = {
        "limited": [limited, workflow.scheduler.job_rate_limiter is not None],
        "where": [session.is_local, session.is_remote_job, session.uses_conda],
        "asked": [sorted(session.targets), sorted(session.forced), session.forces_everything],
        "made": sorted(session.files_to_be_made()),
        "dropped": session.config_dropped_from_profiles(),
    }
    with open("seen.json", "w") as file:
        json.dump(seen, file)
"""


def test_the_session_sees_the_command_and_can_mark_a_file_out_of_date(tmp_path):
    for name in ("work", "profile"):
        (tmp_path / name).mkdir()
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "profile/config.yaml").write_text("config: [batch=7, mirror=theirs]")
    (stale := tmp_path / "work/stale.txt").write_text("old")
    options = [
        "stale.txt",
        "-d",
        "work",
        "--profile",
        "profile",
        "--forcerun",
        "forced",
        "--config",
        "mirror=mine",
    ]

    succeeded(snakemake(*options, cwd=tmp_path, snakefile=tmp_path / "Snakefile"))

    assert stale.read_text().strip() == "new"
    assert json.loads((tmp_path / "work/seen.json").read_text()) == {
        "limited": [True, False],
        "where": [True, False, False],
        "asked": [["stale.txt"], ["forced"], False],
        "made": ["forced.txt", "stale.txt"],
        "dropped": {"batch": 7},
    }
