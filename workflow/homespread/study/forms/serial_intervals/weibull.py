"""The Weibull serial interval (Cauchemez et al. 2009)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.serial_interval import (
    SUMMED_LAGS,
    SerialIntervalKeys,
    ShapeAndScaleForm,
)
from homespread.study.prior import PriorGroup, lognormal, uniform_up_to
from homespread.study.quantity import Quantity

_NEGLIGIBLE = 1e-15


class Weibull(ShapeAndScaleForm):
    """A serial interval whose survival function is S(x) = exp(−(x / scale) ^ shape)."""

    name = "weibull"
    shape = PriorGroup("weibull_shape", uniform_up_to(10), lognormal(2, 0.25))
    scale = PriorGroup("weibull_scale", uniform_up_to(20), lognormal(6, 0.8))
    priors = (shape, scale)
    quantities = (
        Quantity(shape.key, "weibull"),
        Quantity(scale.key, "weibull"),
    )

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        groups = len(tails)
        shape = theta[first + groups]
        for group in range(groups):
            log_scale, tail = np.log(theta[first + group]), 1.0
            for i in range(len(x)):
                if tail > 0:
                    tail = np.exp(-np.exp(shape * (log_x[i] - log_scale)))
                tails[group, i] = tail

    def mean_and_sd(
        self,
        interval: SerialIntervalKeys,
        own: Floats,
        group: int,
        tail: Callable[[Floats], Floats],
    ) -> tuple[Floats, Floats]:
        """Sum the moments of V = lag − first lag: E V = Σ P(V ≥ v), E V² = Σ (2v − 1) P(V ≥ v)."""
        scale, shape = own[:, group], own[:, -1]
        first, last = interval.first_lag, interval.last_lag
        shift, steps = first - interval.origin, last - first + 1 if last else SUMMED_LAGS
        mean, square = np.zeros((2, len(own)))
        with np.errstate(all="ignore"):
            start = (shift / scale) ** shape
            end = np.expm1(start - ((shift + steps) / scale) ** shape) if last else 0 * scale - 1
            rows = np.arange(len(own))
            for v in range(1, steps + 1):
                fallen = np.expm1(start[rows] - ((shift + v) / scale[rows]) ** shape[rows])
                beyond = (end[rows] - fallen) / end[rows]
                mean[rows] += beyond
                square[rows] += (2 * v - 1) * beyond
                if not len(rows := rows[beyond >= _NEGLIGIBLE]):
                    break
            if not last and len(rows):
                far = _integrals(scale[rows], shape[rows], shift + steps + 0.5)
                far /= np.exp(-start[rows])
                mean[rows] += far[0]
                square[rows] += 2 * far[1] - (2 * shift + 1) * far[0]
            moments = np.array([first + mean, np.sqrt(np.maximum(square - mean**2, 0))])
        means, sds = np.nan_to_num(moments, nan=1e300, posinf=1e300)
        return means, sds


def _integrals(scale: Floats, shape: Floats, start: float) -> Floats:
    """Return ∫ S(x) dx and ∫ x S(x) dx from `start` on, for the far lags of a long tail."""
    from scipy.special import gamma, gammaincc

    power = np.array([[1], [2]])
    beyond = gammaincc(power / shape, (start / scale) ** shape)
    return scale**power * gamma(power / shape) * beyond / shape


FORM = Weibull()
