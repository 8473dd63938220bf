"""Holds the words for each form of infectious period."""

from __future__ import annotations

from homespread.report.forms.words import Formula, FormWords
from homespread.study.forms.infectious_periods.gamma import DISPERSION


class InfectiousPeriodWords(FormWords):
    """The words for one form of infectious period."""

    sentence: str
    """The methods section describes the form with this sentence."""
    equation: Formula
    """This is φ(x), the chance that all escape whom a case would infect at a total rate x."""
    offspring_law: str
    """This names the distribution of the number of people whom one case infects."""


class ExponentialPeriodWords(InfectiousPeriodWords):
    """The words for the form `exponential`."""

    sentence = "The length of a case's infectious period was exponentially distributed."
    equation = Formula("φ(x) = 1 / (1 + x)")
    offspring_law = "geometric"


class FixedPeriodWords(InfectiousPeriodWords):
    """The words for the form `fixed`."""

    sentence = "Every case was infectious for equally long."
    equation = Formula("φ(x) = exp(−x)")
    offspring_law = "Poisson"


class GammaPeriodWords(InfectiousPeriodWords):
    """The words for the form `gamma`."""

    priors = {"dispersion": "dispersion k"}
    sentence = (
        "Cases differed in how infectious they were, following a gamma distribution whose "
        "dispersion k is smaller the more they differ. From k we derived the share of transmission "
        "that the most infectious fifth of cases would cause, which is 20% if all are alike."
    )
    equation = Formula("φ(x) = (1 + x / k)^{−k}")
    offspring_law = "negative binomial"
    labels = {
        DISPERSION.key: "Dispersion k of infectiousness",
        "top_fifth_share": "Share of transmission by the most infectious fifth of cases",
    }
    symbols = {"k": "Dispersion of the cases' infectiousness, whose variance is 1 / k"}


WORDS: dict[str, InfectiousPeriodWords] = {
    "exponential": ExponentialPeriodWords(),
    "fixed": FixedPeriodWords(),
    "gamma": GammaPeriodWords(),
}
