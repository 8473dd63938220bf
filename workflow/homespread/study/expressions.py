"""Parses the study file's expressions into trees. Nothing here or elsewhere calls `eval`."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, starmap

from homespread import limits
from homespread.errors import InputError, Place, quote, unknown
from homespread.study import hints

FUNCTIONS = {
    "of_index": (1, 1),
    "household_min": (1, 2),
    "household_max": (1, 2),
    "household_sum": (1, 1),
    "household_first": (1, 1),
    "any": (1, 2),
    "count": (1, 2),
    "min": (2, 3),
    "max": (2, 3),
    "count_true": (1, 1000),
    "where": (3, 3),
    "fill": (2, 2),
    "is_missing": (1, 1),
    "log": (1, 1),
    "floor": (1, 1),
    "round": (1, 2),
    "abs": (1, 1),
    "bands": (2, 2),
    "together": (2, 1000),
    "date": (1, 1),
    "since": (1, 2),
}
"""This maps each function's name to its least and greatest number of arguments."""

SOURCE, CONTACT, BETWEEN = "source", "contact", "between"
OVER_PAIR = {SOURCE: (1, 1), CONTACT: (1, 1), BETWEEN: (2, 2)}
"""Only the condition of a kind of pair has these further functions."""

OVER_HOUSEHOLD = frozenset({"of_index", *(name for name in FUNCTIONS if "household_" in name)})
"""These functions summarise a value over each person's household."""
OVER_TABLE = frozenset({"any", "count", "min", "max"})
"""These functions summarise each person's rows of a repeated table."""
MISSING = "missing"
"""This word is the missing value, unless a column has that name."""
COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")


@dataclass(frozen=True)
class Literal:
    """A literal is a number, text, true or false that is written out in an expression."""

    value: float | str | bool


@dataclass(frozen=True)
class Name:
    """A name refers to a column or a repeated table in an expression."""

    name: str


@dataclass(frozen=True)
class Call:
    """A call applies a function or an operator to its arguments."""

    function: str
    arguments: tuple[Node, ...]
    depth: int = field(default=1, compare=False)


Node = Literal | Name | Call


@dataclass(frozen=True)
class Expression:
    """An expression holds a formula's text, its parsed tree and its place in the study file."""

    text: str
    tree: Node
    place: Place

    @property
    def names(self) -> set[str]:
        """Return the names of the columns and tables that the expression mentions."""
        return {node.name for node in walk(self.tree) if isinstance(node, Name)}


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and every node below it, with each call before its arguments."""
    yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from walk(argument)


def parse(text: str, place: Place, of_a_pair: bool = False) -> Expression:
    """Parse an expression about a person or a pair, and report any syntax error at `place`."""
    functions = FUNCTIONS | OVER_PAIR if of_a_pair else FUNCTIONS
    return Expression(text, _Parser(text, place, functions).whole(), place)


def as_written(node: Node) -> str:
    """Return text that parses to this tree."""
    match node:
        case Name(name):
            return spelt(name)
        case Literal(str(text)):
            return (
                f'"{text}"' if '"' not in text else f"'{text}'" if "'" not in text else f"“{text}”"
            )
        case Literal(value):
            return str(value).lower().removesuffix(".0")
    parts = [
        f"({as_written(part)})" if _is_operator(part) and _is_operator(node) else as_written(part)
        for part in node.arguments
    ]
    if node.function in ("in", "bands"):
        items = f"[{', '.join(parts[1:])}]"
        return f"{parts[0]} in {items}" if node.function == "in" else f"bands({parts[0]}, {items})"
    if node.function == "not":
        return f"not {parts[0]}"
    if _is_operator(node):
        return f" {node.function} ".join(parts)
    return f"{node.function}({', '.join(parts)})"


def _is_operator(node: Node) -> bool:
    return isinstance(node, Call) and node.function in _BINDING


def column_expression(name: str, place: Place) -> Expression:
    """Return the expression that reads one column, whatever characters its name holds."""
    return Expression(name, Name(name), place)


def spelt(name: str) -> str:
    """Return a column's name as an expression must write it, in backticks if need be."""
    plain = name.isidentifier() and name.lower() not in ("and", "or", "not", "in", "true", "false")
    return name if plain else f"`{name}`"


