"""Builds a study's tables in this process, as the workflow would, and reads them back."""

import csv

from homespread.pipeline.making import bring_up_to_date
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config
from support.studies import write_study


def worker_for(study, results, **sampling):
    return Worker(StudyPlan.load(str(study), Config(results=str(results), sampling=sampling)))


def rendered(worker, name):
    """The rows of a table's CSV file: its header, its body and then its notes."""
    bring_up_to_date(worker, Step("table", name))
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
