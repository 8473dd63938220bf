"""An exponentially distributed infectious period."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.infectious_period import InfectiousPeriodForm, Turn


class ExponentialPeriod(InfectiousPeriodForm):
    """Cases recover at a constant rate, so some infect many more people than others do."""

    name = "exponential"
    turn = Turn.UNTIL_RECOVERY

    @staticmethod
    def draw(theta: Floats, first: int, rng: np.random.Generator) -> float:
        return rng.standard_exponential()

    @staticmethod
    def log_escape(theta: Floats, first: int, rate: float) -> float:
        return -np.log1p(rate)

    def chance_of_infection(self, rate: Floats, draws: Mapping[str, Floats]) -> Floats:
        return rate / (1 + rate)

    def offspring_chances(self, mean: Floats, counts: Ints, draws: Mapping[str, Floats]) -> Floats:
        from scipy import stats

        return stats.nbinom(1, 1 / (1 + mean[:, None])).pmf(counts)


FORM = ExponentialPeriod()