def column_or_formula(text: str, place: Place) -> Expression:
    """Parse a setting as an expression, or else take it for a column's name, spaces and all."""
    try:
        return parse(text, place)
    except InputError:
        return column_expression(text, place)


_TOKEN = re.compile(
    r"""(?P<date>(?:19|20)[0-9]{2}-[0-9]{1,2}-[0-9]{1,2}(?![\w.]))
      | (?P<slashed>[0-9]{1,2}/[0-9]{1,2}/(?:19|20)[0-9]{2}(?![\w.]))
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<word>[^\W\d]\w*)
      | `(?P<column>[^`]+)`
      | "(?P<text>[^"]*)" | '(?P<single>[^']*)' | “(?P<curly>[^”]*)” | ‘(?P<curled>[^’]*)’
      | (?P<symbol>==|!=|<=|>=|[-+*/<>()\[\],])""",
    re.VERBOSE,
)
_RANGE = re.compile(r"[0-9.]+\s*-\s*[0-9.]+\s*[,\]]")
_SPACE = re.compile(r"\s*")
_BINDING = {"or": 1, "and": 2, "in": 4, "not": 4, "+": 5, "-": 5, "*": 6, "/": 6}
"""This gives each infix operator's precedence. A higher number binds more tightly."""
_BINDING |= dict.fromkeys(COMPARISONS, 4)
_NOT, _COMPARISON, _SIGN = 3, 4, 7


def _is_or_with_bare_number(left: Node, right: Node) -> bool:
    """Return whether an `or` joins a comparison to a bare number, as in `code == 2 or 1`.

    Such an expression would be true of everyone.
    """
    is_number = isinstance(right, Literal) and isinstance(right.value, float)
    return is_number and isinstance(left, Call) and left.function in COMPARISONS


def constant_of(node: Node) -> float | str | None:
    """Return the number or text that a node spells out, or None if it is not a constant."""
    match node:
        case Literal(str(text)):
            return text
        case Literal(number):
            return float(number)
        case Call("-", (Literal(0.0), Literal(float(number)))):
            return -number
    return None


