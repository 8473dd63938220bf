"""Evaluates expressions over one table's own rows, before its people are known."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.errors import InputError, Place
from homespread.prepare.names import unknown_column
from homespread.prepare.operators import Operators, constant, refuse_comparing_with_missing
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Sheet
from homespread.study.expressions import (
    MISSING,
    OVER_HOUSEHOLD,
    OVER_TABLE,
    Expression,
    Literal,
    Name,
    Node,
)


def over_rows(
    sheet: Sheet, expression: Expression, defined: Mapping[str, Value] | None = None
) -> Value:
    """Evaluate an expression that names only the table's raw columns, or those in `defined`."""
    place, known = expression.place, defined or {}

    def is_missing_word(node: Node) -> bool:
        return node == Name(MISSING) and MISSING not in known and not sheet.raw.find(MISSING)

    def value(node: Node) -> Value:
        if isinstance(node, Literal) or is_missing_word(node):
            return constant(getattr(node, "value", None), len(sheet))
        if isinstance(node, Name):
            return known[node.name] if node.name in known else _raw_value(sheet, node.name, place)
        if node.function in OVER_HOUSEHOLD | OVER_TABLE:
            cause = f"{node.function}() cannot be used here, where each row is taken on its own."
            raise InputError(cause, place)
        if any(map(is_missing_word, node.arguments)):
            refuse_comparing_with_missing(node.function, place)
        arguments = [value(argument) for argument in node.arguments]
        sheet.record(node, arguments)
        return Operators(place, sheet.notices, [sheet]).apply(node.function, arguments)

    return value(expression.tree)


def _raw_value(sheet: Sheet, name: str, place: Place) -> Value:
    if (column := sheet.raw.find(name)) is None:
        cause = unknown_column(name, sheet.raw.header)
        raise InputError(f"{cause} Only the table's raw columns can be used here.", place)
    return sheet.value(column)
