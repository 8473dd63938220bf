"""Convergence: rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021).

These are ArviZ's numbers, as a test checks. Importing ArviZ would take longer than a small fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from homespread.arrays import Bools, Floats
from homespread.study.schema import Sampling

_LEAST_DRAWS = 4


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
    if varies.any() and draws.shape[1] >= _LEAST_DRAWS:
        moving = columns[varies]
        bulk = _normal_scores(moving)
        tail = _normal_scores(np.abs(moving - np.median(moving, axis=(1, 2), keepdims=True)))
        with np.errstate(all="ignore"):
            ess[varies] = _effective_size(_halves(bulk))
            r_hat[varies] = np.fmax(_r_hat(_halves(bulk)), _r_hat(_halves(tail)))
    good = (ess >= sampling.min_ess) & (r_hat <= sampling.max_r_hat)
    good |= ~varies & ~is_sampled
    return Diagnostics(ess, r_hat, bool(good.all()))


def _halves(columns: Floats) -> Floats:
    half = columns.shape[2] // 2
    return np.concatenate([columns[:, :, :half], columns[:, :, -half:]], axis=1)


def _variances(chains: Floats) -> tuple[Floats, Floats]:
    """Return each quantity's variance within chains, and an estimate of its whole variance."""
    within = chains.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / chains.shape[2]) + chains.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(chains: Floats) -> Floats:
    within, whole = _variances(chains)
    return np.asarray(np.sqrt(whole / within))


def _effective_size(chains: Floats) -> Floats:
    """Sum the autocorrelations in pairs, for as long as those are positive and falling (Geyer)."""
    length, count = chains.shape[2], chains[0].size
    padded = 2 ** (2 * length - 1).bit_length()
    waves = np.fft.rfft(chains - chains.mean(axis=2, keepdims=True), padded)
    power = (waves.real**2 + waves.imag**2).mean(axis=1)
    within, whole = _variances(chains)
    correlation = 1 - (within[:, None] - np.fft.irfft(power, padded) / length) / whole[:, None]
    correlation[:, 0] = 1
    sizes = np.empty(len(chains))
    for i, own in enumerate(correlation):
        pairs = own[: 2 * max(1, (length - 1) // 2)].reshape(-1, 2).sum(axis=1)
        last = int(np.append(pairs[:-1] > 0, False).argmin())
        rest = own[2 * last] if pairs[last] >= 0 else max(own[2 * last], 0)
        time = 2 * np.minimum.accumulate(pairs[:last]).sum() + rest - 1
        sizes[i] = count / max(time, 1 / np.log10(count))
    return sizes


def _normal_scores(columns: Floats) -> Floats:
    """Replace each quantity's values by the normal scores of their ranks."""
    count = columns[0].size
    scores = ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    normal = np.empty((len(columns), count))
    for values, out in zip(columns.reshape(normal.shape), normal, strict=True):
        order = values.argsort()
        ties = np.flatnonzero(np.diff(values[order], prepend=np.nan, append=np.nan) != 0)
        out[order] = np.repeat(scores[ties[:-1] + ties[1:] - 1], np.diff(ties))
    return normal.reshape(columns.shape)
