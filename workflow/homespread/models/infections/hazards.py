"""The complete-data likelihood: that of the evidence and of everyone's times of infection.

    λ_j(t) = c_j(t) + Σ_{i: T_i < t} g(n) · sus_j · inf_i · pair_ij · f(t − T_i)

Someone at risk adds −∫ λ_j up to T_j or the end of their follow-up, and log λ_j(T_j) if infected.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.classes import Classes, classes_of, log_chance_of_classes
from homespread.models.community import CommunityRisk, update_community
from homespread.models.imputation import Chances, Imputation, update_chances
from homespread.models.infections.durations import Durations, at_time, update_durations
from homespread.models.infections.evidence import (
    TimeEvidence,
    chance_of_evidence,
    update_accuracies,
)
from homespread.models.infections.support import Support
from homespread.models.kernel import as_index, as_position, inner_kernel
from homespread.models.outbreaks import COMMUNITY
from homespread.models.pair_rates import (
    PairRates,
    Seats,
    link_between,
    pair_rate,
    source_rate,
    susceptibility_of,
    update_pair_rates,
)
from homespread.models.parameters import ABSENT
from homespread.study.forms.duration import BOTH, TAILS

EVERYONE = -1
"""This stands for all of a household's members, where one person's position could stand."""


class DatedHouseholds(NamedTuple):
    """All that the kernels need to give each household's complete-data likelihood."""

    rates: PairRates
    generation: Durations
    community: CommunityRisk
    evidence: TimeEvidence
    classes: Classes
    chances: Chances
    groups: Ints
    """Each profile belongs to this community group and this generation time group."""
    start: Ints
    size_row: Ints
    is_cohort: bool
    exposed: Bools
    """This marks the people who are at risk whenever they are not the first to be infected."""
    may_lead: Bools
    """This marks the people who may be the first to be infected. A cohort ignores it."""
    entry: Floats
    """Nobody is at risk before this time, which is −∞ unless the study is a cohort."""
    end: Floats
    profile: Ints
    seats: Seats
    switch_position: Ints
    """The ratios of the `since` covariates stand here in θ, those of susceptibility first."""
    contact_switches: int
    switch_day: Ints
    hazard: Floats
    """Work space: by seat of source and contact in one household, the hazard at the infection.

    The community's hazard stands where the two seats are the same.
    """
    exposure: Floats
    """Work space: likewise, the integral of the hazard that the contact escaped."""
    value: Floats
    """Work space: each household's log-likelihood, as of the last evaluation."""
    sources: Floats
    """Work space: unless it is empty, every household's `hazard`, contact after contact."""


def households_of(
    support: Support, imputation: Imputation, generation: Durations, evidence: TimeEvidence
) -> DatedHouseholds:
    """Lay out every household of an analysis set."""
    data, design = support.data, imputation.design
    roles, profile = (design.susceptibility, design.infectivity), design.profile.copy()
    groups = np.column_stack([design.group("community"), design.group("generation_time")])
    largest = int(data.sizes.max())
    return DatedHouseholds(
        design.pairs.rates(),
        generation,
        design.community,
        evidence,
        classes_of(imputation, np.arange(len(data.sizes)), profile),
        imputation.chances,
        groups.clip(0),
        data.start,
        design.pairs.size_row[data.true_sizes],
        data.design == "cohort",
        support.exposed,
        support.may_lead,
        support.entry,
        support.dating.end,
        profile,
        design.links.seats(np.arange(len(profile))),
        np.concatenate([role.positions[role.switching] for role in roles]),
        len(design.susceptibility.switching),
        np.hstack([role.switch_day for role in roles]),
        np.zeros((largest, largest)),
        np.zeros((largest, largest)),
        np.zeros(len(data.sizes)),
        np.zeros(0),
    )


@inner_kernel
def update_households(theta: Floats, homes: DatedHouseholds) -> float:
    """Tabulate all that depends on θ alone, and return the log-probability of known covariates."""
    update_pair_rates(theta, homes.rates)
    update_durations(theta, homes.generation)
    update_community(theta, homes.community)
    update_accuracies(theta, homes.evidence.results)
    return update_chances(theta, homes.chances)


@inner_kernel
def seats_of(homes: DatedHouseholds, household: int) -> tuple[int, int]:
    """Return where a household's members start and end, which the compiler knows to be positive."""
    first, end = homes.start[household], homes.start[household + 1]
    return as_index(as_position(first)), as_index(as_position(end))


