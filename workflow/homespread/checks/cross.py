"""Summarises an estimate across every variant of a cross."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Choices = Mapping[str, str]
"""This maps each axis on which a variant departs from the baseline to the variant's level."""


@dataclass(frozen=True)
class Estimate:
    """An estimate holds one variant's median and interval, with the choices behind it."""

    choices: Choices
    median: float
    lower: float
    upper: float


def across(estimates: Sequence[Estimate], axes: Sequence[str]) -> dict[str, Any]:
    """Summarise one quantity's estimates across a cross, and find the axis that moves it most."""
    medians = np.array([estimate.median for estimate in estimates])
    influence = {axis: _influence(estimates, axis) for axis in axes}
    strongest = max(axes, key=influence.__getitem__)
    return {
        "models": len(estimates),
        "median": float(np.median(medians)),
        "lower": float(medians.min()),
        "upper": float(medians.max()),
        "excludes_1": float(np.mean([e.lower > 1 or e.upper < 1 for e in estimates])),
        "axis": strongest if influence[strongest] > 1 else None,
        "factor": influence[strongest],
    }


def _influence(estimates: Sequence[Estimate], axis: str) -> float:
    """Return the factor by which an estimate changes along one axis.

    The greatest median is divided by the least, with all other choices held fixed. The result
    is the geometric mean of that ratio over those choices.
    """
    lines: dict[frozenset[tuple[str, str]], list[float]] = {}
    for estimate in estimates:
        others = frozenset(choice for choice in estimate.choices.items() if choice[0] != axis)
        lines.setdefault(others, []).append(estimate.median)
    spans = [np.ptp(np.log(line)) for line in lines.values() if len(line) > 1 and min(line) > 0]
    return float(np.exp(np.mean(spans))) if spans else 1.0
