"""An analysis that works in a results folder, from the stored results of earlier steps."""

from __future__ import annotations

import pickle
from pathlib import Path
from typing import TYPE_CHECKING

from homespread.analysis import Analysis
from homespread.pipeline.plan import StudyPlan, checksum_now
from homespread.pipeline.steps import Step, prepare_step
from homespread.pipeline.store import ResultStore

if TYPE_CHECKING:
    from homespread.prepare.analysis_set import AnalysisSet


class Worker(Analysis):
    """A worker takes the steps of one plan."""

    def __init__(self, plan: StudyPlan) -> None:
        super().__init__(plan.study, plan.config)
        self.plan, self.store = plan, ResultStore(plan)
        self.given: dict[Step, Path] = {}
        """A job names these files, as a step's analysis set or its draws."""

    def can_read(self, step: Step) -> bool:
        """Say whether what this worker would read of a step's result is the wanted version."""
        plan = self.plan
        if step not in self.given:
            return plan.is_current(step)
        current = (at for at in (self.layout, self.store.entry(step)) if plan.is_current(step, at))
        files = (path for layout in current for path in plan.files(step, layout))
        return checksum_now(self.given[step]) in map(checksum_now, files)

    def prepared(self, variant: str) -> AnalysisSet:
        """Return a variant's stored analysis set if that is current, or else prepare it afresh."""
        if not self.can_read(step := prepare_step(self.study, variant)):
            return super().prepared(variant)
        path = self.given.get(step, self.plan.files(step)[0])
        data: AnalysisSet = pickle.loads(path.read_bytes())
        return data

    def draws_file(self, variant: str) -> Path:
        return self.given.get(Step("fit", variant), super().draws_file(variant))
