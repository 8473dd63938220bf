"""A serial interval that the study file gives in full."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.serial_interval import SerialIntervalForm, SerialIntervalKeys
from homespread.study.section import KeyFault


class FixedInterval(SerialIntervalForm):
    """A serial interval with a given probability for each lag, and no parameters."""

    name = "fixed"
    keys = ("probabilities",)

    def check(self, interval: SerialIntervalKeys) -> None:
        if not 0 < (total := sum(interval.probabilities)) <= 1.02:
            cause = f'"probabilities" must sum to more than 0 and at most 1, not to {total:g}.'
            raise KeyFault("probabilities", cause)

    def constants(self, interval: SerialIntervalKeys) -> Floats:
        """Return the tail at each lag from 1 until it is 0."""
        return np.cumsum([0, *interval.probabilities[::-1]])[::-1].copy()

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        for i in range(len(x)):
            tails[0, i] = constants[int(x[i])]

    def allows(self, interval: SerialIntervalKeys, lags: Ints) -> np.ndarray:
        return np.isin(lags - 1, np.flatnonzero(interval.probabilities))


FORM = FixedInterval()
