"""Stops Snakemake and its jobs when `homespread run` is stopped.

Snakemake alone would wait for its local jobs to finish, however long they take.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil

LAUNCHER = "HOMESPREAD_LAUNCHER"
"""This environment variable holds the process ID of the `homespread run` that started Snakemake."""


def stop(snakemake: psutil.Process, interrupt: Callable[[], None]) -> None:
    """Interrupt Snakemake, which cancels any jobs on a cluster, and end its local jobs."""
    with suppress(psutil.NoSuchProcess):
        jobs = snakemake.children(recursive=True)
        interrupt()
        time.sleep(0.2)  # Snakemake must see the interrupt first, or it would start other jobs.
        started_since = [p for p in snakemake.children(recursive=True) if _is_job(p)]
        for process in {*jobs, *started_since}:
            with suppress(psutil.NoSuchProcess):
                process.terminate()


def _is_job(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return any("run_job.py" in word for word in process.cmdline())
    return False


def allow_interrupts() -> None:
    """Let Snakemake be interrupted. A shell's background commands inherit a wish to ignore that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@contextmanager
def passing_on_signals(pid: int) -> Iterator[list[int]]:
    """Stop Snakemake and its jobs if this process is asked to stop, and list the signals heard."""
    heard: list[int] = []

    def pass_on(number: int, _: object) -> None:
        heard.append(number)
        _stop_from_outside(pid)

    numbers = [n for n in signal.Signals if n.name in ("SIGINT", "SIGTERM", "SIGHUP")]
    heeded = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    before = {n: signal.signal(n, pass_on) for n in heeded}
    try:
        yield heard
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _stop_from_outside(pid: int) -> None:
    """Stop the Snakemake that this process started."""
    if sys.platform == "win32":  # Ctrl+C is the only signal there, and it reaches Snakemake too.
        return
    with suppress(psutil.NoSuchProcess):
        snakemake = psutil.Process(pid)
        stop(snakemake, lambda: snakemake.send_signal(signal.SIGINT))


def stop_with_the_launcher() -> None:
    """Have this Snakemake stop if the `homespread run` that started it is killed outright."""

    def watch(pid: int) -> None:
        with suppress(psutil.NoSuchProcess):
            launcher = psutil.Process(pid)
            while launcher.is_running() and launcher.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        stop(psutil.Process(), _interrupt_this_process)

    if LAUNCHER in os.environ:
        threading.Thread(target=watch, args=[int(os.environ[LAUNCHER])], daemon=True).start()


def _interrupt_this_process() -> None:
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
