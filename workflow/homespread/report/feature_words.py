"""Defines what a feature may say in tables and in the methods section."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from homespread.features.catalogue import parts

if TYPE_CHECKING:
    from homespread.report.methods.sentences import Account
    from homespread.report.sources import Sources


class FeatureWords:
    """The words of one feature. Each sentence goes by a topic, in which variants are compared."""

    labels: Mapping[str, str] = {}
    """Tables and figures give each of its kinds of quantity this label."""
    against: str = ""
    """A full label ends in these words, which name the reference of its ratio."""
    priors: Mapping[str, str] = {}
    """The methods section calls each group of its parameters "the" and then these words."""

    def data(self, account: Account) -> dict[str, str]:
        """Return its sentences about one variant's people and data."""
        return {}

    def model(self, account: Account) -> dict[str, str]:
        """Return its sentences about one variant's model."""
        return {}

    def parameters(self, account: Account) -> dict[str, str]:
        """Return its sentences about single parameters, which follow those about the priors."""
        return {}

    def factor(self, settings: Any) -> str:
        """Return what it adds to the formula of the rate from i to j."""
        return ""

    def symbols(self, settings: Any) -> Mapping[str, str]:
        """Say what each symbol that it adds to the equations stands for."""
        return {}

    def quantities(self, sources: Sources) -> list[str]:
        """Return the sentences that define what the study's fits report of it."""
        return []


def feature_words() -> tuple[FeatureWords, ...]:
    """Return the words of every feature."""
    return parts("text", "WORDS")
