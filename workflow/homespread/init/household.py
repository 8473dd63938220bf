"""Decides which columns say who lives together."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Ints
from homespread.errors import counted
from homespread.init.columns import Condition, Field, unlike
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import HOUSEHOLD, Draft
from homespread.init.identifiers import groups, is_household, is_site, is_trait
from homespread.prepare.column_names import words_in
from homespread.prepare.read.raw import fold

ENOUGH = 10
"""Values alone, with no name to go by, settle nothing in fewer households than this."""
_INDEX_VALUE = re.compile(r"(co-?)?(index|primary|proband|source|first)([ _-]?(cases?|patients?))?")
_INDEX_NAME = re.compile(r"\b(index|primary|proband) (case|patient|flag|status)$|\w index$")
_MOST_OFFERED = 5


@dataclass(frozen=True, eq=False)
class Grouping:
    """A grouping is one way to put the rows into households, by the values of some columns."""

    key: Sequence[Field]
    home: Ints

    @property
    def is_in_runs(self) -> bool:
        """Say whether each household's rows stand together."""
        return bool(np.count_nonzero(np.diff(self.home)) == self.home.max())

    @property
    def option(self) -> Option:
        names, sizes = [field.text for field in self.key], np.bincount(self.home)
        evidence = f"{counted(len(sizes), 'household')} of {sizes.min()} to {sizes.max()} rows"
        return Option({HOUSEHOLD: names if len(names) > 1 else names[0]}, evidence)


def named_index_cases(fields: Sequence[Field]) -> Iterator[Condition]:
    """Yield each condition that a column's name, or one of its values, calls the index case."""
    for field in fields:
        named = [level for level in field.levels if _INDEX_VALUE.fullmatch(fold(level))]
        others = [level for level in field.levels if "contact" not in fold(level)]
        if named or 0 < len(others) < len(field.levels):
            yield field.holding(named or others)
        elif field.is_named("index") or _INDEX_NAME.search(" ".join(words_in(field.name))):
            yield from filter(None, [field.affirmed(re.compile("case"))])


def share_with_one(home: Ints, rows: Bools) -> float:
    """Return the share of the households in which exactly one of the marked rows lies."""
    return float((np.bincount(home, rows) == 1).mean())


def decide_household(draft: Draft) -> None:
    """Take the one grouping that is named for households or gives each an index case, or ask."""
    if draft.get(HOUSEHOLD):
        return
    fields, markers = draft.fields, list(named_index_cases(draft.fields))

    def has_one_index(grouping: Grouping) -> bool:
        return any(share_with_one(grouping.home, marker.rows) >= 0.9 for marker in markers)

    single = [
        Grouping([f], groups([f])) for f in fields if f.value.kind != "date" and not is_trait(f)
    ]
    named = [grouping for grouping in single if is_household(grouping.key[0])]
    # Once any visits are merged, an "id" that several neighbouring rows share is a household's.
    named = named or [g for g in single if fold(g.key[0].name) == "id" and g.is_in_runs]
    for base in list(named):  # Sites may each have numbered their households from 1.
        for site in (f for f in fields if is_site(f) or (not base.is_in_runs and f.levels)):
            both = Grouping([site, *base.key], groups([site, *base.key]))
            mends = both.is_in_runs or (has_one_index(both) and not has_one_index(base))
            if both.home.max() > base.home.max() and (is_site(site) or mends):
                named.append(both)
    others = [g for g in single if g not in named and 0 < g.home.max() < len(g.home) - 1]
    named, others = (
        unlike(filter(_is_possible, found), lambda g: g.home) for found in (named, others)
    )
    by_index = [g for g in others if g.home.max() + 1 >= ENOUGH and has_one_index(g)]
    likely = [*filter(has_one_index, named)] or by_index or named
    others.sort(key=lambda grouping: (not grouping.is_in_runs, -grouping.home.max()))
    offered = unlike([*likely, *named, *others], lambda g: g.home)[:_MOST_OFFERED]
    options, question = [g.option for g in offered], "Which column says who lives together?"
    doubt = Doubt(HOUSEHOLD, question, options, lambda text: {HOUSEHOLD: text}, is_basic=True)
    draft.decide(doubt, len(likely) == 1 and np.bincount(likely[0].home).max() > 1)


def _is_possible(grouping: Grouping) -> bool:
    is_filled = all(field.value.missing.mean() < 0.1 for field in grouping.key)
    return is_filled and np.bincount(grouping.home).max() <= limits.MEMBERS.value
