"""Works out which column or table each name in an expression means."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from homespread.errors import InputError, Place, as_yaml, quote, unknown
from homespread.prepare.read.raw import RawColumn, fold
from homespread.prepare.tables import Sheet, Tables
from homespread.study import hints
from homespread.study.expressions import (
    MISSING,
    OVER_HOUSEHOLD,
    OVER_TABLE,
    Call,
    Expression,
    Literal,
    Name,
    Node,
    column_expression,
)
from homespread.study.study import Study

HOUSEHOLD_SIZE = "household_size"


@dataclass(frozen=True)
class Term:
    """A term is a node of an expression, with the context that gives its names their meaning."""

    node: Node
    place: Place
    defined: int
    """This many of the study's own columns come before the term, and so can be named in it."""
    rows: str | None = None
    """This names the repeated table or series that the term runs over. None means the people."""

    @property
    def arguments(self) -> list[Term]:
        nodes = self.node.arguments if isinstance(self.node, Call) else ()
        return [replace(self, node=node) for node in nodes]

    @property
    def key(self) -> object:
        """Return a key that is equal for two terms that read the same thing from the data."""
        return fold(self.node.name) if isinstance(self.node, Name) else self.node


class Names:
    """This resolves names among the study's own columns and its tables, and computes nothing."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.study = tables, tables.study
        self._names = list(self.study.columns)
        self._position = {name: i for i, name in enumerate(self._names)}

    def term(self, expression: Expression, rows: str | None = None) -> Term:
        """Return an expression as a term that can name all of the study's own columns."""
        return Term(expression.tree, expression.place, len(self._names), rows)

    def has(self, name: str) -> bool:
        """Return whether the study defines a column of this name, or the people's data hold one."""
        return name in self._position or bool(self.tables.find(name, Place(str(self.study.path))))

    def role(self, name: str) -> Expression:
        """Return the expression that reads a required column, such as `household`."""
        place = self.study.document.place("columns", name)
        if not self.has(name):
            cause = f'this study needs a column {quote(name)}. Define it under "columns".'
            raise InputError(cause, place)
        return column_expression(name, place)

    def definition(self, term: Term) -> Term | None:
        """Return the term that defines a name, or None unless it is one of the study's columns."""
        if not isinstance(term.node, Name):
            return None
        position = self._position.get(term.node.name, term.defined)
        if position >= term.defined:
            return None
        expression = self.study.columns[term.node.name]
        return Term(expression.tree, expression.place, position)

    def is_missing_word(self, term: Term) -> bool:
        """Return whether a term is the word for the missing value, and no column's name."""
        return term.node == Name(MISSING) and not (self.has(MISSING) or self._column_in_rows(term))

    def source(self, term: Term) -> RawColumn | None:
        """Return the cells that a term reads, missing codes too, if it is a raw column's name."""
        if column := self._column_in_rows(term):
            return column.take(self.tables.joins[term.rows or ""].pairs[1])
        if not isinstance(term.node, Name) or term.node.name == HOUSEHOLD_SIZE or term.rows:
            return None
        sheet, column = self._find_raw_column(term)
        return column.take(self.tables.rows_of_people(sheet))

    def check_names(self, terms: Iterable[Term]) -> list[InputError]:
        """Return an error for each unknown name in the terms, without computing anything."""
        faults, pending = [], list(terms)[::-1]
        while pending:
            term = pending.pop()
            try:
                if isinstance(term.node, Call) and term.node.function in OVER_TABLE:
                    pending += self.arguments_over_rows(term)[::-1]
                elif not isinstance(term.node, Name):
                    pending += term.arguments[::-1]
                elif not (
                    self._column_in_rows(term)
                    or self.definition(term)
                    or term.node.name == HOUSEHOLD_SIZE
                    or self.is_missing_word(term)
                ):
                    self._find_raw_column(term)
            except InputError as fault:
                faults.append(fault)
        return faults

    def own_columns(self) -> list[Term]:
        """Return the term that defines each of the study's own columns, in order."""
        return [Term(e.tree, e.place, i) for i, e in enumerate(self.study.columns.values())]

    def arguments_over_rows(self, term: Term) -> list[Term]:
        """Return the arguments of a function over a repeated table, set to run over its rows."""
        table, *rest = term.arguments
        assert isinstance(table.node, Name)
        repeated = [
            name for name, join in self.tables.joins.items() if join.sheet.settings.repeated
        ]
        if table.node.name not in repeated:
            raise InputError(unknown("repeated table", table.node.name, repeated), term.place)
        always = replace(term, node=Literal(True))
        return [replace(argument, rows=table.node.name) for argument in [*rest, always]]

    def _find_raw_column(self, term: Term) -> tuple[Sheet, RawColumn]:
        assert isinstance(term.node, Name)
        name = term.node.name
        if found := self.tables.find(name, term.place):
            return found
        if self._position.get(name, -1) > term.defined:
            raise InputError(f"{quote(name)} is used before it is defined.", term.place)
        for table, join in self.tables.joins.items():
            if join.sheet.raw.find(name):
                cause = f"{quote(name)} is in the repeated table {quote(table)}. Reach it through"
                raise InputError(f"{cause} any, count, min or max.", term.place)
        sheets = self.tables.flat + ([self.tables.sheets[term.rows]] if term.rows else [])
        known = [*self._names[: term.defined], *(n for s in sheets for n in s.raw.header)]
        raise InputError(unknown_column(name, [*known, HOUSEHOLD_SIZE]), term.place)

    def _column_in_rows(self, term: Term) -> RawColumn | None:
        if term.rows is None or not isinstance(term.node, Name):
            return None
        return self.tables.sheets[term.rows].raw.find(term.node.name)


def describes_illness(study: Study, tree: Node) -> bool:
    """Return whether an expression reads one of the person's own symptoms, directly or not."""
    symptoms = {fold(name) for name in study.file.symptoms}
    positions = {name: i for i, name in enumerate(study.columns)}
    pending, seen = [(tree, len(positions))], set()
    while pending:
        node, defined = pending.pop()
        if isinstance(node, Name):
            if fold(node.name) in symptoms:
                return True
            position = positions.get(node.name, defined)  # A column sees only earlier ones.
            if position < defined and position not in seen:
                seen.add(position)
                pending.append((study.columns[node.name].tree, position))
        elif isinstance(node, Call) and node.function not in OVER_HOUSEHOLD:
            pending += [(argument, defined) for argument in node.arguments]
    return False


def unknown_column(name: str, known: Sequence[str]) -> str:
    """Say that a column is unknown, and offer a spelling, a hint, or the key `wide`."""
    if hint := hints.for_name(name):
        return f"unknown column {quote(name)}. {hint}"
    numbered = re.compile(rf"({re.escape(name)}[\W_]*)\d+", re.IGNORECASE)
    stems = [match[1] for column in known if (match := numbered.fullmatch(column))]
    if not (name.isascii() or all(column.isascii() for column in known)):
        return f'{unknown("column", name, known)} If the names are garbled, set "encoding".'
    if len(stems) < 2:
        return unknown("column", name, known)
    return (
        f"{unknown('column', name, known)} To make a row from each of the numbered columns, give "
        f"their table the key: wide: {as_yaml({name: stems[0] + '{n}'})}"
    )
