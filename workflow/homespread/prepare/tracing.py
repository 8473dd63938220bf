"""Follows expressions down to what they read from the data."""

from __future__ import annotations

from homespread.prepare.names import Term
from homespread.prepare.people import People
from homespread.study.expressions import OVER_HOUSEHOLD, OVER_TABLE, Call, Expression, Literal, Name


class Tracer:
    """The tracer finds an expression's inputs: raw columns, and summaries of other rows.

    With `to_impute`, a where() that can give `missing` is an input too, since it makes the gaps.
    """

    def __init__(self, people: People, to_impute: bool = False) -> None:
        self.people, self.to_impute = people, to_impute
        self._inputs: dict[Term, dict[object, Term]] = {}

    def inputs(self, term: Term) -> dict[object, Term]:
        """Return the raw columns, and the summaries of households or tables, that a term reads."""
        if term not in self._inputs:
            below = self._direct_parts(term)
            found = {key: t for part in below for key, t in self.inputs(part).items()}
            is_constant = isinstance(term.node, Literal) or self.people.is_missing_word(term)
            is_input = not below and not is_constant
            self._inputs[term] = {term.key: term} if is_input else found
        return self._inputs[term]

    def parts(self, covariate: Expression, key: object) -> list[tuple[str, Term]]:
        """Return the largest parts of a covariate that read the input `key` and nothing else."""
        found, pending, seen = [], [self.people.term(covariate)], set()
        while pending:
            term = pending.pop()
            if term not in seen and key in (inputs := self.inputs(term)):
                seen.add(term)
                if len(inputs) == 1:
                    found.append((term_label(term), term))
                else:
                    pending += self._direct_parts(term)
        return found

    def _direct_parts(self, term: Term) -> list[Term]:
        if term.rows is None and (definition := self.people.definition(term)):
            return [definition]
        if isinstance(term.node, Call) and term.node.function in OVER_HOUSEHOLD | OVER_TABLE:
            return []
        makes_gaps = self.to_impute and any(map(self.people.is_missing_word, term.arguments))
        return [] if makes_gaps else term.arguments


def term_label(term: Term) -> str:
    """Write a term out as text, for a parameter's name or a message."""
    node = term.node
    if isinstance(node, Name):
        return node.name
    if isinstance(node, Literal):
        return f"{node.value:g}" if isinstance(node.value, float) else str(node.value)
    arguments = [term_label(argument) for argument in term.arguments]
    if node.function.isidentifier() and node.function not in ("and", "or"):
        return f"{node.function}({', '.join(arguments)})"
    return f"({f' {node.function} '.join(arguments)})"
