"""Keeps a record of each job that failed, so that a run can end by naming them."""

from __future__ import annotations

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from homespread.errors import BAD_INPUT, InputError, listing
from homespread.files import digest, read_json, write_json
from homespread.layout import WORK
from homespread.privacy import privately

_KILLED = "it was killed before it ended, perhaps for want of memory or time."
_RESUME = "Finished results are kept. Run the same command to resume."
FULL_DISK = "The disk is full. Free some space, and run the same command to resume."
STOPPED = "Stopped. Finished results are kept, and the same command resumes."
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LOW_ON_SPACE = 1_000_000


def _folder(results: Path) -> Path:
    return results / WORK / "failures"


def cause_of(error: BaseException) -> str:
    """Say what went wrong, in words for the user."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.errno in _NO_SPACE:
        return FULL_DISK
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error}."
    if isinstance(error, MemoryError):
        return "there was not enough memory."
    return (
        f"a fault in homespread itself ({type(error).__name__}: {error}). Please report it, with "
        "the log."
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    """Stop Snakemake with the message alone, where it would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(cause_of(error), file=sys.stderr)
        raise SystemExit(BAD_INPUT if isinstance(error, InputError) else 1) from None


@contextmanager
def recorded(results: Path, title: str, log: Path) -> Iterator[None]:
    """Record a job as killed before it starts, and correct or remove that when it ends."""
    path = _folder(results) / f"{digest(title)}.json"
    record = {"job": title, "log": str(log.absolute()), "cause": _KILLED, "bad_input": False}
    with privately(path) as scratch:
        write_json(scratch, record)
    try:
        yield
    except Exception as error:
        record |= {"cause": cause_of(error), "bad_input": isinstance(error, InputError)}
        with suppress(OSError), privately(path) as scratch:
            write_json(scratch, record)
        raise
    path.unlink(missing_ok=True)


def read(results: Path) -> list[dict[str, Any]]:
    """Return the record of each job that has failed in this run."""
    return sorted(
        (read_json(p) for p in _folder(results).glob("[!.]*.json")), key=lambda r: r["job"]
    )


def clear(results: Path) -> None:
    shutil.rmtree(_folder(results), ignore_errors=True)


def account(results: Path) -> str:
    """Say what failed and why, with each cause once."""
    by_cause: dict[str, list[dict[str, Any]]] = {}
    for record in read(results):
        by_cause.setdefault(record["cause"], []).append(record)
    if FULL_DISK in by_cause or _is_full(results):
        return FULL_DISK
    lines = [""]
    for cause, records in by_cause.items():
        lines += [f"Failed: {listing([record['job'] for record in records], 5)}"]
        lines += [f"  Cause: {cause}".replace("\n", "\n         "), f"  Log: {records[0]['log']}"]
    return "\n".join([*lines, _RESUME])


def _is_full(results: Path) -> bool:
    return results.exists() and shutil.disk_usage(results).free < _LOW_ON_SPACE


def last_words(results: Path, printed: str) -> str:
    """Pick what a user needs from all that a failed run printed: its account, if it gave one."""
    if _is_full(results) or any(
        words in printed for words in (FULL_DISK, *map(os.strerror, _NO_SPACE))
    ):
        return FULL_DISK
    _, opening, rest = printed.partition("\nFailed: ")
    # Snakemake's first line names the profile.
    return (opening + rest or printed.partition("\n")[2]).rstrip()
