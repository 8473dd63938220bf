"""Starts Snakemake on the Snakefile that ships with the package, for `homespread run`."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from platformdirs import user_cache_path

from homespread.files import digest, write_text
from homespread.kernel_cache import writable
from homespread.pipeline import failures, stopping
from homespread.pipeline.privacy import FOLDER_MODE
from homespread.pipeline.software import HOME
from homespread.study.schema import Config

_PROFILES = HOME / "workflow" / "profiles"
_CONFIG_FILES = ("--configfile", "--configfiles")
_TAKE_A_PATH = {
    *("--report", "--report-stylesheet", "--report-metadata", "--archive", "--export-cwl"),
    *("--conda-prefix", "--apptainer-prefix", "--singularity-prefix", "--shadow-prefix"),
    *("--runtime-profile", "--slurm-logdir", "--slurm-efficiency-report-path"),
}
"""The value of each of these options of Snakemake's is a path from the user's own folder."""


def launch(config: Config, cores: str | None, options: Sequence[str]) -> int:
    """Run the workflow, and return the exit status.

    Snakemake works inside the results folder, so that it leaves nothing anywhere else. Its own
    output is shown only to users who pass it options.
    """
    writable(user_cache_path("snakemake", "snakemake"), "XDG_CACHE_HOME")
    results = Path(config.results).absolute()
    command = [sys.executable, "-P", "-m", "snakemake"]
    command += snakemake_arguments(results, _write_config(config, results), cores, options)
    command += [] if options else ["--logger=homespread"]
    ours = {stopping.LAUNCHER: str(os.getpid()), "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as aside:
        # The logger plugin speaks through the standard output, and all else is set aside.
        snakemake = subprocess.Popen(
            command,
            env=os.environ | ours,
            stdout=None if options else sys.stderr,
            stderr=None if options else aside,
            preexec_fn=None if sys.platform == "win32" else stopping.allow_interrupts,
        )
        with stopping.passing_on_signals(snakemake.pid):
            status = snakemake.wait()
        if status and not failures.read(results):
            aside.seek(0)
            sys.stderr.writelines(aside.readlines()[1:])  # The first line names the profile.
    return status if status >= 0 else 1


def snakemake_arguments(
    results: Path, config_file: Path, cores: str | None, options: Sequence[str]
) -> list[str]:
    """Join homespread's arguments to the user's, whose paths keep the meaning that they had."""
    theirs, config_files, option = [], [str(config_file)], ""
    for position, word in enumerate(options):
        if not word.startswith("-"):
            flag, value = "", word
        elif word.startswith("--") and "=" in word:
            option, _, value = word.partition("=")
            flag = f"{option}="
        else:
            option = word
            has_no_value = all(later.startswith("-") for later in options[position + 1 :][:1])
            if word == "--report" and has_no_value:
                word = f"--report={Path('report.html').absolute()}"
            theirs += [] if word in _CONFIG_FILES else [word]
            continue
        if option in _CONFIG_FILES:
            config_files.append(str(Path(value).absolute()))
        else:
            theirs.append(flag + _as_seen_from(results, option, value))
        if flag or option in {*_TAKE_A_PATH, "--profile"}:
            option = ""  # It has its one value, so a further word is a target.
    ours = ["--configfile", *config_files, f"--snakefile={HOME / 'Snakefile'}"]
    ours += [f"--directory={results}", f"--workflow-profile={_PROFILES / 'default'}"]
    has_profile = any(word.startswith("--profile") for word in options)  # It sets its own cores.
    return ours + [f"--cores={cores or 'all'}"] * bool(cores or not has_profile) + theirs


def _as_seen_from(results: Path, option: str, value: str) -> str:
    path = Path(value).absolute()
    if option in _TAKE_A_PATH or (option == "--profile" and path.exists()):
        return str(path)
    if option == "--profile" and value in ("slurm", "workflow/profiles/slurm"):
        return str(_PROFILES / "slurm")
    if option in ("--config", "-C") and value.startswith("mirror="):
        return f"mirror={Path(value.removeprefix('mirror=')).absolute()}"
    is_result = len(Path(value).parts) > 1 and results in path.parents
    return path.relative_to(results).as_posix() if is_result else value


def _write_config(config: Config, results: Path) -> Path:
    """Write Snakemake's settings under a name made from them, so that no other run's can change."""
    from_inside = {
        "studies": tuple(Path(path).absolute().as_posix() for path in config.studies),
        "mirror": config.mirror and Path(config.mirror).absolute().as_posix(),
        "results": ".",
    }
    text = config.model_copy(update=from_inside).model_dump_json(exclude_unset=True)
    path = results / ".snakemake" / "homespread" / f"{digest(text)}.json"
    path.parents[1].mkdir(FOLDER_MODE, parents=True, exist_ok=True)
    write_text(path, text)
    return path
