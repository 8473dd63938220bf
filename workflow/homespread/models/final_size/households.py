"""Computes each household's final-size term from its members."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.models.final_size.averaged import with_tabulation
from homespread.models.final_size.chains import take_steps
from homespread.models.final_size.epidemic import log_chance_of_none, log_chance_of_state, spread
from homespread.models.final_size.found import condition_on_being_found
from homespread.models.final_size.members import (
    Households,
    case_rate,
    describe,
    escapers,
    rate_to,
    update_households,
)
from homespread.models.final_size.outbreak import STATES, TYPES
from homespread.models.final_size.uncertain import (
    draw_statuses,
    keep_final_states,
    log_sum_over_statuses,
)
from homespread.models.hazard.pair_rates import susceptibility_of
from homespread.models.jit.binding import WITH_OUTPUT, Bound, call_with_output
from homespread.models.jit.kernel import (
    as_flag,
    as_position,
    inner_kernel,
    kernel,
    shared_kernel,
)
from homespread.models.jit.llvm import unpacked
from homespread.models.shuffle import Shuffle, swap_outcomes
from homespread.prepare.analysis_set import NEVER


@inner_kernel
def _update_chains(theta: Floats, homes: Households) -> None:
    """Compute the chance of each exposure, and then every step of the chain binomial."""
    chains = homes.chains
    for i in range(len(chains.routes)):
        household, case, contact = chains.routes[i, 0], chains.routes[i, 1], chains.routes[i, 2]
        chains.rate[i] = rate_to(
            homes, case_rate(theta, homes, household, case, case), case, contact
        )
    for i in range(len(chains.exposures)):
        hazard = homes.community[chains.exposures[i, 0]] if chains.exposures[i, 1] else 0.0
        for source in range(chains.exposures[i, 2], chains.exposures[i, 3]):
            hazard += chains.sources[source, 1] * chains.rate[chains.sources[source, 0]]
        chains.chance[i] = -np.expm1(-hazard)
    take_steps(chains)


@inner_kernel
def _pressure(theta: Floats, homes: Households, household: int) -> float:
    """Sum the rates of a household's cases, with kinds of pair over all its escapers too."""
    pressure = 0.0
    for case in range(homes.start[household], homes.start[household + 1]):
        if homes.onset[case] != NEVER:
            rate = case_rate(theta, homes, household, case, homes.donor[case])
            pressure += rate * escapers(homes, household, case, 1.0)
    return pressure


@inner_kernel
def _log_chance_of_cases(theta: Floats, homes: Households, household: int) -> float:
    """Return the log chance that all a household's cases are infected, or NaN if out of room."""
    chance, work = homes.chains.value[homes.chains.root[household]], homes.outbreak
    if chance > 1e-280:  # It is listed, and has not underflowed.
        return np.log(chance)
    describe(theta, homes, household, as_flag(False))
    if work.number[TYPES] == 0:
        return log_chance_of_none(theta, work)
    if not spread(theta, work):
        return np.nan
    return log_chance_of_state(theta, work, work.number[STATES] - 1)


@inner_kernel
def _count_outcomes(homes: Households, household: int) -> tuple[float, float, int]:
    """Sum the escapers' susceptibilities and their community hazards, and count the cases."""
    susceptibility, community, cases = 0.0, 0.0, 0
    for person in range(
        as_position(homes.start[household]), as_position(homes.start[household + 1])
    ):
        if homes.onset[person] != NEVER:
            cases += homes.at_risk[person]
        elif homes.at_risk[person]:
            profile = as_position(homes.profile[person])
            susceptibility += susceptibility_of(homes.rates, profile)
            community += homes.community[profile]
    return susceptibility, community, cases


@inner_kernel
def _with_known_statuses(theta: Floats, homes: Households, out: Floats) -> None:
    _update_chains(theta, homes)
    of_cases = pressure = 0.0
    for household in range(len(out)):
        others, community, cases = _count_outcomes(homes, household)
        if not homes.repeats[household]:
            is_trivial = homes.separable and cases == 0
            of_cases = 0.0 if is_trivial else _log_chance_of_cases(theta, homes, household)
            pressure = _pressure(theta, homes, household) if homes.separable else 0.0
        out[household] = (
            of_cases - community - pressure * (1.0 if len(homes.link_index.row) else others)
        )


@shared_kernel
def _log_chance_of_readings(theta: Floats, homes: Households, household: int) -> float:
    """Return the log chance of a household's readings, or NaN if it has too many states."""
    if not homes.repeats[household]:
        describe(theta, homes, household, as_flag(False))
        if not spread(theta, homes.outbreak):
            return np.nan
        keep_final_states(theta, homes.outbreak, homes.sums)
    total, first = 0.0, homes.start[household]
    for person in range(first, homes.start[household + 1]):
        reading = homes.own_readings[person - first] = homes.reading[homes.donor[person]]
        total += homes.readings.log_greater[reading]
        if homes.onset[person] == NEVER and homes.at_risk[person]:
            total -= homes.community[homes.profile[person]]
    return total + log_sum_over_statuses(
        homes.outbreak, homes.sums, homes.readings, homes.own_readings
    )


def _fill_terms(homes: Households, theta: Floats, out: Floats) -> float:
    homes = unpacked(homes)
    update_households(theta, homes)
    if len(homes.reading):
        for household in range(len(out)):
            out[household] = _log_chance_of_readings(theta, homes, household)
    else:
        _with_known_statuses(theta, homes, out)
    if homes.finding:
        condition_on_being_found(theta, homes, out)
    return 0.0


def runnable(homes: Households) -> Households:
    """Return the households with any separate kernel that their outbreaks need."""
    return homes._replace(outbreak=with_tabulation(homes.outbreak))


def bound_terms(homes: Households) -> Bound:
    """Return the kernel that fills in the log-probability of what was seen in each household."""
    return WITH_OUTPUT.bind(_fill_terms, runnable(homes))


@kernel
def draw_infections(draws: Floats, homes: Households, rng: np.random.Generator, out: Bools) -> None:
    """Mark in out[draw] the people at risk who are drawn as infected, given their readings."""
    for draw in range(len(draws)):
        update_households(draws[draw], homes)
        for household in range(len(homes.start) - 1):
            if _log_chance_of_readings(draws[draw], homes, household) > -np.inf:
                infected = out[draw, homes.start[household] :]
                draw_statuses(
                    homes.outbreak, homes.sums, homes.readings, homes.own_readings, rng, infected
                )


@kernel
def household_log_likelihoods(
    draws: Floats,
    homes: Bound,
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
        call_with_output(homes, draws[draw], out[draw])
