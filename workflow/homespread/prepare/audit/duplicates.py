"""Finds people who seem to have more than one row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from homespread.arrays import Bools, Ints, distinct_rows
from homespread.errors import counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence
from homespread.prepare.column_names import (
    NUMBER,
    has_word,
    named_for,
    names_a_day,
    names_a_person,
)
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn

_CURE = (
    "Delete the repeated rows. If each row is a visit, merge each person's with the table's "
    'key "one_row_per", and read the file again as a table with "repeated: true".'
)
_CODE = re.compile(r"|[A-Za-z]*[-_]?[0-9]+|[A-Za-z]+[-_]?[0-9][\w.-]*|[0-9]+[-_][0-9]{1,2}")
_RARE, _CHANCE, _MANY_COLUMNS = 0.05, 1e-3, 8
_TWINS = 0.3
"""This share of households may hold twins, or a couple whose rows are the same."""


def duplicate_rows(evidence: Evidence) -> Iterator[Notice]:
    """Warn if an identifier repeats in a household, or if rows repeat beyond what twins explain."""
    if evidence.people.study.file.roster == "counts":
        return
    raw = evidence.raw
    settings = evidence.people.tables.people.settings
    columns = (
        cells.without_missing(c, settings) for c in raw.columns if _may_identify(evidence, c)
    )
    repeats = {c.name: _repeated_people(evidence, c) for c in columns if _identifies(evidence, c)}
    if repeats:
        # A serial number of the rows tells everyone apart, so it must not hide another's repeats.
        name = max(sorted(repeats), key=lambda name: int(repeats[name].sum()))
        rows, what = repeats[name], "repeats the identifier of another"
        named = f"repeats the {quote(name)} of another"
    elif raw.is_whole:
        rows = _copies(evidence)
        what = named = "is an exact copy of another"
    else:
        return
    if rows.any():
        text = (
            f"In {counted(evidence.households(rows), 'household')}, a row {what} row. Each of "
            f"these repeats ({int(rows.sum()):,} in all) was counted as one more person."
        )
        private = f"{text.replace(what, named)} {_CURE}"
        yield Notice(Concern.DUPLICATE_ROWS, text, raw.where(rows), _CURE, private=private)


def _repeated_people(evidence: Evidence, identifier: RawColumn) -> Bools:
    """Mark the repeats of an identifier, unless their ages show that it is a code for a role."""
    household = evidence.people.household
    repeats = _repeats(household, identifier.codes)
    ages = named_for(evidence.raw, "age")
    if not repeats.any() or not ages:
        return repeats
    both = np.where(
        identifier.codes < 0, -1, identifier.codes * (len(ages[0].cells) + 1) + ages[0].codes + 1
    )
    is_one_person = _repeats(household, both).sum() >= repeats.sum() / 2
    return repeats & (is_one_person or len(identifier.cells) > len(evidence.sizes))


def _repeats(household: Ints, codes: Ints) -> Bools:
    """Mark each row whose cell is filled, and stands on an earlier row of the same household."""
    key = household * (int(codes.max()) + 2) + codes + 1
    order = np.argsort(key, kind="stable")
    repeats = np.zeros(len(key), bool)
    repeats[order[1:]] = np.diff(key[order]) == 0
    return repeats & (codes >= 0)


def _varies(evidence: Evidence, codes: Ints) -> bool:
    """Return whether a column differs between the members of any household."""
    household, listed = evidence.people.household, ~evidence.raw.is_implied
    one = np.zeros(len(evidence.sizes), np.int64)
    one[household[listed]] = codes[listed]
    return bool((codes != one[household])[listed].any())


def _may_identify(evidence: Evidence, column: RawColumn) -> bool:
    """Return whether a column is named like an identifier, or no two households share its codes."""
    if column.name == NUMBER and evidence.people.tables.people.settings.wide:
        return True
    if names_a_person(column.name):
        return True
    if len(column.cells) < max(1.5 * len(evidence.sizes), 20) or names_a_day(column.name):
        return False
    if has_word(column.name, "dob|birth|born") or not all(map(_CODE.fullmatch, column.cells)):
        return False
    filled = np.flatnonzero(column.spread(map(bool, column.cells), False))
    household, owner = evidence.people.household[filled], np.zeros(len(column.cells), np.int64)
    owner[column.codes[filled]] = household
    return bool((owner[column.codes[filled]] == household).all())


def _identifies(evidence: Evidence, column: RawColumn) -> bool:
    """Return whether a column's cells could be people's identifiers, and not roles or flags."""
    if (column.codes >= 0).sum() < 0.5 * (~evidence.raw.is_implied).sum():
        return False
    if not _varies(evidence, column.codes):
        return False
    has_digits = all(any(map(str.isdigit, cell)) for cell in column.cells[:200])
    if not has_digits or column.labels:
        return len(column.cells) > len(evidence.sizes) + 10
    return set(column.cells) != {"0", "1"}


def _copies(evidence: Evidence) -> Bools:
    """Mark the rows that equal another in their household, where chance is no likely cause."""
    household, listed = evidence.people.household, ~evidence.raw.is_implied
    personal = [column.codes for column in evidence.raw.columns if _varies(evidence, column.codes)]
    pattern = np.where(listed, distinct_rows(personal, len(household))[0], -1)
    copies = _repeats(household, pattern)
    if not copies.any():
        return copies
    share = np.bincount(pattern + 1)[pattern + 1] / len(pattern)
    pairs = float((evidence.sizes * (evidence.sizes - 1) / 2).sum())
    if copies.sum() > 3 * pairs * share.mean() + _TWINS * len(evidence.sizes) + 5:
        return copies
    doubled = _doubled_households(evidence, pattern, copies, share)
    index = evidence.index & ~copies
    is_only_index = evidence.index & (share < _RARE) & (evidence.per_household(index).max() == 1)
    return copies & (doubled[household] | is_only_index | _are_distinctive(personal))


def _doubled_households(
    evidence: Evidence, pattern: Ints, copies: Bools, share: np.ndarray
) -> Bools:
    """Mark the households in which every row is repeated, if that is unlikely to be chance."""
    household, firsts = evidence.people.household, (pattern >= 0) & ~copies
    second = copies & ~_repeats(household, np.where(copies, pattern, -1))
    kinds = evidence.per_household(firsts)
    doubled = evidence.per_household(second) == kinds
    if (kinds > 1).sum() >= 10 and doubled[kinds > 1].mean() > 0.9:
        return doubled
    log_chance = np.bincount(household, np.log(share) * firsts)
    return doubled & (kinds > 1) & (log_chance < np.log(_CHANCE / len(kinds)))


def _are_distinctive(personal: Sequence[Ints]) -> Bools | bool:
    """Mark the rows that hold too many uncommon values for twins to share them all."""
    if len(personal) < _MANY_COLUMNS:
        return False
    uncommon = [np.bincount(codes + 1)[codes + 1] < _RARE * len(codes) for codes in personal]
    return np.sum(uncommon, axis=0) > 3
