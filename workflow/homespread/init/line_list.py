"""Gathers what a line list shows once its households are known, for the decisions that follow."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from homespread.arrays import Bools, Floats, Ints, least_in_group
from homespread.errors import InputError
from homespread.init.columns import Condition, Field, fields_in, unlike
from homespread.init.draft import Draft
from homespread.init.household import named_index_cases, share_with_one
from homespread.init.identifiers import is_trait
from homespread.prepare.audit.households import sizes_in
from homespread.prepare.column_names import has_word
from homespread.prepare.read.raw import fold


class LineList:
    """A line list holds a draft's people, with their households and columns as they now stand."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.fields, self.tables = draft, draft.fields, draft.typed
        try:
            self.home = draft.home
        except InputError:  # The household is in doubt, or the audit will tell of its fault.
            self.home = np.arange(len(self.tables.people))
        self.rows = np.bincount(self.home)
        """This counts each household's rows."""

    def per_household(self, people: Bools) -> Ints:
        """Count the marked people in each household."""
        return np.bincount(self.home, people).astype(np.int64)

    def earliest(self, days: Floats, among: Bools) -> Floats:
        """Return, for each person, the first day among the marked members of their household."""
        return least_in_group(self.home, days, among)

    @cached_property
    def repeated(self) -> dict[str, list[Field]]:
        """Return the columns of each repeated table, less those that the people have themselves."""
        flat = {fold(field.name) for field in self.fields}
        return {
            name: [field for field in fields_in(join.sheet) if fold(field.name) not in flat]
            for name, join in self.tables.joins.items()
            if join.sheet.settings.repeated
        }

    @cached_property
    def named_index(self) -> list[Condition]:
        """Return the conditions that are called the index case, and mark one in most households."""
        found = unlike(named_index_cases(self.fields), lambda condition: condition.rows)
        return [index for index in found if share_with_one(self.home, index.rows) >= 0.5]

    @cached_property
    def about_the_index(self) -> list[Field]:
        """Return the columns that describe a household's index case on each of its rows."""
        return [
            field
            for field in self.fields
            if has_word(field.text, r"index|prim|primary|proband")
            and (is_trait(field) or has_word(field.name, "onset|id"))
            and field.is_shared(self.home)
        ]

    @cached_property
    def size(self) -> tuple[Field, Floats] | None:
        """Return the column that states each household's size, and those sizes."""
        for field in sorted(self.fields, key=lambda field: not field.is_named("size")):
            if field.value.kind == "number":
                sizes = sizes_in(self.tables.people, field.raw, self.home, self.rows)
                if sizes is not None and (field.is_named("size") or self._are_rows(sizes)):
                    return field, sizes
        return None

    def _are_rows(self, sizes: Floats) -> bool:
        return bool((sizes == self.rows).mean() > 0.9)

    @property
    def lacks_one_each(self) -> bool:
        """Say whether nearly every household states one more member than it has rows."""
        return self.size is not None and self._are_rows(self.size[1] - 1)

    @property
    def lacks_many(self) -> bool:
        """Say whether over a tenth of the stated members have no row, and not just one each."""
        if self.size is None or (self.lacks_one_each and not self.named_index):
            return False
        return bool(np.nansum((self.size[1] - self.rows).clip(0)) > 0.1 * np.nansum(self.size[1]))

    def day(self, role: str) -> Field | None:
        """Return the column of days that is named for a role, such as `last_day`, if most have one.

        A last day that most people lack is the end of an illness, and not of follow-up.
        """
        named = (field for field in self.fields if field.is_named(role) and field.holds_days)
        return next((field for field in named if field.value.missing.mean() < 0.5), None)
