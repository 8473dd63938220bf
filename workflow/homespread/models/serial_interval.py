"""f(u): how a case's infectiousness is spread over the days u since their onset.

Kernels hold f as its tail, T(u) = f(u) + f(u + 1) + …, up to a constant. The mass on any
run of lags is then one subtraction.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from homespread.arrays import Floats, Ints
from homespread.models.kernel import inner_kernel, kernel
from homespread.models.priors import ParameterList
from homespread.study.settings import SerialInterval

FIXED, WEIBULL, EXPONENTIAL = range(3)
_FORMS = {"fixed": FIXED, "weibull": WEIBULL, "exponential": EXPONENTIAL}
_SUMMED_LAGS = 200
"""Beyond these, a long tail is integrated."""


class Tails(NamedTuple):
    """T at some lags, for each group of infectors."""

    form: int
    at: int
    x: Floats
    """Each lag less the origin, held within the lags at which a case can infect."""
    log_x: Floats
    value: Floats


@inner_kernel
def update_tails(theta: Floats, tails: Tails) -> None:
    groups, lags = tails.value.shape
    if tails.form == WEIBULL:  # T = exp(−(x / scale) ^ shape)
        shape = theta[tails.at + groups]
        for group in range(groups):
            log_scale = math.log(theta[tails.at + group])
            tail = 1.0
            for i in range(lags):
                if tail > 0:
                    tail = math.exp(-math.exp(shape * (tails.log_x[i] - log_scale)))
                tails.value[group, i] = tail
    elif tails.form == EXPONENTIAL:  # T = exp(−γ x) / γ
        recovery = theta[tails.at]
        slow = recovery * tails.x[lags - 1] < 1  # Then T − 1/γ keeps more digits than T.
        for i in range(lags):
            decay = -recovery * tails.x[i]
            tails.value[0, i] = (math.expm1(decay) if slow else math.exp(decay)) / recovery


@kernel
def _weibull_sums(
    scale: Floats, shape: Floats, shift: int, steps: int, cut: bool, out: Floats
) -> None:
    """With V = lag − first lag: E V = Σ P(V ≥ v), and E V² = Σ (2v − 1) P(V ≥ v), over v ≥ 1.

    Fills in those two sums up to `steps`, S at the first lag, and P(V ≥ steps).
    """
    for draw in range(len(scale)):
        start = (shift / scale[draw]) ** shape[draw]
        end = math.expm1(start - ((shift + steps) / scale[draw]) ** shape[draw]) if cut else -1.0
        one = two = beyond = 0.0
        for v in range(1, steps + 1):
            beyond = (end - math.expm1(start - ((shift + v) / scale[draw]) ** shape[draw])) / end
            one, two = one + beyond, two + (2 * v - 1) * beyond
            if beyond < 1e-15:
                break
        out[0, draw], out[1, draw], out[2, draw], out[3, draw] = one, two, math.exp(-start), beyond


class Interval:
    """A serial interval's form, and where its parameters stand."""

    def __init__(
        self, settings: SerialInterval, levels: Sequence[str], parameters: ParameterList
    ) -> None:
        self.settings, self.levels, self.at = settings, list(levels), len(parameters)
        self.suffixes = [f"[{settings.by}={level}]" for level in levels] or [""]
        if settings.form == "weibull":
            guess = max(3.0, settings.first_lag)
            for suffix in self.suffixes:
                parameters.add(f"weibull_scale{suffix}", "weibull_scale", guess, 0.6)
            parameters.add("weibull_shape", "weibull_shape", 2.0, 0.6)
        elif settings.form == "exponential":
            parameters.add("recovery", "recovery", 0.3)

    def tails(self, lags: Ints) -> Tails:
        """Scratch space for T at these lags, which must be in rising order."""
        x = self._x(lags)
        value = np.zeros((len(self.suffixes), len(lags)))
        if self.settings.form == "fixed":
            value[0] = self._fixed_tail(x)
        with np.errstate(divide="ignore"):
            return Tails(_FORMS[self.settings.form], self.at, x, np.log(x), value)

    def tail(self, draws: Floats, group: int, lags: Ints | Floats) -> Floats:
        """T by draw and lag, with T(∞) = 0 where the lags have no end."""
        x = self._x(lags)
        if self.settings.form == "fixed":
            return np.broadcast_to(self._fixed_tail(x), (len(draws), len(x)))
        if self.settings.form == "exponential":
            return np.exp(-draws[:, [self.at]] * x) / draws[:, [self.at]]
        scale, shape = self._weibull(draws, group)
        with np.errstate(over="ignore", divide="ignore"):
            return np.exp(-np.exp(shape[:, None] * (np.log(x) - np.log(scale)[:, None])))

    def mass(self, draws: Floats, group: int = 0) -> Floats:
        """Σ f(u), over every lag."""
        return -np.diff(self.tail(draws, group, np.array([0, np.inf])))[:, 0]

    def mean_and_sd(self, draws: Floats, group: int) -> tuple[Floats, Floats]:
        """The mean and standard deviation of f, normalised over its lags."""
        settings = self.settings
        if settings.form == "exponential":  # f is geometric
            stop = -np.expm1(-draws[:, self.at])
            return 1 / stop, np.sqrt(1 - stop) / stop
        first, last = settings.first_lag, settings.last_lag
        if settings.form == "fixed":
            lags = np.arange(1, len(settings.probabilities) + 1)
            mean = np.average(lags, weights=settings.probabilities)
            sd = np.sqrt(np.average((lags - mean) ** 2, weights=settings.probabilities))
            return np.full(len(draws), mean), np.full(len(draws), sd)
        scale, shape = (np.ascontiguousarray(column) for column in self._weibull(draws, group))
        shift, steps = first - settings.origin, last - first + 1 if last else _SUMMED_LAGS
        one, two, start, rest = sums = np.empty((4, len(draws)))
        _weibull_sums(scale, shape, shift, steps, bool(last), sums)
        with np.errstate(all="ignore"):
            if not last and (long := rest > 1e-15).any():
                far = self._weibull_integrals(draws[long], group, shift + steps + 0.5) / start[long]
                one[long] += far[0]
                two[long] += 2 * far[1] - (2 * shift + 1) * far[0]
            moments = np.array([first + one, np.sqrt(np.maximum(two - one**2, 0))])
        means, sds = np.nan_to_num(moments, nan=1e300, posinf=1e300)
        return means, sds

    def _weibull_integrals(self, draws: Floats, group: int, start: float) -> Floats:
        """∫ S(x) dx and ∫ x S(x) dx from `start` on, for the far lags of a long tail."""
        scale, shape = self._weibull(draws, group)
        z = (start / scale) ** shape
        k = np.array([[1], [2]])
        return scale**k * special.gamma(k / shape) * special.gammaincc(k / shape, z) / shape

    def _weibull(self, draws: Floats, group: int) -> tuple[Floats, Floats]:
        return draws[:, self.at + group], draws[:, self.at + len(self.suffixes)]

    def _x(self, lags: Ints | Floats) -> Floats:
        settings = self.settings
        end = np.inf if settings.last_lag is None else settings.last_lag + 1.0
        return np.clip(lags * 1.0, settings.first_lag, end) - settings.origin

    def _fixed_tail(self, x: Floats) -> Floats:
        return np.cumsum([0, *self.settings.probabilities[::-1]])[::-1][x.astype(np.int64)]
