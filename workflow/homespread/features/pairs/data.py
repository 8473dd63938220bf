"""Evaluates the conditions under `pairs`, for every ordered pair of housemates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints, runs, starts
from homespread.errors import InputError, quote
from homespread.features.pairs.block import Mixing
from homespread.features.pairs.conditions import EITHER, personal_parts, with_sides
from homespread.features.pairs.restating import on_columns
from homespread.features.pairs.spec import pair_conditions
from homespread.prepare.analysis_set import FLAG, AnalysisSet, Covariate
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.names import describes_illness
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus
from homespread.study.expressions import SOURCE, Call, Expression, Node, as_written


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
        meets = {}
        for name, condition in self.conditions.items():
            meets[name] = needed & (self._truth(condition, source, contact) == 1)
            if meets[name].sum() in (0, needed.sum()):
                whom = "every" if meets[name].any() else "no"
                cause = f"the condition of {quote(name)} is true of {whom} pair with someone at"
                raise InputError(f"{cause} risk, so it has no effect to find.", condition.place)
        parts = {as_written(part): _covariate(part, of, rows) for part, of in self.parts.items()}
        return Mixing(meets, parts)

    def _sizes(self, rows: Ints) -> Ints:
        return np.unique(self.people.household[rows], return_counts=True)[1]

    def _pairs_among(self, rows: Ints) -> tuple[Ints, Ints, Bools]:
        """Pair each person with each member, themselves too, and mark the pairs that matter."""
        sizes = self._sizes(rows)
        limits.PAIRS.check(int(sizes @ (sizes - 1)), next(iter(self.conditions.values())).place)
        household = runs(sizes)[0]
        position, place = runs(sizes[household])
        source, contact = rows[starts(sizes)[household[position]] + place], rows[position]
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


class PairsReader(FeatureReader):
    """Finds the kinds of each pair of housemates."""

    _pairs: PairConditions | None = None

    def columns(self) -> list[Expression]:
        conditions = pair_conditions(self.study, self.variant).values()
        return [replace(c, tree=part) for c in conditions for _, part in personal_parts(c.tree)]

    def read(self, flow: Flow, status: CaseStatus, columns: Sequence[Column]) -> None:
        if conditions := pair_conditions(self.study, self.variant):
            sources = ~status.ignored | self.settings.size.chosen.shared
            self._pairs = PairConditions(flow.people, conditions, sources, status.exposed)
            self._pairs.exclude_missing(flow)

    def sort_keys(self) -> list[np.ndarray]:
        return [part.data for part in self._pairs.parts.values()] if self._pairs else []

    def added_to(self, data: AnalysisSet, rows: Ints) -> AnalysisSet:
        return data.with_block("pairs", self._pairs.mixing(rows)) if self._pairs else data

    def restated(self, data: AnalysisSet, keys: dict[str, Any]) -> list[Covariate]:
        if "pairs" not in data.blocks:
            return []
        columns, keys["pairs"] = on_columns(data.blocks["pairs"], self.settings)
        return columns


READER = PairsReader
