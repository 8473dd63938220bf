"""Computes the onsets hazards person by person, for what the collapsed terms cannot give.

That is simulation, shuffled outcomes, each household's own likelihood, and imputation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.copies import Mixture
from homespread.features.imputation.model import Chances, log_add, log_chance_of, update_chances
from homespread.models.exponentials import log_of_sum
from homespread.models.hazard.community import curve_over_days
from homespread.models.hazard.design import Design
from homespread.models.hazard.hazard import (
    Hazard,
    community_rate,
    hazard_of,
    rate_between,
    stretch,
    update_hazard,
)
from homespread.models.hazard.pair_rates import source_rate_with_donor
from homespread.models.jit.kernel import as_index, inner_kernel, kernel, shared_kernel
from homespread.models.jit.llvm import unpacked
from homespread.models.onsets.collapsed import infection_chance
from homespread.models.outbreaks import COMMUNITY
from homespread.models.parameters import ABSENT
from homespread.models.serial_interval import Interval, Tails, update_tails
from homespread.models.shuffle import Shuffle, swap_outcomes
from homespread.prepare.analysis_set import NEVER, UNKNOWN


class Roster(NamedTuple):
    """The members of some households, with all that the kernels need to give their hazards."""

    hazard: Hazard
    tails: Tails
    """These are the tails at every lag from 0. The last entry holds for all later lags."""
    groups: Ints
    """Each profile belongs to this serial interval group, or to −1 if that is missing."""
    interval_is_symptom: bool
    """The serial interval's group describes the illness, so a donor lends it."""
    start: Ints
    size: Ints
    """This is each household's size n, which counts any members who have no row."""
    at_risk: Bools
    first: Ints
    last: Ints
    onset: Ints
    source_rate: Floats
    """Work space: the rate at which each case infects a contact whose susceptibility is 1."""
    interval_group: Ints
    """Work space: the serial interval group of each case."""


def make_roster(
    design: Design, interval: Interval, start: Ints, person: Ints, onset: Ints, profile: Ints
) -> Roster:
    """Lay out some households, whose members stand for these people of the analysis set."""
    data = design.data
    earliest = np.minimum.reduceat(
        np.minimum(data.onset, np.where(data.first <= data.last, data.first - 1, UNKNOWN)),
        data.start[:-1],
    )
    longest = int((data.last - earliest[data.household]).max())
    lags = np.arange(min(longest, interval.settings.last_lag or longest) + 2)
    return Roster(
        hazard=hazard_of(design, person, profile.copy()),
        tails=interval.tails(lags),
        groups=design.group("serial_interval"),
        interval_is_symptom=any(column.symptom for column in data.with_role("serial_interval")),
        start=start,
        size=data.true_sizes[data.household[person[start[:-1]]]],
        at_risk=data.at_risk[person] & (onset >= data.first[person]),
        first=data.first[person],
        last=data.last[person],
        onset=onset.copy(),
        source_rate=np.zeros(len(person)),
        interval_group=np.zeros(len(person), np.int64),
    )


@shared_kernel
def update_roster(theta: Floats, roster: Roster) -> None:
    """Tabulate the rates, the tails and the community's curve at θ."""
    update_hazard(theta, roster.hazard)
    update_tails(theta, roster.tails)


@inner_kernel
def make_infector(theta: Floats, roster: Roster, household: int, case: int, donor: int) -> None:
    """Work out how a case infects. Their symptoms, and what they lack, are those of `donor`."""
    own, lent = roster.hazard.profile[case], roster.hazard.profile[donor]
    size_row = roster.hazard.rates.size_row[roster.size[household]]
    roster.source_rate[case] = source_rate_with_donor(
        theta, roster.hazard.rates, size_row, own, lent
    )
    borrowed = roster.interval_is_symptom or roster.groups[own] < 0
    roster.interval_group[case] = max(roster.groups[lent if borrowed else own], 0)


@inner_kernel
def _mass(roster: Roster, source: int, first: int, last: int) -> float:
    """Sum a case's serial interval, or the community's curve, over the days from first to last."""
    if source == COMMUNITY:
        return curve_over_days(roster.hazard.community, first, last)
    tails, group, onset = roster.tails.value, roster.interval_group[source], roster.onset[source]
    longest = len(roster.tails.x) - 1
    return tails[group, min(first - onset, longest)] - tails[group, min(last + 1 - onset, longest)]


@inner_kernel
def hazard_from(
    theta: Floats, roster: Roster, source: int, contact: int, first: int, last: int
) -> float:
    """Sum the hazard from one source to one contact over the days from first to last."""
    hazard = roster.hazard
    if source != COMMUNITY:
        rate = rate_between(hazard, roster.source_rate[source], source, contact)
        first = max(first, roster.onset[source])
    elif hazard.community.rate_position != ABSENT:
        rate = community_rate(theta, hazard, contact)
    else:
        return 0.0
    if not hazard.changes and first <= last:
        return rate * _mass(roster, source, first, last)
    total = 0.0
    while first <= last:
        ratio, until = stretch(hazard, source, contact, float(first), last + 1.0)
        total += ratio * _mass(roster, source, first, int(until) - 1)
        first = int(until)
    return rate * total


