"""Acts before a run's first job, and after a failed run's last. A dry run does neither."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, Timeout

from homespread import ownership
from homespread.errors import BAD_INPUT, InputError, Place
from homespread.files import PARTIAL
from homespread.layout import WORK
from homespread.locks import held_lock
from homespread.pipeline import failures, fork_server, stopping
from homespread.pipeline.batches import batches_of
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.store import ResultStore
from homespread.privacy import FILE_MODE

_held_locks: list[BaseFileLock] = []


def start(results: Path, plans: Collection[StudyPlan], job_program: Sequence[str]) -> None:
    """Claim the results folder, clear what earlier runs left, and start the fork server."""
    with failures.plain_errors():
        ownership.claim(results, [plan.layout for plan in plans])
        _lock(results)
        failures.clear(results)
        work = [root / WORK for root in (results, *(plan.layout.root for plan in plans))]
        for leftover in [path for folder in work for path in folder.rglob(f"{PARTIAL}*")]:
            with suppress(OSError):
                shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        for plan in plans:
            ResultStore(plan).tidy()
            _remove_unused_analysis_sets(plan)
    stopping.stop_with_the_launcher()
    fork_server.start(job_program)


def _remove_unused_analysis_sets(plan: StudyPlan) -> None:
    """Remove the analysis sets that no variant has now, which may hold columns no longer used."""
    used = [plan.files(step)[0] for step in plan.every_step() if step.rule == "prepare"]
    for path in set(used[0].parent.glob("*.pickle")).difference(used):
        path.unlink(missing_ok=True)


def _lock(results: Path) -> None:
    """Take a lock that ends with this process. Snakemake's own would outlive a `kill -9`."""
    try:
        lock = held_lock(results / WORK / "lock", wait=False, mode=FILE_MODE)
    except Timeout:
        place = Place(str(results.resolve()))
        raise InputError("another run is writing to this folder.", place) from None
    _held_locks.append(lock)


def fail(results: Path, plans: Collection[StudyPlan]) -> None:
    """Put the finished fits of failed batches in place, and name each failure and its cause."""
    for plan in plans:
        store = ResultStore(plan)
        for step in (step for steps in batches_of(plan).values() for step in steps):
            if not plan.is_current(step) and store.holds(step):
                with suppress(OSError):  # The disk may be full.
                    store.place(step)
    print(failures.account(results), file=sys.stderr, flush=True)
    if any(record["bad_input"] for record in failures.read(results)):
        raise SystemExit(BAD_INPUT)
