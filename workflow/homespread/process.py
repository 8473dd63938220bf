"""Settings for a process that homespread has to itself."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import time


def start_lean() -> None:
    """Set a process up for short jobs. This must be called before numpy is imported.

    One thread for linear algebra keeps results the same on any number of cores, and the
    matrices are too small to gain from more. Most of a short job is imports, which make
    many objects and little garbage.
    """
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)  # Looking for garbage on the way out takes half a second.


def cores_available() -> int:
    """Count the cores that this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def write_utf8() -> None:
    """Make output that goes to a pipe or a file UTF-8, which on Windows it otherwise is not.

    A terminal keeps its own encoding, and so does any that PYTHONIOENCODING asks for.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_its_own = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keeps_its_own else "utf-8", errors="replace")


def cost_so_far() -> str:
    """Say how much CPU time and memory this process has used."""
    if sys.platform == "win32":
        import psutil

        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        peak *= 1 if sys.platform == "darwin" else 2**10
    return f"{time.process_time():.1f} CPU seconds and {peak / 2**20:.0f} MB"
