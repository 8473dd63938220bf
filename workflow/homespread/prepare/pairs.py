"""Evaluates the conditions under `pairs`, for every ordered pair of housemates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints, distinct_rows, runs, starts
from homespread.errors import InputError, quote
from homespread.prepare.analysis_set import FLAG, Covariate, Mixing
from homespread.prepare.flow import Flow
from homespread.prepare.names import describes_illness
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.study.expressions import SOURCE, Call, Expression, Node, as_written
from homespread.study.pair_conditions import EITHER, personal_parts, with_sides


class PairConditions:
    """This holds one variant's conditions, and the value of each part that is about one person.

    Only the pairs from someone in `sources` to someone in `contacts` bear on the likelihood.
    """

    def __init__(
        self, people: People, conditions: Mapping[str, Expression], sources: Bools, contacts: Bools
    ) -> None:
        self.people, self.conditions = people, conditions
        self._sources, self._contacts = sources, contacts
        self.parts: dict[Node, Value] = {}
        for condition in conditions.values():
            for side, part in personal_parts(condition.tree):
                self.parts[part] = self._read(side, replace(condition, tree=part))

    def _read(self, side: str, part: Expression) -> Value:
        people, text = self.people, quote(as_written(part.tree))
        value = people.evaluate(part)
        if value.kind == "since":
            raise InputError(f"{text} uses since(), but a kind of pair cannot change.", part.place)
        if describes_illness(people.study, part.tree):
            cause = f'{text} is a symptom, so it cannot define a pair. List it under "infectivity".'
            raise InputError(cause, part.place)
        if side == EITHER and not people.is_shared(value):
            cause = f"{text} differs within households, so say whose it is, with source(…) or"
            raise InputError(f"{cause} contact(…).", part.place)
        return value

    def exclude_missing(self, flow: Flow) -> None:
        """Exclude the households in which a condition has no result for a pair that matters."""
        rows = np.flatnonzero(flow.kept)
        rows = rows[np.argsort(self.people.household[rows], kind="stable")]
        source, contact, needed = self._pairs_among(rows)
        cure = "Fill in the values, or decide for such pairs with fill(condition, false)."
        for name, condition in self.conditions.items():
            lacking = needed & np.isnan(self._truth(condition, source, contact))
            in_pair = np.isin(np.arange(len(self.people)), [source[lacking], contact[lacking]])
            gaps = [self.parts[part].missing for _, part in personal_parts(condition.tree)]
            culprits = in_pair & np.any(gaps, axis=0)
            culprits |= in_pair & ~self.people.in_household(culprits)
            flow.exclude(
                culprits,
                f"the kind of pair {quote(name)} lacks a value",
                cure,
                "missing_covariates",
            )

    def mixing(self, rows: Ints) -> Mixing:
        """Return the kinds of pair among these people, who stand in order of their households."""
        source, contact, needed = self._pairs_among(rows)
        truths = []
        for name, condition in self.conditions.items():
            truths.append(needed & (self._truth(condition, source, contact) == 1))
            if truths[-1].sum() in (0, needed.sum()):
                whom = "every" if truths[-1].any() else "no"
                cause = f"the condition of {quote(name)} is true of {whom} pair with someone at"
                raise InputError(f"{cause} risk, so it has no effect to find.", condition.place)
        kinds, example = distinct_rows(truths, len(source))
        household, seat = runs(sizes := self._sizes(rows))
        return Mixing(
            tuple(self.conditions),
            np.column_stack([truth[example] for truth in truths]),
            kinds,
            starts(sizes[household])[:-1],
            seat,
            {as_written(part): _covariate(part, value, rows) for part, value in self.parts.items()},
        )

    def _sizes(self, rows: Ints) -> Ints:
        return np.unique(self.people.household[rows], return_counts=True)[1]

    def _pairs_among(self, rows: Ints) -> tuple[Ints, Ints, Bools]:
        """Pair each person with each member, themselves too, and mark the pairs that matter."""
        sizes = self._sizes(rows)
        limits.PAIRS.check(int(sizes @ (sizes - 1)), next(iter(self.conditions.values())).place)
        household = runs(sizes)[0]
        position, seat = runs(sizes[household])
        source, contact = rows[starts(sizes)[household[position]] + seat], rows[position]
        return (
            source,
            contact,
            (source != contact) & self._sources[source] & self._contacts[contact],
        )

    def _truth(self, condition: Expression, source: Ints, contact: Ints) -> Floats:
        """Return a condition's result for each of some pairs, as 1, 0 or NaN."""
        people, operators = self.people, self.people.operators(condition.place)

        def value(node: Node) -> Value:
            if not isinstance(node, Call):
                return people.evaluate(replace(condition, tree=node)).take(contact)
            if node.function in (SOURCE, EITHER):
                whose = source if node.function == SOURCE else contact
                return self.parts[node.arguments[0]].take(whose)
            return people.applied(node, [value(part) for part in node.arguments], condition.place)

        def marked(side: str, part: Node) -> Node:
            """Wrap a part in its side. The contact's and the shared parts are read alike."""
            return Call(SOURCE if side == SOURCE else EITHER, (part,))

        return operators.truth(value(with_sides(condition.tree, marked)))


def _covariate(part: Node, value: Value, rows: Ints) -> Covariate:
    levels = {"text": tuple(value.levels), "flag": FLAG}.get(value.kind, ())
    return Covariate(
        as_written(part), "date" if value.kind == "date" else "pair", value.data[rows], levels
    )
