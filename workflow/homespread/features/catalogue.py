"""The one list of the features."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from homespread.features.ascertainment.spec import AscertainmentFeature, AscertainmentKeys
from homespread.features.fixed.spec import Fixed, FixedKeys
from homespread.features.imputation.spec import ImputationFeature, ImputationKeys
from homespread.features.members.spec import Members, MembersKeys
from homespread.features.pairs.spec import Pairs, PairsKeys
from homespread.features.since.spec import Since
from homespread.features.tests.spec import Tests, TestsKeys

FEATURES = (
    AscertainmentFeature(),
    Tests(),
    Members(),
    ImputationFeature(),
    Pairs(),
    Since(),
    Fixed(),
)
"""The features read the data, and have their say in the methods section, in this order."""


class FeatureKeys(FixedKeys, AscertainmentKeys, TestsKeys, ImputationKeys, PairsKeys, MembersKeys):
    """The keys that the features add to a model. Those of the last base stand first."""


@cache
def parts(module: str, name: str) -> tuple[Any, ...]:
    """Import one module of each feature, and return whatever has this name in it."""
    paths = (f"homespread.features.{feature.name}.{module}" for feature in FEATURES)
    modules = (import_module(path) for path in paths if find_spec(path))
    return tuple(getattr(found, name) for found in modules if hasattr(found, name))
