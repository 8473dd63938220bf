"""Defines the key `pairs`, and the ratio that each of its entries adds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from homespread.features.feature import Feature
from homespread.features.pairs.conditions import parse_condition
from homespread.study.expressions import Expression
from homespread.study.forms.size import SIZE_FORMS
from homespread.study.quantity import ratio
from homespread.study.section import Entries, Section, Text

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant

PAIR = "pair"
"""The ratio of a kind of pair has a name such as `pair[siblings]`."""


class PairsKeys(Section):
    """The key that names the kinds of pair."""

    pairs: Entries[Text] = {}
    """Each entry names a kind of pair, and gives its condition on source(…) and contact(…)."""


def pair_conditions(study: Study, variant: Variant) -> dict[str, Expression]:
    """Return the parsed condition of each of a variant's kinds of pair, by name."""
    return {
        name: parse_condition(text, study.place(variant, "pairs", name))
        for name, text in variant.settings.pairs.items()
    }


def _kinds(stored: Mapping[str, Any]) -> object:
    return frozenset(stored["pairs"].items())


def _meaning(stored: Mapping[str, Any]) -> object:
    return _kinds(stored), SIZE_FORMS[stored["size"]["form"]].shared


class Pairs(Feature):
    """Each kind of pair multiplies the rate between two members by a ratio."""

    name, keys, removable = "pairs", PairsKeys, ("pairs",)
    quantities = (ratio(PAIR, "pairs", rests_on=_meaning),)

    def parameters(self, settings: Settings) -> list[str]:
        return [f"{PAIR}[{name}]" for name in settings.pairs]

    def expressions(self, study: Study, variant: Variant) -> list[Expression]:
        return list(pair_conditions(study, variant).values())

    def data_rules(self, settings: Settings) -> Any:
        return list(settings.pairs), bool(settings.pairs) and settings.size.chosen.shared

    def nests(self, small: Settings, large: Settings) -> bool:
        return small.pairs.items() <= large.pairs.items()

    def reference_pair(self, stored: Mapping[str, Any]) -> object:
        return _kinds(stored)
