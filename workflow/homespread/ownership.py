"""Tells homespread's own results folders from the user's, and makes a folder its own.

homespread writes, replaces and removes files only at the paths that docs/results.md lists. It
takes a folder over only if nothing stands at any of them, and its `.gitignore` then marks it.
"""

from __future__ import annotations

import glob
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from homespread.errors import InputError, Place, listing, quote
from homespread.files import write_bytes
from homespread.layout import (
    BENCHMARKS,
    CHECKS,
    DRAWS,
    FINGERPRINT,
    GITIGNORE,
    INDEX,
    LOGS,
    ONWARD,
    PRIVATE_CHECKS,
    PROVENANCE,
    SIMULATED,
    SUMMARY,
    SUPPLEMENTS,
    TRACE,
    WORK,
    Layout,
)
from homespread.privacy import keep_private, make_private_folder

_MARK = "# homespread writes its results here. These files describe people, so keep them private."
_PRIVATE_IN_STUDIES = (f"*/{SIMULATED}", *(f"*/checks/*/{name}" for name in PRIVATE_CHECKS))
_IGNORED = (f"{WORK}/", "/.snakemake/", f"/{LOGS}/", *(f"/{p}" for p in _PRIVATE_IN_STUDIES))

_OF_A_FIT = (SUMMARY, DRAWS, TRACE)
_STUDY_FILES = (
    *SUPPLEMENTS.values(),
    *("tables/*.csv", "figures/*.png", "figures/*.pdf", "recovery/*.json"),
    *(f"fits/*/{name}" for name in (*_OF_A_FIT, FINGERPRINT)),
    *(f"checks/*/{name}" for name in (CHECKS, ONWARD, *PRIVATE_CHECKS, FINGERPRINT)),
    *(f"{SIMULATED}/*.csv", f"{SIMULATED}/*.yaml"),
)
_CACHES = ("cache", "downloads", "kernels")
"""`check` and the Python interface may fill these folders of `.work` without taking over."""
_SIGNS = (f"*/{WORK}/prepared/*.pickle", f"*/fits/*/{FINGERPRINT}")
"""A folder that has one of these is homespread's own, even if it lacks the mark."""


def refuse_users_files(results: Path, studies: Iterable[Layout]) -> None:
    """Refuse a folder in which some studies' results would take the place of the user's files."""
    if _is_marked(results):
        return
    if not any(_found(results, _SIGNS)):
        theirs = list(_at_our_paths(results, studies))
    else:  # If only `fit` has written here, an index is the user's.
        has_run = (results / BENCHMARKS).exists()
        theirs = [] if has_run else list(_found(results, [INDEX]))
    _refuse(results, theirs, "is not a results folder of homespread's")


def refuse_all_but_a_fit(folder: Path) -> None:
    """Refuse a folder in which a saved fit would take the place of anything but another fit."""
    with suppress(OSError, ValueError, AttributeError):
        if json.loads((folder / SUMMARY).read_bytes()).keys() >= {"format", "study", "variant"}:
            return
    _refuse(folder, list(_found(folder, _OF_A_FIT)), "holds no fit of homespread's")


def claim(results: Path, studies: Iterable[Layout] = ()) -> None:
    """Mark a folder that was not refused as homespread's own, and make its private folders."""
    if not _is_marked(results):
        _protect_earlier_results(results)
        path = results / GITIGNORE
        theirs = path.read_bytes() + b"\n" if path.exists() else b""
        if _MARK.encode() not in theirs:  # Another job may have got here first.
            write_bytes(path, theirs + "\n".join([_MARK, *_IGNORED, ""]).encode())
    for folder in (results / WORK, results / LOGS, *(study.root / WORK for study in studies)):
        make_private_folder(folder)


def _is_marked(results: Path) -> bool:
    path = results / GITIGNORE
    return path.is_file() and _MARK.encode() in path.read_bytes()


def _found(folder: Path, patterns: Iterable[str]) -> Iterator[Path]:
    """Yield whatever fits some patterns in a folder, hidden files and broken links too."""
    for pattern in patterns:
        for name in glob.iglob(pattern, root_dir=folder, recursive=True, include_hidden=True):
            yield folder / name


def _at_our_paths(results: Path, studies: Iterable[Layout]) -> Iterator[Path]:
    """Yield all that stands where homespread would write. An empty folder is in nobody's way."""
    yield from _found(results, [INDEX, GITIGNORE, f"*/{PROVENANCE}"])
    whole = [results / LOGS, results / BENCHMARKS, results / WORK]
    sections = sorted({pattern.partition("/")[0] for pattern in _STUDY_FILES if "/" in pattern})
    folders = []
    for study in studies:
        yield from _found(study.root, _STUDY_FILES)
        whole.append(study.root / WORK)
        folders += [study.root, *(study.root / section for section in sections)]
    for folder in whole:
        for path in _found(folder, ["**/*"]):
            if folder.name != WORK or path.relative_to(folder).parts[0] not in _CACHES:
                folders.append(path)
    yield from (path for path in whole + folders if os.path.lexists(path) and not path.is_dir())


def _refuse(folder: Path, theirs: list[Path], what: str) -> None:
    if theirs:
        names = listing([quote(path.relative_to(folder).as_posix()) for path in sorted(theirs)], 3)
        raise InputError(
            f"this folder {what}, and has {names} where homespread writes files of its own. "
            "Nothing was changed. Choose another folder, or move what is in the way.",
            Place(str(folder.absolute())),
        )


def _protect_earlier_results(results: Path) -> None:
    """Remove the copies of the data from a folder that lacks the mark, and close what is left."""
    studies = {path.relative_to(results).parts[0] for path in _found(results, _SIGNS)}
    for study in studies:
        shutil.rmtree(results / study / WORK / "copies", ignore_errors=True)
    own = [f"{WORK}/**", f"{SIMULATED}/**", *(f"checks/*/{name}" for name in PRIVATE_CHECKS)]
    private = [path for study in studies for path in _found(results / study, own)]
    for path in [*private, *_found(results, [f"{WORK}/**", f"{LOGS}/**"] if studies else [])]:
        with suppress(FileNotFoundError):
            keep_private(path)
