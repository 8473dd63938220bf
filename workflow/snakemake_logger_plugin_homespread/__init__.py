"""Shows only a run's progress and errors, for `homespread run`.

Progress goes to the standard output. Errors go to the standard error, from which the command picks
its last words. Snakemake finds a logger plugin by its package's name, so this stands
beside homespread's own.
"""

from __future__ import annotations

import logging
import sys
from functools import cached_property
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    """This draws a bar on a terminal, and elsewhere prints a line for each finished job."""

    writes_to_stream, writes_to_file, needs_rulegraph = True, False, False
    has_filter = has_formatter = True
    _is_explained = False

    @cached_property
    def _bar(self) -> Any:
        from homespread.progress import bar_of_jobs

        return bar_of_jobs()

    def emit(self, record: logging.LogRecord) -> None:
        """Show one of Snakemake's records, if a user needs it."""
        told, is_terminal = vars(record), sys.stdout.isatty()
        event = told.get("event")
        if event == LogEvent.PROGRESS and is_terminal:
            self._bar.update(self._bar.task_ids[0], completed=told["done"], total=told["total"])
        elif event == LogEvent.PROGRESS:
            print(f"{told['done']} of {told['total']} steps done", flush=True)
        elif event == LogEvent.JOB_INFO and is_terminal:
            self._bar.update(self._bar.task_ids[0], description=told["rule_name"][:10].ljust(10))
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._is_explained = True  # The run ends with its own account of the failed jobs.
        elif record.levelno >= logging.WARNING and not self._is_explained:
            print(record.getMessage(), file=sys.stderr, flush=True)
        elif record.getMessage().startswith("Nothing to be done"):
            print(record.getMessage(), flush=True)

    def close(self) -> None:
        """Take the bar off the terminal."""
        if "_bar" in vars(self):
            self._bar.stop()
        super().close()
