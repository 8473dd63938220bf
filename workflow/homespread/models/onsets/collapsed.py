"""The onsets likelihood, collapsed so that its cost hardly grows with the data.

    log L = Σ_cases log(1 − exp(−λ_j(onset))) − Σ_people Σ_days escaped λ_j(d)

The second sum is linear in the hazards, so it needs only how often each pattern of
covariates was exposed over each run of lags. In the first, identical cases are merged.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, distinct_lists, distinct_rows, starts
from homespread.models.community import CommunityRisk, shape_between, total_shape, update_community
from homespread.models.design import Design
from homespread.models.effects import Effects, effects, update_effects
from homespread.models.kernel import Positions, inner_kernel, positions
from homespread.models.serial_interval import Interval, Tails, update_tails
from homespread.models.size import SizeRates, update_size_rates


class Collapsed(NamedTuple):
    size: SizeRates
    susceptibility: Effects
    infectivity: Effects
    tails: Tails
    community: CommunityRisk
    pairs: Positions
    """Kinds of contact and case: susceptibility, infectivity, size class, interval group."""
    pair_rate: Floats
    escapes: Positions
    """Escapes from a case: pair, and the tails at the first lag and after the last."""
    escape_weight: Floats
    stays: Positions
    """Escapes from the community: susceptibility, group, first day, last day."""
    stay_weight: Floats
    cases: Positions
    """Distinct cases, sorted by weight: susceptibility, group, day, and where their sources end."""
    case_weight: Floats
    sources: Positions
    """The cases' possible infectors: pair, and the tail at the lag."""


@inner_kernel
def infection_chance(hazard: float) -> float:
    """1 − exp(−hazard). Most daily hazards are small, where the series is exact and quicker."""
    if hazard > 0.125:
        return -math.expm1(-hazard)
    h, h2 = hazard, hazard * hazard
    low = (1 - h / 2) + h2 * (1 / 6 - h * (1 / 24))
    middle = (1 / 120 - h * (1 / 720)) + h2 * (1 / 5040 - h * (1 / 40320))
    return h * (low + h2 * h2 * (middle + h2 * h2 * (1 / 362880 - h * (1 / 3628800))))


@inner_kernel
def collapsed_log_likelihood(theta: Floats, t: Collapsed) -> float:
    update_size_rates(theta, t.size)
    update_effects(theta, t.susceptibility)
    update_effects(theta, t.infectivity)
    update_tails(theta, t.tails)
    update_community(theta, t.community)
    for i in range(len(t.pair_rate)):
        t.pair_rate[i] = (
            t.susceptibility.value[t.pairs[i, 0]]
            * t.infectivity.value[t.pairs[i, 1]]
            * t.size.value[t.pairs[i, 2]]
        )
    return _infections(theta, t) - _escapes(theta, t)


@inner_kernel
def _community_rate(theta: Floats, t: Collapsed, susceptibility: int, group: int) -> float:
    if t.community.at < 0:
        return 0.0
    rate = theta[t.community.at + group]
    return rate * t.susceptibility.value[susceptibility] if t.community.scaled else rate


@inner_kernel
def _escapes(theta: Floats, t: Collapsed) -> float:
    total = 0.0
    for i in range(len(t.escape_weight)):
        pair = t.escapes[i, 0]
        group = t.pairs[pair, 3]
        mass = t.tails.value[group, t.escapes[i, 1]] - t.tails.value[group, t.escapes[i, 2]]
        total += t.escape_weight[i] * t.pair_rate[pair] * mass
    for i in range(len(t.stay_weight)):
        hazard = t.stay_weight[i] * _community_rate(theta, t, t.stays[i, 0], t.stays[i, 1])
        if t.community.growth_at >= 0:
            hazard *= shape_between(t.community, t.stays[i, 2], t.stays[i, 3])
        total += hazard
    return total


@inner_kernel
def _infections(theta: Floats, t: Collapsed) -> float:
    """Chances of equal weight are multiplied together, so that they share one logarithm."""
    total, product, weight, start = 0.0, 1.0, 0.0, np.uint32(0)
    for i in range(len(t.case_weight)):
        hazard = _community_rate(theta, t, t.cases[i, 0], t.cases[i, 1])
        if len(t.community.shape):
            hazard *= t.community.shape[t.cases[i, 2]]
        for source in range(start, t.cases[i, 3]):
            pair, lag = t.sources[source, 0], t.sources[source, 1]
            group = t.pairs[pair, 3]
            hazard += t.pair_rate[pair] * (
                t.tails.value[group, lag] - t.tails.value[group, lag + 1]
            )
        start = t.cases[i, 3]
        chance = infection_chance(hazard)
        if t.case_weight[i] != weight or product * chance < 1e-280:
            total += weight * math.log(product)
            product, weight = 1.0, t.case_weight[i]
        product *= chance
    return total + weight * math.log(product)


