"""Computes the serial interval of any form, as its tail T(u) = f(u) + f(u + 1) + …."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.jit.kernel import allow_in_kernels, choice_of, inner_kernel, kernel
from homespread.models.parameters import ParameterList
from homespread.study.forms.catalogue import SERIAL_INTERVALS
from homespread.study.forms.serial_interval import LATE_LAG
from homespread.study.forms.special import gamma_tails
from homespread.study.model_keys import SerialInterval

_DRAWS_AT_ONCE = 10_000
allow_in_kernels(gamma_tails)
_fill_tails = choice_of([form.fill_tails for form in SERIAL_INTERVALS.values()])


class Tails(NamedTuple):
    """All that the kernels need to give the serial interval's tail at some lags."""

    form: int
    """This is the form's place in `SERIAL_INTERVALS`."""
    position: int
    """The form's parameters start at this position in θ."""
    constants: Floats
    x: Floats
    """These are the lags less the origin, held within the lags at which a case can infect."""
    log_x: Floats
    value: Floats
    """Work space: the tail for each group of infectors at each lag, as of the last update."""


def no_tails() -> Tails:
    """Return tails at no lag, for a model that needs none."""
    return Tails(0, 0, np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 0)))


@inner_kernel
def update_tails(theta: Floats, tails: Tails) -> None:
    """Compute the tails at θ."""
    _fill_tails(
        tails.form, theta, tails.position, tails.constants, tails.x, tails.log_x, tails.value
    )


@kernel
def _fill_tails_by_draw(draws: Floats, tails: Tails, group: int, out: Floats) -> None:
    for draw in range(len(draws)):
        update_tails(draws[draw], tails)
        for lag in range(len(tails.x)):
            out[draw, lag] = tails.value[group, lag]


class Interval:
    """One model's serial interval. `levels` names the groups of infectors, if there are any."""

    def __init__(
        self, settings: SerialInterval, levels: Sequence[str], parameters: ParameterList
    ) -> None:
        self.settings, self.form, self.levels = settings, settings.chosen, list(levels)
        self.suffixes = [f"[{settings.by}={level}]" for level in levels] or [""]
        self.positions = parameters.add_all(self.form.parameters(settings, self.suffixes))

    def tails(self, lags: Ints | Floats) -> Tails:
        """Return the kernels' arrays for the tail at these lags, which must be in rising order."""
        settings = self.settings
        end = np.inf if settings.last_lag is None else settings.last_lag + 1.0
        return self._tails_at(np.clip(lags * 1.0, settings.first_lag, end) - settings.origin)

    def late_tails(self) -> Tails:
        """Return the arrays for the share of transmission that is late, if the prior limits it."""
        late = np.array([LATE_LAG - self.settings.origin], float)
        return self._tails_at(late) if self.form.limits_late_transmission else no_tails()

    def _tails_at(self, x: Floats) -> Tails:
        form, constants = list(SERIAL_INTERVALS).index(self.form.name), self.form.constants
        value = np.zeros((len(self.suffixes), len(x)))
        with np.errstate(divide="ignore"):
            return Tails(form, self.positions.start, constants(self.settings), x, np.log(x), value)

    def tail(self, draws: Floats, group: int, lags: Ints | Floats) -> Floats:
        """Return the tail by draw and lag. Only its differences between lags have a meaning."""
        out = np.empty((len(draws), len(lags)))
        if len(draws):  # Listing a model's quantities takes no draws, and need compile nothing.
            _fill_tails_by_draw(np.array(draws, float, order="C"), self.tails(lags), group, out)
        return out

    def mass(self, draws: Floats, group: int = 0) -> Floats:
        """Return the sum of f over every lag, for each draw."""
        return -np.diff(self.tail(draws, group, np.array([0, np.inf])))[:, 0]

    def mean_and_sd(self, draws: Floats, group: int) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of f, normalised, for each draw."""
        parts = [
            self.form.mean_and_sd(
                self.settings, some[:, self.positions], group, partial(self.tail, some, group)
            )
            for some in np.array_split(draws, 1 + len(draws) // _DRAWS_AT_ONCE)
        ]
        mean, sd = np.hstack(parts)
        return mean, sd
