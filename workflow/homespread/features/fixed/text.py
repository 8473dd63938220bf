"""Holds the words for parameters that are held at a value."""

from __future__ import annotations

from homespread.errors import in_full
from homespread.report.feature_words import FeatureWords
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences
from homespread.study.prior import COMMUNITY_RATE
from homespread.study.quantities import kind_of
from homespread.study.variants import BASELINE


class FixedWords(FeatureWords):
    """The words for parameters that are held at a value."""

    def parameters(self, account: Account) -> Sentences:
        fixed, usual, found = account.settings.fixed, account.study.variants[BASELINE].settings, {}
        for name, label in account.parameters.items():
            # The label of α may be for 10,000 days.
            is_per_day = kind_of(name).group == COMMUNITY_RATE.key
            subject = f"For “{label}”, α" if is_per_day else f"“{label}”"
            if name in fixed:
                found[f"parameter {name}"] = f"{subject} was fixed at {in_full(fixed[name])}."
            elif name in usual.fixed:
                found[f"parameter {name}"] = f"“{label}” was estimated."
        return found


WORDS = FixedWords()
