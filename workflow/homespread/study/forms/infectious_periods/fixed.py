"""An infectious period of fixed length."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.infectious_period import InfectiousPeriodForm, Turn


class FixedPeriod(InfectiousPeriodForm):
    """Every case is infectious for equally long, as in the Reed–Frost model."""

    name = "fixed"
    turn = Turn.AT_ONCE

    @staticmethod
    def draw(theta: Floats, first: int, rng: np.random.Generator) -> float:
        return 1.0

    @staticmethod
    def log_escape(theta: Floats, first: int, rate: float) -> float:
        return -rate

    def chance_of_infection(self, rate: Floats, draws: Mapping[str, Floats]) -> Floats:
        return -np.expm1(-rate)

    def offspring_chances(self, mean: Floats, counts: Ints, draws: Mapping[str, Floats]) -> Floats:
        from scipy import stats

        return stats.poisson(mean[:, None]).pmf(counts)


FORM = FixedPeriod()
