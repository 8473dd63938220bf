"""Lays out the pairs' design: which parameters make the rate between two members, and how.

Likelihoods, simulators, infectors, attack rates and the check on estimability all take the rate
from here. Its kernels are in `pair_rates.py`.
"""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.hazard.links import LinkDesign
from homespread.models.hazard.pair_rates import (
    EXPONENT,
    INDICATOR,
    PairRates,
    RateBlock,
    columns_of,
    fill_block_values,
)
from homespread.models.hazard.ratios import add_ratios
from homespread.models.parameters import ABSENT, ParameterList
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.quantities import SECONDARY_RATE
from homespread.study.settings import Settings


class PairDesign:
    """The columns of size, susceptibility, infectivity and kinds of pair in one analysis set.

    `profiles` holds each distinct row of covariates. `exposed_sizes` are the sizes of the
    households in which someone was exposed, and only those can have a rate of their own.
    """

    def __init__(
        self,
        data: AnalysisSet,
        settings: Settings,
        profiles: Floats,
        exposed_sizes: Ints,
        parameters: ParameterList,
    ) -> None:
        self._size, self.exposed_sizes, self._parameters = settings.size, exposed_sizes, parameters
        sizes, form = np.unique(data.true_sizes), settings.size.chosen
        rate_position = self._add_rates(sizes)
        exponent = parameters.add_all(filter(None, [form.exponent]))
        factor = np.array([math.exp(form.offset(n)) if n > 1 else 0.0 for n in sizes.tolist()])
        slope = np.array([form.slope(n) if form.slope and n > 1 else 0.0 for n in sizes.tolist()])
        row, example = distinct_rows([rate_position, factor, slope], len(sizes))
        rate_position, factor, slope = rate_position[example], factor[example], slope[example]
        self.size_row = np.zeros(sizes[-1] + 1, np.int64)
        """Households of n have the row size_row[n] of the size block, like all with that rate."""
        self.size_row[sizes] = row

        self._secondary_shift = 0
        if settings.secondary != "same":  # Infected contacts get rows of their own.
            own_rate = rate_position
            if settings.secondary == "separate":
                own_rate = np.full(len(example), parameters.add(SECONDARY_RATE, "rate", 0.1))
            self._secondary_shift = len(example)
            rate_position, slope = np.append(rate_position, own_rate), np.tile(slope, 2)
            factor = np.append(factor, factor * (settings.secondary != "none"))
        rates = np.unique(rate_position).tolist()
        self._size_block = RateBlock(
            factor,
            np.array([*rates, *exponent], np.int64),
            np.array([INDICATOR] * len(rates) + [EXPONENT] * len(exponent), np.int64),
            np.array([*(rate_position == rate for rate in rates), *[slope] * len(exponent)], float),
            factor.copy(),
        )
        self.susceptibility = add_ratios("susceptibility", data, profiles, parameters)
        self.infectivity = add_ratios("infectivity", data, profiles, parameters)
        self.links = LinkDesign(data, exponent[0] if form.shared else ABSENT, parameters)

    def _add_rates(self, sizes: Ints) -> Ints:
        """Add β, or one β for each size, and return the position of each size's β."""
        if not (self._size.chosen.per_size and len(self.exposed_sizes)):
            return np.full(len(sizes), self._parameters.add("rate", "rate", 0.1))
        pool_from = self._size.pool_from or int(max(sizes[-1], self.exposed_sizes[-1])) + 1
        classes = np.unique(np.minimum(self.exposed_sizes, pool_from))
        added = [
            self._parameters.add(f"rate[{n}{'+' if n == pool_from else ''}]", "rate", 0.1)
            for n in classes.tolist()
        ]
        # Only a simulated or unseen infection exposes another size, which takes the nearest's rate.
        return np.array(added)[np.abs(np.minimum(sizes, pool_from)[:, None] - classes).argmin(1)]

    def rates(self, sources: Floats | None = None, contacts: Floats | None = None) -> PairRates:
        """Return the kernels' arrays, with a row for each profile or for each pattern given."""
        sources = self.infectivity.x if sources is None else sources
        contacts = self.susceptibility.x if contacts is None else contacts
        return PairRates(
            self._size_block,
            columns_of(self.infectivity.positions, sources),
            columns_of(self.susceptibility.positions, contacts),
            self.links.links(),
            self.size_row,
            self._secondary_shift,
            np.ascontiguousarray((np.isnan(sources) | self.infectivity.symptom).T),
        )

    def matrix(self, size_row: Ints, source: Ints, contact: Ints, link: Ints) -> Floats:
        """Return x for some kinds of pair, with a column for every parameter of the model.

        `source` and `contact` are profiles. A missing covariate is NaN.
        """
        x = np.zeros((len(size_row), len(self._parameters)))
        x[:, self._size_block.position] = self._size_block.x.T[size_row]
        x[:, self.infectivity.positions] = self.infectivity.x[source]
        x[:, self.susceptibility.positions] = self.susceptibility.x[contact]
        x[:, self.links.positions] = self.links.columns(link)
        return x

    def factors(
        self, draws: Floats, sources: Floats | None = None, contacts: Floats | None = None
    ) -> list[Floats]:
        """Return a rate's factors of size, source, contact and link, each by row and draw."""
        rates = self.rates(sources, contacts)
        blocks = (rates.size, rates.source, rates.contact)
        return [*(block_values(draws, block) for block in blocks), self.links.values(draws)]

    def susceptibilities(self, draws: Floats, contacts: Floats) -> Floats:
        """Return the contact's factor alone, by pattern of covariates and draw."""
        return block_values(draws, columns_of(self.susceptibility.positions, contacts))

    def reference_rates(self, draws: Floats, sizes: Ints, from_index: bool = True) -> Floats:
        """Return g(n) by size and draw: the rate between two members whose ratios are all 1."""
        rows = self.size_row[sizes] + (0 if from_index else self._secondary_shift)
        return block_values(draws, self._size_block)[rows]

    def has_own_rate(self, sizes: Ints) -> Bools:
        """Say which sizes have a rate that was estimated, and not borrowed from another size."""
        pooled = self._size.pool_from or np.inf
        own = np.isin(np.minimum(sizes, pooled), np.minimum(self.exposed_sizes, pooled))
        return own | (not self._size.chosen.per_size)


def block_values(draws: Floats, block: RateBlock) -> Floats:
    values = np.empty((len(draws), len(block.value)))
    fill_block_values(np.array(draws, float, order="C"), block, values)
    return values.T
