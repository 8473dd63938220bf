"""What the benchmarks share: running a command, and printing what it cost."""

from __future__ import annotations

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
HONG_KONG = DATA / "hong-kong" / "hong-kong.yaml"


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak memory of its largest process, on Linux."""


def homespread(*arguments: object, **variables: str) -> Cost:
    """Run the command, with some more environment variables."""
    command, start = [sys.executable, "-m", "homespread", *map(str, arguments)], time.monotonic()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet, env=os.environ | variables) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return Cost(time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def summaries(results: Path) -> dict[tuple[str, str], dict]:
    """Read the summary of every fit in a results folder, by study and variant."""
    found = (json.loads(path.read_bytes()) for path in results.glob("*/fits/*/summary.json"))
    return {(summary["study"], summary["variant"]): summary for summary in found}


def least_ess(summary: dict) -> int:
    return min(each["ess"] for each in summary["parameters"].values() if each["ess"])


def hardware() -> str:
    about = Path("/proc/cpuinfo").read_text().splitlines() if sys.platform == "linux" else []
    names = (line.partition(": ")[2] for line in about if line.startswith("model name"))
    return (
        f"{next(names, platform.machine())}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}.\n"
    )


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def rounded(value: float) -> str:
    """To three significant figures."""
    return f"{float(f'{value:.3g}'):,.10g}"
