"""Defines what the methods section may say of any likelihood."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib import import_module

from homespread.report.feature_words import feature_words
from homespread.report.forms.words import Formula
from homespread.study.model_keys import ModelKeys

SHARED_SYMBOLS = {
    "n": "Number of members of the household",
    "g(n)": "Rate of transmission between two members of the reference group",
    "β": "Parameter that sets the level of g(n)",
    "sus, inf": (
        "A person's relative susceptibility and infectivity. Each is the product of a ratio for "
        "each of its covariates, raised to the covariate's value, and is 1 in the reference group"
    ),
}
"""The equations of every likelihood use these symbols."""
SYMBOLS_OF_SETS = {
    "L": "One household's contribution to the likelihood",
    "S, Q(S)": "A set of members, and the probability that exactly they were infected",
}
"""A likelihood that sums over who was infected uses these."""


def pair_factor(settings: ModelKeys) -> str:
    """Return what a model's features add to the formula of the rate from i to j."""
    return "".join(words.factor(settings) for words in feature_words())


class LikelihoodWords(ABC):
    """The words for one likelihood."""

    sentence: str
    """The methods section opens the model with this sentence, in which {person} is at risk."""
    citation: str
    symbols: Mapping[str, str]
    """The table of symbols says what each symbol in the likelihood's equations stands for."""
    assumptions: tuple[str, ...]
    """The methods section states these limits of the likelihood."""
    community_label: str | None = None
    """Tables give α this label and no scale, if it is not a hazard for one day."""

    @abstractmethod
    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        """Return the model's equations, between the paragraphs that define their symbols."""


def likelihood_words(likelihood: str) -> LikelihoodWords:
    """Return the words for the likelihood of this name."""
    words: LikelihoodWords = import_module(f"homespread.report.likelihoods.{likelihood}").WORDS
    return words
