"""Starts Snakemake on the Snakefile that ships with the package."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from homespread.errors import BAD_INPUT, InputError, Place
from homespread.files import write_text
from homespread.kernel_cache import PACKAGE
from homespread.layout import WORK
from homespread.pipeline import failures
from homespread.pipeline.progress import follow_snakemake
from homespread.study.schema import Config
from homespread.study.section import validate
from homespread.study.yaml_file import read_yaml

HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
"""The folder with the Snakefile and the bundled studies: in the wheel, or in a clone."""
_PROFILES = "workflow/profiles"


def bundled_studies() -> list[Path]:
    document = read_yaml(HOME / "config.yaml")
    return [HOME / path for path in validate(Config, document.content, document.place).studies]


def local_config(**chosen: Any) -> Config:
    """The `mirror` and `sampling` of this folder's config.yaml, if it is homespread's own."""
    content: dict[str, Any] = {}
    if Path("config.yaml").is_file():
        with suppress(InputError):  # Then it belongs to another program.
            content = read_yaml(Path("config.yaml")).content
    if not content.keys() <= Config.model_fields.keys():
        content = {}
    kept: dict[str, Any] = {key: content[key] for key in ("mirror", "sampling") if key in content}
    kept |= {key: value for key, value in chosen.items() if value is not None}
    return validate(Config, kept, lambda *_: Place("config.yaml"))


def launch(config: Config, cores: str | None, options: Sequence[str]) -> int:
    """Run the workflow, and return the exit status.

    Snakemake works inside the results folder, so that it leaves nothing anywhere else. Its own
    output is shown only to users who pass it options.
    """
    results = Path(config.results).absolute()
    inside = {
        "studies": tuple(str(Path(path).absolute()) for path in config.studies),
        "mirror": config.mirror and str(Path(config.mirror).absolute()),
        "results": ".",
    }
    write_text(
        results / WORK / "config.yaml",
        config.model_copy(update=inside).model_dump_json(exclude_unset=True),
    )
    command = [sys.executable, "-P", "-m", "snakemake", f"--snakefile={HOME / 'Snakefile'}"]
    command += [f"--directory={results}", f"--workflow-profile={HOME / _PROFILES / 'default'}"]
    # A profile for a cluster sets its own cores.
    command += (
        [f"--cores={cores or 'all'}"]
        if cores or not any(o.startswith("--profile") for o in options)
        else []
    )
    command += [_as_seen_from(results, option) for option in options]
    failures.clear(results)
    if options:
        status = subprocess.run(command, env=_environment(results), check=False).returncode
    else:
        status, last_lines = follow_snakemake(command, _environment(results))
        if status:
            print(
                failures.account(results) if failures.read(results) else last_lines, file=sys.stderr
            )
    if status and any(record["bad_input"] for record in failures.read(results)):
        return BAD_INPUT
    return status if status >= 0 else 1


def _as_seen_from(results: Path, option: str) -> str:
    """Keep the paths among Snakemake's options meaning what they did in the user's folder."""
    if option.startswith("mirror="):
        return f"mirror={Path(option.removeprefix('mirror=')).absolute()}"
    if option in ("slurm", "workflow/profiles/slurm") and not Path(option).exists():
        return str(HOME / _PROFILES / "slurm")
    path = Path(option).absolute()
    return str(path.relative_to(results)) if "/" in option and results in path.parents else option


def _environment(results: Path) -> dict[str, str]:
    """Snakemake and matplotlib need a cache too, so an unwritable one is moved to the results."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    try:
        cache.mkdir(parents=True, exist_ok=True)
        writable = os.access(cache, os.W_OK)
    except OSError:
        writable = False
    moved = {
        "XDG_CACHE_HOME": str(results / WORK / "cache"),
        "MPLCONFIGDIR": str(results / WORK / "cache"),
    }
    return {**os.environ, **({} if writable else moved)}
