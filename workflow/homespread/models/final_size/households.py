"""Computes each household's final-size term from its members."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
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
from homespread.models.kernel import as_index, inner_kernel, kernel
from homespread.models.pair_rates import (
    PairRates,
    pair_rate,
    size_row_of,
    source_rate_with_donor,
    susceptibility_of,
    update_pair_rates,
)
from homespread.models.parameters import ABSENT
from homespread.models.shuffle import Shuffle, swap_outcomes
from homespread.prepare.analysis_set import NEVER


class Households(NamedTuple):
    """The members of some households, with all that the final-size kernels need."""

    rates: PairRates
    community_position: Ints
    """Each profile's α stands at this position in θ, or is `ABSENT`."""
    scaled: bool
    """Susceptibility applies to the community hazard too."""
    community: Floats
    """Work space: each profile's hazard from the community, over the whole outbreak."""
    community_chance: Floats
    """Work space: each profile's chance of infection from the community."""
    start: Ints
    size: Ints
    """This is each household's size n, which counts any members who have no row."""
    is_index: Bools
    onset: Ints
    profile: Ints
    donor: Ints
    """Each case takes their symptoms from this person, who differs only after a shuffle."""
    repeats: Bools
    """This marks a household whose cases are just like the last one's, so their term is reused."""
    period: int
    """This is the infectious period's place in `INFECTIOUS_PERIODS`."""
    outbreak: Outbreak
    chains: ChainBinomial


@inner_kernel
def update_households(theta: Floats, homes: Households) -> None:
    """Tabulate the rates and the community's risks at θ."""
    update_pair_rates(theta, homes.rates)
    for profile in range(len(homes.community)):
        position = homes.community_position[profile]
        homes.community[profile] = 0.0 if position == ABSENT else theta[position]
        if homes.scaled:
            homes.community[profile] *= susceptibility_of(homes.rates, profile)
        homes.community_chance[profile] = -np.expm1(-homes.community[profile])


@inner_kernel
def case_rate(theta: Floats, homes: Households, household: int, case: int, donor: int) -> float:
    """Return the rate at which a case infects a housemate whose susceptibility is 1."""
    row = size_row_of(homes.rates, homes.size[household], homes.is_index[case])
    return source_rate_with_donor(
        theta, homes.rates, row, homes.profile[case], homes.profile[donor]
    )


@inner_kernel
def _update_chains(theta: Floats, homes: Households) -> None:
    """Compute the chance of each exposure, and then every step of the chain binomial."""
    exposures = homes.chains.exposures
    for i in range(len(exposures)):
        profile, infectors, case = exposures[i, 0], exposures[i, 1], exposures[i, 3]
        hazard = homes.community[profile] if exposures[i, 4] else 0.0
        if infectors:
            rate = case_rate(theta, homes, exposures[i, 2], case, case)
            hazard += pair_rate(homes.rates, infectors * rate, profile)
        homes.chains.chance[i] = -np.expm1(-hazard)
    take_steps(homes.chains)


@inner_kernel
def _pressure(theta: Floats, homes: Households, household: int) -> float:
    """Sum the rates of a household's cases."""
    pressure = 0.0
    for case in range(homes.start[household], homes.start[household + 1]):
        if homes.onset[case] != NEVER:
            pressure += case_rate(theta, homes, household, case, homes.donor[case])
    return pressure


@inner_kernel
def _log_chance_of_cases(theta: Floats, homes: Households, household: int, others: float) -> float:
    """Sort a household's cases into types and classes, and find the chance of them all."""
    work = homes.outbreak
    cases = types = classes = index_cases = as_index(0)
    for case in range(homes.start[household], homes.start[household + 1]):
        if homes.onset[case] == NEVER:
            continue
        rate = case_rate(theta, homes, household, case, homes.donor[case])
        if homes.is_index[case]:
            work.real[INDEX_RATE, index_cases] = rate
            index_cases += 1
            continue
        c = -1
        if rate > 0:
            c = 0
            while c < classes and work.real[CLASS_RATE, c] != rate:
                c += 1
            if c == classes:
                work.real[CLASS_RATE, c], work.whole[CLASS_COUNT, c], classes = rate, 0, classes + 1
            work.whole[CLASS_COUNT, c] += 1
        susceptibility, k = susceptibility_of(homes.rates, homes.profile[case]), 0
        while k < types and (
            work.whole[CLASS, k] != c or work.real[SUSCEPTIBILITY, k] != susceptibility
        ):
            k += 1
        if k == types:
            work.whole[CLASS, k], work.whole[COUNT, k], types = c, 0, types + 1
            work.real[SUSCEPTIBILITY, k] = susceptibility
        work.whole[COUNT, k] += 1
        work.whole[CASE_TYPE, cases], work.real[CASE_COMMUNITY, cases] = (
            k,
            homes.community_chance[homes.profile[case]],
        )
        cases += 1
    if types == 0 and not (work.memoryless and index_cases):
        return 0.0
    return log_all_infected(work, cases, types, classes, index_cases, others)


@inner_kernel
def by_household(theta: Floats, homes: Households, out: Floats) -> None:
    """Fill in each household's log-probability that exactly its cases were infected."""
    update_households(theta, homes)
    _update_chains(theta, homes)
    of_cases = pressure = 0.0
    for household in range(len(homes.start) - 1):
        others = community = 0.0
        for person in range(homes.start[household], homes.start[household + 1]):
            if homes.onset[person] == NEVER:
                others += susceptibility_of(homes.rates, homes.profile[person])
                community += homes.community[homes.profile[person]]
        if not homes.repeats[household]:
            chance = homes.chains.value[homes.chains.root[household]]
            known = chance > 1e-280  # It is listed, and has not underflowed.
            of_cases = (
                np.log(chance) if known else _log_chance_of_cases(theta, homes, household, others)
            )
            pressure = 0.0 if homes.outbreak.memoryless else _pressure(theta, homes, household)
        out[household] = of_cases - community - others * pressure


@kernel
def household_log_likelihoods(
    draws: Floats,
    homes: Households,
    shuffle: Shuffle,
    sweeps: int,
    rng: np.random.Generator,
    out: Floats,
) -> None:
    """Set out[draw, household] to the log-likelihood, after some sweeps of a shuffle.

    With any sweeps, the households and the shuffle must share their onsets and donors.
    """
    for draw in range(len(draws)):
        swap_outcomes(shuffle, sweeps, rng)
        by_household(draws[draw], homes, out[draw])
