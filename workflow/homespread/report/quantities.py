"""Gives each kind of quantity its label, and writes its values in that label's unit."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.feature_words import feature_words
from homespread.report.forms import community_risks
from homespread.report.forms.catalogue import FORM_WORDS
from homespread.report.likelihoods.words import likelihood_words
from homespread.study.quantities import kind_of
from homespread.study.quantity import Scale

_LABELS = {
    "rate": "Transmission rate β",
    "secondary_rate": "Transmission rate of contacts",
    "rate_at_size": "Transmission rate",
    "susceptibility": "Relative susceptibility",
    "infectivity": "Relative infectivity",
    "effectiveness": "Effectiveness",
    "serial_interval_mean": "Serial interval mean, days",
    "serial_interval_sd": "Serial interval SD, days",
    "average_secondary_attack_rate": "Secondary attack rate, average",
    "average_community_attack_rate": "Community attack rate, average",
    "secondary_attack_rate": "Secondary attack rate",
    "community_attack_rate": "Community attack rate",
    "log_posterior": "Log-posterior",
    "log_likelihood": "Log-likelihood",
}


@cache
def usual_labels() -> dict[str, str]:
    """Give the label of each kind of quantity but α, whose label depends on the model."""
    of_forms = [words.labels for words in FORM_WORDS.values()]
    every = _LABELS, *of_forms, *(words.labels for words in feature_words())
    return {name: label for labels in every for name, label in labels.items()}


@cache
def prior_words() -> dict[str, str]:
    """Give the words by which the methods section calls each group of parameters."""
    of_forms = [words.priors for words in FORM_WORDS.values()]
    every = {"rate": "transmission rate β"}, *of_forms, *(words.priors for words in feature_words())
    return {key: text for priors in every for key, text in priors.items()}


def is_ratio(name: str) -> bool:
    """Return whether a quantity is a ratio, such as of susceptibility or for a kind of pair."""
    return kind_of(name).is_ratio


def community_rate(settings: Mapping[str, Any]) -> tuple[str, float]:
    """Return the label of α under a fit's settings, and what α is multiplied by to match it."""
    words = community_risks.WORDS[settings["community"]["form"]]
    own_label = likelihood_words(settings["likelihood"]).community_label
    return (own_label, 1) if own_label else (words.rate_label, words.rate_scale)


def scale_of(parameter: str, summary: Summary) -> tuple[float, str]:
    """Return what a parameter is multiplied by to match its label, and the unit that follows it."""
    if kind_of(parameter).name == "community":
        return community_rate(summary["settings"])[1], ""
    return (100, "%") if kind_of(parameter).scale == Scale.PERCENT else (1, "")


def decimals_of(parameter: str, summary: Summary) -> int:
    """Return the decimals that every table gives to a quantity, so that its columns line up."""
    if scale_of(parameter, summary)[0] > 1:
        return 1
    return 3 if kind_of(parameter).scale == Scale.RATE else 2


def value_text(parameter: str, summary: Summary, value: float | None) -> str:
    """Write one value of a quantity in the unit of its label, with its estimate's decimals."""
    if value is None:
        return numbers.NONE
    (scale, unit), decimals = scale_of(parameter, summary), decimals_of(parameter, summary)
    own = summary.get("parameters", {}).get(parameter)
    if own and is_ratio(parameter):
        decimals = numbers.enough_decimals(own["median"], own["lower"], own["upper"], decimals)
    return numbers.number(value * scale, decimals).replace("-", "−") + unit


def interval_text(parameter: str, summary: Summary, values: Mapping[str, float]) -> str:
    """Write a quantity's median and interval in the unit of its label."""
    scale, unit = scale_of(parameter, summary)
    return numbers.estimate(values, scale, decimals_of(parameter, summary), unit)
