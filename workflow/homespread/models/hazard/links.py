"""Lays out the part of the rate that depends on both members of a pair at once.

A feature adds to it through `pair_columns(data, parameters)` in its `model`. That adds some ratios
to the parameters, and maps the position of each to a column x, with a value for each of
`data.every_pair()`. A pair's rate is then multiplied by the ratio to the power x. Pairs that agree
in every column are of one kind, and those with 0 in all are ordinary.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from homespread.arrays import Floats, Ints, distinct_lists, distinct_rows, runs, starts
from homespread.features.catalogue import parts
from homespread.models.hazard.pair_rates import (
    LinkIndex,
    Links,
    columns_of,
    fill_link_values,
)
from homespread.models.parameters import ABSENT, ParameterList
from homespread.prepare.analysis_set import AnalysisSet

_NONE = np.zeros(0, np.int64)


class LinkDesign:
    """The links between the housemates of one analysis set. With no kinds of pair, all are link 0.

    `exponent_position` is that of δ if contact is shared out, and is `ABSENT` otherwise.
    """

    def __init__(
        self, data: AnalysisSet, exponent_position: int, parameters: ParameterList
    ) -> None:
        self._data = data
        columns: dict[int, Floats] = {}
        for pair_columns in parts("model", "pair_columns"):
            columns |= pair_columns(data, parameters)
        self.positions, self.has_kinds = np.array(list(columns), np.int64), bool(columns)
        self._exponent_position = exponent_position if columns else ABSENT
        self._link_index, self._table = LinkIndex(_NONE, _NONE), _NONE
        self._kind = self._composition = np.zeros(1, np.int64)
        self._x, self._shares = np.zeros((1, 0)), np.zeros((1, 1))
        if columns:
            source, contact = data.every_pair()
            x = np.column_stack(list(columns.values())) * (source != contact)[:, None]
            kind, example = distinct_rows([x.any(axis=1), *x.T], len(x))  # The ordinary is first.
            self._x, self._shares = x[example], np.zeros((1, len(example)))
            self._link_index = LinkIndex(
                starts(data.sizes[data.household])[:-1], runs(data.sizes)[1]
            )
            composition = self._compositions(contact, kind)[contact]
            self._table, example = distinct_rows([kind, composition], len(kind))
            self._kind, self._composition = kind[example], composition[example]

    def _compositions(self, contact: Ints, kind: Ints) -> Ints:
        """Find each person's composition of housemates: how they divide among the kinds of pair."""
        data, kinds = self._data, len(self._x)
        if self.is_linear:
            return np.zeros(len(data.onset), np.int64)
        counts = np.bincount(contact * kinds + kind, minlength=len(data.onset) * kinds)
        counts = counts.reshape(-1, kinds)
        # All the others make ordinary pairs, any who have no row among them.
        housemates = np.maximum(data.true_sizes[data.household] - 1, 1)
        counts[:, 0] = housemates - counts[:, 1:].sum(axis=1)
        shares = counts / housemates[:, None]
        composition, example = distinct_rows(shares.T, len(shares))
        self._shares = shares[example]
        return composition

    @property
    def is_linear(self) -> bool:
        """The logarithm of each link is a sum of log ratios, as it is unless contact is shared."""
        return self._exponent_position == ABSENT

    def links(self) -> Links:
        """Return the kernels' arrays."""
        kinds = columns_of(self.positions, self._x)
        work = np.ones(len(self._shares)), np.ones(len(self._kind))
        return Links(
            kinds,
            self._kind,
            self._composition,
            self._shares,
            self._exponent_position,
            self._table,
            *work,
        )

    def link_index(self, people: Ints) -> LinkIndex:
        """Return where the links of some people, who make up whole households, stand."""
        return (
            LinkIndex(*(side[people] for side in self._link_index))
            if len(self._table)
            else self._link_index
        )

    def between(self, source: Ints, contact: Ints) -> Ints:
        """Return the link of each of some ordered pairs of housemates."""
        if not len(self._table):
            return np.zeros(len(source), np.int64)
        return self._table[self._link_index.row[contact] + self._link_index.place[source]]

    def columns(self, link: Ints) -> Floats:
        """Return, for some links, the value in each column."""
        return self._x[self._kind[link]]

    def values(self, draws: Floats) -> Floats:
        """Return each link's share of the rate, by link and draw."""
        values = np.ones((len(draws), len(self._kind)))
        if len(self._table):
            fill_link_values(np.array(draws, float, order="C"), self.links(), values)
        return values.T

    @cached_property
    def view(self) -> Ints:
        """This numbers the people so that households whose members match have the same links."""
        people = len(self._data.onset)
        if not len(self._table):
            return np.zeros(people, np.int64)
        contact, place = runs(self._data.sizes[self._data.household])
        incoming = distinct_lists(contact, place * len(self._kind) + self._table, people)
        return distinct_rows([self._link_index.place, incoming], people)[0]

    @cached_property
    def twins(self) -> tuple[Ints, Ints]:
        """Housemates are twins if swapping them changes no link.

        This gives each person the place of their first twin, and a table of links in which the
        link from a person to themselves is that to any twin. One twin can then stand for all.
        """
        data, table = self._data, self._table.copy()
        twin = np.zeros(len(data.onset), np.int64)
        for size in np.unique(data.sizes).tolist() if len(table) else ():
            members = data.start[:-1][data.sizes == size, None] + np.arange(size)
            entries = self._link_index.row[members][:, :, None] + np.arange(size)
            link, first = table[entries], np.tile(np.arange(size), (len(members), 1))
            back = link.transpose(0, 2, 1)
            for one in range(size - 1, -1, -1):
                alike = (link == link[:, one, None, :]) & (back == back[:, one, None, :])
                alike[:, :, one] = alike[:, np.arange(size), np.arange(size)] = True
                is_twin = alike.all(axis=2) & (link[:, one, :] == link[:, :, one])
                first[is_twin] = one
            home, later = np.nonzero(first != np.arange(size))
            own = first[home, later]
            table[entries[home, later, later]] = table[entries[home, own, own]] = link[
                home, later, own
            ]
            twin[members] = first
        return twin, table

    @property
    def twins_anywhere(self) -> Ints:
        """This gives twins one number, which holds in every household that has the same links."""
        data, twin = self._data, self.twins[0]
        if not len(self._table):
            return twin
        alike = distinct_lists(data.household, self.view, len(data.sizes))
        return distinct_rows([alike[data.household], twin], len(twin))[0]
