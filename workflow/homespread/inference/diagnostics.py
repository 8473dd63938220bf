"""Convergence: rank-normalised split R-hat and bulk effective sample size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import ndtri

from homespread.arrays import Bools, Floats
from homespread.study.schema import Sampling


@dataclass(frozen=True)
class Diagnostics:
    """Each quantity's effective sample size and R-hat, and whether all were good enough."""

    ess: Floats
    r_hat: Floats
    converged: bool


def diagnose(draws: Floats, is_sampled: Bools, sampling: Sampling) -> Diagnostics:
    """Diagnose draws by chain, draw and quantity. `is_sampled` marks the free parameters.

    Any other quantity may be constant, as a fixed serial interval's mean is. A free parameter
    that never moved has not converged.
    """
    columns = np.ascontiguousarray(draws.transpose(2, 0, 1))
    varies = np.ptp(columns, axis=(1, 2)) > 1e-12 * np.abs(columns[:, 0, 0])
    ess, r_hat = np.full((2, len(columns)), np.nan)
    if varies.any():
        moving = columns[varies]
        bulk = _normal_scores(moving)
        tail = _normal_scores(np.abs(moving - np.median(moving, axis=(1, 2), keepdims=True)))
        with np.errstate(all="ignore"):
            ess[varies] = array_stats.ess(bulk, method="mean")
            r_hat[varies] = np.fmax(*(array_stats.rhat(z, method="split") for z in (bulk, tail)))
    good = (ess >= sampling.min_ess) & (r_hat <= sampling.max_r_hat)
    good |= ~varies & ~is_sampled
    return Diagnostics(ess, r_hat, bool(good.all()))


def _normal_scores(columns: Floats) -> Floats:
    """Rank-normalise once what ArviZ would do three times, at half the cost of a fit."""
    count = columns[0].size
    scores = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    normal = np.empty((len(columns), count))
    for values, out in zip(columns.reshape(normal.shape), normal, strict=True):
        order = values.argsort()
        ties = np.flatnonzero(np.diff(values[order], prepend=np.nan, append=np.nan) != 0)
        out[order] = np.repeat(scores[ties[:-1] + ties[1:] - 1], np.diff(ties))
    return normal.reshape(columns.shape)
