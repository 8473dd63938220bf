"""Parses the study file's expressions into trees. Nothing here or elsewhere calls `eval`."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from homespread import limits
from homespread.errors import InputError, Place, quote, unknown

FUNCTIONS = {
    "of_index": (1, 1),
    "household_min": (1, 2),
    "household_sum": (1, 1),
    "any": (1, 2),
    "count": (1, 2),
    "min": (2, 3),
    "max": (2, 3),
    "count_true": (1, 1000),
    "where": (3, 3),
    "fill": (2, 2),
    "is_missing": (1, 1),
    "log": (1, 1),
    "date": (1, 1),
    "since": (1, 2),
}
"""Each function's least and greatest number of arguments."""

OVER_HOUSEHOLD = frozenset({"of_index", "household_min", "household_sum"})
OVER_TABLE = frozenset({"any", "count", "min", "max"})
COMPARISONS = ("==", "!=", "<=", ">=", "<", ">")


@dataclass(frozen=True)
class Literal:
    value: float | str | bool


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function or an operator, applied to its arguments."""

    function: str
    arguments: tuple[Node, ...]
    depth: int = field(default=1, compare=False)


Node = Literal | Name | Call


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node
    place: Place

    @property
    def names(self) -> set[str]:
        return {node.name for node in walk(self.tree) if isinstance(node, Name)}


def walk(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from walk(argument)


def parse(text: str, place: Place) -> Expression:
    return Expression(text, _Parser(text, place).whole(), place)


def column_expression(name: str, place: Place) -> Expression:
    """The expression that reads one column, whatever characters its name holds."""
    return Expression(name, Name(name), place)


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
_HINTS = {
    "=": 'Write "==" to compare.',
    "&": 'Write "and".',
    "|": 'Write "or".',
    "!": 'Write "not".',
    "AND": 'Write "and".',
    "OR": 'Write "or".',
    "≤": 'Write "<=".',
    "≥": 'Write ">=".',
    "≠": 'Write "!=".',
    ".": "Put a column name that holds a dot in backticks.",
    '"': "This quote is never closed.",
    "`": "This backtick is never closed.",
}
_BINDING = {"or": 1, "and": 2, "in": 4, "not": 4, "+": 5, "-": 5, "*": 6, "/": 6}
_BINDING |= dict.fromkeys(COMPARISONS, 4)
_NOT, _COMPARISON, _SIGN = 3, 4, 7


def _is_shorthand(left: Node, right: Node) -> bool:
    """As in `code == 2 or 1`, which would be true of everyone."""
    is_number = isinstance(right, Literal) and isinstance(right.value, float)
    return is_number and isinstance(left, Call) and left.function in COMPARISONS


class _Parser:
    """Precedence climbing: `or` binds least, then `and`, `not`, comparisons, sums, products."""

    def __init__(self, text: str, place: Place) -> None:
        self.text, self.place = unicodedata.normalize("NFC", text), place  # as the data's cells
        self.end = self.start = 0
        self.kind = self.token = ""
        self._advance()

    def whole(self) -> Node:
        tree = self._expression(0, 0)
        if self.kind != "end":
            raise self._error(f"unexpected {quote(self.token)}", _HINTS.get(self.token, ""))
        return tree

    def _advance(self) -> str:
        passed = self.token
        space = _SPACE.match(self.text, self.end)
        self.start = space.end() if space else self.end
        if self.start == len(self.text):
            self.kind, self.token = "end", ""
            return passed
        match = _TOKEN.match(self.text, self.start)
        if match is None or match.lastgroup is None:
            character = self.text[self.start]
            raise self._error(f"unexpected {quote(character)}", _HINTS.get(character, ""))
        self.kind, self.token, self.end = match.lastgroup, match[match.lastgroup], match.end()
        if self.kind == "word" and self.token in ("and", "or", "not", "in"):
            self.kind = "symbol"
        return passed

    def _at(self, *symbols: str) -> bool:
        return self.kind == "symbol" and self.token in symbols

    def _expect(self, symbol: str) -> None:
        if not self._at(symbol):
            raise self._error(f"expected {quote(symbol)}")
        self._advance()

    def _expression(self, binding: int, depth: int) -> Node:
        limits.NESTING.check(depth, self.place)
        left = self._operand(depth)
        while self._at(*_BINDING) and _BINDING[self.token] > binding:
            operator = self._advance()
            if _BINDING[operator] == _COMPARISON:
                left = self._comparison(left, operator, depth)
                continue
            operands = [left, self._expression(_BINDING[operator], depth + 1)]
            # A long run of one operator is a list, not a nest.
            while self._at(operator):
                self._advance()
                operands.append(self._expression(_BINDING[operator], depth + 1))
            if operator == "or" and _is_shorthand(*operands[:2]):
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
        if self._at("in", *COMPARISONS):
            raise self._error("two comparisons in a row", 'Join them with "and".')
        return tree

    def _operand(self, depth: int) -> Node:
        kind = self.kind
        if kind == "end" or (kind == "symbol" and not self._at("(", "-", "+", "not")):
            raise self._error("expected a value")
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
            return self._function(token, depth) if self._at("(") else Name(token)
        if token == "(":
            inner = self._expression(0, depth + 1)
            self._expect(")")
            return inner
        if token == "not":
            return self._call("not", self._expression(_NOT, depth + 1))
        return self._call(token, Literal(0.0), self._expression(_SIGN, depth + 1))

    def _function(self, name: str, depth: int) -> Node:
        if name not in FUNCTIONS:
            raise InputError(unknown("function", name, FUNCTIONS), self.place)
        self._advance()
        arguments = self._items(")", depth)
        least, most = FUNCTIONS[name]
        if not least <= len(arguments) <= most:
            wanted = str(least) if least == most else f"{least} to {most}"
            raise self._error(f"{name}() takes {wanted} argument(s), not {len(arguments)},")
        if name in OVER_TABLE and not isinstance(arguments[0], Name):
            raise self._error(f"the first argument of {name}() must name a repeated table")
        return self._call(name, *arguments)

    def _items(self, closing: str, depth: int) -> list[Node]:
        items = []
        while not self._at(closing):
            if closing == "]" and _RANGE.match(self.text, self.start):
                raise self._error(
                    "a range in a list", "List each value, or compare with >= and <=."
                )
            items.append(self._expression(0, depth + 1))
            if not self._at(","):
                break
            self._advance()
        self._expect(closing)
        return items

    def _call(self, function: str, *arguments: Node) -> Call:
        depth = 1 + max(a.depth if isinstance(a, Call) else 0 for a in arguments)
        limits.NESTING.check(depth, self.place)
        return Call(function, arguments, depth)

    def _error(self, cause: str, hint: str = "") -> InputError:
        where = f"at character {self.start + 1} of {quote(self.text)}"
        return InputError(f"{cause} {where}. {hint}".strip(), self.place)
