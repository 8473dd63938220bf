"""Shows progress, as a live line on a terminal, and plain lines in a log."""

from __future__ import annotations

import logging
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from homespread.pipeline.failures import RESUME
from homespread.pipeline.privacy import FILE_MODE, keep_private

_STEPS = re.compile(r"(\d+) of (\d+) steps")
_STAGE = re.compile(r"(?:local)?rule (\w+):")
_LAST_LINES = 25


def log_to(path: Path) -> None:
    """Send this process's log to a private file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(FILE_MODE)
    keep_private(path)
    handler = logging.FileHandler(path, "w", encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logger = logging.getLogger("homespread")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # A log that cannot be written must not hide why.


def _display(*columns: Any) -> Any:
    from rich import progress
    from rich.console import Console

    first = progress.SpinnerColumn(), progress.TextColumn("{task.description}", markup=False)
    return progress.Progress(
        *first, *columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    )


@contextmanager
def live_status() -> Iterator[None]:
    """On a terminal, show the latest line of the log while the block runs."""
    with ExitStack() as stack:
        if sys.stderr.isatty():
            display = stack.enter_context(_display())
            task = display.add_task("starting", total=None)

            class Status(logging.Handler):
                def emit(self, record: logging.LogRecord) -> None:
                    display.update(task, description=record.getMessage())

            logger, handler = logging.getLogger("homespread"), Status()
            logger.addHandler(handler)
            stack.callback(logger.removeHandler, handler)
        yield


def follow_snakemake(output: Iterable[str]) -> str:
    """Show only the progress and warnings in Snakemake's output, and return how it ended.

    That is the account of the failed jobs if there is one, or else the last lines.
    """
    lines: list[str] = []
    account: list[str] = []
    with ExitStack() as stack:
        display = task = None
        if sys.stderr.isatty():
            from rich.progress import BarColumn, MofNCompleteColumn

            display = stack.enter_context(_display(BarColumn(), MofNCompleteColumn()))
            task = display.add_task("planning", total=None)
        for line in output:
            lines = [*lines[-_LAST_LINES:], line]
            if line.startswith("Failed: ") or (account and RESUME not in account[-1]):
                account.append(line)
            steps, stage = _STEPS.match(line), _STAGE.match(line)
            if display and steps:
                display.update(task, completed=int(steps[1]), total=int(steps[2]))
            elif display and stage:
                display.update(task, description=stage[1].ljust(10))
            elif steps or line.startswith(("Nothing to be done", "Warning: ")):
                print(line, end="", file=sys.stderr, flush=True)
    return "".join(["\n", *account] if account else lines)
