"""The complete-data likelihood: that of the evidence and of everyone's times of infection.

    λ_j(t) = c_j(t) + Σ_{i: T_i < t} g(n) · sus_j · inf_i · pair_ij · f(t − T_i)

Someone at risk adds −∫ λ_j up to T_j or the end of their follow-up, and log λ_j(T_j) if infected.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.binding import unpacked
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
    sequence: Ints
    """This lists the households with like beside like, which lets the processor guess ahead."""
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
    """Work space: by seat of contact and source in one household, the hazard at the infection.

    The community's hazard stands where the two seats are the same.
    """
    exposure: Floats
    """Work space: likewise, the integral of the hazard that the contact escaped."""
    seen: Floats
    """Work space: by seat, the chance of all that was seen of each member."""
    sources: Floats
    """Work space: unless it is empty, every household's `hazard`, contact after contact."""


def households_of(
    support: Support, imputation: Imputation, generation: Durations, evidence: TimeEvidence
) -> DatedHouseholds:
    """Lay out every household of an analysis set."""
    data, design = support.data, imputation.design
    roles, profile = (design.susceptibility, design.infectivity), design.profile.copy()
    groups = np.column_stack([design.group("community"), design.group("generation_time")])
    largest, seat = int(data.sizes.max()), np.arange(len(profile)) - data.start[data.household]
    return DatedHouseholds(
        design.pairs.rates(),
        generation,
        design.community,
        evidence,
        classes_of(imputation, np.arange(len(data.sizes)), profile),
        imputation.chances,
        groups.clip(0),
        data.start,
        np.lexsort([np.add.reduceat(support.must * 2.0**-seat, data.start[:-1]), data.sizes]),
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
        np.zeros(largest),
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
def spell(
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
def pair_spell(
    theta: Floats, homes: DatedHouseholds, source: int, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return `spell` for two housemates, which has a ratio of 0 until the contact is at risk."""
    if time < homes.entry[contact]:
        return 0.0, min(homes.entry[contact], stop)
    return spell(theta, homes, source, contact, time, stop)


@inner_kernel
def _curve_at(risk: CommunityRisk, time: float) -> tuple[float, float]:
    """Return the community's curve at a time, and its integral from day 0 to then."""
    if len(risk.curve) == 0:
        return 1.0, time
    day = int(min(max(time, 0.0), len(risk.curve) - 1.0))
    return risk.curve[day], risk.total[day] + (time - day) * risk.curve[day]


@inner_kernel
def from_the_community(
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
        ratio, time = spell(theta, homes, as_index(COMMUNITY), contact, time, stop)
        height, through = _curve_at(risk, time)
        total, before = total + ratio * (through - before), through
        if not time < stop:
            return rate * ratio * height, rate * total


@inner_kernel
def _expose(
    theta: Floats, homes: DatedHouseholds, household: int, person: int, both_ways: bool
) -> None:
    """Work out the hazards from one person to each housemate, and perhaps those to them too."""
    time, (first, end) = homes.evidence.time, seats_of(homes, household)
    # Those who escaped mostly share an end of follow-up, and so this value of the distribution.
    known_source, known_at, below = -1, 0.0, 0.0
    for other in range(first, end):
        if not both_ways and time[other] < time[person]:
            continue
        source, contact = (person, other) if time[person] < time[other] else (other, person)
        row, column = as_position(contact - first), as_position(source - first)
        homes.hazard[column, row] = homes.exposure[column, row] = 0.0
        now, stop = time[source], min(time[contact], homes.end[contact])
        if not (now < stop and homes.exposed[contact]):
            homes.hazard[row, column] = homes.exposure[row, column] = 0.0
            continue
        profile, wanted = homes.profile[source], BOTH if time[contact] < np.inf else TAILS
        total, before, ratio, density = 0.0, 0.0, 0.0, 0.0
        while now < stop:
            ratio, now = pair_spell(theta, homes, source, contact, now, stop)
            if wanted == BOTH or now != known_at or source != known_source:
                known_source, known_at, group = source, now, homes.groups[profile, 1]
                below, _, density = at_time(homes.generation, group, now - time[source], wanted)
            total, before = total + ratio * (below - before), below
        from_source = source_rate(homes.rates, homes.size_row[household], profile)
        link = link_between(homes.rates, homes.seats, source, contact)
        rate = pair_rate(homes.rates, from_source, homes.profile[contact], link)
        homes.hazard[row, column] = rate * ratio * density
        homes.exposure[row, column] = rate * total


@inner_kernel
def leader_of(homes: DatedHouseholds, household: int) -> int:
    """Return the member who was infected first."""
    time, (first, end) = homes.evidence.time, seats_of(homes, household)
    leader, earliest = first, time[first]
    for person in range(first + 1, end):
        leader = person if time[person] < earliest else leader
        earliest = min(earliest, time[person])
    return leader


@inner_kernel
def at_risk_between(homes: DatedHouseholds, person: int, leader: int) -> tuple[float, float]:
    """Return the times from which and until which someone is exposed to the community."""
    time = homes.evidence.time
    since = homes.entry[person] if homes.is_cohort else time[leader]
    return since, min(time[person], homes.end[person])


@inner_kernel
def is_at_risk(homes: DatedHouseholds, person: int, leader: int) -> bool:
    """Say whether someone's escape or infection adds to the likelihood."""
    return bool(homes.exposed[person] & (homes.is_cohort | (person != leader)))


@inner_kernel
def illness_chances(theta: Floats, homes: DatedHouseholds) -> tuple[float, float, float]:
    """Return p, the daily rate of illness from other causes, and the chance of that on one day."""
    position = homes.evidence.share_position
    if position == ABSENT:
        return 1.0, 0.0, 0.0
    return theta[position], theta[position + 1], -np.expm1(-theta[position + 1])


@inner_kernel
def household_likelihood(
    theta: Floats,
    homes: DatedHouseholds,
    household: int,
    moved: int,
    illness: tuple[float, float, float],
) -> tuple[float, float]:
    """Return one household's likelihood as (a, b), which stands for exp(a) · b.

    Since this household was last evaluated, and no other, only the time of `moved` has changed.
    `illness` is what `illness_chances` gives.
    """
    evidence, time, (share, rate, other) = homes.evidence, homes.evidence.time, illness
    first, end = seats_of(homes, household)
    for person in range(first, end) if moved == EVERYONE else range(moved, moved + 1):
        _expose(theta, homes, household, person, moved != EVERYONE)
        homes.seen[person - first] = chance_of_evidence(evidence, person, share, other)
    leader = leader_of(homes, household)
    product = 1.0 if homes.is_cohort | homes.may_lead[leader] else 0.0
    total = log_chance_of_classes(homes.classes, homes.chances, household)
    total -= rate * evidence.days_spared[household]
    for person in range(first, end):
        seat, counts, hazard, exposure = person - first, is_at_risk(homes, person, leader), 0.0, 0.0
        if homes.community.rate_position != ABSENT and counts:
            since, stop = at_risk_between(homes, person, leader)
            hazard, exposure = from_the_community(theta, homes, person, since, stop)
        homes.hazard[seat, seat], homes.exposure[seat, seat] = hazard, exposure
        hazard = 0.0
        for source in range(end - first):
            hazard += homes.hazard[seat, source]
            total -= homes.exposure[seat, source]
        product *= homes.seen[seat] * (hazard if counts & (time[person] < np.inf) else 1.0)
        if not 1e-50 < product < 1e50:
            total, product = total + np.log(product), 1.0
    return total, product


def fill_household_values(homes: DatedHouseholds, theta: Floats, out: Floats) -> float:
    """Fill in each household's log-likelihood at the current times, and any `sources`."""
    homes, noted = unpacked(homes), 0
    update_households(theta, homes)
    illness = illness_chances(theta, homes)
    for household in range(len(out)):
        total, product = household_likelihood(theta, homes, household, as_index(EVERYONE), illness)
        value = total + np.log(product)
        out[household] = value if value < np.inf else -np.inf
        size = homes.start[household + 1] - homes.start[household] if len(homes.sources) else 0
        for contact in range(size):
            for source in range(size):
                homes.sources[noted], noted = homes.hazard[contact, source], noted + 1
    return 0.0