@inner_kernel
def total_hazard(
    theta: Floats, roster: Roster, household: int, contact: int, first: int, last: int
) -> float:
    """Sum a contact's hazard from every source over the days from first to last."""
    total = hazard_from(theta, roster, as_index(COMMUNITY), contact, first, last)
    for source in range(roster.start[household], roster.start[household + 1]):
        if roster.onset[source] <= last and source != contact:
            total += hazard_from(theta, roster, source, contact, first, last)
    return total


@inner_kernel
def person_log_likelihood(theta: Floats, roster: Roster, household: int, person: int) -> float:
    """Return the log-probability of one person's escapes and onset."""
    if not roster.at_risk[person]:
        return 0.0
    onset = roster.onset[person]
    total = -total_hazard(
        theta, roster, household, person, roster.first[person], min(onset - 1, roster.last[person])
    )
    if onset != NEVER:
        total += np.log(
            infection_chance(total_hazard(theta, roster, household, person, onset, onset))
        )
    return total


@inner_kernel
def make_infectors(theta: Floats, roster: Roster, household: int) -> None:
    """Work out how each of a household's cases infects, from their own covariates."""
    for person in range(roster.start[household], roster.start[household + 1]):
        if roster.onset[person] != NEVER:
            make_infector(theta, roster, household, person, person)


@inner_kernel
def _log_chance_of_copy(
    theta: Floats, roster: Roster, mixture: Mixture, chances: Chances, copy: int
) -> float:
    """Return the log chance of one copy's outcomes, and of the values that complete it."""
    make_infectors(theta, roster, copy)
    term = log_chance_of(chances, mixture.copy_categories, copy)
    for person in range(roster.start[copy], roster.start[copy + 1]):
        own = -np.inf
        for option in range(mixture.option_start[person], mixture.option_start[person + 1]):
            roster.hazard.profile[person] = mixture.option_profile[option]
            chance = log_chance_of(chances, mixture.option_categories, option)
            own = log_add(own, chance + person_log_likelihood(theta, roster, copy, person))
        term += own
    return term


def mixture_log_likelihood(
    terms: tuple[Roster, Mixture, Chances], theta: Floats, out: Floats
) -> float:
    """Return the incomplete households' log-likelihood, and fill in the term of each copy."""
    roster, mixture, chances = unpacked(terms)
    update_roster(theta, roster)
    update_chances(theta, chances)
    total = 0.0
    for i in range(len(mixture.weight)):
        first, end = mixture.copy_start[i], mixture.copy_start[i + 1]
        for copy in range(first, end):
            out[copy] = _log_chance_of_copy(theta, roster, mixture, chances, copy)
        total += mixture.weight[i] * log_of_sum(out, first, end)
    return total


@shared_kernel
def _by_household(theta: Floats, roster: Roster, donor: Ints, out: Floats) -> float:
    """Fill in each household's log-likelihood, and return their sum."""
    update_roster(theta, roster)
    total = 0.0
    for household in range(len(roster.start) - 1):
        for person in range(roster.start[household], roster.start[household + 1]):
            if roster.onset[person] != NEVER:
                make_infector(theta, roster, household, person, donor[person])
        own = 0.0
        for person in range(roster.start[household], roster.start[household + 1]):
            own += person_log_likelihood(theta, roster, household, person)
        out[household] = own
        total += own
    return total


@kernel
def household_log_likelihoods(draws: Floats, roster: Roster, everyone: Ints, out: Floats) -> None:
    """Set out[draw, household] to the log-likelihood. `everyone` numbers the roster's people."""
    for draw in range(len(draws)):
        _by_household(draws[draw], roster, everyone, out[draw])


@kernel
def shuffled_log_likelihoods(
    draws: Floats,
    roster: Roster,
    shuffle: Shuffle,
    sweeps: int,
    rng: np.random.Generator,
    scratch: Floats,
    out: Floats,
) -> None:
    """Shuffle before each draw, and fill in its log-likelihood. Both must share their onsets."""
    for draw in range(len(draws)):
        swap_outcomes(shuffle, sweeps, rng)
        out[draw] = _by_household(draws[draw], roster, shuffle.donor, scratch)


@kernel
def source_hazards(draws: Floats, roster: Roster, routes: Ints, out: Floats) -> None:
    """Set out[draw, route] to the hazard of each (household, case, source) on the day of onset."""
    for draw in range(len(draws)):
        theta = draws[draw]
        update_roster(theta, roster)
        for route in range(len(routes)):
            household, case, source = routes[route, 0], routes[route, 1], routes[route, 2]
            if roster.onset[case] == NEVER or not roster.at_risk[case]:
                out[draw, route] = 0.0
                continue
            if source != COMMUNITY:
                make_infector(theta, roster, household, source, source)
            out[draw, route] = hazard_from(
                theta, roster, source, case, roster.onset[case], roster.onset[case]
            )
