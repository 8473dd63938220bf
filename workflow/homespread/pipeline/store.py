"""Keeps each finished result under its fingerprint, so that a needless job costs only a link.

Snakemake deletes a job's outputs before it starts and after it fails. A step therefore writes into
the store, and its files are linked to their places from there.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from homespread.files import PARTIAL, write_json
from homespread.layout import WORK, Layout
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import Step
from homespread.privacy import is_private, keep_private, make_private_folder


class ResultStore:
    """The finished results of one study."""

    def __init__(self, plan: StudyPlan) -> None:
        self.plan, self.folder = plan, plan.layout.root / WORK / "store"

    def entry(self, step: Step) -> Layout:
        """Return the folder of the store that holds a step's wanted result."""
        return Layout(self.folder / f"{step.rule}-{self.plan.fingerprint(step)}")

    def holds(self, step: Step) -> bool:
        """Say whether the store has a step's wanted result, whole."""
        return self.plan.is_current(step, self.entry(step))

    @contextmanager
    def making(self, step: Step) -> Iterator[Layout]:
        """Give a scratch folder, whose files become a step's result if the block succeeds."""
        with self._scratch() as scratch:
            yield scratch
            files = self.plan.files(step, scratch)
            write_json(files[-1], self.plan.record(step, scratch))
            for path in (path for path in files if is_private(path, scratch)):
                keep_private(path)
            self._link(files, self.plan.files(step, self.entry(step)))

    def keep(self, step: Step) -> None:
        """Add a current result that is in its place to the store."""
        self._link(self.plan.files(step), self.plan.files(step, self.entry(step)))

    def place(self, step: Step, outputs: Sequence[Path] = ()) -> None:
        """Link a stored result's files to some paths, which by default are their own places."""
        self._link(self.plan.files(step, self.entry(step)), outputs or self.plan.files(step))
        os.utime(self.entry(step).root)

    def tidy(self) -> None:
        """Store the current results, and drop all others but the fits that were last in use.

        As many earlier fits stay as the study has variants, so undoing an edit refits nothing.
        """
        plan, entries = self.plan, set(self.folder.glob("*"))
        for step in plan.every_step():
            if self.entry(step).root not in entries and plan.is_current(step):
                self.keep(step)
            entries.discard(self.entry(step).root)
        fits = sorted((path for path in entries if path.match("fit-*")), key=os.path.getmtime)
        for entry in entries.difference(fits[-len(plan.study.variants) :]):
            shutil.rmtree(entry, ignore_errors=True)

    @contextmanager
    def _scratch(self) -> Iterator[Layout]:
        work = self.plan.layout.root / WORK
        make_private_folder(work)
        with tempfile.TemporaryDirectory("", PARTIAL, work, ignore_cleanup_errors=True) as folder:
            yield Layout(Path(folder))

    def _link(self, sources: Sequence[Path], targets: Sequence[Path]) -> None:
        """Clear the old files first and link the first file last, so no reader finds a mixture."""
        for target in targets:
            target.unlink(missing_ok=True)
        for source, target in reversed(list(zip(sources, targets, strict=True))):
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(source, target)
            except OSError:  # Some file systems have no hard links.
                with self._scratch() as scratch:
                    os.replace(shutil.copy(source, scratch.root), target)
