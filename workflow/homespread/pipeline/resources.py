"""How much memory and time to ask a cluster for. Each retry asks for more."""

from __future__ import annotations

from contextlib import suppress

from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.stages import Job

_PACKED = (".gz", ".xlsx", ".ods", ".parquet")
_MINUTES = {"fit": 3, "check": 3, "bootstrap": 5, "trials": 10, "compile": 15}
"""For a small study. Other stages get 2."""


def _megabytes(plan: StudyPlan) -> float:
    """The size of the study's data, with packed files at what they might unpack to."""
    total = 0.0
    for path in map(plan.table_path, plan.study.file.data):
        with suppress(OSError):
            total += path.stat().st_size / 1e6 * (8 if path.suffix.lower() in _PACKED else 1)
    return total


def memory_mb(plan: StudyPlan | None, attempt: int) -> int:
    return int((1000 + 60 * (_megabytes(plan) if plan else 0)) * 2 ** (attempt - 1))


def minutes(plan: StudyPlan | None, job: Job, attempt: int) -> int:
    jobs = plan.batch.jobs[job.name] if plan and job.stage == "batch" else [job]
    alone = sum(_MINUTES.get(each.stage, 2) for each in jobs) / (3 if len(jobs) > 1 else 1)
    return int((1 + alone * (1 + (_megabytes(plan) if plan else 0) / 5)) * 4 ** (attempt - 1))
