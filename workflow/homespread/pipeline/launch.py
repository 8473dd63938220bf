"""Starts Snakemake on the Snakefile that ships with the package, for `homespread run`."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from homespread.files import digest, write_text
from homespread.kernel_cache import writable
from homespread.pipeline import failures, stopping
from homespread.pipeline.plan import plans_of
from homespread.pipeline.software import HOME, Software
from homespread.privacy import FOLDER_MODE
from homespread.study.schema import Config

_PROFILES = HOME / "workflow" / "profiles"
_CONFIG_FILES, _FORCING = ("--configfile", "--configfiles"), ("--forcerun", "-R")
_SHOWS = re.compile(
    r"-[a-zA-Z]*[npSDlhvq][a-zA-Z]*$|--(dry|dag|\w+graph|d3dag|summary|detailed|list|lint|report"
    r"|print|verbose|debug|logger|quiet|help|version|touch|delete|cleanup|archive|export|container)"
)
"""With one of these options, a user wants to see what Snakemake prints."""
_TAKE_A_PATH = {
    *("--report", "--report-stylesheet", "--report-metadata", "--archive", "--export-cwl"),
    *("--conda-prefix", "--apptainer-prefix", "--singularity-prefix", "--shadow-prefix"),
    *("--runtime-profile", "--slurm-logdir", "--slurm-efficiency-report-path"),
}
"""The value of each of these options of Snakemake's is a path from the user's own folder."""


def launch(config: Config, cores: str | None, options: Sequence[str]) -> int:
    """Run the workflow, and return the exit status.

    Snakemake works inside the results folder, so that it leaves nothing anywhere else.
    """
    writable(user_cache_path("snakemake", "snakemake"), "XDG_CACHE_HOME")
    results = Path(config.results).absolute()
    config_file, is_tidy = _write_config(config, results), not shows_snakemake(options)
    forced = _stale_unknown_to_snakemake(config, config_file, options)
    arguments = snakemake_arguments(results, config_file, cores, options, forced)
    if is_tidy:  # The logger plugin shows progress through the standard output.
        arguments = ["--logger=homespread", *arguments]
        snakemake = _start(arguments, stdout=sys.stderr, stderr=subprocess.PIPE)
    else:
        snakemake = _start(arguments)
    with stopping.passing_on_signals(snakemake.pid) as signals:
        printed = snakemake.communicate()[1]
    if signals:
        print(failures.STOPPED, file=sys.stderr)
    elif snakemake.returncode and is_tidy:
        print(failures.last_words(results, printed), file=sys.stderr)
    return 1 if signals or snakemake.returncode < 0 else snakemake.returncode


def shows_snakemake(options: Sequence[str]) -> bool:
    """Say whether some options ask for Snakemake's own output, in place of the progress display."""
    return any(map(_SHOWS.match, options))


def _start(arguments: Sequence[str], **streams: Any) -> subprocess.Popen[str]:
    ours = {stopping.LAUNCHER: str(os.getpid()), "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "snakemake", *arguments],
        env=os.environ | ours,
        encoding="utf-8",
        errors="replace",
        preexec_fn=None if sys.platform == "win32" else stopping.allow_interrupts,
        **streams,
    )


def _stale_unknown_to_snakemake(
    config: Config, config_file: Path, options: Sequence[str]
) -> list[str]:
    """List a file of each stale result whose parameters, by Snakemake's records, have not changed.

    That comes of a lost `.snakemake`, of `--touch`, or of a result that was written over.
    """
    software = Software.now(pinned=any(word.endswith("conda") for word in options))
    files = []
    for folder, plan in plans_of(config, software).items():
        stale = set(plan.stale())
        # Snakemake makes all that follows from these again.
        first = (step for step in stale if stale.isdisjoint(plan.inputs(step).needs))
        files += [f"{folder}/{step.files[0]}" for step in first]
    if not files:
        return []
    asking = ["--list-changes=params", *(["--sdm=conda"] if software.pinned else [])]
    arguments = snakemake_arguments(Path(config.results).absolute(), config_file, "1", asking)
    listed = _start(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL).communicate()[0]
    return sorted(set(files).difference(listed.splitlines()))


def snakemake_arguments(
    results: Path,
    config_file: Path,
    cores: str | None,
    options: Sequence[str],
    forced: Sequence[str] = (),
) -> list[str]:
    """Join homespread's arguments to the user's, whose paths keep the meaning that they had."""
    theirs, config_files, forced, option = [], [str(config_file)], list(forced), ""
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
            theirs += [] if word in (*_CONFIG_FILES, *_FORCING) else [word]
            continue
        if option in _CONFIG_FILES:
            config_files.append(str(Path(value).absolute()))
        elif option in _FORCING:
            forced.append(_as_seen_from(results, option, value))
        else:
            theirs.append(flag + _as_seen_from(results, option, value))
        if flag or option in {*_TAKE_A_PATH, "--profile"}:
            option = ""  # It has its one value, so a further word is a target.
    ours = ["--configfile", *config_files, *(["--forcerun", *forced] if forced else [])]
    ours += [f"--snakefile={HOME / 'Snakefile'}", f"--directory={results}"]
    ours += [f"--workflow-profile={_PROFILES / 'default'}"]
    if cores or not any(word.startswith("--profile") for word in options):  # It sets its own cores.
        ours.append(f"--cores={cores or 'all'}")
    return ours + theirs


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
        "studies": tuple(_from(results, Path(path)) for path in config.studies),
        "mirror": config.mirror and Path(config.mirror).absolute().as_posix(),
        "results": ".",
    }
    text = config.model_copy(update=from_inside).model_dump_json(exclude_unset=True)
    path = results / ".snakemake" / "homespread" / f"{digest(text)}.json"
    path.parents[1].mkdir(FOLDER_MODE, parents=True, exist_ok=True)
    write_text(path, text)
    return path


def _from(folder: Path, file: Path) -> str:
    """Spell a file's path from a folder, so that Snakemake's records survive a move of both."""
    file = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # On Windows, they may be on different drives.
        return file.as_posix()
