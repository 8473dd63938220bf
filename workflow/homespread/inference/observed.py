"""Gives the observed attack rate an interval that allows for clustering by household."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from homespread.arrays import Bools, Ints
from homespread.inference.results import significant
from homespread.prepare.analysis_set import AnalysisSet

Z = NormalDist().inv_cdf(0.975)
"""A 95% confidence interval reaches this many standard errors to each side."""


def observed_attack_rate(data: AnalysisSet) -> dict[str, float | None]:
    """Return the share of cases among those at risk whose status is known, with its counts."""
    known = data.at_risk & data.recorded
    found: dict[str, float | None] = dict.fromkeys(["estimate", "lower", "upper"])
    if known.any():
        ends = clustered_interval(data.case[known], data.household[known]).values()
        found = dict(zip(found, map(significant, ends), strict=True))
    return found | {"cases": int(data.case[known].sum()), "people": int(known.sum())}


def clustered_interval(case: Bools, household: Ints) -> dict[str, float]:
    """Return a risk with Wilson's interval, allowing for clustering by household.

    The interval uses the sample size that the spread between households implies, which is never
    more than the number of people. Where all or none fell ill, the spread is unknown, and each
    household counts once.
    """
    risk, sizes = case.mean(), np.bincount(household)
    clusters = int(np.count_nonzero(sizes))
    size = float(clusters)
    if 0 < risk < 1 and clusters > 1:
        residuals = np.bincount(household, case) - risk * sizes
        variance = clusters / (clusters - 1) * np.square(residuals).sum() / len(case) ** 2
        size = min(len(case), risk * (1 - risk) / variance if variance else np.inf)
    centre = (risk + Z**2 / (2 * size)) / (1 + Z**2 / size)
    half = Z * math.sqrt(risk * (1 - risk) / size + Z**2 / (4 * size**2)) / (1 + Z**2 / size)
    return {
        "median": risk,
        "lower": 0.0 if risk == 0 else centre - half,
        "upper": min(1.0, centre + half),
    }
