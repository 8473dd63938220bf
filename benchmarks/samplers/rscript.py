"""Runs a peer's R script."""

from __future__ import annotations

import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd

from samplers.measurement import Unavailable

_NOT_INSTALLED = 3
"""A script's exit status where R lacks its package."""


def sample(package: str, people: pd.DataFrame, scratch: Path) -> tuple[pd.DataFrame, str, float]:
    """The package's draws, its version, and the CPU seconds of its fit."""
    if not shutil.which("Rscript"):
        raise Unavailable(f"{package} was not measured: R is not installed.")
    script, paths = (
        Path(__file__).with_name(f"{package}.R"),
        [scratch / "in.csv", scratch / "out.csv"],
    )
    people.to_csv(paths[0], index=False)
    process = subprocess.run(
        ["Rscript", script, *paths],
        # Threads that wait for each other would be charged to it as CPU time.
        env=os.environ | {"OMP_NUM_THREADS": "1", "RCPP_PARALLEL_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    if process.returncode == _NOT_INSTALLED:
        raise Unavailable(f"{package} was not measured: the R package is not installed.")
    if process.returncode:
        raise RuntimeError(f"{package} failed:\n{process.stderr}")
    version, seconds = process.stdout.split()[-2:]
    return pd.read_csv(paths[1]), version, float(seconds)
