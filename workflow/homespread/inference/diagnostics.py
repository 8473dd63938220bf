"""Convergence: rank-normalised split R-hat and bulk effective sample size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats

from homespread.arrays import Floats
from homespread.study.schema import Sampling


@dataclass(frozen=True)
class Diagnostics:
    ess: Floats
    r_hat: Floats
    converged: bool


def diagnose(draws: Floats, sampled: int, sampling: Sampling) -> Diagnostics:
    """`draws` is by chain, draw and quantity. The first `sampled` quantities are parameters.

    A derived quantity may be constant, as a fixed serial interval's mean is. A parameter
    that never moved has not converged.
    """
    columns = np.ascontiguousarray(draws.transpose(2, 0, 1))
    varies = np.ptp(columns, axis=(1, 2)) > 1e-12 * np.abs(columns[:, 0, 0])
    ess, r_hat = np.full((2, len(columns)), np.nan)
    if varies.any():
        with np.errstate(all="ignore"):
            ess[varies] = array_stats.ess(columns[varies], method="bulk")
            r_hat[varies] = array_stats.rhat(columns[varies], method="rank")
    good = (ess >= sampling.min_ess) & (r_hat <= sampling.max_r_hat)
    good[sampled:] |= ~varies[sampled:]
    return Diagnostics(ess, r_hat, bool(good.all()))
