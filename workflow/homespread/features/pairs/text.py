"""Holds the words for kinds of pair."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.features.pairs.spec import PAIR
from homespread.report.feature_words import FeatureWords
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences, prose
from homespread.report.sources import Sources
from homespread.study.settings import Settings


class PairsWords(FeatureWords):
    """The words for kinds of pair."""

    labels, against = {PAIR: "Relative transmission"}, " vs other pairs"

    def data(self, account: Account) -> Sentences:
        if not account.settings.pairs:
            return {}
        return {"missing pairs": "We excluded any household with a pair whose kind was unknown."}

    def model(self, account: Account) -> Sentences:
        """Name and define the kinds of pair, or say that there are none if others have some."""
        if not (pairs := account.settings.pairs):
            others_have = any(variant.settings.pairs for variant in account.study.variants.values())
            return {"pairs": "No kind of pair had a rate of its own."} if others_have else {}
        names = prose([f"“{account.wording.labels.name(name)}”" for name in pairs])
        text = (
            f"The rate was multiplied by a ratio for each kind of pair that two members made: "
            f"{names}. A pair of none of these kinds was ordinary."
        )
        found = {"pairs": text}
        for name, condition in pairs.items():
            found |= account.wording.pair(name, condition)
        return found

    def factor(self, settings: Settings) -> str:
        return " · w_{ij}" if settings.pairs else ""

    def symbols(self, settings: Settings) -> Mapping[str, str]:
        weight = (
            "Weight of a pair: the product of the ratios of its kinds, and 1 for an ordinary pair"
        )
        return {"w": weight} if settings.pairs else {}

    def quantities(self, sources: Sources) -> list[str]:
        having = [v.settings for v in sources.study.variants.values() if v.settings.pairs]
        if not having:
            return []
        texts = [
            "Relative transmission is the ratio of the rate in one kind of pair to that in a pair "
            "which is otherwise alike. The rates β and g(n) are for an ordinary pair."
        ]
        if any(settings.size.chosen.shared for settings in having):
            texts.append(
                "Where contact is shared out, that compares two housemates of one person, and "
                "g(n) is given for a household in which every pair is ordinary."
            )
        return texts


WORDS = PairsWords()
