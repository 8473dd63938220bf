"""The report's jobs. What a table or figure needs computed is computed here, and handed to it."""

from __future__ import annotations

import platform
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from homespread.errors import placed
from homespread.files import file_name, write_json
from homespread.inference.results import FORMAT
from homespread.layout import PROVENANCE, Layout
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import SUPPLEMENT, Step
from homespread.pipeline.worker import Worker
from homespread.report.contents import FIGURES, TABLES, contents
from homespread.report.parts import write_part
from homespread.report.sources import Sources
from homespread.study.schema import DataTable
from homespread.version import __version__


def write_report(worker: Worker, step: Step, out: Layout) -> None:
    """Write one table, one figure or the supplement into a layout."""
    plan = worker.plan
    if step == SUPPLEMENT:
        from homespread.report.supplement import write_supplement

        write_supplement(
            list(contents(plan.study).values()), Sources(plan.study, plan.layout), out.root
        )
        write_json(out.root / PROVENANCE, provenance(plan))
    else:
        entry = contents(plan.study)[f"{step.rule}s", step.name]
        with placed(entry.place(plan.study)):
            found = entry.item.analysed(worker, entry.expressions(plan.study))
            write_part(entry, Sources(plan.study, plan.layout, found), out)


def _sources(plan: StudyPlan, table: DataTable) -> Any:
    """Describe a table's file, or each of its stacked files in a list."""
    if table.url:
        return {"source": table.url, "sha256": table.sha256}
    found = [
        {"source": _shown(file), "sha256": plan.checksum(plan.study.file_path(file))}
        for file in table.path
    ]
    return found if len(found) > 1 else found[0]


def _shown(file: str) -> str:
    """Return a file's path, without the folders if it leads out of the study's own."""
    path = PurePosixPath(file.replace("\\", "/"))
    is_outside = PureWindowsPath(path).anchor or ".." in path.parts or file.startswith("~")
    return path.name if is_outside else file


def provenance(plan: StudyPlan) -> dict[str, Any]:
    """Return the content of provenance.json, which goes out with a submitted supplement."""
    study = plan.study
    files = {
        section: {
            entry.label or entry.name: f"{section}/{file_name(entry.name)}{suffix}"
            for entry in contents(study).values()
            if entry.section == section
        }
        for section, suffix in ((TABLES, ".csv"), (FIGURES, ".png"))
    }
    return {
        "format": FORMAT,
        "study": study.name,
        "title": study.title,
        "synthetic": study.file.synthetic,
        "versions": {"homespread": __version__, "python": platform.python_version()}
        | plan.software.libraries_of("report"),
        "code": plan.software.digest("report"),
        "study_file": {"name": study.path.name, "sha256": study.document.sha256},
        "inputs": {name: _sources(plan, table) for name, table in study.file.data.items()},
        "seed": study.sampling.seed,
        "sampling": study.sampling.model_dump(),
        "variants": list(study.variants),
        **files,
    }
