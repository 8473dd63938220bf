"""Each household's final-size term, from its members."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.effects import Effects, update_effects
from homespread.models.final_size.chains import ChainBinomial, take_steps
from homespread.models.final_size.epidemic import (
    CASE_COMMUNITY,
    CASE_TYPE,
    CLASS,
    CLASS_COUNT,
    CLASS_RATE,
    COUNT,
    INDEX_RATE,
    SUSCEPTIBILITY,
    Outbreak,
    log_all_infected,
)
from homespread.models.kernel import inner_kernel, kernel
from homespread.models.shuffle import Shuffle, swap_outcomes
from homespread.models.size import SizeRates, update_size_rates
from homespread.models.traits import Infectors, infectivity_of
from homespread.prepare.analysis_set import NEVER

SAME, NONE = -1, -2
"""In place of the position of a separate rate for contacts."""


class Households(NamedTuple):
    size: SizeRates
    susceptibility: Effects
    infectors: Infectors
    secondary_at: int
    community_at: Ints
    """By profile: where its α stands, or −1."""
    scaled: bool
    community: Floats
    """Scratch, by profile: −log B."""
    community_chance: Floats
    """And 1 − B."""
    start: Ints
    is_index: Bools
    onset: Ints
    profile: Ints
    donor: Ints
    repeats: Bools
    """This household's cases are just like the last one's, and that part need not be redone."""
    outbreak: Outbreak
    chains: ChainBinomial


@inner_kernel
def update_households(theta: Floats, h: Households) -> None:
    update_size_rates(theta, h.size)
    update_effects(theta, h.susceptibility)
    for profile in range(len(h.community)):
        at = h.community_at[profile]
        h.community[profile] = theta[at] if at >= 0 else 0.0
        if h.scaled:
            h.community[profile] *= h.susceptibility.value[profile]
        h.community_chance[profile] = -math.expm1(-h.community[profile])


@inner_kernel
def case_rate(theta: Floats, h: Households, household: int, case: int, donor: int) -> float:
    """g(n) times the case's infectivity."""
    size = h.size.class_of_size[h.start[household + 1] - h.start[household]]
    rate = h.size.value[size]
    if not h.is_index[case] and h.secondary_at != SAME:
        if h.secondary_at == NONE:
            return 0.0
        rate = theta[h.secondary_at] * h.size.factor[size]
        rate *= math.exp(theta[h.size.exponent_at] * h.size.slope[size])
    return rate * infectivity_of(theta, h.infectors, h.profile[case], h.profile[donor])


@inner_kernel
def _update_chains(theta: Floats, h: Households) -> None:
    exposures = h.chains.exposures
    for i in range(len(exposures)):
        profile, infectors, case = exposures[i, 0], exposures[i, 1], exposures[i, 3]
        hazard = h.community[profile] if exposures[i, 4] else 0.0
        if infectors:
            rate = case_rate(theta, h, exposures[i, 2], case, case)
            hazard += infectors * rate * h.susceptibility.value[profile]
        h.chains.chance[i] = -math.expm1(-hazard)
    take_steps(h.chains)


@inner_kernel
def _pressure(theta: Floats, h: Households, household: int) -> float:
    """The sum of the cases' rates."""
    pressure = 0.0
    for case in range(h.start[household], h.start[household + 1]):
        if h.onset[case] != NEVER:
            pressure += case_rate(theta, h, household, case, h.donor[case])
    return pressure


@inner_kernel
def _of_cases(theta: Floats, h: Households, household: int, others: float) -> float:
    """Sort the cases into types and classes, and find their term."""
    o = h.outbreak
    cases = types = classes = index_cases = 0
    for case in range(h.start[household], h.start[household + 1]):
        if h.onset[case] == NEVER:
            continue
        rate = case_rate(theta, h, household, case, h.donor[case])
        if h.is_index[case]:
            o.real[INDEX_RATE, index_cases] = rate
            index_cases += 1
            continue
        c = -1
        if rate > 0:
            c = 0
            while c < classes and o.real[CLASS_RATE, c] != rate:
                c += 1
            if c == classes:
                o.real[CLASS_RATE, c], o.whole[CLASS_COUNT, c], classes = rate, 0, classes + 1
            o.whole[CLASS_COUNT, c] += 1
        susceptibility, k = h.susceptibility.value[h.profile[case]], 0
        while k < types and (o.whole[CLASS, k] != c or o.real[SUSCEPTIBILITY, k] != susceptibility):
            k += 1
        if k == types:
            o.whole[CLASS, k], o.whole[COUNT, k], types = c, 0, types + 1
            o.real[SUSCEPTIBILITY, k] = susceptibility
        o.whole[COUNT, k] += 1
        o.whole[CASE_TYPE, cases], o.real[CASE_COMMUNITY, cases] = (
            k,
            h.community_chance[h.profile[case]],
        )
        cases += 1
    if types == 0 and not (o.exponential and index_cases):
        return 0.0
    return log_all_infected(o, cases, types, classes, index_cases, others)


@inner_kernel
def by_household(theta: Floats, h: Households, out: Floats) -> None:
    """The log-probability that exactly these members were infected."""
    update_households(theta, h)
    _update_chains(theta, h)
    of_cases = pressure = 0.0
    for household in range(len(h.start) - 1):
        others = community = 0.0
        for person in range(h.start[household], h.start[household + 1]):
            if h.onset[person] == NEVER:
                others += h.susceptibility.value[h.profile[person]]
                community += h.community[h.profile[person]]
        if not h.repeats[household]:
            chance = h.chains.value[h.chains.root[household]]
            known = chance > 1e-280  # It is listed, and has not underflowed.
            of_cases = math.log(chance) if known else _of_cases(theta, h, household, others)
            pressure = 0.0 if h.outbreak.exponential else _pressure(theta, h, household)
        out[household] = of_cases - community - others * pressure


@kernel
def household_log_likelihoods(
    draws: Floats,
    h: Households,
    shuffle: Shuffle,
    sweeps: int,
    rng: np.random.Generator,
    out: Floats,
) -> None:
    """With sweeps, the outcomes are shuffled first. The two must then share onsets and donors."""
    for draw in range(len(draws)):
        swap_outcomes(shuffle, sweeps, rng)
        by_household(draws[draw], h, out[draw])