@inner_kernel
def _spell(
    theta: Floats, homes: DatedHouseholds, source: int, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return the product of the `since` ratios that are on, and when that next changes."""
    switches = len(homes.switch_position)
    if source == COMMUNITY:
        switches = homes.contact_switches if homes.community.scaled else 0
    ratio = 1.0
    for k in range(switches):
        day = homes.switch_day[contact if k < homes.contact_switches else source, k]
        if day <= time:
            ratio *= theta[homes.switch_position[k]]
        else:
            stop = min(stop, float(day))
    return ratio, stop


@inner_kernel
def _curve_at(risk: CommunityRisk, time: float) -> tuple[float, float]:
    """Return the community's curve at a time, and its integral from day 0 to then."""
    if len(risk.curve) == 0:
        return 1.0, time
    day = int(min(max(time, 0.0), len(risk.curve) - 1.0))
    return risk.curve[day], risk.total[day] + (time - day) * risk.curve[day]


@inner_kernel
def _from_the_community(
    theta: Floats, homes: DatedHouseholds, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return the community's hazard at `stop`, and its integral from `time` to then."""
    risk, profile = homes.community, homes.profile[contact]
    if risk.rate_position == ABSENT or stop < time:
        return 0.0, 0.0
    rate = theta[risk.rate_position + homes.groups[profile, 0]]
    rate *= susceptibility_of(homes.rates, profile) if risk.scaled else 1.0
    total, before = 0.0, _curve_at(risk, time)[1]
    while True:
        ratio, time = _spell(theta, homes, as_index(COMMUNITY), contact, time, stop)
        height, through = _curve_at(risk, time)
        total, before = total + ratio * (through - before), through
        if not time < stop:
            return rate * ratio * height, rate * total


@inner_kernel
def _expose(theta: Floats, homes: DatedHouseholds, household: int, source: int, moved: int) -> None:
    """Work out one source's hazard to each later contact, unless neither of the two has moved."""
    time, profile, (first, end) = (
        homes.evidence.time,
        homes.profile[source],
        seats_of(homes, household),
    )
    from_source = source_rate(homes.rates, homes.size_row[household], profile)
    # Those who escaped mostly share an end of follow-up, and so this value of the distribution.
    known_at, below, density = 0.0, 0.0, 0.0
    for contact in range(first, end):
        is_stale = (moved == EVERYONE) | (moved == source) | (moved == contact)
        if not (is_stale and time[source] < time[contact] and homes.exposed[contact]):
            continue
        now, stop = time[source], min(time[contact], homes.end[contact])
        total, before, ratio = 0.0, 0.0, 0.0
        wanted = BOTH if time[contact] < np.inf else TAILS
        while now < stop:
            if now < homes.entry[contact]:
                ratio, now = 0.0, min(homes.entry[contact], stop)
            else:
                ratio, now = _spell(theta, homes, source, contact, now, stop)
            if now - time[source] != known_at or wanted == BOTH:
                known_at, group = now - time[source], homes.groups[profile, 1]
                below, _, density = at_time(homes.generation, group, known_at, wanted)
            total, before = total + ratio * (below - before), below
        link = link_between(homes.rates, homes.seats, source, contact)
        rate = pair_rate(homes.rates, from_source, homes.profile[contact], link)
        homes.hazard[source - first, contact - first] = rate * ratio * density
        homes.exposure[source - first, contact - first] = rate * total


@inner_kernel
def other_illness(theta: Floats, homes: DatedHouseholds) -> float:
    """Return the chance that a cause other than the infection makes someone ill on one day."""
    position = homes.evidence.share_position
    return 0.0 if position == ABSENT else -np.expm1(-theta[position + 1])


@inner_kernel
def household_log_likelihood(
    theta: Floats, homes: DatedHouseholds, household: int, moved: int, other: float
) -> float:
    """Return one household's log-likelihood, given `other_illness`.

    Since this household was last evaluated, and no other, only the time of `moved` has changed.
    """
    evidence, time = homes.evidence, homes.evidence.time
    first, end = seats_of(homes, household)
    leader = first
    for person in range(first, end):
        if time[person] < np.inf:
            _expose(theta, homes, household, person, moved)
            leader = person if time[person] < time[leader] else leader
    if not (homes.is_cohort or homes.may_lead[leader]):
        return -np.inf
    total, product, share = log_chance_of_classes(homes.classes, homes.chances, household), 1.0, 1.0
    if evidence.share_position != ABSENT:
        share = theta[evidence.share_position]
        total -= theta[evidence.share_position + 1] * evidence.days_spared[household]
    for person in range(first, end):
        product *= chance_of_evidence(evidence, person, share, other)
        if homes.exposed[person] and (homes.is_cohort or person != leader):
            since = homes.entry[person] if homes.is_cohort else time[leader]
            stop, seat = min(time[person], homes.end[person]), person - first
            hazard, exposure = _from_the_community(theta, homes, person, since, stop)
            homes.hazard[seat, seat] = hazard
            for source in range(first, end):
                if time[source] < time[person]:
                    hazard += homes.hazard[source - first, seat]
                    exposure += homes.exposure[source - first, seat]
            total -= exposure
            product *= hazard if time[person] < np.inf else 1.0
        if not 1e-50 < product < 1e50:
            total, product = total + np.log(product), 1.0
    return float(total + np.log(product))


def complete_log_likelihood(theta: Floats, homes: DatedHouseholds) -> float:
    """Return the log-likelihood at the current times, and note each household's."""
    total, other, noted = update_households(theta, homes), other_illness(theta, homes), 0
    for household in range(len(homes.value)):
        value = household_log_likelihood(theta, homes, household, as_index(EVERYONE), other)
        homes.value[household], total = value, total + value
        size = homes.start[household + 1] - homes.start[household] if len(homes.sources) else 0
        for contact in range(size):
            for source in range(size):
                homes.sources[noted], noted = homes.hazard[source, contact], noted + 1
    return total
