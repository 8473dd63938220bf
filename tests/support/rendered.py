"""Builds a study's tables in this process, as the workflow would, and reads them back."""

import csv
from unittest import mock

from homespread.pipeline.making import bring_up_to_date
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.reporting import write_report
from homespread.pipeline.steps import SUPPLEMENT, Step
from homespread.pipeline.worker import Worker
from homespread.report.contents import contents
from homespread.report.document import Bullets, Equation, Figure, Table, full_caption
from homespread.report.sources import Sources
from homespread.report.supplement import assemble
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


def document_of(worker):
    """A study's supplement as data. Its figures are drawn, but not saved."""
    plan = worker.plan
    steps = [Step(section.removesuffix("s"), name) for section, name in contents(plan.study)]
    for step in [*steps, SUPPLEMENT]:
        for need in plan.inputs(step).needs:
            if need not in steps:
                bring_up_to_date(worker, need)
    with mock.patch("homespread.report.style.save"):
        for step in steps:
            write_report(worker, step, plan.layout)
    return assemble(list(contents(plan.study).values()), Sources(plan.study, plan.layout))


def prose_of(blocks):
    """Every sentence, heading, caption and note of some blocks, but no equation or table's cell."""
    texts = []
    for block in blocks:
        if isinstance(block, Table | Figure):
            texts += [full_caption(block), *block.notes]
            texts += [*block.marks, block.comment] if isinstance(block, Table) else [block.alt]
        elif not isinstance(block, Equation):
            texts += block.items if isinstance(block, Bullets) else [block.text]
    return texts


def chapter(document, title):
    return next((each.blocks for each in document.sections if each.title == title), [])


def cells_of(table):
    """A table's cells after the first, by the text of the first."""
    return {row[0].text: [cell.text for cell in row[1:]] for row in table.rows}
