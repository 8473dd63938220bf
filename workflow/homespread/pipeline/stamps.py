"""How the workflow knows what is stale.

Each job has a fingerprint of all that its result depends on: its resolved settings, the
checksums of its data and the code that it runs. The fingerprint is kept in a small file,
the job's stamp, which is one of its inputs and is rewritten only when it changes.

Snakemake's `params` would do the same only while its own records are intact. Stamps also
hold when `homespread fit` wrote the result, or another folder started the run.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from homespread.files import checksum, digest, write_text
from homespread.kernel_cache import PACKAGE

_PREPARE = (
    "arrays.py",
    "errors.py",
    "files.py",
    "limits.py",
    "study",
    "prepare",
    "pipeline/jobs.py",
)
_FIT = (*_PREPARE, "seeds.py", "models", "inference")
_CODE = {
    "prepare": _PREPARE,
    "fit": _FIT,
    "check": (*_FIT, "checks", "pipeline/experiments.py"),
    "report": (".",),
}
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "statsmodels", "arviz-stats")
_REPORT_ONLY = ("study/report", "study/contents.py")


def stamp(path: Path, fingerprint: str) -> Path:
    """Bring a stamp up to date. Its revision makes going back to an old setting a change too."""
    try:
        old, revision = path.read_text().split()
    except (OSError, ValueError):
        old, revision = "", "0"
    if old != fingerprint:
        write_text(path, f"{fingerprint} {int(revision) + 1}\n")
    return path


def is_current(outputs: Iterable[Path], inputs: Iterable[Path]) -> bool:
    try:
        return min(p.stat().st_mtime_ns for p in outputs) >= max(
            p.stat().st_mtime_ns for p in inputs
        )
    except FileNotFoundError:
        return False


@cache
def code_digest(stage: str) -> str:
    """A digest of the code that a stage runs, and of the libraries that shape its numbers."""
    if stage not in _CODE:
        return ""
    roots = [PACKAGE / name for name in _CODE[stage]]
    paths = {
        path
        for root in roots
        for path in [root, *root.rglob("*")]
        if path.suffix in (".py", ".html", ".tex")
    }
    if stage != "report":
        paths = {p for p in paths if not any(p.is_relative_to(PACKAGE / n) for n in _REPORT_ONLY)}
    libraries = [version(name) for name in _LIBRARIES]
    return digest([checksum(path) for path in sorted(paths)], libraries)


def fix_code_digests() -> None:
    """For a long-lived process, whose results must not be credited to code that is edited later."""
    for stage in _CODE:
        code_digest(stage)
