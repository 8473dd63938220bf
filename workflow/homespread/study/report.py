"""Defines the schema of the `report` section."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from operator import or_
from typing import Annotated, Any

from pydantic import Field, TypeAdapter
from pydantic_core import core_schema

from homespread.errors import InputError, Place, unknown
from homespread.study.exhibit import Exhibit, kinds, module_of
from homespread.study.likelihoods.catalogue import names_giving
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline
from homespread.study.section import KeyFault, Named, Section, Several, Text
from homespread.study.variants import BASELINE, Variant

ONWARD_TRANSMISSION, ACQUIRED_AT_HOME = FROM_CHECKS = ("onward_transmission", "acquired_at_home")
"""The first page can show these two results of the checks, besides any quantity of a fit."""


@dataclass(frozen=True)
class _OfAKind:
    """This annotation validates a table or a figure by the keys of its own `kind`."""

    builder: str

    def _kinds(self) -> list[str]:
        return [kind for kind in kinds() if hasattr(module_of(kind), self.builder)]

    def _validate(self, content: Any) -> Any:
        if not isinstance(content, dict):
            raise ValueError(f"a {self.builder} must be a mapping, such as {{kind: …}}.")
        if (kind := content.get("kind")) is None:
            raise ValueError(f'this {self.builder} needs a "kind".')
        if kind not in kinds() or not hasattr(module_of(kind), self.builder):
            raise KeyFault("kind", unknown("kind", kind, self._kinds()))
        return module_of(kind).KEYS.model_validate(content)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_plain_validator_function(self._validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        either: Any = reduce(or_, (module_of(kind).KEYS for kind in self._kinds()))
        return handler(TypeAdapter(Annotated[either, Field(discriminator="kind")]).core_schema)


class Report(Section):
    """This section chooses the supplement's tables and figures, and the names that they show."""

    labels: Named[Text] = {}
    """This gives readable names to columns, levels (column=level), axes, variants or parameters."""
    descriptions: Named[Text] = {}
    """This gives the methods section words for a case definition, an inclusion rule or a column."""
    headline: Several[Text] = ()
    """The first page shows these quantities too, named as in summary.json.

    It can also show `onward_transmission` and `acquired_at_home`.
    """
    separate: Several[Text] = ()
    """The levels of these axes are analyses of their own, such as of another virus or season."""
    remarks: Named[Several[Text]] = {}
    """Each entry gives a heading, and your own statements to list under it after the methods."""
    tables: Named[Annotated[Exhibit, _OfAKind("table")]] = {}
    """This lists the tables in the order shown, each under the name of its file."""
    figures: Named[Annotated[Exhibit, _OfAKind("figure")]] = {}
    """This lists the figures in the order shown, each under the name of its file."""
    standard: bool | None = None
    """If true, the standard tables and figures are shown as well as any that are listed.

    By default they are shown only where no table or figure is listed.
    """

    def onward_variants(self, study: StudyOutline) -> list[str]:
        """Name the variants whose tests of onward transmission are on the first page.

        They are the first that has such a test, and any others whose test a listed table shows.
        """
        shown = {name for table in self.tables.values() for name in table.bootstrapped(study)}
        tested = [
            name
            for name, variant in study.variants.items()
            if variant.settings.secondary == "separate" and not self.is_separate(variant)
        ]
        tested = [name for name in tested if name in shown or name == tested[0]]
        return tested if ONWARD_TRANSMISSION in self.headline else []

    def is_separate(self, variant: Variant) -> bool:
        """Return whether a variant is an analysis of its own, and no test of the baseline."""
        return any(axis in self.separate for axis, _ in variant.levels)

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        """Refuse names that the study does not have. `place(key)` is where a key stands."""
        for section in ("tables", "figures"):
            for name, item in getattr(self, section).items():
                item.check(study, partial(place, section, name))
                item.expressions(study, partial(place, section, name))
        for axis in self.separate:
            if axis not in study.file.sensitivity:
                raise InputError(unknown("axis", axis, study.file.sensitivity), place("separate"))
        if ONWARD_TRANSMISSION in self.headline and not self.onward_variants(study):
            cause = 'the test of onward transmission needs a variant with "secondary: separate".'
            raise InputError(cause, place("headline"))
        has_infectors = Gives.INFECTORS in study.variants[BASELINE].settings.descriptor.gives
        if ACQUIRED_AT_HOME in self.headline and not (has_infectors and BASELINE in study.checked):
            cause = (
                "the share acquired at home needs a baseline that is checked, and whose "
                f"likelihood is {names_giving(Gives.INFECTORS)}."
            )
            raise InputError(cause, place("headline"))