class _Parser:
    """The parser turns one expression into a tree by precedence climbing.

    `or` binds least tightly, followed by `and`, `not`, comparisons, sums and products.
    """

    def __init__(self, text: str, place: Place, functions: Mapping[str, tuple[int, int]]) -> None:
        self.functions = functions
        # The text is normalised as the data's cells are, so that the two can match.
        self.text, self.place = unicodedata.normalize("NFC", text), place
        self.end = self.start = 0
        self.kind = self.token = ""
        self._advance()

    def whole(self) -> Node:
        """Parse the whole text, and refuse anything that is left over after the expression."""
        tree = self._expression(0, 0)
        if self.kind != "end":
            raise self._error(f"unexpected {quote(self.token)}", self._hint())
        return tree

    def _advance(self) -> str:
        """Move to the next token, and return the one that was passed."""
        passed = self.token
        space = _SPACE.match(self.text, self.end)
        self.start = space.end() if space else self.end
        if self.start == len(self.text):
            self.kind, self.token = "end", ""
            return passed
        match = _TOKEN.match(self.text, self.start)
        if match is None or match.lastgroup is None:
            character = self.text[self.start]
            raise self._error(f"unexpected {quote(character)}", self._hint())
        self.kind, self.token, self.end = match.lastgroup, match[match.lastgroup], match.end()
        if self.kind == "word" and self.token in ("and", "or", "not", "in"):
            self.kind = "symbol"
        return passed

    def _next_is(self, *symbols: str) -> bool:
        return self.kind == "symbol" and self.token in symbols

    def _expect(self, symbol: str) -> None:
        if not self._next_is(symbol):
            raise self._error(f"expected {quote(symbol)}", self._hint())
        self._advance()

    def _expression(self, binding: int, depth: int) -> Node:
        limits.NESTING.check(depth, self.place)
        left = self._operand(depth)
        while self._next_is(*_BINDING) and _BINDING[self.token] > binding:
            operator = self._advance()
            if _BINDING[operator] == _COMPARISON:
                left = self._comparison(left, operator, depth)
                continue
            operands = [left, self._expression(_BINDING[operator], depth + 1)]
            # A run of one operator becomes a single call, so it does not count as nesting.
            while self._next_is(operator):
                self._advance()
                operands.append(self._expression(_BINDING[operator], depth + 1))
            if operator == "or" and any(starmap(_is_or_with_bare_number, pairwise(operands))):
                cause = f'"or" joins conditions, not values, in {quote(self.text)}.'
                raise InputError(f"{cause} Write x in [1, 2].", self.place)
            left = self._call(operator, *operands)
        return left

    def _comparison(self, left: Node, operator: str, depth: int) -> Node:
        if operator in COMPARISONS:
            tree = self._call(operator, left, self._expression(_COMPARISON, depth + 1))
        else:
            if operator == "not":
                self._expect("in")
            self._expect("[")
            tree = self._call("in", left, *self._items("]", depth))
            if operator == "not":
                tree = self._call("not", tree)
        if self._next_is("in", *COMPARISONS):
            raise self._error("two comparisons in a row", 'Join them with "and".')
        return tree

    def _operand(self, depth: int) -> Node:
        kind = self.kind
        if kind == "end" or (kind == "symbol" and not self._next_is("(", "-", "+", "not")):
            raise self._error("expected a value", self._hint())
        token = self._advance()
        if kind == "date":
            return self._call("date", Literal("-".join(part.zfill(2) for part in token.split("-"))))
        if kind == "slashed":
            raise InputError(f"write the date {quote(token)} as year-month-day.", self.place)
        if kind == "number":
            if math.isinf(float(token)):
                raise InputError(f"the number {quote(token)} is too large.", self.place)
            return Literal(float(token))
        if kind in ("text", "single", "curly", "curled"):
            return Literal(token)
        if kind == "column":
            return Name(token)
        if kind == "word":
            if token.lower() in ("true", "false"):
                return Literal(token.lower() == "true")
            return self._function(token, depth) if self._next_is("(") else Name(token)
        if token == "(":
            inner = self._expression(0, depth + 1)
            self._expect(")")
            return inner
        if token == "not":
            return self._call("not", self._expression(_NOT, depth + 1))
        return self._call(token, Literal(0.0), self._expression(_SIGN, depth + 1))

    def _function(self, name: str, depth: int) -> Node:
        if name not in self.functions:
            hint = hints.for_function(name)
            cause = f"unknown function {quote(name)}. {hint}"
            raise InputError(
                cause if hint else unknown("function", name, self.functions), self.place
            )
        self._advance()
        if name == "bands":
            return self._bands(depth)
        arguments = self._items(")", depth)
        least, most = self.functions[name]
        if not least <= len(arguments) <= most:
            wanted = str(least) if least == most else f"{least} to {most}"
            raise self._error(f"{name}() takes {wanted} argument(s), not {len(arguments)},")
        if name in OVER_TABLE and not isinstance(arguments[0], Name):
            raise self._error(f"the first argument of {name}() must name a repeated table")
        return self._call(name, *arguments)

    def _bands(self, depth: int) -> Node:
        """Parse the arguments of bands(), whose cut points become its further arguments."""
        value, example = self._expression(0, depth + 1), hints.BANDS
        for symbol in ",[":
            if not self._next_is(symbol):
                raise self._error("bands() takes a value and a list of cut points,", example)
            self._advance()
        items = self._items("]", depth)
        cuts = [cut for cut in map(constant_of, items) if isinstance(cut, float)]
        if not cuts or len(cuts) < len(items) or cuts != sorted(set(cuts)):
            raise self._error("the cut points of bands() must be rising numbers,", example)
        self._expect(")")
        return self._call("bands", value, *map(Literal, cuts))

    def _items(self, closing: str, depth: int) -> list[Node]:
        items = []
        while not self._next_is(closing):
            if closing == "]" and _RANGE.match(self.text, self.start):
                raise self._error(
                    "a range in a list", "List each value, or compare with >= and <=."
                )
            items.append(self._expression(0, depth + 1))
            if not self._next_is(","):
                break
            self._advance()
        self._expect(closing)
        return items

    def _call(self, function: str, *arguments: Node) -> Call:
        depth = 1 + max(a.depth if isinstance(a, Call) else 0 for a in arguments)
        limits.NESTING.check(depth, self.place)
        return Call(function, arguments, depth)

    def _hint(self) -> str:
        return hints.for_syntax(self.text, self.start)

    def _error(self, cause: str, hint: str = "") -> InputError:
        where = f"at character {self.start + 1} of {quote(self.text)}"
        return InputError(f"{cause} {where}. {hint}".strip(), self.place)
