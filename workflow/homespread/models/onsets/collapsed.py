"""The onsets likelihood, collapsed so that its cost hardly grows with the data.

    log L = Σ_cases log(1 − exp(−λ_j(onset))) − Σ_people Σ_days escaped λ_j(d)

The second sum is linear in the hazards, so it needs only how often each pattern of
covariates was exposed over each run of lags. In the first, identical cases are merged.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, distinct_lists, distinct_rows, starts
from homespread.models.community import CommunityRisk, curve_between, curve_totals, update_community
from homespread.models.design import Design
from homespread.models.kernel import Positions, inner_kernel, positions
from homespread.models.pair_rates import (
    PairRates,
    pair_rate,
    source_rate,
    susceptibility_of,
    update_pair_rates,
)
from homespread.models.parameters import ABSENT
from homespread.models.serial_interval import Interval, Tails, update_tails
from homespread.models.spells import Spells, joined


class Collapsed(NamedTuple):
    """The complete households, reduced to distinct terms and how often each occurs."""

    rates: PairRates
    tails: Tails
    community: CommunityRisk
    pairs: Positions
    """Each kind of pair has a contact row, source row, size row, interval group and link."""
    pair_rate: Floats
    """Work space: the rate of each kind of pair, as of the last evaluation."""
    escapes: Positions
    """Each escape from a case has a pair, and the tails at its first lag and after its last."""
    escape_weight: Floats
    stays: Positions
    """Each escape from the community has a contact row, a group, a first and a last day."""
    stay_weight: Floats
    cases: Positions
    """Each distinct case has a contact row, a group, a day, and the end of their sources."""
    case_weight: Floats
    """The cases are sorted by this weight, so that equal weights can share a logarithm."""
    sources: Positions
    """Each possible infector of a case has a pair, and the tail at the lag between them."""


@inner_kernel
def infection_chance(hazard: float) -> float:
    """Return 1 − exp(−hazard), by its series where that is exact, since it is quicker."""
    if hazard > 0.125:
        return -np.expm1(-hazard)
    h, h2 = hazard, hazard * hazard
    low = (1 - h / 2) + h2 * (1 / 6 - h * (1 / 24))
    middle = (1 / 120 - h * (1 / 720)) + h2 * (1 / 5040 - h * (1 / 40320))
    return h * (low + h2 * h2 * (middle + h2 * h2 * (1 / 362880 - h * (1 / 3628800))))


@inner_kernel
def collapsed_log_likelihood(theta: Floats, terms: Collapsed) -> float:
    """Return the log-likelihood of the complete households."""
    update_pair_rates(theta, terms.rates)
    update_tails(theta, terms.tails)
    update_community(theta, terms.community)
    for i in range(len(terms.pair_rate)):
        from_source = source_rate(terms.rates, terms.pairs[i, 2], terms.pairs[i, 1])
        terms.pair_rate[i] = pair_rate(
            terms.rates, from_source, terms.pairs[i, 0], terms.pairs[i, 4]
        )
    return _infections(theta, terms) - _escapes(theta, terms)


@inner_kernel
def _community_rate(theta: Floats, terms: Collapsed, contact: int, group: int) -> float:
    if terms.community.rate_position == ABSENT:
        return 0.0
    rate = theta[terms.community.rate_position + group]
    return rate * susceptibility_of(terms.rates, contact) if terms.community.scaled else rate


@inner_kernel
def _escapes(theta: Floats, terms: Collapsed) -> float:
    """Sum the hazards of all the days on which people escaped."""
    total = 0.0
    for i in range(len(terms.escape_weight)):
        pair = terms.escapes[i, 0]
        group = terms.pairs[pair, 3]
        mass = (
            terms.tails.value[group, terms.escapes[i, 1]]
            - terms.tails.value[group, terms.escapes[i, 2]]
        )
        total += terms.escape_weight[i] * terms.pair_rate[pair] * mass
    for i in range(len(terms.stay_weight)):
        hazard = terms.stay_weight[i] * _community_rate(
            theta, terms, terms.stays[i, 0], terms.stays[i, 1]
        )
        if terms.community.curve_position != ABSENT:
            hazard *= curve_between(terms.community, terms.stays[i, 2], terms.stays[i, 3])
        total += hazard
    return total


@inner_kernel
def _infections(theta: Floats, terms: Collapsed) -> float:
    """Sum the cases' log chances of onset. Chances of equal weight share one logarithm."""
    total, product, weight, start = 0.0, 1.0, 0.0, np.uint32(0)
    for i in range(len(terms.case_weight)):
        hazard = _community_rate(theta, terms, terms.cases[i, 0], terms.cases[i, 1])
        if len(terms.community.curve):
            hazard *= terms.community.curve[terms.cases[i, 2]]
        for source in range(start, terms.cases[i, 3]):
            pair, lag = terms.sources[source, 0], terms.sources[source, 1]
            group = terms.pairs[pair, 3]
            hazard += terms.pair_rate[pair] * (
                terms.tails.value[group, lag] - terms.tails.value[group, lag + 1]
            )
        start = terms.cases[i, 3]
        chance = infection_chance(hazard)
        if terms.case_weight[i] != weight or product * chance < 1e-280:
            total += weight * np.log(product)
            product, weight = 1.0, terms.case_weight[i]
        product *= chance
    return total + weight * np.log(product)


