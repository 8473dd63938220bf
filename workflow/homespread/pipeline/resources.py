"""Works out how much memory and time to ask a cluster for. Each retry asks for more."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from homespread.pipeline.plan import StudyPlan

_PACKED = (".gz", ".xlsx", ".ods", ".parquet")
_MINUTES = {"fit": 3, "check": 3, "bootstrap": 5, "trials": 10, "compile": 15}
"""A step of each of these rules gets so many minutes in a small study. Other steps get 2."""


def _megabytes(plan: StudyPlan | None) -> float:
    """Return the size of a study's data, with packed files at what they might unpack to."""
    if plan is None:
        return 0.0
    total = 0.0
    for name, table in plan.study.file.data.items():
        for path in [*plan.downloads([name]).values(), *map(plan.study.file_path, table.path)]:
            with suppress(OSError):
                total += path.stat().st_size / 1e6 * (8 if path.suffix.lower() in _PACKED else 1)
    return total


def memory_mb(plan: StudyPlan | None, attempt: int) -> int:
    return int((1000 + 60 * _megabytes(plan)) * 2 ** (attempt - 1))


def minutes(plan: StudyPlan | None, rules: Sequence[str], attempt: int) -> int:
    """Return the time for a job that takes one step of each of these rules."""
    alone = sum(_MINUTES.get(rule, 2) for rule in rules) / (3 if len(rules) > 1 else 1)
    return int((1 + alone * (1 + _megabytes(plan) / 5)) * 4 ** (attempt - 1))
