"""Gathers a table's numbered columns into rows, as its key `wide` asks."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools
from homespread.errors import InputError, Place, listing, quote
from homespread.notices import Concern, Notice
from homespread.prepare.column_names import NUMBER
from homespread.prepare.read import cells
from homespread.prepare.read.grid import number_in
from homespread.prepare.read.raw import RawColumn, RawTable, fold, pooled
from homespread.prepare.shapes.recode import recoded
from homespread.study.schema import DataTable


def lengthened(
    raw: RawTable, table: DataTable, mentioned: Collection[str], place: Place
) -> RawTable:
    """Return a row for each row and number, less those whose new columns are all missing.

    `mentioned` holds the names that the study uses, none of which may come to mean two columns.
    """
    sources = {name: _numbered(raw, pattern, place) for name, pattern in table.wide.items()}
    numbers = sorted({number for found in sources.values() for number in found})
    limits.SHEET_CELLS.check(len(raw) * len(numbers), Place(raw.file))
    gathered = {column.name for found in sources.values() for column in found.values()}
    others = [name for name in raw.header if name not in gathered]
    for name in [*sources, *({NUMBER} & set(map(fold, mentioned)))]:
        if fold(name) in map(fold, others) or (name in sources and fold(name) == NUMBER):
            cause = (
                f'"wide" makes a column {quote(name)}, and the table has one. Rename one of them.'
            )
            raise InputError(cause, place)

    row, slot = np.divmod(np.arange(len(raw) * len(numbers)), len(numbers))
    new = [_stacked(raw, name, found, numbers) for name, found in sources.items()]
    own = {name: values for name, values in table.recode.items() if name in sources}
    final = recoded(RawTable(raw.file, list(sources), new, raw.lines[row]), own, place).columns
    # A blank that `recode` fills in is still no sign that anyone is there.
    kept = np.flatnonzero(
        _has_a_value(new, DataTable(path=(raw.file,))) & _has_a_value(final, table)
    )
    if not len(kept):
        raise InputError('every cell of the columns that "wide" gathers is missing.', place)
    lines, others = raw.lines[row[kept]], [name for name in others if fold(name) != NUMBER]
    columns = [column.take(row[kept]) for column in raw.columns if column.name in others]
    columns += [column.take(kept) for column in new]
    columns.append(RawColumn(raw.file, NUMBER, [str(n) for n in numbers], slot[kept], lines))
    columns = [column.with_cells(column.cells) for column in columns]
    header, notices = (
        [*others, *sources, NUMBER],
        [*raw.notices, *_ungathered(others, table, place)],
    )
    return replace(raw, header=header, columns=columns, lines=lines, notices=notices)


def _has_a_value(columns: Sequence[RawColumn], table: DataTable) -> Bools:
    return np.logical_or.reduce([cells.without_missing(c, table).codes >= 0 for c in columns])


def _ungathered(names: Sequence[str], table: DataTable, place: Place) -> list[Notice]:
    """Warn of columns that would fit a pattern but for their spaces and punctuation."""

    def letters(text: str) -> str:
        return re.sub(r"[^\w{}]|_", "", text)

    patterns = [letters(pattern) for pattern in table.wide.values()]
    missed = [n for n in names if any(number_in(letters(n), p) is not None for p in patterns)]
    nearly, cure = "whose names nearly fit a pattern.", "Rename them in the file to fit it."
    text = f'"wide" did not gather some columns {nearly}'
    private = f'"wide" did not gather {listing([*map(quote, missed)])}, {nearly} {cure}'
    notice = Notice(Concern.UNGATHERED_COLUMNS, text, str(place), cure, private=private)
    return [notice] if missed else []


def _numbered(raw: RawTable, pattern: str, place: Place) -> dict[int, RawColumn]:
    """Return the columns whose names fit a pattern, by their numbers."""
    found: dict[int, RawColumn] = {}
    for column in raw.columns:
        if (number := number_in(column.name, pattern)) in found:
            names = f"{quote(found[number].name)} and {quote(column.name)}"
            raise InputError(f"the columns {names} have the same number. Rename one.", place)
        if number is not None:
            found[number] = column
    if not found:
        example = quote(pattern.replace("{n}", "1"))
        raise InputError(f"no column's name fits {quote(pattern)}, as {example} would.", place)
    return found


def _stacked(
    raw: RawTable, name: str, sources: Mapping[int, RawColumn], numbers: Sequence[int]
) -> RawColumn:
    """Interleave some numbered columns. A number that has no column gives rows with no cell."""
    texts, own, labels = pooled(list(sources.values()))
    codes = np.full((len(raw), len(numbers)), -1)
    codes[:, [numbers.index(number) for number in sources]] = np.column_stack(own)
    names = [sources[number].name if number in sources else name for number in numbers]
    origins = (names, np.tile(np.arange(len(numbers)), len(raw)))
    lines = np.repeat(raw.lines, len(numbers))
    stacked = RawColumn(raw.file, name, texts, codes.ravel(), lines, labels, origins)
    return stacked.with_cells(texts)
