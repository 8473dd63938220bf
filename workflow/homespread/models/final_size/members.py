"""Holds the members of some households, and sorts one household's into types and sources."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.final_size.chains import ChainBinomial
from homespread.models.final_size.outbreak import (
    CANDIDATE_MEMBER,
    CANDIDATE_TYPE,
    CANDIDATES,
    CLASS,
    CLASS_COUNT,
    CLASSES,
    COMMUNITY_CHANCE,
    COMMUNITY_ESCAPE,
    COUNT,
    SOURCE_MEMBER,
    SOURCE_RATE,
    SOURCES,
    TO_ESCAPERS,
    TYPE_MEMBER,
    TYPES,
    Outbreak,
)
from homespread.models.final_size.uncertain import Readings, StatusSum, update_readings
from homespread.models.hazard.pair_rates import (
    LinkIndex,
    PairRates,
    link_between,
    pair_rate,
    size_row_of,
    source_rate_with_donor,
    susceptibility_of,
    update_pair_rates,
)
from homespread.models.jit.kernel import as_index, inner_kernel
from homespread.models.parameters import ABSENT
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
    finding: float
    """Each case brings their household into the study with this chance. It is 0 if none does."""
    separable: bool
    """The period is fixed, and every status known, so escapes have a term of their own."""
    start: Ints
    size: Ints
    """This is each household's size n, which counts any members who have no row."""
    is_index: Bools
    at_risk: Bools
    is_uncertain: Bools
    onset: Ints
    """This is 0 for anyone who was or may have been infected, and `NEVER` for the rest."""
    profile: Ints
    link_index: LinkIndex
    twin: Ints
    """Housemates have the same number here if every kind of pair treats them alike."""
    reading: Ints
    donor: Ints
    """Each person has this person's reading and symptoms, who differs only after a shuffle."""
    repeats: Bools
    """This marks a household whose recursion is just like the last one's, so that is reused."""
    same_members: Bools
    """This marks a household whose members are like the last one's, whatever their outcomes."""
    readings: Readings
    own_readings: Ints
    """Work space: the readings of one household's members."""
    sums: StatusSum
    outbreak: Outbreak
    chains: ChainBinomial


@inner_kernel
def update_households(theta: Floats, homes: Households) -> None:
    """Tabulate the rates, the community's risks and the readings' chances at θ."""
    update_pair_rates(theta, homes.rates)
    update_readings(theta, homes.readings)
    for profile in range(len(homes.community)):
        position = homes.community_position[profile]
        homes.community[profile] = 0.0 if position == ABSENT else theta[position]
        if homes.scaled:
            homes.community[profile] *= susceptibility_of(homes.rates, profile)
        homes.community_chance[profile] = -np.expm1(-homes.community[profile])


@inner_kernel
def case_rate(theta: Floats, homes: Households, household: int, case: int, donor: int) -> float:
    """Return the rate at which a case infects a housemate whose ratios are all 1."""
    row = size_row_of(homes.rates, homes.size[household], homes.is_index[case])
    return source_rate_with_donor(
        theta, homes.rates, row, homes.profile[case], homes.profile[donor]
    )


@inner_kernel
def rate_to(homes: Households, from_source: float, source: int, contact: int) -> float:
    """Return the rate from one person, whose `case_rate` is given, to a housemate."""
    link = link_between(homes.rates, homes.link_index, source, contact)
    return pair_rate(homes.rates, from_source, homes.profile[contact], link)


