"""Finds the columns of a table that may identify its sites, its households and its people."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from homespread.arrays import Ints, distinct_rows
from homespread.init.columns import Field
from homespread.init.sources import FILE_COLUMN
from homespread.prepare.column_names import NUMBER, has_word, names_a_person

PARENT_KEYS = {"_parent_index": "_index", "PARENT_KEY": "KEY"}
"""KoboToolbox and ODK tie a repeat group's rows to their form by these pairs of columns."""
_SITE = r"site|cent(re|er)|country|city|village|cluster|region|district|province|clinic|hospital"
PERIOD = r"season|wave|round"
_TRAITS = r"age|sex|gender|male|female"


def is_household(field: Field) -> bool:
    """Say whether a column is named like a household's identifier, and holds no dates."""
    return (field.is_named("household") or field.name in PARENT_KEYS) and field.value.kind != "date"


def is_person(field: Field) -> bool:
    """Say whether a column is named like a person's identifier, or their number in a household."""
    is_case_number = has_word(field.name, "case|contact") and has_word(field.name, "id|no|number")
    if field.value.kind == "text" and 1 < len(field.levels) < 6:
        return False  # A few words are roles, such as mother and child.
    return names_a_person(field.name) or is_case_number or field.name == NUMBER


def is_site(field: Field) -> bool:
    """Say whether a column is named like a site or a season, which may reuse numbers."""
    return field.name == FILE_COLUMN or has_word(field.name, f"{_SITE}|{PERIOD}")


def is_trait(field: Field) -> bool:
    """Say whether a column is named like an age or a sex, which tell one person from another."""
    return field.is_named("age", _TRAITS) or field.is_named("sex")


def groups(key: Sequence[Field]) -> Ints:
    """Number the combinations of some columns' values, in the order in which they first appear."""
    number, first = distinct_rows([field.raw.codes for field in key], len(key[0].raw.codes))
    return np.unique(first[number], return_inverse=True)[1]


def recur(numbers: Ints) -> bool:
    """Say whether many of some numbers occur more than once, which a few slips would not cause."""
    return len(numbers) > 1.2 * len(np.unique(numbers))


def repeats(key: Sequence[Field]) -> bool:
    """Say whether many rows share their values of some columns."""
    return recur(groups(key))


def person_keys(fields: Sequence[Field]) -> list[list[Field]]:
    """List the sets of columns that may say whose each row is: a person's, in their household."""
    filled = [field for field in fields if not field.value.missing.any()]
    homes = [*filter(is_household, filled)][:1]
    sites = [field for field in filled if has_word(field.name, _SITE)]
    return [[*sites, *homes, own] for own in filled if is_person(own) and own not in homes]
