"""Builds a study's tables in this process, as the workflow would, and reads them back."""

import csv

from homespread.pipeline.jobs import Worker
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.stages import Job
from homespread.study.schema import Config
from support.studies import write_study


def worker_for(study, results, **sampling):
    return Worker(StudyPlan.load(str(study), Config(results=str(results), sampling=sampling)))


def build(worker, job):
    for need in worker.plan.stages[job.stage].needs(job.name):
        if not worker.plan.is_current(need):
            build(worker, need)
    worker.run(job)


def rendered(worker, name):
    """The rows of a table's CSV file: its header, its body and then its notes."""
    build(worker, Job("table", name))
    path = worker.plan.layout.output("tables", name, ".csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def table_of(folder, people, item, **sections):
    """The rows of the one table that `item` asks for, in a study of these people."""
    study = write_study(folder, people, report={"tables": {"it": item}}, **sections)
    return rendered(worker_for(study, folder / "results"), "it")


def footnote(rows, cell):
    """The text of the note whose mark ends a cell."""
    mark = cell[cell.rindex("[") :]
    (note,) = (row[0] for row in rows if row[0].startswith(mark))
    return note
