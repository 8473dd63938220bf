"""Acts before a run's first job and after its last. A dry run does none of this."""

from __future__ import annotations

import shutil
import sys
from contextlib import suppress

from filelock import BaseFileLock, Timeout

from homespread.errors import BAD_INPUT, InputError, Place
from homespread.files import PARTIAL, checksum_if_readable
from homespread.layout import WORK
from homespread.locks import held_lock
from homespread.pipeline import failures, fork_server, ownership, stopping
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.privacy import FILE_MODE
from homespread.pipeline.store import ResultStore
from homespread.pipeline.workflow import WorkflowRun

_held_locks: list[BaseFileLock] = []


def start(run: WorkflowRun) -> None:
    """Claim the results folder, clear what a killed run left, and make forcing refit."""
    with failures.plain_errors():
        layouts = [study.plan.layout for study in run.studies.values()]
        ownership.claim(run.results, layouts)
        _lock(run)
        failures.clear(run.results)
        work = [root / WORK for root in (run.results, *(layout.root for layout in layouts))]
        for leftover in [path for folder in work for path in folder.rglob(f"{PARTIAL}*")]:
            with suppress(OSError):
                shutil.rmtree(leftover) if leftover.is_dir() else leftover.unlink()
        _forget_forced_results(run)
        for study in run.studies.values():
            _remove_unused_analysis_sets(study.plan)
    run.session.lift_default_job_rate()
    stopping.stop_with_the_launcher()
    if run.session.is_local and not run.session.uses_conda:
        fork_server.start(run.job_program)


def _forget_forced_results(run: WorkflowRun) -> None:
    """Make each forced result that is about to be made count as lost, so that nothing reuses it."""
    to_be_made = run.session.files_to_be_made()
    for study in run.studies.values():
        store = ResultStore(study.plan)
        for step in filter(study.is_forced, study.wanted):
            if study.plan.outputs(step)[0].as_posix() in to_be_made:
                store.forget(step)


def _remove_unused_analysis_sets(plan: StudyPlan) -> None:
    """Remove the analysis sets that no variant has now, which may hold columns no longer used."""
    used = [plan.outputs(step)[0] for step in plan.every_step() if step.rule == "prepare"]
    for path in set(used[0].parent.glob("*.pickle")).difference(used):
        path.unlink(missing_ok=True)


def _lock(run: WorkflowRun) -> None:
    """Take a lock that ends with this process. Snakemake's own would outlive a `kill -9`."""
    try:
        lock = held_lock(run.results / WORK / "lock", wait=False, mode=FILE_MODE)
    except Timeout:
        place = Place(str(run.results.resolve()))
        raise InputError("another run is writing to this folder.", place) from None
    _held_locks.append(lock)


def succeed(run: WorkflowRun) -> None:
    """Empty the store of all but unfinished batches' fits, and warn of any edit in mid-run."""
    for study in run.studies.values():
        plan, store = study.plan, ResultStore(study.plan)
        members = (step for steps in study.batches.values() for step in steps)
        store.empty_but_for(s for s in members if s not in study.wanted and store.holds(s))
        for file in _edited_since_planning(plan):
            print(
                f"Warning: {file} changed during the run. The results are those of the earlier "
                "version. Run the same command to bring them up to date.",
                file=sys.stderr,
            )


def _edited_since_planning(plan: StudyPlan) -> list[str]:
    study, resolved = plan.study, plan.resolved
    planned = {study.file_path(file): resolved.checksum(file) for file in resolved.local_files}
    planned[study.path] = study.document.sha256
    return [str(path) for path, then in planned.items() if checksum_if_readable(path) != then]


def fail(run: WorkflowRun) -> None:
    """Put the finished fits of failed batches in place, and name each failure and its cause."""
    for study in run.studies.values():
        store = ResultStore(study.plan)
        for steps in study.wanted_batches.values():
            for step in steps:
                if store.holds(step) and not study.plan.is_current(step):
                    with suppress(OSError):  # The disk may be full.
                        store.restore(step)
    print(failures.account(run.results), file=sys.stderr, flush=True)
    if any(record["bad_input"] for record in failures.read(run.results)):
        raise SystemExit(BAD_INPUT)
