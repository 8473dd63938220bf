"""Takes a step, and records its fingerprint only if all that it read was the wanted version."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from homespread.errors import InputError, Place
from homespread.layout import Layout
from homespread.pipeline import failures
from homespread.pipeline.resolved import InputChanged
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker

log = logging.getLogger(__name__)


def title(worker: Worker, step: Step) -> str:
    """Name a step for a log or a message, as in "fit baseline of my-study"."""
    is_data = step.rule == "prepare"
    name = worker.plan.resolved.first_variant(step.name) if is_data else step.name
    return " ".join(filter(None, [step.rule, name, "of", worker.study.name]))


def make(worker: Worker, step: Step, in_store: bool = False) -> None:
    """Take a step afresh. With `in_store`, its fit and its own files are in the store."""
    log.info("%s", title(worker, step))
    store, results = worker.store, worker.plan.layout
    fits = store.entry(Step("fit", step.name)) if in_store else results
    _check_inputs(worker, step, fits)
    with store.making(step, store.entry(step) if in_store else results) as out:
        _write(worker, step, out, fits)
        _check_inputs(worker, step, fits)


def restore_or_make(worker: Worker, step: Step) -> None:
    """Put a step's result in place, from the store if an earlier batch left it there."""
    if worker.store.holds(step):
        log.info("%s was finished earlier", title(worker, step))
        worker.store.restore(step)
    else:
        make(worker, step)


def bring_up_to_date(worker: Worker, step: Step) -> None:
    """Make a step's result and what it needs for a command, unless they are current."""
    if not worker.plan.is_current(step):
        for need in worker.plan.needs(step):
            bring_up_to_date(worker, need)
        make(worker, step)


def fill_store(worker: Worker, steps: Sequence[Step], log_file: Path) -> None:
    """Get a batch's results into the store, making only those that are not finished already.

    One variant's failure does not stop the others. The first failure is raised at the end.
    """
    failed: dict[str, Exception] = {}
    for number, step in enumerate(steps, 1):
        if step.name in failed or worker.store.holds(step):
            continue
        if worker.plan.is_current(step):
            worker.store.keep(step)
            continue
        log.info("%d of %d", number, len(steps))
        try:
            with failures.recorded(worker.plan.results, title(worker, step), log_file):
                make(worker, step, in_store=True)
        except (OSError, InputChanged):
            raise
        except Exception as error:
            log.error(failures.cause_of(error), exc_info=not isinstance(error, InputError))
            failed[step.name] = error
    if failed:
        raise next(iter(failed.values()))


def _check_inputs(worker: Worker, step: Step, fits: Layout) -> None:
    """Stop unless the software and every file that a step reads are the wanted versions."""
    plan, resolved = worker.plan, worker.plan.resolved
    resolved.check_software()
    for file in plan.users_files(step):
        resolved.check_file(file)
    for need in plan.needs(step):
        if not plan.is_current(need, fits if need.rule == "fit" else None):
            raise InputChanged("this file", Place(str(plan.outputs(need)[0])))


def _write(worker: Worker, step: Step, out: Layout, fits: Layout) -> None:
    """Write a step's files into `out`. Imports are local, so a step pays only for its own."""
    match step.rule:
        case "download":
            worker.write_download(step.name, out)
        case "prepare":
            worker.write_analysis_set(step.name, out)
        case "fit":
            worker.write_fit(step.name, out)
        case "check":
            worker.write_checks(step.name, out, fits)
        case "bootstrap":
            worker.write_bootstrap(step.name, out)
        case "trials" | "recovery":
            from homespread.pipeline.experiments import write_experiment

            write_experiment(worker, step, out)
        case _:
            from homespread.pipeline.reporting import write_report

            write_report(worker, step, out)
