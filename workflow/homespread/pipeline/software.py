"""Identifies the code and the libraries that make a result, for its fingerprint."""

from __future__ import annotations

import os
import platform
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path, PurePath
from typing import NamedTuple

from homespread.files import checksum, digest
from homespread.kernel_cache import PACKAGE, is_wording, source_files

HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
"""This folder holds the Snakefile and the bundled studies, in the wheel or in a clone."""
CONDA_PYTHON = "3.11"
"""The conda environment has this Python, which decides some of its pinned versions."""


class Stage(NamedTuple):
    """The code and the libraries that shape the results of one stage of the workflow."""

    code: tuple[str, ...]
    libraries: tuple[str, ...]

    def plus(self, code: tuple[str, ...], libraries: tuple[str, ...] = ()) -> Stage:
        return Stage(self.code + code, self.libraries + libraries)


_SHARED_CODE = (
    *("arrays.py", "decoding.py", "errors.py", "files.py"),
    *("layout.py", "limits.py", "notices.py"),
)
_READERS = (
    "beautifulsoup4",
    "pyarrow",
    "pyreadstat",
    "python-calamine",
    "rdata",
    "ruamel.yaml",
    "xlrd",
)
_PREPARE = Stage(
    (*_SHARED_CODE, "study", "features", "prepare", "analysis.py", "pipeline/fitting.py"),
    ("numpy", "pandas", "pydantic", *_READERS),
)
_FIT = _PREPARE.plus(
    ("seeds.py", "models", "inference"),
    ("arviz-stats", "llvmlite", "numba", "scipy", "statsmodels"),
)
_CHECK = _FIT.plus(("checks", "report/document.py", "report/writers/csv.py"))
_DRAWING = ("fonttools", "kiwisolver", "matplotlib", "pillow", "seaborn")
_REPORT = _CHECK.plus((), (*_DRAWING, "jinja2", "lxml", "python-docx"))
STAGES = {"prepare": _PREPARE, "fit": _FIT, "check": _CHECK, "report": _REPORT}
"""The report counts all of the package's code as its own."""


@dataclass(frozen=True)
class Software:
    """A digest of each stage's code, and the version of each library."""

    code: dict[str, str]
    libraries: dict[str, str]
    python: str
    pinned: bool = False
    """The versions are those of the conda environment, and not those that are installed here."""

    @classmethod
    def now(cls, pinned: bool = False) -> Software:
        """Look at the code on disk, and at the libraries that are installed or pinned."""
        files = tuple((path, path.stat().st_mtime_ns) for path in source_files(["."]))
        folders = tuple(os.stat(entry).st_mtime_ns for entry in sys.path if os.path.isdir(entry))
        libraries = _pinned_versions() if pinned else _installed_versions(folders)
        python = CONDA_PYTHON if pinned else platform.python_version()
        return cls(_code_digests(files), libraries, python, pinned)

    def libraries_of(self, stage: str) -> dict[str, str]:
        return {name: self.libraries[name] for name in sorted(STAGES[stage].libraries)}

    def digest(self, stage: str) -> str:
        """Return a digest of one stage's code and libraries together."""
        python = self.python if stage == "report" else None  # The provenance names its version.
        return digest(self.code[stage], self.libraries_of(stage), python)


@lru_cache(maxsize=1)
def _code_digests(files: tuple[tuple[Path, int], ...]) -> dict[str, str]:
    """Digest each stage's code. The files come with their times, so that an edit is noticed."""
    checksums = {path.relative_to(PACKAGE).as_posix(): checksum(path) for path, _ in files}

    def runs(stage: Stage, file: str) -> bool:
        return stage is _REPORT or (file.startswith(stage.code) and not is_wording(PurePath(file)))

    return {
        name: digest({file: sha for file, sha in checksums.items() if runs(stage, file)})
        for name, stage in STAGES.items()
    }


@lru_cache(maxsize=1)
def _installed_versions(folder_times: tuple[int, ...]) -> dict[str, str]:
    """Return each library's version. Installing one changes a folder's time, and is noticed."""
    versions = dict.fromkeys(_REPORT.libraries, "not installed")
    for library in versions:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions


def _pinned_versions() -> dict[str, str]:
    """Return the version of each library that the conda environment installs."""
    from packaging.requirements import Requirement

    python = {"python_version": CONDA_PYTHON, "python_full_version": f"{CONDA_PYTHON}.0"}
    lines = (HOME / "envs" / "requirements.txt").read_text(encoding="utf-8").splitlines()
    versions = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in map(Requirement, lines)
        if pin.marker is None or pin.marker.evaluate(python)
    }
    return {name: versions[name.replace(".", "-")] for name in _REPORT.libraries}
