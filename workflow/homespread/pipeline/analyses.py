"""The analyses that are run for one table or figure alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from homespread.study import report
from homespread.study.report import Item

if TYPE_CHECKING:
    from homespread.pipeline.jobs import Worker


def analyse(worker: Worker, item: Item) -> Any:
    """None for an item that needs nothing but stored results."""
    analysis = _ANALYSES.get(type(item))
    return analysis(worker, item) if analysis else None


def _flow(worker: Worker, item: report.Flow) -> Any:
    return {
        variant: [
            (step.step, step.households, step.people) for step in worker.prepared(variant).flow
        ]
        for variant in item.shown(worker.study)
    }


_ANALYSES: dict[type[Item], Callable[[Worker, Any], Any]] = {report.Flow: _flow}
