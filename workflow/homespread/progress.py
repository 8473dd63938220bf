"""Shows progress, as a live line on a terminal, and plain lines in a log."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from homespread.privacy import FILE_MODE, keep_private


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


def _display(stream: TextIO, *columns: Any) -> Any:
    from rich import progress
    from rich.console import Console

    first = progress.SpinnerColumn(), progress.TextColumn("{task.description}", markup=False)
    return progress.Progress(
        *first, *columns, progress.TimeElapsedColumn(), console=Console(file=stream), transient=True
    )


@contextmanager
def live_status() -> Iterator[None]:
    """On a terminal, show the latest line of the log while the block runs."""
    with ExitStack() as stack:
        if sys.stderr.isatty():
            display = stack.enter_context(_display(sys.stderr))
            task = display.add_task("starting", total=None)

            class Status(logging.Handler):
                def emit(self, record: logging.LogRecord) -> None:
                    display.update(task, description=record.getMessage())

            logger, handler = logging.getLogger("homespread"), Status()
            logger.addHandler(handler)
            stack.callback(logger.removeHandler, handler)
        yield


def bar_of_jobs() -> Any:
    """Start a bar on the terminal that counts a run's finished jobs, and return it."""
    from rich.progress import BarColumn, MofNCompleteColumn

    display = _display(sys.stdout, BarColumn(), MofNCompleteColumn())
    display.add_task("planning", total=None)
    display.start()
    return display
