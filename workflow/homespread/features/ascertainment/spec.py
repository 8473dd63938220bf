"""Defines the key `ascertainment`, which says how the households were found."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from homespread.errors import InputError
from homespread.features.feature import Feature
from homespread.study.section import KeyFault, Section

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant


class Ascertainment(Section):
    """This section says how a household came into a case-ascertained study."""

    form: Literal["index_case", "any_case"] = "index_case"
    """Households are found through a known index case, or through any one of their cases."""
    probability: Annotated[float, Field(gt=0, le=1)] = 1.0
    """Each case brings their household into the study with this probability."""

    forms_of = {"probability": ("any_case",)}

    @property
    def through_any_case(self) -> bool:
        """The study has no index cases, and the likelihood is conditional on being found."""
        return self.form == "any_case"


class AscertainmentKeys(Section):
    """The key that says how the households were found."""

    ascertainment: Ascertainment = Field(default_factory=Ascertainment)


class AscertainmentFeature(Feature):
    """With `any_case`, the likelihood is conditional on the household's having been found.

    That is a sum over a household's outcomes, so it stands in `models/final_size/found.py`.
    """

    name, keys = "ascertainment", AscertainmentKeys

    def check(self, settings: Settings) -> None:
        if not settings.ascertainment.through_any_case:
            return
        settings.require_key("ascertainment", "ascertainment: any_case", "{form: index_case}")
        clashes = {
            '"tests", under which nobody is known to be a case': settings.tests,
            '"community: none", under which nobody could be the first case': (
                not settings.community.chosen.has_rate
            ),
            f'"secondary: {settings.secondary}", which needs index cases': settings.secondary
            != "same",
        }
        for what in (what for what, is_so in clashes.items() if is_so):
            raise KeyFault("ascertainment", f'"any_case" cannot go with {what}.')

    def check_in(self, study: Study, variant: Variant) -> None:
        if not variant.settings.ascertainment.through_any_case:
            return
        place = study.place(variant, "ascertainment")
        if study.file.design == "cohort":
            cause = (
                'a cohort is enrolled before illness, so "any_case" needs design: case_ascertained.'
            )
            raise InputError(cause, place)
        if study.file.data[study.file.roster].implied_index:
            raise InputError('"any_case" has no index cases, so none can be implied.', place)
