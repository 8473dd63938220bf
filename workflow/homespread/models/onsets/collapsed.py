"""The onsets likelihood, collapsed so that its cost hardly grows with the data.

    log L = Σ_cases log(1 − exp(−λ_j(onset))) − Σ_people Σ_days escaped λ_j(d)

The second sum is linear in the hazards, so it needs only how often each pattern of
covariates was exposed over each run of lags. In the first, identical cases are merged.
A continuous covariate leaves nobody alike, but the second sum is then one pass over the people.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, distinct_lists, distinct_rows, starts
from homespread.models.hazard.community import (
    CommunityRisk,
    curve_over_days,
    curve_totals,
    update_community,
)
from homespread.models.hazard.design import Design
from homespread.models.hazard.pair_rates import (
    PairRates,
    pair_rate,
    rate_without_one_side,
    source_rate,
    susceptibility_of,
    update_pair_rates,
)
from homespread.models.hazard.spells import Spells, joined
from homespread.models.jit.kernel import Positions, as_position, inner_kernel, positions
from homespread.models.parameters import ABSENT
from homespread.models.serial_interval import Interval, Tails, update_tails


class Runs(NamedTuple):
    """Some terms, gathered in runs whose members differ only in their row of one block of rates."""

    shared: Positions
    """Each run has the columns that its members share, and then the end of its members."""
    row: Positions
    weight: Floats


class Collapsed(NamedTuple):
    """The complete households, reduced to distinct terms and how often each occurs."""

    rates: PairRates
    tails: Tails
    community: CommunityRisk
    pairs: Positions
    """Each kind of infecting pair has a contact row, source row, size row, group and link."""
    pair_rate: Floats
    """Work space: the rate of each kind of pair, as of the last evaluation."""
    contacts_vary: bool
    """The escapes' members are rows of contacts, or else of sources if those are more."""
    escapes: Runs
    """Escapes from cases share the other side's row, a size row, an interval group, a link, and
    the tails at their first lag and after their last.
    """
    stays: Runs
    """Escapes from the community share a group, a first and a last day."""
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
def _weighted_sum(runs: Runs, run: int, values: Floats) -> float:
    """Sum the values of a run's members by weight. Four partial sums keep the processor busy."""
    last = runs.shared.shape[1] - 1
    first, end = runs.shared[run - 1, last] if run else as_position(0), runs.shared[run, last]
    a, b, c, d = 0.0, 0.0, 0.0, 0.0
    for i in range(first, end):
        a, b, c, d = b, c, d, a + runs.weight[i] * values[runs.row[i]]
    return (a + b) + (c + d)


@inner_kernel
def _escapes(theta: Floats, terms: Collapsed) -> float:
    """Sum the hazards of all the days on which people escaped."""
    total, rates, tails, shared = 0.0, terms.rates, terms.tails.value, terms.escapes.shared
    varying = rates.contact.value if terms.contacts_vary else rates.source.value
    for i in range(len(shared)):
        rate = rate_without_one_side(
            rates, shared[i, 1], shared[i, 0], shared[i, 3], terms.contacts_vary
        )
        mass = tails[shared[i, 2], shared[i, 4]] - tails[shared[i, 2], shared[i, 5]]
        total += rate * mass * _weighted_sum(terms.escapes, i, varying)
    risk, shared = terms.community, terms.stays.shared
    if risk.rate_position != ABSENT:
        for i in range(len(shared)):
            hazard = theta[risk.rate_position + shared[i, 0]]
            if risk.curve_position != ABSENT:
                hazard *= curve_over_days(risk, shared[i, 1], shared[i, 2])
            # Without susceptibility, every run has a single member.
            weight = terms.stays.weight[i]
            total += hazard * (
                _weighted_sum(terms.stays, i, rates.contact.value) if risk.scaled else weight
            )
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


def _in_runs(shared: list[Ints], row: Ints, weight: Floats | None = None) -> Runs:
    """Merge the terms that are alike, and gather those that differ only in their row."""
    run, example = distinct_rows(shared, len(row))
    stride = row.max(initial=0) + 1
    members, member = np.unique(run * stride + row, return_inverse=True)
    ends = np.cumsum(np.bincount(members // stride, minlength=len(example)))
    return Runs(
        positions(np.column_stack([*(column[example] for column in shared), ends])),
        positions(members % stride),
        np.bincount(member, weight, len(members)).astype(float),
    )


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
    n, contacts_vary = len(escapes.first), len(susceptibility_patterns) >= len(infectivity_patterns)
    pair, example = distinct_rows([kind[n:] for kind in kinds], len(size_row) - n)
    varying, other = (of_contacts, infectivity) if contacts_vary else (infectivity, of_contacts)

    ends = np.array([contacts.first, contacts.last + 1]) - data.onset[contacts.source]
    lags = np.unique(np.append(ends, 1))
    start, end = np.searchsorted(lags, ends)
    group = design.group("community")[design.profile]
    of_case = [of_cases * community.scaled, group[ill], cases.first * bool(len(community.curve))]
    case = np.searchsorted(ill, infections.contact)
    return Collapsed(
        design.pairs.rates(infectivity_patterns, susceptibility_patterns),
        interval.tails(lags),
        community,
        positions(np.column_stack([kind[n:][example] for kind in kinds])),
        np.zeros(len(example)),
        contacts_vary,
        _in_runs([column[:n] for column in (other, *kinds[2:], start, end)], varying[:n]),
        _stays_in_runs(community, group[stays.contact], of_stays * community.scaled, stays),
        *_merged_cases(of_case, case, pair, start[n:]),
    )


def _stays_in_runs(community: CommunityRisk, group: Ints, row: Ints, stays: Spells) -> Runs:
    if community.curve_position != ABSENT:
        return _in_runs([group, stays.first, stays.last], row)
    no_day = np.zeros(len(stays.first), np.int64)
    return _in_runs([group, no_day, no_day], row, curve_totals(community, stays.first, stays.last))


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
