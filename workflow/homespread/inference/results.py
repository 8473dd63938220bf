"""A fit, and the files that store it. Reading them needs no compiled code."""

from __future__ import annotations

import csv
import gzip
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, Place
from homespread.files import read_json, write_bytes, write_json
from homespread.inference.migration import upgraded
from homespread.layout import DRAWS, SUMMARY, TRACE
from homespread.notices import Notice

FORMAT = 1
LOG_LIKELIHOOD = "log_likelihood"
"""A trace and a calibration hold the log-likelihood under this name."""

Summary = dict[str, Any]


@dataclass(frozen=True)
class Draws:
    """Named quantities, by chain and draw."""

    names: Sequence[str]
    values: Floats

    def __getitem__(self, name: str) -> Floats:
        return self.values[:, :, self.names.index(name)]

    def pooled(self, names: Sequence[str]) -> Floats:
        """Return some of the quantities, with a row for each draw of every chain."""
        return np.column_stack([self[name].ravel() for name in names])

    def write(self, path: Path) -> None:
        chains, draws, _ = self.values.shape
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow([".chain", ".iteration", *self.names])
        counters = np.indices((chains, draws)).transpose(1, 2, 0) + 1
        cells = np.concatenate([counters, self.values], axis=2).ravel().tolist()
        row = "%d,%d" + ",%.8g" * len(self.names) + "\n"
        text = header.getvalue() + (row * (chains * draws)) % tuple(cells)
        write_bytes(path, gzip.compress(text.encode(), compresslevel=1, mtime=0))

    @classmethod
    def read(cls, path: Path) -> Draws:
        with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
            names = next(csv.reader(file))[2:]
            cells = np.loadtxt(file, delimiter=",", ndmin=2)
        return cls(names, cells[:, 2:].reshape(int(cells[-1, 0]), -1, len(names)))


@dataclass(frozen=True)
class Fit:
    """One variant's summary, its posterior draws and their trace."""

    summary: Summary
    draws: Draws
    trace: Draws
    """This holds the log-likelihood and the log-posterior at each draw."""

    def write(self, folder: Path) -> None:
        """Write the files with the summary last, so that a folder with a summary is complete."""
        (folder / SUMMARY).unlink(missing_ok=True)
        self.draws.write(folder / DRAWS)
        self.trace.write(folder / TRACE)
        write_json(folder / SUMMARY, self.summary)

    @classmethod
    def read(cls, folder: Path) -> Fit:
        return cls(read_summary(folder), Draws.read(folder / DRAWS), Draws.read(folder / TRACE))


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError("there is no fit here.", Place(str(folder)))
    summary: Summary = read_json(path)
    if summary["format"] > FORMAT:
        cause = f"this is format {summary['format']}, from a later homespread. Upgrade to read it."
        raise InputError(cause, Place(str(path)))
    return upgraded(summary)


def notices_of(summary: Summary) -> list[Notice]:
    """Return a fit's warnings."""
    return [Notice.from_stored(stored) for stored in summary["notices"]]


def significant(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")


def interval(values: Floats) -> dict[str, float]:
    """Return the median and the central 95% interval."""
    ends = np.quantile(values, [0.5, 0.025, 0.975]).tolist()
    return dict(zip(("median", "lower", "upper"), map(significant, ends), strict=True))
