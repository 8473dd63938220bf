"""Writes the common forms of expression out in words."""

from __future__ import annotations

from collections.abc import Callable

from homespread.errors import in_full, listing
from homespread.study.expressions import (
    COMPARISONS,
    CONTACT,
    SOURCE,
    Call,
    Literal,
    Name,
    Node,
    constant_of,
)

_COMPARED = dict(
    zip(COMPARISONS, ("", "not ", "at most ", "at least ", "under ", "over "), strict=True)
)
_OPERATORS = {"+": " plus ", "-": " minus ", "*": " times ", "/": " divided by "}
_SIDES = {SOURCE: "the infector", CONTACT: "the person at risk"}
_CONDITIONS = {*COMPARISONS, "and", "or", "not", "in", "is_missing", "any"}


class TooIntricate(Exception):
    """An expression has no plain wording, and belongs in the table of definitions."""


def is_condition(node: Node) -> bool:
    """Return whether an expression is plainly true or false, and not a value."""
    return isinstance(node, Call) and node.function in _CONDITIONS


class Phrases:
    """This words expressions, given the words for each name. It may raise `TooIntricate`."""

    def __init__(self, named: Callable[[str], str]) -> None:
        self._named = named

    def clause(self, node: Node, depth: int = 0) -> str:
        """Word a condition, as in "“age” was at most 18"."""
        match node:
            case Name(name):
                return f"{self._named(name)} was true"
            case Call("source" | "contact" as side, (inner,)):
                return f"for {_SIDES[side]} {self.clause(inner, 1)}"
            case Call("between", (one, other)) if one == other:
                return f"for both members {self.clause(one, 1)}"
            case Call("between", (one, other)):
                first, second = self.clause(one, 1), self.clause(other, 1)
                return f"for one member {first} and for the other {second}"
            case Call("and" | "or" as word, parts) if depth < 2:
                *most, last = (self.clause(part, depth + 1) for part in parts)
                openings = {"and": "both " if len(parts) == 2 else "", "or": "either "}
                opening = openings[word] if depth else ""
                comma = "," if any(self._joins(part) for part in parts[:-1]) else ""
                return f"{opening}{', '.join(most)}{comma} {word} {last}"
            case Call("not", (Name(name),)):
                return f"{self._named(name)} was false"
            case Call("not", (Call("is_missing", (value,)),)):
                return f"{self.value(value)} was known"
            case Call("not", (Call("in", (value, *options)),)):
                return f"{self.value(value)} was none of {self._each(options)}"
            case Call("not", (inner,)) if not self._joins(inner):
                return f"it was not so that {self.clause(inner, 2)}"
            case Call("is_missing", (value,)):
                return f"{self.value(value)} was missing"
            case Call("in", (value, *options)):
                return f"{self.value(value)} was one of {self._each(options)}"
            case Call("any", (Name(table),)):
                return f"there was a record in {self._named(table)}"
            case Call("any", (Name(table), condition)) if not (depth and self._joins(condition)):
                return (
                    f"some record in {self._named(table)} showed that {self.clause(condition, 1)}"
                )
            case Call(">=", (Call("count_true", parts), Literal(float(least)))):
                clauses = "; ".join(self.clause(part, 2) for part in parts)
                return f"at least {in_full(least)} of these held ({clauses})"
            case Call(symbol, (left, right)) if symbol in _COMPARED:
                return f"{self.value(left)} was {_COMPARED[symbol]}{self.value(right)}"
        raise TooIntricate

    def value(self, node: Node, is_inner: bool = False) -> str:
        """Word a value, as in "the index case's “age”"."""
        match node, constant_of(node):
            case Literal(bool(truth)), _:
                return str(truth).lower()
            case _, str(text):
                return f"“{text}”"
            case _, float(number):
                return (
                    str(int(number))
                    if 1000 <= number < 3000 and not number % 1
                    else in_full(number)
                )
            case Name(name), _:
                return self._named(name)
            case Call("date", (Literal(str(day)),)), _:
                return day
            case Call("source" | "contact" as side, (Name(name),)), _:
                return f"the value of {self._named(name)} for {_SIDES[side]}"
            case Call("of_index", (Name(name),)), _:
                return f"the index case's value of {self._named(name)}"
            case Call(symbol, parts), _ if symbol in _OPERATORS and not is_inner:
                return _OPERATORS[symbol].join(self.value(part, True) for part in parts)
        raise TooIntricate

    def switch(self, day: Node, condition: Node | None = None) -> str:
        """Word the arguments of `since`, as in "from 14 days after “dose”"."""
        match day:
            case Call("+", (start, Literal(float(days)))):
                start_text = (
                    f"{in_full(days)} day{'s' if days != 1 else ''} after {self.value(start, True)}"
                )
            case _:
                start_text = self.value(day)
        return f"from {start_text}" + (f" if {self.clause(condition)}" if condition else "")

    def _each(self, options: list[Node]) -> str:
        return listing([self.value(option) for option in options], len(options))

    @staticmethod
    def _joins(node: Node) -> bool:
        return isinstance(node, Call) and node.function in ("and", "or")
