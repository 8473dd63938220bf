"""Expands a table of numbers of households into the people that it stands for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Ints, distinct_rows, runs
from homespread.errors import InputError, Place, counted, quote, raise_together
from homespread.notices import Concern, Notice
from homespread.prepare.column_names import named_for
from homespread.prepare.conversions import Conversions
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.shapes.row_wise import over_rows
from homespread.prepare.tables import Sheet
from homespread.study.expressions import column_or_formula
from homespread.study.study import Study

_ADDED = ("household", "group", "infected", "index")
_LARGE_SURVEY, _RARE = 1000, 0.01


def expand_counts(raw: RawTable, study: Study) -> RawTable:
    """Expand a table that counts households into a table with one row for each person.

    Each person keeps the line of the row that they came from, so that errors can point to it.
    """
    reader = _CountReader(raw, study)
    groups = study.file.data["counts"].groups
    households = reader.counts("households")
    members, infected, index = (
        np.column_stack([reader.counts("groups", group, key) for group in groups])
        for key in ("members", "infected", "index")
    )
    raise_together(reader.faults)
    infected, notices = _within_members(reader, households, members, infected)
    for position, group in enumerate(groups):
        reader.refuse(
            index[:, position] > infected[:, position],
            "is more than the group's infected.",
            "groups",
            group,
            "index",
        )
    sizes = members.sum(axis=1) * (households > 0)
    reader.refuse(
        (households > 0) & (sizes == 0), "counts households that have no members.", "households"
    )
    raise_together(reader.faults)
    limits.MEMBERS.check(int(sizes.max()), Place(raw.file, int(raw.lines[sizes.argmax()])))
    limits.PEOPLE.check(int(sizes @ households), Place(raw.file))
    if not sizes.any():
        raise InputError("the table counts no households.", Place(raw.file))

    # Households are numbered in the order of their rows' content, not of the rows.
    content = [
        column.spread(column.cells, "") for column in sorted(raw.columns, key=lambda c: c.name)
    ]
    order = np.lexsort([*content, households, *index.T, *infected.T, *members.T])
    row_of_household = np.repeat(order, households[order])
    cell, place = runs(members[row_of_household].ravel())
    household, group_of_person = np.divmod(cell, len(groups))
    row = row_of_household[household]
    added = [
        ([f"h{number:07d}" for number in range(1, len(row_of_household) + 1)], household),
        (list(groups), group_of_person),
        (["0", "1"], (place < infected[row, group_of_person]) * 1),
        (["0", "1"], (place < index[row, group_of_person]) * 1),
    ]
    columns = [column.take(row) for column in raw.columns if fold(column.name) not in _ADDED]
    columns += [
        RawColumn(raw.file, name, *column, raw.lines[row])
        for name, column in zip(_ADDED, added, strict=True)
    ]
    return replace(
        raw,
        header=[*raw.header, *_ADDED],
        columns=columns,
        lines=raw.lines[row],
        notices=[*raw.notices, *reader.sheet.notices, *notices, *_repeated_households(reader)],
    )


def _repeated_households(reader: _CountReader) -> list[Notice]:
    """Warn if a table with a row for each household names one twice, with the same counts."""
    raw = reader.raw
    named = named_for(raw, "household")
    if reader.table.households or not named or len(named[0].cells) < len(raw) / 2:
        return []
    repeats = np.ones(len(raw), bool)
    repeats[distinct_rows([column.codes for column in raw.columns], len(raw))[1]] = False
    text = f"{counted(int(repeats.sum()), 'household')} came twice, with the same name and counts."
    cure = "Delete the repeated rows."
    return [Notice(Concern.DUPLICATE_ROWS, text, raw.where(repeats), cure)] if repeats.any() else []


def _within_members(
    reader: _CountReader, households: Ints, members: Ints, infected: Ints
) -> tuple[Ints, list[Notice]]:
    """Return the numbers infected, with any warning, after checking them against the members.

    More infected than members is an error, unless it is a rare slip in a large survey. The
    number is then capped at the members.
    """
    excess = infected > members
    rows, total = excess.sum(axis=1) > 0, int(households.sum())
    affected = int(households[rows].sum())
    if not rows.any():
        return infected, []
    if total < _LARGE_SURVEY or affected > _RARE * total:
        for group, wrong in zip(reader.table.groups, excess.T, strict=True):
            reader.refuse(
                wrong, "is more infected than there are members.", "groups", group, "infected"
            )
        return infected, []
    text = (
        f"In {counted(affected, 'household')} a group has more infected than members. All its "
        "members were counted as infected, and the excess was left out."
    )
    where, cure = reader.raw.where(rows), 'Correct the rows, or leave them out with "rows".'
    notice = Notice(Concern.MORE_INFECTED_THAN_MEMBERS, text, where, cure)
    return np.minimum(infected, members), [notice]


class _CountReader:
    """The reader takes counts from the study's columns or expressions, and gathers faults."""

    def __init__(self, raw: RawTable, study: Study) -> None:
        self.raw, self.study, self.table = raw, study, study.file.data["counts"]
        self.sheet = Sheet("counts", raw, self.table, [])
        self.faults: list[InputError] = []

    def _setting(self, *keys: str) -> str | None:
        return getattr(self.table.groups[keys[1]] if keys[0] == "groups" else self.table, keys[-1])

    def counts(self, *keys: str) -> Ints:
        """Return the counts that a setting gives. Unset, that is 1 household, or no index case."""
        if (text := self._setting(*keys)) is None:
            return np.full(len(self.raw), keys == ("households",), np.int64)
        if column := self.raw.find(text):
            decimal = self.table.decimal or ("," if self.raw.decimal == "," else ".")
            values = column.spread([cells.number(cell, decimal) for cell in column.cells], np.nan)
        else:
            place = self.study.document.place("data", "counts", *keys)
            value = over_rows(self.sheet, column_or_formula(text, place))
            values = Conversions(place, self.sheet.notices).number(value)
        wrong = ~((values >= 0) & (values == np.floor(values)))
        self.refuse(wrong, "is not a count: a whole number, 0 or more.", *keys)
        return np.minimum(np.where(wrong, 0, values), 1e9).astype(np.int64)

    def refuse(self, rows: np.ndarray, cause: str, *keys: str) -> None:
        """Record a fault at the marked rows, if any, of the counts that a setting gives."""
        if not rows.any():
            return
        text = self._setting(*keys)
        if text and (column := self.raw.find(text)):
            self.faults.append(column.error(rows, cause))
        else:
            self.faults.append(self.raw.error(rows, f"{quote(f'{keys[-1]}: {text or 1}')} {cause}"))
