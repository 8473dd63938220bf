"""The report's jobs. What a table or figure needs computed is computed here, and handed to it."""

from __future__ import annotations

import platform
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from homespread.errors import placed
from homespread.files import checksum, file_name, write_json
from homespread.inference.results import FORMAT
from homespread.layout import PROVENANCE
from homespread.pipeline.analyses import analyse
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.stages import Job
from homespread.pipeline.stamps import code_digest
from homespread.report.parts import write_part
from homespread.report.sources import Sources
from homespread.study.contents import FIGURES, TABLES
from homespread.version import __version__

if TYPE_CHECKING:
    from homespread.pipeline.jobs import Worker

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "arviz-stats", "statsmodels", "matplotlib")


def write_report(worker: Worker, job: Job) -> None:
    plan = worker.plan
    if job.stage == "supplement":
        from homespread.report.supplement import write_supplement

        write_supplement(list(plan.entries.values()), Sources(plan.study, plan.layout))
        write_json(plan.layout.root / PROVENANCE, provenance(plan))
    else:
        entry = plan.entries[f"{job.stage}s", job.name]
        with placed(entry.place(plan.study)):
            write_part(entry, Sources(plan.study, plan.layout, analyse(worker, entry)))


def provenance(plan: StudyPlan) -> dict[str, Any]:
    study = plan.study
    files = {
        section: {
            entry.label or entry.name: f"{section}/{file_name(entry.name)}{suffix}"
            for entry in plan.entries.values()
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
        | {name: version(name) for name in _LIBRARIES},
        "code": code_digest("report"),
        "study_file": {"name": study.path.name, "sha256": checksum(study.path)},
        "inputs": {
            name: {"source": table.url or table.path, "sha256": plan.checksum(name)}
            for name, table in study.file.data.items()
        },
        "seed": study.sampling.seed,
        "sampling": study.sampling.model_dump(),
        "variants": list(study.variants),
        **files,
    }
