"""Holds the words for members who have no row."""

from __future__ import annotations

from homespread.report.feature_words import FeatureWords
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences


class MembersWords(FeatureWords):
    """The words for members who have no row."""

    def data(self, account: Account) -> Sentences:
        settings, wording = account.settings, account.wording
        if not settings.members:
            if any(variant.settings.members for variant in account.study.variants.values()):
                return {"members": "A household's size was its number of members with a record."}
            return {}
        others = "counted in that size, but were neither at risk nor infectious"
        if settings.unlisted_members == "well":
            others = "were taken to have been at risk, and to have stayed well"
        size = wording.named(settings.members)
        text = f"A household's size was {size}. Members with no record {others}."
        return {"members": text} | wording.columns(
            {settings.members} & account.study.columns.keys()
        )


WORDS = MembersWords()
