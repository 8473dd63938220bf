"""Takes a step, and credits its result only if all that it read was the wanted version."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from homespread.errors import InputError, Place, counted
from homespread.layout import DRAWS, Layout
from homespread.pipeline import failures, fitting
from homespread.pipeline.plan import StudyPlan, checksum_now
from homespread.pipeline.software import Software
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker
from homespread.study.data_rules import first_variant

log = logging.getLogger(__name__)


class InputChanged(InputError):
    """Something that a job reads is no longer what it was when the run started."""

    def __init__(self, what: str, file: Path | None = None) -> None:
        cause = (
            f"{what} changed after this run started, so it stopped rather than mix two versions."
        )
        super().__init__(cause, Place(str(file)) if file else None)


def title(plan: StudyPlan, step: Step) -> str:
    """Name a step for a log or a message, as in "fit baseline of my-study"."""
    name = first_variant(plan.study, step.name) if step.rule == "prepare" else step.name
    return " ".join(dict.fromkeys([step.rule, name])) + f" of {plan.study.name}"


def make(worker: Worker, step: Step) -> None:
    """Take a step afresh, and put its result in the store."""
    plan = worker.plan
    log.info("%s", title(plan, step))
    plan.fingerprint(step)  # This takes the checksums of the user's files before they are read.
    _check_inputs(worker, step)
    with worker.store.making(step) as out:
        _write(worker, step, out)
        _check_inputs(worker, step)


def make_unless_stored(worker: Worker, step: Step) -> None:
    """Get a step's result into the store, making it only if no earlier job has."""
    if worker.store.holds(step):
        log.info("%s was finished earlier", title(worker.plan, step))
    elif worker.plan.is_current(step):
        worker.store.keep(step)
    else:
        make(worker, step)


def bring_up_to_date(worker: Worker, step: Step) -> None:
    """Put a step's result and what it needs in their places, for a command."""
    if not worker.plan.is_current(step):
        for need in worker.plan.inputs(step).needs:
            bring_up_to_date(worker, need)
        make_unless_stored(worker, step)
        worker.store.place(step)


def fill_store(worker: Worker, steps: Sequence[Step], log_file: Path) -> None:
    """Get a batch's results into the store. One variant's failure does not stop the others."""
    failed: dict[str, Exception] = {}
    for step in (step for step in steps if step.name not in failed):
        try:
            with failures.recorded(worker.plan.results, title(worker.plan, step), log_file):
                make_unless_stored(worker, step)
        except (OSError, InputChanged):
            raise
        except Exception as error:
            log.error(failures.cause_of(error), exc_info=not isinstance(error, InputError))
            failed[step.name] = error
        if step.rule == "fit":
            worker.given[step] = worker.store.entry(step).fit(step.name) / DRAWS
    if failed:
        raise next(iter(failed.values()))


def remove_stale_results(plan: StudyPlan) -> None:
    """Stop if any wanted result is out of date, and delete those so that Snakemake misses them."""
    if stale := plan.stale():
        for path in (path for step in stale for path in plan.files(step)):
            path.unlink(missing_ok=True)
        cause = (
            f"{counted(len(stale), 'result was', 'results were')} out of date in a way that "
            f"Snakemake cannot see, such as {stale[0].files[0]}. Those are now deleted."
        )
        raise InputError(cause, Place(str(plan.layout.root.absolute())))


def _check_inputs(worker: Worker, step: Step) -> None:
    """Stop unless the software and every file that a step reads are the wanted versions."""
    plan = worker.plan
    if Software.now(plan.software.pinned) != plan.software:
        raise InputChanged("homespread's code, or a library that it uses,")
    for path in plan.users_files(step):
        if checksum_now(path) != plan.checksum(path):
            raise InputChanged("this file", path)
    for need in plan.inputs(step).needs:
        if not worker.can_read(need):
            remove_stale_results(plan)
            raise InputChanged("this file", worker.given.get(need, plan.files(need)[0]))


def _write(worker: Worker, step: Step, out: Layout) -> None:
    writers = {
        "prepare": fitting.write_analysis_set,
        "fit": fitting.write_fit,
        "check": fitting.write_checks,
        "bootstrap": fitting.write_bootstrap,
        "trials": fitting.write_trials,
        "recovery": fitting.write_recovery,
    }
    if step.rule in writers:
        writers[step.rule](worker, step, out)
    else:
        from homespread.pipeline.reporting import write_report  # This is slow to import.

        write_report(worker, step, out)
