"""Puts results in place whole, and holds a batch's finished fits until they can be put there.

A step writes into a folder of its own, and its files move into the results only once its record is
written. Two processes that make the same result therefore cannot credit each other's files.

Snakemake deletes the outputs of a job before it starts and after it fails. So a batch's fits wait
in the store, each under its fingerprint, where a failure or a kill costs only the fit in progress.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from homespread.files import PARTIAL, write_json
from homespread.layout import WORK, Layout
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.privacy import is_private, keep_private, make_private_folder
from homespread.pipeline.steps import Step


class ResultStore:
    """Moves one study's results between scratch folders, the store and their places."""

    def __init__(self, plan: StudyPlan) -> None:
        self.plan, self.folder = plan, plan.layout.root / WORK / "store"

    def entry(self, step: Step) -> Layout:
        """Return the folder of the store in which a step's files would wait."""
        return Layout(self.folder / self.plan.fingerprint(step))

    def holds(self, step: Step) -> bool:
        return self.plan.is_current(step, self.entry(step))

    @contextmanager
    def making(self, step: Step, destination: Layout) -> Iterator[Layout]:
        """Give a scratch folder, whose files go to the destination if the block succeeds."""
        with self._scratch() as scratch:
            yield scratch
            if record := self.plan.fingerprint_file(step, scratch):
                write_json(record, self.plan.record(step, scratch))
            self._move(step, scratch, destination)

    def keep(self, step: Step) -> None:
        """Add a result that is in its place to the store."""
        self._duplicate(step, self.plan.layout, self.entry(step))

    def restore(self, step: Step) -> None:
        """Put a result that waits in the store in its place."""
        self._duplicate(step, self.entry(step), self.plan.layout)

    def forget(self, step: Step) -> None:
        """Make a result count as out of date, in the store and in its place."""
        shutil.rmtree(self.entry(step).root, ignore_errors=True)
        if record := self.plan.fingerprint_file(step):
            record.unlink(missing_ok=True)

    def empty_but_for(self, steps: Iterable[Step]) -> None:
        kept = {self.entry(step).root for step in steps}
        for entry in set(self.folder.glob("*")) - kept:
            shutil.rmtree(entry, ignore_errors=True)

    @contextmanager
    def _scratch(self) -> Iterator[Layout]:
        work = self.plan.layout.root / WORK
        make_private_folder(work)
        with tempfile.TemporaryDirectory("", PARTIAL, work, ignore_cleanup_errors=True) as folder:
            yield Layout(Path(folder))

    def _duplicate(self, step: Step, source: Layout, destination: Layout) -> None:
        with self._scratch() as scratch:
            self._each_file(step, source, scratch, _link_or_copy)
            self._move(step, scratch, destination)

    def _move(self, step: Step, scratch: Layout, destination: Layout) -> None:
        """Clear the old files first, so that a reader never finds some of each version."""
        for path in self.plan.files(step, scratch):
            if is_private(path, scratch):
                keep_private(path)
        for path in self.plan.files(step, destination):
            path.unlink(missing_ok=True)
        self._each_file(step, scratch, destination, os.replace)

    def _each_file(
        self, step: Step, source: Layout, destination: Layout, carry: Callable[[Path, Path], None]
    ) -> None:
        """Carry the first file last, so that a folder with a summary.json is always complete."""
        pairs = zip(self.plan.files(step, source), self.plan.files(step, destination), strict=True)
        for old, new in reversed(list(pairs)):
            new.parent.mkdir(parents=True, exist_ok=True)
            carry(old, new)


def _link_or_copy(source: Path, destination: Path) -> None:
    try:
        os.link(source, destination)
    except OSError:  # Some file systems have no hard links.
        shutil.copyfile(source, destination)
