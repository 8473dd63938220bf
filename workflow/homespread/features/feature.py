"""Defines a feature: an optional part of a model, with all its code in one folder.

| Module | Holds | The core reads |
|---|---|---|
| `spec` | Its keys, quantities and checks. It imports neither numba nor pandas | Its `Feature` |
| `data` | Its preparation | `READER`, a subclass of `prepare.reader.FeatureReader` |
| `model` | Its part of the likelihood | `pair_columns`, which `models.hazard.links` describes |
| `text` | Its labels and sentences, which are in no fit's fingerprint | `WORDS`, a `FeatureWords` |

Only `spec` is required. `catalogue.py` lists the features.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from homespread.study.expressions import Expression
from homespread.study.prior import PriorGroup
from homespread.study.quantity import Quantity
from homespread.study.section import Section

if TYPE_CHECKING:
    from homespread.study.study import Study
    from homespread.study.variants import Variant


class Feature:
    """What a feature adds to the study file. Below, `settings` are a model's, with all its keys."""

    name: str
    """The feature's folder has this name."""
    keys: type[Section] = Section
    """A model gains the fields of this section as keys."""
    removable: tuple[str, ...] = ()
    """A level can remove one entry of these keys, by giving it the value `null`."""
    quantities: tuple[Quantity, ...] = ()
    priors: tuple[PriorGroup, ...] = ()
    """These groups of its parameters become keys of `priors`."""

    def own(self, settings: Any) -> dict[str, Any]:
        """Return the values of the feature's own keys."""
        return dict(settings.model_dump(include=set(self.keys.model_fields)))

    def parameters(self, settings: Any) -> list[str]:
        """Name the parameters that it may add. A final "…" stands for what the data decide."""
        return []

    def held(self, settings: Any) -> dict[str, float]:
        """Give the values that it takes as known, by the names they would have as parameters."""
        return {}

    def expressions(self, study: Study, variant: Variant) -> list[Expression]:
        """Parse the expressions in its keys. The columns that they name shape the analysis set."""
        return []

    def data_rules(self, settings: Any) -> Any:
        """Return all else that it needs to be the same, for two variants to share their data."""
        return self.own(settings)

    def check(self, settings: Any) -> None:
        """Raise a `KeyFault` if its keys do not go with the model's others."""

    def check_in(self, study: Study, variant: Variant) -> None:
        """Raise an `InputError` if its keys do not go with the rest of the study."""

    def nests(self, small: Any, large: Any) -> bool:
        """Say whether its keys allow the first of two models to be a special case of the second."""
        return self.own(small) == self.own(large)

    def reference_pair(self, stored: Mapping[str, Any]) -> object:
        """Return what it decides of the pair whom the rates describe, from a fit's settings."""
        return None
