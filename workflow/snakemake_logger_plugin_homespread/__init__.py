"""Shows only a run's progress and errors, for `homespread run`.

Snakemake finds a logger plugin by its package's name, so this stands beside homespread's own.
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
    _has_failed_jobs = False

    @cached_property
    def _bar(self) -> Any:
        from homespread.pipeline.progress import bar_of_jobs

        return bar_of_jobs()

    def emit(self, record: logging.LogRecord) -> None:
        """Show one of Snakemake's records, if a user needs it."""
        told, is_terminal = vars(record), sys.stderr.isatty()
        event = told.get("event")
        if event == LogEvent.PROGRESS and is_terminal:
            self._bar.update(self._bar.task_ids[0], completed=told["done"], total=told["total"])
        elif event == LogEvent.PROGRESS:
            print(f"{told['done']} of {told['total']} steps done", file=sys.stderr, flush=True)
        elif event == LogEvent.JOB_INFO and is_terminal:
            self._bar.update(self._bar.task_ids[0], description=told["rule_name"].ljust(10))
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._has_failed_jobs = True  # The run ends with its own account of those.
        elif self._is_news(record):
            print(record.getMessage(), file=sys.stderr, flush=True)

    def _is_news(self, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            return not self._has_failed_jobs
        return record.getMessage().startswith("Nothing to be done")

    def close(self) -> None:
        """Take the bar off the terminal."""
        if "_bar" in vars(self):
            self._bar.stop()
        super().close()
