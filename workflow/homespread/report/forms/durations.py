"""Holds the words for each form of generation time and incubation period."""

from __future__ import annotations

from homespread.report.forms.words import FormWords
from homespread.study.forms.duration import BEFORE_ONSET, GENERATION_MEAN, GENERATION_SD


class DurationWords(FormWords):
    """The words for one form, which the methods section calls by the name `distribution`."""

    priors = {
        GENERATION_MEAN.key: "generation time's mean",
        GENERATION_SD.key: "generation time's SD",
    }
    labels = {
        GENERATION_MEAN.key: "Generation time mean, days",
        GENERATION_SD.key: "Generation time SD, days",
        BEFORE_ONSET: "Share of transmission before the infector's onset",
    }

    def __init__(self, distribution: str) -> None:
        self.distribution = distribution


WORDS = {
    "gamma": DurationWords("gamma"),
    "lognormal": DurationWords("lognormal"),
    "weibull": DurationWords("Weibull"),
}
