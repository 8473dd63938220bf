"""Defines what a form of serial interval provides. The forms are in `serial_intervals/`.

The serial interval f(u) spreads a case's infectiousness over the days u since their onset. A form
gives it as its tail, T(u) = f(u) + f(u + 1) + …, so the mass on any run of lags is one subtraction.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from math import e
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from homespread.arrays import Floats, Ints
from homespread.study.forms.form import Form, NewParameter
from homespread.study.prior import PriorGroup, lognormal
from homespread.study.quantity import Quantity
from homespread.study.section import Section, Several, Text, Whole

LATE_LAG = 15
"""Transmission at this lag or more counts as late, for the prior key `late_transmission`."""
SUMMED_LAGS = 200
"""A mean or standard deviation sums this many lags one by one, and integrates any further ones."""

SHAPE = PriorGroup("serial_interval_shape", lognormal(e, 1), lognormal(3.5, 0.4))
SCALE = PriorGroup("serial_interval_scale", lognormal(e**0.5, 1), lognormal(1.5, 0.6))


class SerialIntervalKeys(Section):
    """The keys of a study file's `serial_interval` section."""

    form: str
    origin: Annotated[Whole, Field(le=1)] = 1
    """The distribution starts at this lag, which is 1 or 0."""
    lags: tuple[Whole, Whole] | None = None
    """These are the first and the last lag at which a case can infect."""
    by: Text | None = None
    """Each level of this column, in the infector, has a scale of its own."""
    probabilities: Several[Annotated[float, Field(ge=0, le=1)]] = ()
    """These are the probabilities of lags 1, 2, and so on."""

    @property
    def first_lag(self) -> int:
        return self.lags[0] if self.lags else 1

    @property
    def last_lag(self) -> int | None:
        """This is the last lag at which a case can infect, or None if there is no last."""
        return self.lags[1] if self.lags else len(self.probabilities) or None


class SerialIntervalForm(Form, ABC):
    """One family of serial intervals.

    Below, `own` holds the form's own parameters, with a row for each draw and with the columns in
    the order of `parameters`. A group is one level of the column `by`.
    """

    limits_late_transmission = False
    """The prior rules out parameters for which T(15 − origin) exceeds `late_transmission`."""

    @staticmethod
    @abstractmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        """Set tails[group, i] to T at x[i] days after the origin, give or take a constant.

        This is the form's kernel, so it makes no arrays. The form's parameters start at
        theta[first]. The days x are in rising order, and may be 0 or infinite.
        """

    def check(self, interval: SerialIntervalKeys) -> None:
        """Raise a `KeyFault` if the section's values do not suit this form."""

    def parameters(
        self, interval: SerialIntervalKeys, suffixes: Sequence[str]
    ) -> list[NewParameter]:
        """List the parameters. `suffixes` holds what follows a name for each group."""
        return []

    def constants(self, interval: SerialIntervalKeys) -> Floats:
        """Return the numbers from the study file that `fill_tails` needs."""
        return np.zeros(0)

    def allows(self, interval: SerialIntervalKeys, lags: Ints) -> np.ndarray:
        """Say at which of these lags a case can infect at all."""
        return (lags >= interval.first_lag) & (lags <= (interval.last_lag or np.inf))

    def mean_and_sd(
        self,
        interval: SerialIntervalKeys,
        own: Floats,
        group: int,
        tail: Callable[[Floats], Floats],
    ) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation of f, normalised, for each draw.

        `tail` gives T by draw and lag. Far lags are taken in ever wider runs, which leaves about
        four digits right. A form with an exact formula overrides this.
        """
        first, last = interval.first_lag, interval.last_lag
        edges = np.arange(first, (last or first + SUMMED_LAGS) + 2.0)
        if last is None:
            edges = np.append(edges, np.ceil(edges[-1] * 1.02 ** np.arange(1, 600)))
        mass, lags = -np.diff(tail(edges)), (edges[:-1] + edges[1:] - 1) / 2
        mass /= np.maximum(mass.sum(axis=1, keepdims=True), 1e-300)
        mean = (mass * lags).sum(axis=1)
        return mean, np.sqrt((mass * (lags - mean[:, None]) ** 2).sum(axis=1))

    def narrow_peak(self, interval: SerialIntervalKeys, groups: int, lag: float) -> list[float]:
        """Return parameters that put nearly all the mass near one lag, or [] if none do.

        The search for the maximum likelihood starts from these too, as it might miss such a peak.
        """
        return []

    def derived(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        """Compute the form's further quantities from the draws of all the parameters, by name."""
        return {}

    def on_a_ridge(self, draws: Mapping[str, Floats]) -> tuple[PriorGroup, ...]:
        """Return the groups of parameters of which these draws identify only a ratio."""
        return ()


def _form(settings: Mapping[str, Any]) -> object:
    return settings["serial_interval"]["form"]


class ShapeAndScaleForm(SerialIntervalForm):
    """A distribution with a scale for each group and one shape, cut into whole days.

    The parameters are the scales and then the shape, and T is the survival function S.
    """

    keys = ("origin", "lags", "by")
    limits_late_transmission = True

    shape: PriorGroup = SHAPE
    scale: PriorGroup = SCALE
    priors: tuple[PriorGroup, ...] = (SHAPE, SCALE)
    quantities = (
        Quantity(SHAPE.key, "shape_and_scale", rests_on=_form),
        Quantity(SCALE.key, "shape_and_scale", rests_on=_form),
    )
    narrow_shape = 6.0
    """With this shape, nearly all the mass lies within a few days of the middle."""

    def scale_for(self, middle: float, shape: float) -> float:
        """Return a scale that puts the middle of the distribution at about so many days."""
        return middle

    def parameters(
        self, interval: SerialIntervalKeys, suffixes: Sequence[str]
    ) -> list[NewParameter]:
        guess = self.scale_for(max(3.0, interval.first_lag), 2.0)
        scales = [NewParameter(self.scale.key + end, self.scale, guess, 0.6) for end in suffixes]
        return [*scales, NewParameter(self.shape.key, self.shape, 2.0, 0.6)]

    def narrow_peak(self, interval: SerialIntervalKeys, groups: int, lag: float) -> list[float]:
        scale = self.scale_for(lag + 0.5 - interval.origin, self.narrow_shape)
        return [*[scale] * groups, self.narrow_shape]
