"""Defines the key `fixed`. `models.parameters.ParameterList` holds each value that it gives."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homespread.errors import InputError, as_yaml, quote, unknown
from homespread.features.feature import Feature
from homespread.study.section import Entries, Section

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant


class FixedKeys(Section):
    """The key that holds parameters at a value."""

    fixed: Entries[float] = {}
    """Each entry names a parameter, and holds it at a value instead of estimating it."""


class Fixed(Feature):
    """Any parameter can be held at a value, which leaves it in θ but out of the sampler's reach."""

    name, keys, removable = "fixed", FixedKeys, ("fixed",)

    def held(self, settings: Settings) -> dict[str, float]:
        return settings.fixed

    def data_rules(self, settings: Settings) -> Any:
        return None

    def check_in(self, study: Study, variant: Variant) -> None:
        settings = variant.settings
        for name in (name for name in settings.fixed if not settings.may_have(name)):
            cause = unknown("parameter", name, settings.possible_parameters)
            cause = f"the variant {quote(variant.name)} cannot fix this: {cause}"
            if variant.levels and name in study.file.baseline.fixed:
                cause += f" A level removes it with: fixed: {{{as_yaml(name)}: null}}"
            raise InputError(cause, study.place(variant, "fixed", name))

    def nests(self, small: Settings, large: Settings) -> bool:
        return True  # What each model holds decides.
