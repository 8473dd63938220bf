"""Lays out the part of the rate that depends on both members of a pair at once."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from homespread.arrays import Floats, Ints, distinct_lists, distinct_rows, runs, starts
from homespread.models.pair_rates import INDICATOR, Block, Links, Seats, fill_link_values
from homespread.models.parameters import ABSENT, ParameterList
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.parameter_names import PAIR

_NONE = np.zeros(0, np.int64)


class LinkDesign:
    """The links between the housemates of one analysis set. With no kinds of pair, all are link 0.

    `exponent_position` is that of δ if contact is shared out, and is `ABSENT` otherwise.
    """

    def __init__(
        self, data: AnalysisSet, exponent_position: int, parameters: ParameterList
    ) -> None:
        self._data, mixing = data, data.mixing
        names = [f"{PAIR}[{name}]" for name in (mixing.names if mixing else ())]
        self.positions = np.array(
            [parameters.add(n, "effects", 1.0, 0.7, n) for n in names], np.int64
        )
        self._meets = mixing.meets * 1.0 if mixing else np.zeros((1, 0))
        self._exponent_position = exponent_position if mixing else ABSENT
        self._seats, self._table = Seats(_NONE, _NONE), _NONE
        self._kind = self._company = np.zeros(1, np.int64)
        self._shares = np.zeros((1, len(self._meets)))
        if mixing:
            sizes = data.sizes[data.household]
            self._seats = Seats(starts(sizes)[:-1], mixing.seat)
            contact, seat = runs(sizes)
            kind = mixing.kinds[mixing.row[contact] + seat]
            company = self._companies(contact, kind)[contact]
            self._table, example = distinct_rows([kind, company], len(kind))
            self._kind, self._company = kind[example], company[example]

    def _companies(self, contact: Ints, kind: Ints) -> Ints:
        """Find each person's company: how their housemates divide among the kinds of pair."""
        data, kinds = self._data, len(self._meets)
        if self.is_linear:
            return np.zeros(len(data.onset), np.int64)
        counts = np.bincount(contact * kinds + kind, minlength=len(data.onset) * kinds)
        counts = counts.reshape(-1, kinds)
        # All the others make ordinary pairs, any who have no row among them.
        housemates = np.maximum(data.true_sizes[data.household] - 1, 1)
        counts[:, 0] = housemates - counts[:, 1:].sum(axis=1)
        shares = counts / housemates[:, None]
        company, example = distinct_rows(shares.T, len(shares))
        self._shares = shares[example]
        return company

    @property
    def is_linear(self) -> bool:
        """The logarithm of each link is a sum of log ratios, as it is unless contact is shared."""
        return self._exponent_position == ABSENT

    def links(self) -> Links:
        """Return the kernels' arrays."""
        ones, link = np.ones(len(self._meets)), np.full(len(self.positions), INDICATOR)
        kinds = Block(ones, self.positions, link, np.ascontiguousarray(self._meets.T), ones.copy())
        work = np.ones(len(self._shares)), np.ones(len(self._kind))
        return Links(
            kinds,
            self._kind,
            self._company,
            self._shares,
            self._exponent_position,
            self._table,
            *work,
        )

    def seats(self, people: Ints) -> Seats:
        """Return where the links of some people, who make up whole households, stand."""
        return Seats(*(side[people] for side in self._seats)) if len(self._table) else self._seats

    def between(self, source: Ints, contact: Ints) -> Ints:
        """Return the link of each of some ordered pairs of housemates."""
        if not len(self._table):
            return np.zeros(len(source), np.int64)
        return self._table[self._seats.row[contact] + self._seats.seat[source]]

    def columns(self, link: Ints) -> Floats:
        """Return, for some links, 1 under each condition that the pair meets and 0 elsewhere."""
        return self._meets[self._kind[link]]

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
        contact, seat = runs(self._data.sizes[self._data.household])
        incoming = distinct_lists(contact, seat * len(self._kind) + self._table, people)
        return distinct_rows([self._seats.seat, incoming], people)[0]

    @cached_property
    def twins(self) -> tuple[Ints, Ints]:
        """Housemates are twins if swapping them changes no link.

        This gives each person the seat of their first twin, and a table of links in which the
        link from a person to themselves is that to any twin. One twin can then stand for all.
        """
        data, table = self._data, self._table.copy()
        twin = np.zeros(len(data.onset), np.int64)
        for size in np.unique(data.sizes).tolist() if len(table) else ():
            members = data.start[:-1][data.sizes == size, None] + np.arange(size)
            entries = self._seats.row[members][:, :, None] + np.arange(size)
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
