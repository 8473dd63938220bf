"""Settings for a process that homespread has to itself."""

from __future__ import annotations

import gc
import os
import sys


def start_lean() -> None:
    """Call before numpy is imported.

    One thread for linear algebra keeps results the same on any number of cores, and the
    matrices are too small to gain from more. Most of a short job is imports, which make
    many objects and little garbage.
    """
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    gc.set_threshold(200_000, 50, 100)


def cost_so_far() -> str:
    import resource

    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{usage.ru_utime + usage.ru_stime:.1f} CPU seconds and {megabytes:.0f} MB"
