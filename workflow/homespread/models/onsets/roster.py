"""The onsets hazards person by person, for what the collapsed form cannot give:
simulation, shuffled outcomes, each household's own likelihood, and imputation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.community import CommunityRisk, shape_between, update_community
from homespread.models.design import Design
from homespread.models.effects import Effects, effects, update_effects
from homespread.models.imputation import Chances, Mixture, log_add, log_chance_of
from homespread.models.kernel import as_index, inner_kernel, kernel, shared_kernel
from homespread.models.onsets.collapsed import infection_chance
from homespread.models.serial_interval import Interval, Tails, update_tails
from homespread.models.shuffle import Shuffle, swap_outcomes
from homespread.models.size import SizeRates, update_size_rates
from homespread.models.traits import Infectors, infectivity_of, infectors
from homespread.prepare.analysis_set import NEVER, UNKNOWN

COMMUNITY = -1
"""The source that is not a member."""


class Roster(NamedTuple):
    size: SizeRates
    susceptibility: Effects
    infectors: Infectors
    tails: Tails
    """At every lag from 0. The last entry holds for all later ones."""
    community: CommunityRisk
    groups: Ints
    """By profile: the community group, and the serial interval group."""
    interval_is_symptom: bool
    start: Ints
    at_risk: Bools
    first: Ints
    last: Ints
    onset: Ints
    profile: Ints
    switch_at: Ints
    """The parameters of the `since` covariates: those of susceptibility, then of infectivity."""
    contact_switches: int
    switch_day: Ints
    strength: Floats
    """Scratch, for each case: g(n) times their infectivity."""
    interval_group: Ints
    """Scratch, for each case."""


def roster(
    design: Design, interval: Interval, start: Ints, person: Ints, onset: Ints, profile: Ints
) -> Roster:
    """The roster of some households, whose members stand for these people of the analysis set."""
    data, roles = design.data, (design.susceptibility, design.infectivity)
    earliest = np.minimum.reduceat(
        np.minimum(data.onset, np.where(data.first <= data.last, data.first - 1, UNKNOWN)),
        data.start[:-1],
    )
    longest = int((data.last - earliest[data.household]).max())
    lags = np.arange(min(longest, interval.settings.last_lag or longest) + 2)
    return Roster(
        design.size,
        effects(design.susceptibility.at, design.susceptibility.x),
        infectors(design.infectivity),
        interval.tails(lags),
        design.community,
        np.column_stack(
            [np.maximum(design.group("community"), 0), design.group("serial_interval")]
        ),
        any(covariate.symptom for covariate in data.with_role("serial_interval")),
        start,
        data.at_risk[person] & (onset >= data.first[person]),
        data.first[person],
        data.last[person],
        onset.copy(),
        profile.copy(),
        np.concatenate([role.at + role.switching for role in roles]),
        len(design.susceptibility.switching),
        np.hstack([role.switch_day[person] for role in roles]),
        np.zeros(len(person)),
        np.zeros(len(person), np.int64),
    )


@shared_kernel
def update_roster(theta: Floats, r: Roster) -> None:
    update_size_rates(theta, r.size)
    update_effects(theta, r.susceptibility)
    update_tails(theta, r.tails)
    update_community(theta, r.community)


@inner_kernel
def make_infector(theta: Floats, r: Roster, household: int, case: int, donor: int) -> None:
    """Work out how a case infects. Their symptoms, and what they lack, are those of `donor`."""
    own, lent = r.profile[case], r.profile[donor]
    size_class = r.size.class_of_size[r.start[household + 1] - r.start[household]]
    r.strength[case] = r.size.value[size_class] * infectivity_of(theta, r.infectors, own, lent)
    borrowed = r.interval_is_symptom or r.groups[own, 1] < 0
    r.interval_group[case] = max(r.groups[lent if borrowed else own, 1], 0)


@inner_kernel
def hazard(theta: Floats, r: Roster, source: int, contact: int, first: int, last: int) -> float:
    """The hazard from one source to one contact, summed over the days from first to last."""
    profile, outside = r.profile[contact], source == COMMUNITY
    if outside:
        if r.community.at < 0:
            return 0.0
        rate = theta[r.community.at + r.groups[profile, 0]]
        switches = r.contact_switches if r.community.scaled else 0
    else:
        rate, first, switches = r.strength[source], max(first, r.onset[source]), len(r.switch_at)
    if r.community.scaled or not outside:
        rate *= r.susceptibility.value[profile]
    total = 0.0
    while first <= last:
        ratio, until = 1.0, last
        for k in range(switches):
            day = r.switch_day[contact if k < r.contact_switches else source, k]
            if day <= first:
                ratio *= theta[r.switch_at[k]]
            else:
                until = min(until, day - 1)
        if outside:
            total += ratio * shape_between(r.community, first, until)
        else:
            group, onset, end = r.interval_group[source], r.onset[source], len(r.tails.x) - 1
            before = r.tails.value[group, min(first - onset, end)]
            total += ratio * (before - r.tails.value[group, min(until + 1 - onset, end)])
        first = until + 1
    return rate * total


@inner_kernel
def total_hazard(
    theta: Floats, r: Roster, household: int, contact: int, first: int, last: int
) -> float:
    total = hazard(theta, r, as_index(COMMUNITY), contact, first, last)
    for source in range(r.start[household], r.start[household + 1]):
        if r.onset[source] <= last and source != contact:
            total += hazard(theta, r, source, contact, first, last)
    return total


@inner_kernel
def person_log_likelihood(theta: Floats, r: Roster, household: int, person: int) -> float:
    if not r.at_risk[person]:
        return 0.0
    onset = r.onset[person]
    total = -total_hazard(
        theta, r, household, person, r.first[person], min(onset - 1, r.last[person])
    )
    if onset != NEVER:
        total += math.log(infection_chance(total_hazard(theta, r, household, person, onset, onset)))
    return total


@inner_kernel
def make_infectors(theta: Floats, r: Roster, household: int) -> None:
    for person in range(r.start[household], r.start[household + 1]):
        if r.onset[person] != NEVER:
            make_infector(theta, r, household, person, person)


@shared_kernel
def mixture_log_likelihood(theta: Floats, r: Roster, mixture: Mixture, chances: Chances) -> float:
    """The incomplete households' terms. The roster's households are their copies."""
    update_roster(theta, r)
    total = 0.0
    for i in range(len(mixture.weight)):
        summed = -np.inf
        for copy in range(mixture.copy_start[i], mixture.copy_start[i + 1]):
            make_infectors(theta, r, copy)
            term = log_chance_of(chances, mixture.copy_categories, copy)
            for person in range(r.start[copy], r.start[copy + 1]):
                own = -np.inf
                for option in range(mixture.option_start[person], mixture.option_start[person + 1]):
                    r.profile[person] = mixture.option_profile[option]
                    chance = log_chance_of(chances, mixture.option_categories, option)
                    own = log_add(own, chance + person_log_likelihood(theta, r, copy, person))
                term += own
            summed = log_add(summed, term)
        total += mixture.weight[i] * summed
    return total


@shared_kernel
def _by_household(theta: Floats, r: Roster, donor: Ints, out: Floats) -> float:
    """Fills in each household's log-likelihood, and returns their sum."""
    update_roster(theta, r)
    total = 0.0
    for household in range(len(r.start) - 1):
        for person in range(r.start[household], r.start[household + 1]):
            if r.onset[person] != NEVER:
                make_infector(theta, r, household, person, donor[person])
        own = 0.0
        for person in range(r.start[household], r.start[household + 1]):
            own += person_log_likelihood(theta, r, household, person)
        out[household] = own
        total += own
    return total


@kernel
def household_log_likelihoods(draws: Floats, r: Roster, everyone: Ints, out: Floats) -> None:
    for draw in range(len(draws)):
        _by_household(draws[draw], r, everyone, out[draw])


@kernel
def shuffled_log_likelihoods(
    draws: Floats,
    r: Roster,
    shuffle: Shuffle,
    sweeps: int,
    rng: np.random.Generator,
    scratch: Floats,
    out: Floats,
) -> None:
    """The roster and the shuffle must share their array of onsets."""
    for draw in range(len(draws)):
        swap_outcomes(shuffle, sweeps, rng)
        out[draw] = _by_household(draws[draw], r, shuffle.donor, scratch)


@kernel
def source_hazards(draws: Floats, r: Roster, routes: Ints, out: Floats) -> None:
    """Fills out[draw, route] with each (household, case, source)'s hazard on the day of onset."""
    for draw in range(len(draws)):
        theta = draws[draw]
        update_roster(theta, r)
        for route in range(len(routes)):
            household, case, source = routes[route, 0], routes[route, 1], routes[route, 2]
            if source != COMMUNITY:
                make_infector(theta, r, household, source, source)
            out[draw, route] = hazard(theta, r, source, case, r.onset[case], r.onset[case])
