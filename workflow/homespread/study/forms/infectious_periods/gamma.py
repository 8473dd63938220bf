"""An infectious period with a gamma distribution, so that cases differ in how many they infect."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.form import NewParameter
from homespread.study.forms.infectious_period import InfectiousPeriodForm
from homespread.study.prior import Prior, PriorGroup, lognormal
from homespread.study.quantity import Quantity, Scale, Subject

DISPERSION = PriorGroup(
    "dispersion", Prior(form="log_uniform", lower=0.05, upper=50), lognormal(1.6, 3)
)


class GammaPeriod(InfectiousPeriodForm):
    """The smaller the dispersion k, the more of the spread a few cases cause."""

    name = "gamma"
    priors = (DISPERSION,)
    quantities = (
        Quantity(DISPERSION.key, "infectious_period", subject=Subject.PERIOD),
        Quantity(
            "top_fifth_share", "infectious_period", Scale.PERCENT, Subject.PERIOD, is_headline=True
        ),
    )
    parameters = (NewParameter(DISPERSION.key, DISPERSION, 2.0),)
    contains = {"exponential": (DISPERSION.key, 1)}

    @staticmethod
    def draw(theta: Floats, first: int, rng: np.random.Generator) -> float:
        return rng.standard_gamma(theta[first]) / theta[first]

    @staticmethod
    def log_escape(theta: Floats, first: int, rate: float) -> float:
        return -theta[first] * np.log1p(rate / theta[first])

    @staticmethod
    def log_density(theta: Floats, first: int, log_length: float) -> float:
        k = theta[first]
        if k < 1000:
            at_the_mean = k * np.log(k) - k - math.lgamma(k)
        else:  # Those terms would cancel, so Stirling's series stands in.
            at_the_mean = np.log(k / (2 * np.pi)) / 2 - 1 / (12 * k) + 1 / (360 * k**3)
        return at_the_mean + k * (log_length - np.expm1(log_length))

    @staticmethod
    def precision(theta: Floats, first: int) -> float:
        return theta[first]

    def chance_of_infection(self, rate: Floats, draws: Mapping[str, Floats]) -> Floats:
        k = draws[DISPERSION.key]
        return -np.expm1(-k * np.log1p(rate / k))

    def offspring_chances(self, mean: Floats, counts: Ints, draws: Mapping[str, Floats]) -> Floats:
        from scipy import stats

        k = draws[DISPERSION.key][:, None]
        return stats.nbinom(k, k / (k + mean[:, None])).pmf(counts)

    def derived(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        """Compute the share of transmission that the most infectious fifth of cases cause.

        Weighting cases by their infectiousness turns a gamma of shape k into one of k + 1.
        """
        from scipy.special import gammaincc, gammainccinv

        k = draws[DISPERSION.key]
        return {"top_fifth_share": gammaincc(k + 1, gammainccinv(k, 0.2))}


FORM = GammaPeriod()
