"""An infectious period with a gamma distribution, so that cases differ in how many they infect."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.study.forms.form import Formula, NewParameter
from homespread.study.forms.infectious_period import InfectiousPeriodForm
from homespread.study.prior import Prior, PriorGroup, lognormal

DISPERSION = PriorGroup(
    "dispersion", "dispersion k", Prior(form="log_uniform", lower=0.05, upper=50), lognormal(1.6, 3)
)


class GammaPeriod(InfectiousPeriodForm):
    """The smaller the dispersion k, the more of the spread a few cases cause."""

    name = "gamma"
    sentence = (
        "Cases differed in how infectious they were, following a gamma distribution whose "
        "dispersion k is smaller the more they differ. From k we derived the share of transmission "
        "that the most infectious fifth of cases would cause, which is 20% if all are alike."
    )
    equation = Formula("φ(x) = (1 + x / k)^{−k}")
    offspring_law = "negative binomial"
    priors = (DISPERSION,)
    parameters = (NewParameter(DISPERSION.key, DISPERSION, 2.0),)
    contains = {"exponential": (DISPERSION.key, 1)}
    labels = {
        DISPERSION.key: "Dispersion k of infectiousness",
        "top_fifth_share": "Share of transmission by the most infectious fifth of cases",
    }
    symbols = {"k": "Dispersion of the cases' infectiousness, whose variance is 1 / k"}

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
