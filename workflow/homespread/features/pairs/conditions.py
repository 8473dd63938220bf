"""Takes apart the conditions under `pairs`, each of which is about two housemates."""

from __future__ import annotations

from collections.abc import Callable

from homespread.errors import InputError, Place, quote
from homespread.study.expressions import (
    BETWEEN,
    CONTACT,
    OVER_HOUSEHOLD,
    OVER_PAIR,
    OVER_TABLE,
    SOURCE,
    Call,
    Expression,
    Name,
    Node,
    constant_of,
    parse,
    walk,
)

EITHER = "either"
"""This side marks a value outside source() and contact(), which both members must share."""


def parse_condition(text: str, place: Place) -> Expression:
    """Parse the condition of a kind of pair, and refuse one that misplaces a pair's functions."""
    condition = parse(text, place, of_a_pair=True)
    if not _is_of_a_pair(condition.tree):
        cause = f"{quote(text)} must say whom it is about, with source(…), contact(…) or"
        raise InputError(f"{cause} between(…, …).", place)
    for node in walk(condition.tree):
        of_one_person = {*OVER_PAIR, *OVER_HOUSEHOLD, *OVER_TABLE}
        is_closed = isinstance(node, Call) and node.function in of_one_person
        if isinstance(node, Call) and is_closed and any(map(_is_of_a_pair, node.arguments)):
            cause = f"{node.function}() is about one person, so it cannot hold source(), contact()"
            raise InputError(f"{cause} or between().", place)
    return condition


def _is_of_a_pair(node: Node) -> bool:
    return any(isinstance(part, Call) and part.function in OVER_PAIR for part in walk(node))


def with_sides(node: Node, replaced: Callable[[str, Node], Node]) -> Node:
    """Rebuild a condition, with `replaced(side, part)` for each part that is about one person.

    The side is `SOURCE`, `CONTACT` or `EITHER`. Any between() is written out.
    """
    if not _is_of_a_pair(node):
        reads_data = any(isinstance(part, Name) for part in walk(node))
        return replaced(EITHER, node) if reads_data else node
    assert isinstance(node, Call)
    if node.function == BETWEEN:
        one, other = node.arguments
        ways = [
            (replaced(SOURCE, a), replaced(CONTACT, b)) for a, b in ((one, other), (other, one))
        ]
        return Call("or", tuple(Call("and", way) for way in ways))
    if node.function in OVER_PAIR:
        return replaced(node.function, node.arguments[0])
    return Call(node.function, tuple(with_sides(part, replaced) for part in node.arguments))


def personal_parts(condition: Node) -> list[tuple[str, Node]]:
    """List the parts of a condition that are about one person, each with its side."""
    found: list[tuple[str, Node]] = []

    def note(side: str, part: Node) -> Node:
        found.append((side, part))
        return part

    with_sides(condition, note)
    return list(dict.fromkeys(found))


def traits_in(condition: Node) -> list[Node]:
    """List what a condition asks of each person: columns, or cuts such as `age < 18`."""
    parts = [part for side, part in personal_parts(condition) if side != EITHER]
    return [trait for part in parts for trait in _traits(part)]


def _traits(part: Node) -> list[Node]:
    match part:
        case Call("and" | "or" | "not", operands):
            return [trait for operand in operands for trait in _traits(operand)]
        case Call("==" | "!=" | "in", (Name() as column, *values)) if all(
            constant_of(value) is not None for value in values
        ):
            return [column]
    return [part]
