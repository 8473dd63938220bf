"""Works out which of a study's steps one Snakemake command asks for, and which must run."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from pathlib import Path

from homespread.pipeline.batches import batches_of
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.snakemake_internals import SnakemakeSession
from homespread.pipeline.steps import Step


class Selection:
    """One study, as one Snakemake command sees it.

    Snakemake knows the command's targets only once it has read the Snakefile. So only input
    functions and hooks may ask what is wanted, forced or must run.
    """

    def __init__(self, plan: StudyPlan, session: SnakemakeSession) -> None:
        self.plan, self._session = plan, session
        self.is_forced = cache(self._is_forced)
        """This says whether the command forces a step, or any step that it needs."""
        self.is_current = cache(plan.is_current)
        """This says whether a step's result was the wanted one when the command first asked."""

    def must_run(self, step: Step) -> bool:
        """Say whether a step is forced, or its result is not the wanted one."""
        return self.is_forced(step) or not self.is_current(step)

    @cached_property
    def is_stored_as_planned(self) -> bool:
        """The study's stored version, which the jobs read, is the version that was planned."""
        path, resolved = self.plan.layout.resolved, self.plan.resolved
        if resolved.is_stored:
            return True
        return path.is_file() and path.read_bytes() == resolved.to_json().encode()

    @cached_property
    def batches(self) -> dict[str, list[Step]]:
        """This gives the steps of every batch of the study."""
        return batches_of(self.plan.resolved)

    @cached_property
    def results(self) -> list[Step]:
        """These steps make the results that the configuration asks for."""
        steps = self.plan.with_all_they_need(self.plan.goals())
        return [step for step in steps if self.plan.kinds[step.rule].is_result]

    @cached_property
    def wanted(self) -> set[Step]:
        """The command's targets need these steps."""
        targets = self._session.targets
        named = self._steps_writing(targets | self._session.forced)
        # A rule's name, the index or another workflow's file may need any result.
        results = self.plan.results.resolve()
        folders = [Path(target).resolve().parent for target in targets]
        names_only_files = targets and all(results in folder.parents for folder in folders)
        whole = [] if names_only_files else self.results
        return set(self.plan.with_all_they_need([*named, *whole]))

    @cached_property
    def wanted_batches(self) -> dict[str, list[Step]]:
        """The command needs every fit of these batches. Those of the others run one by one."""
        return {
            name: steps
            for name, steps in self.batches.items()
            if all(Step("fit", step.name) in self.wanted for step in steps)
        }

    def _steps_writing(self, names: Collection[str]) -> list[Step]:
        paths = set(map(os.path.abspath, names))
        steps: Iterable[Step] = self.plan.every_step() if paths else ()
        return [s for s in steps if not paths.isdisjoint(map(os.path.abspath, self.plan.files(s)))]

    @cached_property
    def _forced_by_name(self) -> set[Step]:
        forced = self._session.forced
        steps = set(self._steps_writing(forced))
        for name, members in self.batches.items() if forced else ():
            steps.update(
                members if forced & {"batch", f"unpack_{name}", f"unpacked_{name}"} else ()
            )
        return steps

    def _is_forced(self, step: Step) -> bool:
        return (
            self._session.forces_everything
            or bool(self._session.forced & {"resolve", step.rule})
            or step in self._forced_by_name
            or any(map(self.is_forced, self.plan.needs(step)))
        )