def _merged(columns: list[np.ndarray], weight: Floats | None = None) -> tuple[Positions, Floats]:
    """Return the distinct rows of some columns, each with its total weight."""
    number, example = distinct_rows(columns, len(columns[0]))
    rows = np.column_stack([column[example] for column in columns])
    return positions(rows), np.bincount(number, weight, len(example)).astype(float)


def collapse(design: Design, interval: Interval) -> Collapsed:
    """Collapse the households in which nothing is missing into their distinct terms."""
    data, settings, community = design.data, interval.settings, design.community
    counted = data.at_risk & ~design.incomplete
    escaped_until = np.minimum(data.onset - 1, data.last)
    people, ill = np.flatnonzero(counted), np.flatnonzero(counted & data.case)
    stays = Spells(people, people, data.first[people], escaped_until[people]).split(design)
    cases = Spells(ill, ill, data.onset[ill], data.onset[ill])

    contact, source = (side[counted[design.exposed[0]]] for side in design.exposed)
    first = np.maximum(data.first[contact], data.onset[source] + settings.first_lag)
    last = data.onset[source] + (settings.last_lag or 10**6)
    escapes = Spells(contact, source, first, np.minimum(last, escaped_until[contact])).split(design)
    onset = data.onset[contact]
    infections = Spells(contact, source, onset, onset).where((first <= onset) & (onset <= last))

    contacts = joined(escapes, infections)
    every = joined(contacts, stays, cases)
    susceptibility, susceptibility_patterns = design.susceptibility.on_day(
        design.profile[every.contact], every.contact, every.first
    )
    of_contacts, of_stays, of_cases = np.split(
        susceptibility, np.cumsum([len(contacts.first), len(stays.first)])
    )
    infectivity, infectivity_patterns = design.infectivity.on_day(
        design.profile[contacts.source], contacts.source, contacts.first
    )
    size_row = design.pairs.size_row[data.true_sizes[data.household[contacts.contact]]]
    interval_group = design.group("serial_interval")[design.profile[contacts.source]]
    link = design.links.between(contacts.source, contacts.contact)
    kinds = [of_contacts, infectivity, size_row, interval_group, link]
    pair, example = distinct_rows(kinds, len(size_row))

    ends = np.array([contacts.first, contacts.last + 1]) - data.onset[contacts.source]
    lags = np.unique(np.append(ends, 1))
    start, end = np.searchsorted(lags, ends)
    n = len(escapes.first)
    group = design.group("community")[design.profile]
    of_case = [of_cases * community.scaled, group[ill], cases.first * bool(len(community.curve))]
    of_stay = [of_stays * community.scaled, group[stays.contact]]
    case = np.searchsorted(ill, infections.contact)
    terms: tuple[Any, ...] = (
        *_merged([pair[:n], start[:n], end[:n]]),
        *_merged_stays(community, of_stay, stays),
        *_merged_cases(of_case, case, pair[n:], start[n:]),
    )
    return Collapsed(
        design.pairs.rates(infectivity_patterns, susceptibility_patterns),
        interval.tails(lags),
        community,
        positions(np.column_stack([kind[example] for kind in kinds])),
        np.zeros(len(example)),
        *terms,
    )


def _merged_stays(
    community: CommunityRisk, kinds: list[Ints], stays: Spells
) -> tuple[Positions, Floats]:
    if community.curve_position != ABSENT:
        return _merged([*kinds, stays.first, stays.last])
    no_day = np.zeros(len(stays.first), np.int64)
    return _merged([*kinds, no_day, no_day], curve_totals(community, stays.first, stays.last))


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
