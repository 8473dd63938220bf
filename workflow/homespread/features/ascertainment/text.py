"""Holds the words for how the households were found."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.errors import in_full
from homespread.report.feature_words import FeatureWords
from homespread.report.likelihoods.words import SYMBOLS_OF_SETS
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences
from homespread.study.settings import Settings


class AscertainmentWords(FeatureWords):
    """The words for how the households were found."""

    def data(self, account: Account) -> Sentences:
        if (own := account.settings.ascertainment).through_any_case:
            return {"ascertainment": _any_case(own.probability)}
        if any(v.settings.ascertainment.through_any_case for v in account.study.variants.values()):
            return {"ascertainment": "Each household was found through its index case."}
        return {}

    def symbols(self, settings: Settings) -> Mapping[str, str]:
        if not settings.ascertainment.through_any_case:
            return {}
        return SYMBOLS_OF_SETS | {
            "q": "Chance that one case brought their household into the study",
            "a(S)": "Chance that any of the |S| cases did",
        }


def _any_case(probability: float) -> str:
    chance = "for certain" if probability == 1 else f"with probability {in_full(probability)}"
    return (
        f"There were no index cases: each case brought their household into the study {chance}. "
        "The likelihood was conditional on that, and we excluded any household with no case."
    )


WORDS = AscertainmentWords()