@inner_kernel
def describe(theta: Floats, homes: Households, household: int, everyone: bool) -> None:
    """Describe a household in the work space. With `everyone`, all at risk are candidates."""
    work, first, end = homes.outbreak, homes.start[household], homes.start[household + 1]
    candidates = types = classes = index_cases = as_index(0)
    susceptibility = 0.0
    for person in range(first, end):
        if not homes.at_risk[person]:
            index_cases += homes.is_index[person]
        elif everyone or homes.onset[person] != NEVER:
            rate = case_rate(theta, homes, household, person, homes.donor[person])
            c = _class_of(homes, person, rate, classes)
            k = _type_of(homes, person, c, types, everyone)
            _add_candidate(homes, candidates, person, k)
            work.whole[CANDIDATE_MEMBER, candidates] = person - first
            candidates, types, classes = candidates + 1, max(types, k + 1), max(classes, c + 1)
        else:
            susceptibility += susceptibility_of(homes.rates, homes.profile[person])
    work.number[CANDIDATES], work.number[TYPES] = candidates, types
    work.number[CLASSES], work.number[SOURCES] = classes, classes + index_cases

    case = first - 1
    for source in range(classes + index_cases):
        if source >= classes:
            case += 1
            while not homes.is_index[case]:
                case += 1
            work.whole[SOURCE_MEMBER, source] = case
            work.real[SOURCE_RATE, source] = case_rate(theta, homes, household, case, case)
        member, rate = work.whole[SOURCE_MEMBER, source], work.real[SOURCE_RATE, source]
        for k in range(types):
            work.rate[source, k] = rate_to(homes, rate, member, work.whole[TYPE_MEMBER, k])
        work.real[TO_ESCAPERS, source] = 0.0
        if susceptibility and not homes.separable:
            work.real[TO_ESCAPERS, source] = rate * escapers(
                homes, household, member, susceptibility
            )


@inner_kernel
def escapers(homes: Households, household: int, source: int, susceptibility: float) -> float:
    """Return what a source's `case_rate` must be multiplied by for their rate to all escapers.

    `susceptibility` is the sum of the escapers', which is the answer with no kinds of pair.
    """
    if len(homes.link_index.row) == 0:
        return susceptibility
    total = 0.0
    for person in range(homes.start[household], homes.start[household + 1]):
        if homes.onset[person] == NEVER and homes.at_risk[person]:
            total += rate_to(homes, 1.0, source, person)
    return total


@inner_kernel
def _class_of(homes: Households, person: int, rate: float, classes: int) -> int:
    """Count a candidate in the class of those who infect alike. One who cannot is of class −1."""
    work = homes.outbreak
    if not rate > 0:
        return -1
    for c in range(classes):
        member = work.whole[SOURCE_MEMBER, c]
        if work.real[SOURCE_RATE, c] == rate and homes.twin[member] == homes.twin[person]:
            work.whole[CLASS_COUNT, c] += 1
            return c
    work.real[SOURCE_RATE, classes], work.whole[SOURCE_MEMBER, classes] = rate, person
    work.whole[CLASS_COUNT, classes] = 1
    return classes


@inner_kernel
def _type_of(homes: Households, person: int, c: int, types: int, everyone: bool) -> int:
    """Count a candidate of a class in the type of those whom nothing tells apart."""
    work = homes.outbreak
    for k in range(types):
        member = work.whole[TYPE_MEMBER, k]
        if work.whole[CLASS, k] == c and _are_alike(homes, person, member, everyone):
            work.whole[COUNT, k] += 1
            return k
    work.whole[CLASS, types], work.whole[TYPE_MEMBER, types] = c, person
    work.whole[COUNT, types] = 1
    return types


@inner_kernel
def _are_alike(homes: Households, one: int, other: int, everyone: bool) -> bool:
    """Say whether two candidates of one class can be of one type.

    Where it matters which of a type were infected, their risks from the community must match too.
    """
    own, theirs = homes.profile[one], homes.profile[other]
    if susceptibility_of(homes.rates, own) != susceptibility_of(homes.rates, theirs):
        return False
    if homes.twin[one] != homes.twin[other]:
        return False
    if everyone:
        return bool(homes.is_uncertain[one] == homes.is_uncertain[other])
    return len(homes.reading) == 0 or homes.community[own] == homes.community[theirs]


@inner_kernel
def _add_candidate(homes: Households, candidate: int, person: int, k: int) -> None:
    work, profile = homes.outbreak, homes.profile[person]
    chance = homes.community_chance[profile]
    work.whole[CANDIDATE_TYPE, candidate], work.real[COMMUNITY_CHANCE, candidate] = k, chance
    escape = 1 - chance if chance < 0.5 else np.exp(-homes.community[profile])
    work.real[COMMUNITY_ESCAPE, candidate] = escape
