"""The complete-data likelihood: that of the evidence and of everyone's times of infection.

`models/hazard/hazard.py` gives λ_j(t), in which f is the generation time's density. Someone at risk
adds −∫ λ_j up to T_j or the end of their follow-up, and log λ_j(T_j) if they were infected.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, runs
from homespread.features.imputation.classes import Classes, classes_of, log_chance_of_classes
from homespread.features.imputation.model import Chances, Imputation, update_chances
from homespread.models.hazard.hazard import (
    Hazard,
    from_the_community,
    hazard_of,
    rate_between,
    stretch,
    update_hazard,
)
from homespread.models.hazard.pair_rates import (
    source_rate,
)
from homespread.models.infections.durations import Durations, at_time, update_durations
from homespread.models.infections.evidence import (
    TimeEvidence,
    chance_of_evidence,
    update_accuracies,
)
from homespread.models.infections.support import Support
from homespread.models.jit.kernel import as_index, as_position, inner_kernel
from homespread.models.jit.llvm import unpacked
from homespread.models.parameters import ABSENT
from homespread.study.forms.duration import BOTH, TAILS

EVERYONE = -1
"""This stands for all of a household's members, where one person's position could stand."""


class HouseholdWork(NamedTuple):
    """Work space for the terms of one household."""

    hazard: Floats
    """By contact and source in one household, the hazard at the infection.

    The community's hazard stands where the two are the same.
    """
    exposure: Floats
    """Likewise, the integral of the hazard that the contact escaped."""
    seen: Floats
    """By member, the chance of all that was seen of each member."""
    sources: Floats
    """Unless it is empty, every household's `hazard`, contact after contact."""


class DatedHouseholds(NamedTuple):
    """All that the kernels need to give each household's complete-data likelihood."""

    hazard: Hazard
    generation: Durations
    evidence: TimeEvidence
    classes: Classes
    chances: Chances
    groups: Ints
    """Each profile belongs to this generation time group."""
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
    work: HouseholdWork


def households_of(
    support: Support, imputation: Imputation, generation: Durations, evidence: TimeEvidence
) -> DatedHouseholds:
    """Lay out every household of an analysis set."""
    data, design = support.data, imputation.design
    profile, largest = design.profile.copy(), int(data.sizes.max())
    certain_cases = np.add.reduceat(support.must * 2.0 ** -runs(data.sizes)[1], data.start[:-1])
    return DatedHouseholds(
        hazard=hazard_of(design, np.arange(len(profile)), profile),
        generation=generation,
        evidence=evidence,
        classes=classes_of(imputation, np.arange(len(data.sizes)), profile),
        chances=imputation.chances,
        groups=design.group("generation_time").clip(0),
        start=data.start,
        sequence=np.lexsort([certain_cases, data.sizes]),
        size_row=design.pairs.size_row[data.true_sizes],
        is_cohort=data.design == "cohort",
        exposed=support.exposed,
        may_lead=support.may_lead,
        entry=support.entry,
        end=support.dating.end,
        work=HouseholdWork(
            hazard=np.zeros((largest, largest)),
            exposure=np.zeros((largest, largest)),
            seen=np.zeros(largest),
            sources=np.zeros(0),
        ),
    )


@inner_kernel
def update_households(theta: Floats, homes: DatedHouseholds) -> float:
    """Tabulate all that depends on θ alone, and return the log-probability of known covariates."""
    update_hazard(theta, homes.hazard)
    update_durations(theta, homes.generation)
    update_accuracies(theta, homes.evidence.results)
    return update_chances(theta, homes.chances)


@inner_kernel
def members_of(homes: DatedHouseholds, household: int) -> tuple[int, int]:
    """Return where a household's members start and end, which the compiler knows to be positive."""
    first, end = homes.start[household], homes.start[household + 1]
    return as_index(as_position(first)), as_index(as_position(end))


@inner_kernel
def pair_stretch(
    homes: DatedHouseholds, source: int, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return `stretch` for two housemates, which has a ratio of 0 until the contact is at risk."""
    if time < homes.entry[contact]:
        return 0.0, min(homes.entry[contact], stop)
    return stretch(homes.hazard, source, contact, time, stop)


@inner_kernel
def _expose(homes: DatedHouseholds, household: int, person: int, both_ways: bool) -> None:
    """Work out the hazards from one person to each housemate, and perhaps those to them too."""
    time, (first, end) = homes.evidence.time, members_of(homes, household)
    # Those who escaped mostly share an end of follow-up, and so this value of the distribution.
    known_source, known_at, below = -1, 0.0, 0.0
    for other in range(first, end):
        if not both_ways and time[other] < time[person]:
            continue
        source, contact = (person, other) if time[person] < time[other] else (other, person)
        row, column = as_position(contact - first), as_position(source - first)
        homes.work.hazard[column, row] = homes.work.exposure[column, row] = 0.0
        now, stop = time[source], min(time[contact], homes.end[contact])
        if not (now < stop and homes.exposed[contact]):
            homes.work.hazard[row, column] = homes.work.exposure[row, column] = 0.0
            continue
        profile, wanted = homes.hazard.profile[source], BOTH if time[contact] < np.inf else TAILS
        total, before, ratio, density = 0.0, 0.0, 0.0, 0.0
        while now < stop:
            ratio, now = pair_stretch(homes, source, contact, now, stop)
            if wanted == BOTH or now != known_at or source != known_source:
                known_source, known_at, group = source, now, homes.groups[profile]
                below, _, density = at_time(homes.generation, group, now - time[source], wanted)
            total, before = total + ratio * (below - before), below
        from_source = source_rate(homes.hazard.rates, homes.size_row[household], profile)
        rate = rate_between(homes.hazard, from_source, source, contact)
        homes.work.hazard[row, column] = rate * ratio * density
        homes.work.exposure[row, column] = rate * total


@inner_kernel
def leader_of(homes: DatedHouseholds, household: int) -> int:
    """Return the member who was infected first."""
    time, (first, end) = homes.evidence.time, members_of(homes, household)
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
    first, end = members_of(homes, household)
    for person in range(first, end) if moved == EVERYONE else range(moved, moved + 1):
        _expose(homes, household, person, moved != EVERYONE)
        homes.work.seen[person - first] = chance_of_evidence(evidence, person, share, other)
    leader = leader_of(homes, household)
    product = 1.0 if homes.is_cohort | homes.may_lead[leader] else 0.0
    total = log_chance_of_classes(homes.classes, homes.chances, household)
    total -= rate * evidence.days_spared[household]
    for person in range(first, end):
        place, counts, hazard, exposure = (
            person - first,
            is_at_risk(homes, person, leader),
            0.0,
            0.0,
        )
        if homes.hazard.community.rate_position != ABSENT and counts:
            since, stop = at_risk_between(homes, person, leader)
            hazard, exposure = from_the_community(theta, homes.hazard, person, since, stop)
        homes.work.hazard[place, place], homes.work.exposure[place, place] = hazard, exposure
        hazard = 0.0
        for source in range(end - first):
            hazard += homes.work.hazard[place, source]
            total -= homes.work.exposure[place, source]
        product *= homes.work.seen[place] * (hazard if counts & (time[person] < np.inf) else 1.0)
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
        size = homes.start[household + 1] - homes.start[household] if len(homes.work.sources) else 0
        for contact in range(size):
            for source in range(size):
                homes.work.sources[noted], noted = homes.work.hazard[contact, source], noted + 1
    return 0.0
