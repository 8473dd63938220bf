"""Defines the keys that give a household's true size."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from homespread.errors import InputError
from homespread.features.feature import Feature
from homespread.study.expressions import Expression, column_expression, column_or_formula
from homespread.study.section import Section, Text

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant


class MembersKeys(Section):
    """The keys for a study in which some members have no row."""

    members: Text | None = None
    """This column holds each household's true size, where some of its members have no row."""
    unlisted_members: Literal["unobserved", "well"] = "unobserved"
    """The members with no row were not followed, or were followed and stayed well."""


def members_expression(study: Study, variant: Variant) -> Expression | None:
    """Return the key `members`, which may be a column's plain name, or None if unset."""
    if (text := variant.settings.members) is None:
        return None
    read = column_expression if text in study.columns else column_or_formula
    return read(text, study.place(variant, "members"))


class Members(Feature):
    """Members with no row count in their household's size, and may be taken to have stayed well."""

    name, keys = "members", MembersKeys

    def expressions(self, study: Study, variant: Variant) -> list[Expression]:
        return list(filter(None, [members_expression(study, variant)]))

    def check_in(self, study: Study, variant: Variant) -> None:
        if variant.settings.unlisted_members != "well":
            return
        settings, roster = variant.settings, study.file.data[study.file.roster]
        clashes = {
            'needs "members", the column of the households\' sizes': not settings.members,
            'cannot go with "tests", of which those members have no results': settings.tests,
            'cannot go with "implied_index". Give the index cases rows': roster.implied_index,
        }
        for cause in (cause for cause, is_so in clashes.items() if is_so):
            place = study.place(variant, "unlisted_members")
            raise InputError(f'"unlisted_members: well" {cause}.', place)

    def nests(self, small: Settings, large: Settings) -> bool:
        return small.members == large.members
