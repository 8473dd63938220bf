"""Adds rows for people whom a table does not list, such as the index cases of its contacts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from homespread.arrays import Ints
from homespread.errors import InputError, Place, quote
from homespread.prepare.conversions import Conversions
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawColumn, RawTable, fold
from homespread.prepare.read.values import Value
from homespread.prepare.shapes.row_wise import over_rows
from homespread.prepare.tables import Sheet, identifiers
from homespread.study.expressions import Call, Name, Node, column_expression, walk
from homespread.study.study import Study

_INDEX = "index"


def with_index_cases(raw: RawTable, study: Study, place: Place) -> RawTable:
    """Return the table with a column `index`, and an index case's row for each household."""
    sheet = Sheet(study.file.roster, raw, study.file.data[study.file.roster], [])
    _refuse_listed_index_cases(sheet, study, place)
    household = _households(sheet, study, place)
    if household.max() < 0:
        raise InputError("the household is missing on every row.", Place(raw.file))
    raw = with_members_added(sheet, study, household, np.ones(household.max() + 1, np.int64))
    columns = [column for column in raw.columns if fold(column.name) != _INDEX]
    columns.append(RawColumn(raw.file, _INDEX, ["0", "1"], raw.is_implied * 1, raw.lines))
    header = [*(name for name in raw.header if fold(name) != _INDEX), _INDEX]
    return replace(raw, header=header, columns=columns)


def with_members_added(sheet: Sheet, study: Study, household: Ints, numbers: Ints) -> RawTable:
    """Return a table with so many more rows for each household, on the line of its first.

    They take a value from the household's rows if the column is plainly the household's: the same
    on all of its rows, in every household. An index case also takes one that the study asks for,
    through of_index(x) or where(index, x, …). Every other value is missing.
    """
    raw, named = sheet.raw, np.flatnonzero(household >= 0)
    first = named[np.unique(household[named], return_index=True)[1]]
    definitions = [study.case_expressions(name) for name in study.file.case_definitions]
    outcomes = [expression for pair in definitions for expression in pair]
    trees = [expression.tree for expression in (*study.columns.values(), *outcomes)]
    of_the_index = [name for tree in trees for name in _of_the_index(tree)]
    asked = _behind(study, ["household", *(of_the_index if sheet.settings.implied_index else ())])
    own = _behind(study, [name for expression in outcomes for name in expression.names])

    whose = np.repeat(np.arange(len(first)), numbers)
    rows, columns = np.append(np.arange(len(raw)), first[whose]), []
    for column in raw.columns:
        known = cells.without_missing(column, sheet.settings).codes >= 0
        codes = np.where(known, column.codes, -1)
        shared = _shared(codes, household, len(first))
        is_households = len(first) < len(named) and (codes == shared[household])[named].all()
        name = fold(column.name)
        added = np.where(name in asked or (is_households and name not in own), shared[whose], -1)
        columns.append(replace(column.take(rows), codes=np.append(column.codes, added)))
    implied = np.arange(len(rows)) >= len(raw)
    return replace(raw, columns=columns, lines=raw.lines[rows], implied=implied)


def _refuse_listed_index_cases(sheet: Sheet, study: Study, place: Place) -> None:
    cause = '"implied_index" says that no row is an index case, but'
    if _INDEX in study.columns:
        raise InputError(f'{cause} "columns" defines "index". Remove one of the two.', place)
    if column := sheet.raw.find(_INDEX):
        numbers = column.spread(map(cells.number, column.cells), np.nan)
        if (numbers == 1).any() and np.nanmax(numbers) == 1:
            raise InputError(f"{cause} the column {quote(column.name)} marks some.", place)


def _households(sheet: Sheet, study: Study, place: Place) -> Ints:
    """Return each row's household as a number from 0, or −1 where it is missing."""
    defined: dict[str, Value] = {}
    for name in study.columns_behind(["household"]):
        defined[name] = over_rows(sheet, study.columns[name], defined)
    value = over_rows(sheet, column_expression("household", place), defined)
    value = identifiers(value.raw) if value.raw else Conversions(place, []).as_text(value)
    household = np.full(len(sheet), -1)
    household[~value.missing] = np.unique(value.data[~value.missing], return_inverse=True)[1]
    return household


def _shared(codes: Ints, household: Ints, households: int) -> Ints:
    """Return the cell on which each household's filled rows agree, or −1 if there is none."""
    filled = (codes >= 0) & (household >= 0)
    shared = np.full(households + 1, -1)
    shared[household[filled]] = codes[filled]
    shared[household[filled & (codes != shared[household])]] = -1
    return shared[:households]


def _of_the_index(tree: Node) -> Iterator[str]:
    """Yield the names in an expression whose values are read from the index case's row."""
    for node in walk(tree):
        match node:
            case (
                Call("of_index", (part,))
                | Call("where", (Name("index"), part, _))
                | Call("where", (Call("not", (Name("index"),)), _, part))
            ):
                yield from (found.name for found in walk(part) if isinstance(found, Name))


def _behind(study: Study, names: Iterable[str]) -> set[str]:
    """Return some names, and those of all the columns that they rest on, in lower case."""
    names = list(names)
    below = [name for column in study.columns_behind(names) for name in study.columns[column].names]
    return set(map(fold, [*names, *below]))
