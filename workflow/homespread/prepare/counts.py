"""Expands a table of numbers of households into the people that it stands for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Ints, runs
from homespread.errors import InputError, Notice, Place, counted, raise_together, unknown
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable, fold, lines_text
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
        notices=[*raw.notices, *notices],
    )


def _within_members(
    reader: _CountReader, households: Ints, members: Ints, infected: Ints
) -> tuple[Ints, list[Notice]]:
    """Return the numbers infected, with any warning, after checking them against the members.

    More infected than members is an error, unless it is a rare slip in a large survey. The
    number is then capped at the members.
    """
    excess = infected > members
    rows, total = excess.any(axis=1), int(households.sum())
    affected = int(households[rows].sum())
    if not rows.any():
        return infected, []
    if total < _LARGE_SURVEY or affected > _RARE * total:
        for group, wrong in zip(reader.table.groups, excess.T, strict=True):
            reader.refuse(
                wrong, "is more infected than there are members.", "groups", group, "infected"
            )
        return infected, []
    text = f"In {counted(affected, 'household')} a group has more infected than members."
    where = f"{reader.raw.file}, {lines_text(reader.raw.lines[rows])}"
    notice = Notice(
        f"{text} All its members were counted as infected, and the excess was left out.", where
    )
    return np.minimum(infected, members), [notice]


class _CountReader:
    """The reader takes counts from the columns that the study names, and gathers faults."""

    def __init__(self, raw: RawTable, study: Study) -> None:
        self.raw, self.study, self.table = raw, study, study.file.data["counts"]
        self.faults: list[InputError] = []

    def _column(self, *keys: str) -> RawColumn | None:
        name = getattr(self.table.groups[keys[1]] if keys[0] == "groups" else self.table, keys[-1])
        if name is None or (column := self.raw.find(name)):
            return name and column
        place = self.study.document.place("data", "counts", *keys)
        raise InputError(unknown("column", name, self.raw.header), place)

    def counts(self, *keys: str) -> Ints:
        """Return the counts in the column that a setting names, or zeros if it names none."""
        if (column := self._column(*keys)) is None:
            return np.zeros(len(self.raw), np.int64)
        decimal = self.table.decimal or self.raw.decimal or "."
        values = column.spread([cells.number(cell, decimal) for cell in column.cells], np.nan)
        wrong = ~((values >= 0) & (values == np.floor(values)))
        self.refuse(wrong, "is not a count: a whole number, 0 or more.", *keys)
        return np.minimum(np.where(wrong, 0, values), 1e9).astype(np.int64)

    def refuse(self, rows: np.ndarray, cause: str, *keys: str) -> None:
        """Record a fault at the marked rows, if any, of the column that a setting names."""
        if rows.any() and (column := self._column(*keys)):
            self.faults.append(column.error(rows, cause))
