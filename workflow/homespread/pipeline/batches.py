"""Runs variants in batches, since starting a job costs more than a fit.

A batch's only declared output is a list of its variants. Their files are written as each one
finishes, so a failed or killed batch loses none of them, and a rerun skips those up to date.
"""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from homespread.errors import InputError
from homespread.files import write_json
from homespread.pipeline import failures
from homespread.pipeline.stages import Job

if TYPE_CHECKING:
    from homespread.pipeline.jobs import Worker

log = logging.getLogger(__name__)


def run_batch(worker: Worker, batch: Job, log_file: Path) -> None:
    plan, jobs = worker.plan, worker.plan.batch.jobs[batch.name]
    failed: dict[str, Exception] = {}
    for number, job in enumerate(jobs, 1):
        if job.name in failed or plan.is_current(job):
            continue
        log.info("%d of %d", number, len(jobs))
        try:
            with failures.recorded(plan.results, worker.title(job), log_file):
                worker.run(job)
        except OSError:
            raise
        except Exception as error:
            log.error(failures.cause_of(error), exc_info=not isinstance(error, InputError))
            failed[job.name] = error
    if failed:
        raise next(iter(failed.values()))
    write_json(plan.outputs(batch)[0], {"stamp": plan.stamp(batch).read_text(), "jobs": jobs})