class _Spells(NamedTuple):
    """Runs of days on which a contact's and a source's covariates stay the same."""

    contact: Ints
    source: Ints
    first: Ints
    last: Ints

    def where(self, chosen: np.ndarray) -> _Spells:
        return _Spells(*(column[chosen] for column in self))

    def split(self, design: Design) -> _Spells:
        """Cut each spell on the days when a `since` covariate switches on."""
        spells = self.where(self.first <= self.last)
        for side, ratios in enumerate((design.susceptibility, design.infectivity)):
            for switch_day in ratios.switch_day.T:
                day = switch_day[spells[side]]
                before = spells._replace(last=np.minimum(spells.last, day - 1))
                after = spells._replace(first=np.maximum(spells.first, day))
                spells = _joined(before, after)
                spells = spells.where(spells.first <= spells.last)
        return spells


def _joined(*parts: _Spells) -> _Spells:
    return _Spells(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def _merged(columns: list[np.ndarray], weight: Floats | None = None) -> tuple[Positions, Floats]:
    """The distinct rows of some columns, each with its total weight."""
    number, example = distinct_rows(columns, len(columns[0]))
    rows = np.column_stack([column[example] for column in columns])
    return positions(rows), np.bincount(number, weight, len(example)).astype(float)


def collapse(design: Design, interval: Interval) -> Collapsed:
    """The terms of the households in which nothing is missing."""
    data, settings, community = design.data, interval.settings, design.community
    counted = data.at_risk & ~design.incomplete
    escaped_until = np.minimum(data.onset - 1, data.last)
    people, ill = np.flatnonzero(counted), np.flatnonzero(counted & data.case)
    stays = _Spells(people, people, data.first[people], escaped_until[people]).split(design)
    cases = _Spells(ill, ill, data.onset[ill], data.onset[ill])

    contact, source = (side[counted[design.exposed[0]]] for side in design.exposed)
    first = np.maximum(data.first[contact], data.onset[source] + settings.first_lag)
    last = data.onset[source] + (settings.last_lag or 10**6)
    escapes = _Spells(contact, source, first, np.minimum(last, escaped_until[contact])).split(
        design
    )
    onset = data.onset[contact]
    infections = _Spells(contact, source, onset, onset).where((first <= onset) & (onset <= last))

    contacts = _joined(escapes, infections)
    every = _joined(contacts, stays, cases)
    susceptibility, susceptibility_patterns = design.susceptibility.on_day(
        design.profile[every.contact], every.contact, every.first
    )
    of_contacts, of_stays, of_cases = np.split(
        susceptibility, np.cumsum([len(contacts.first), len(stays.first)])
    )
    infectivity, infectivity_patterns = design.infectivity.on_day(
        design.profile[contacts.source], contacts.source, contacts.first
    )
    size_class = design.size.class_of_size[data.sizes[data.household[contacts.contact]]]
    interval_group = design.group("serial_interval")[design.profile[contacts.source]]
    kinds = [of_contacts, infectivity, size_class, interval_group]
    pair, example = distinct_rows(kinds, len(size_class))

    ends = np.array([contacts.first, contacts.last + 1]) - data.onset[contacts.source]
    lags = np.unique(np.append(ends, 1))
    start, end = np.searchsorted(lags, ends)
    n = len(escapes.first)
    group = design.group("community")[design.profile]
    of_case = [of_cases * community.scaled, group[ill], cases.first * bool(len(community.shape))]
    of_stay = [of_stays * community.scaled, group[stays.contact]]
    case = np.searchsorted(ill, infections.contact)
    terms: tuple[Any, ...] = (
        *_merged([pair[:n], start[:n], end[:n]]),
        *_merged_stays(community, of_stay, stays),
        *_merged_cases(of_case, case, pair[n:], start[n:]),
    )
    return Collapsed(
        design.size,
        effects(design.susceptibility.at, susceptibility_patterns),
        effects(design.infectivity.at, infectivity_patterns),
        interval.tails(lags),
        community,
        positions(np.column_stack([kind[example] for kind in kinds])),
        np.zeros(len(example)),
        *terms,
    )


def _merged_stays(
    community: CommunityRisk, kinds: list[Ints], stays: _Spells
) -> tuple[Positions, Floats]:
    if community.growth_at >= 0:
        return _merged([*kinds, stays.first, stays.last])
    no_day = np.zeros(len(stays.first), np.int64)
    return _merged([*kinds, no_day, no_day], total_shape(community, stays.first, stays.last))


def _merged_cases(
    kinds: list[Ints], case: Ints, pair: Ints, lag: Ints
) -> tuple[Positions, Floats, Positions]:
    """Merge cases of one kind whose sources (each with its `case`, `pair` and `lag`) are alike."""
    count = len(kinds[0])
    sources = distinct_lists(case, distinct_rows([pair, lag], len(case))[0], count)
    number, example = distinct_rows([sources, *kinds], count)
    weight = np.bincount(number, minlength=len(example))
    order = np.argsort(weight, kind="stable")
    example, weight = example[order], weight[order]
    rank = np.full(count, -1)
    rank[example] = np.arange(len(example))
    kept = np.flatnonzero(rank[case] >= 0)
    kept = kept[np.lexsort([lag[kept], pair[kept], rank[case[kept]]])]
    ends = starts(np.bincount(rank[case[kept]], minlength=len(example)))[1:]
    cases = np.column_stack([*(kind[example] for kind in kinds), ends])
    return positions(cases), weight * 1.0, positions(np.column_stack([pair[kept], lag[kept]]))
