"""Finds signs that a household's rows are not the household."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.errors import as_yaml, counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence
from homespread.prepare.column_names import NUMBER, rank
from homespread.prepare.names import HOUSEHOLD_SIZE
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, fold
from homespread.prepare.tables import Sheet
from homespread.study.expressions import spelt

_MOST_AGREE, _ENOUGH = 0.6, 10


def stated_size(evidence: Evidence) -> Iterator[Notice]:
    """Warn if a column states household sizes that are not the numbers of rows."""
    people = evidence.people
    if evidence.variant.settings.members or people.study.file.roster == "counts":
        return
    for sheet in people.tables.flat:
        for column in sheet.raw.columns:
            if fold(column.name) in map(fold, sheet.settings.join):
                continue
            cells_of_people = column
            if sheet is not people.tables.people:
                cells_of_people = column.take(people.tables.rows_of_people(sheet))
            stated = sizes_in(sheet, cells_of_people, people.household, evidence.sizes)
            if stated is not None:
                yield from _compared_with_rows(evidence, sheet, column.name, stated)


def sizes_in(sheet: Sheet, column: RawColumn, household: Ints, rows: Ints) -> Floats | None:
    """Return each household's size as a column states it, or None if it is no column of sizes.

    Such a column has one whole number for each household, but for a few slips. It is named like
    a size, or else it is hardly ever below the number of rows, and is mostly that number.
    """
    if len(column.cells) > limits.MEMBERS.value:
        return None
    column = cells.without_missing(column, sheet.settings)
    numbers = np.array([cells.as_code(cell.rstrip("+")) for cell in column.cells], float)
    values = column.spread(np.where(numbers == np.floor(numbers), numbers, np.nan), np.nan)
    known = ~np.isnan(values)
    stated = np.full(len(rows), np.nan)
    np.fmax.at(stated, household[known], values[known])
    is_steady = (stated[household[known]] == values[known]).sum() > 0.9 * (column.codes >= 0).sum()
    if not is_steady:
        return None
    given, counts = stated[~np.isnan(stated)], rows[~np.isnan(stated)]
    if rank(column.name, "size") is not None:
        return stated if np.median(given) > 1 else None
    looks_so = len(given) >= _ENOUGH and (given >= counts).mean() > 0.98 and len(set(given)) > 2
    return stated if looks_so and (given == counts).mean() >= _MOST_AGREE else None


def leaves_out_the_index(stated: Floats, rows: Ints) -> bool:
    """Return whether stated sizes are mostly one short of the rows, as counts of contacts are."""
    return bool((stated == rows - 1).sum() > (stated >= rows).sum())


def in_formula(name: str) -> str:
    """Spell a column of sizes for an expression, in which `household_size` counts the rows."""
    return spelt(f"people.{name}" if name == HOUSEHOLD_SIZE else name)


def _compared_with_rows(
    evidence: Evidence, sheet: Sheet, name: str, stated: Floats
) -> Iterator[Notice]:
    household, rows = evidence.people.household, evidence.sizes
    stated = np.where(evidence.per_household(evidence.flow.kept) > 0, stated, np.nan)
    counts_contacts = evidence.index.any() and leaves_out_the_index(stated, rows)
    stated, formula = (stated + 1, f"{in_formula(name)} + 1") if counts_contacts else (stated, name)
    is_unused = name not in sheet.used

    def notice(households: Bools, finding: str, cure: str, in_private: str = "") -> Notice:
        start = f"In {counted(int(households.sum()), 'household')},"
        also = ", with the index case," if counts_contacts else ""
        text = f"{start} {'a column' if is_unused else quote(name)}{also} {finding}"
        private = f"{start} {quote(name)}{also} {in_private or f'{finding} {cure}'}"
        where = evidence.raw.where(households[household])
        return Notice(Concern.STATED_SIZE, text, where, cure, name, private, is_unused)

    if (more := stated > rows).any():
        taken = "The rows were taken as the household's size."
        cure = (
            'If the others were not followed, write under "baseline": members: {}. If they were '
            "followed and stayed well, write that and also: unlisted_members: well"
        )
        in_private = (
            f"states more members ({stated[more].sum():,.0f}) than there are rows "
            f"({rows[more].sum():,}). {taken} {cure.format(as_yaml(formula))}"
        )
        finding = f"states more members than there are rows. {taken}"
        yield notice(more, finding, cure.format("THE_COLUMN"), in_private)
    if (fewer := stated < rows).any():
        finding = "states fewer members than there are rows. Each row was counted as a member."
        cure = "Look for repeated rows, or for two households under one name."
        yield notice(fewer, finding, cure)


def several_index_cases(evidence: Evidence) -> Iterator[Notice]:
    """Warn if most households have several index cases, as when sites reuse households' numbers."""
    kept = evidence.flow.kept
    several = evidence.per_household(evidence.index & kept) > 1
    if several.sum() >= max(_ENOUGH, evidence.households(kept) / 2):
        text = (
            f"{int(several.sum()):,} of the {evidence.households(kept):,} households have more "
            "than one index case."
        )
        cure = 'Check "index", and that "household" tells the households of different sites apart.'
        rows = several[evidence.people.household] & evidence.index
        yield Notice(Concern.SEVERAL_INDEX_CASES, text, evidence.raw.where(rows), cure)


def empty_slots(evidence: Evidence) -> Iterator[Notice]:
    """Warn if `wide` filled every member's slot, as it does where an empty slot holds a 0."""
    sheet, listed = evidence.people.tables.people, ~evidence.raw.is_implied
    if not sheet.settings.wide or (number := sheet.raw.find(NUMBER)) is None:
        return
    slots, sizes = len(number.cells), evidence.per_household(listed)
    if slots > 2 and len(sizes) >= _ENOUGH and (sizes == slots).all():
        text = f'"wide" gave every household {slots} rows, so empty slots may have become people.'
        cure = (
            'If an empty slot holds a code such as 0, list that under "missing" for its column, '
            "and use fill(column, 0) for the real members."
        )
        place = evidence.people.study.document.place("data", sheet.name, "wide")
        yield Notice(Concern.EMPTY_SLOTS, text, str(place), cure)
