"""Proposes a time of infection for one person, whatever their current one, given the others'.

The sampler's moves and the importance sampler both draw from this mixture. It bears on their
speed alone, so long as it can reach every possible time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.infections.durations import at_time, draw_duration
from homespread.models.infections.evidence import ON_THE_DAY, set_time
from homespread.models.infections.hazards import DatedHouseholds, update_households
from homespread.models.infections.support import Support
from homespread.models.jit.kernel import as_flag, as_index, inner_kernel
from homespread.models.jit.llvm import unpacked
from homespread.prepare.analysis_set import NEVER
from homespread.study.forms.duration import DENSITY

NOT_INFECTED, BEFORE_ONSET, AFTER_ANOTHER, BEFORE_ANOTHER, AROUND = range(5)
"""A proposal is never, an incubation period before the person's onset, a generation time after or
before a housemate's infection, or anywhere around a likely time, by a Cauchy distribution.
"""
_WEIGHTS = np.array(
    [
        [0, 0.85, 0.00, 0.15, 0.00],  # A primary case with an onset
        [0, 0.85, 0.10, 0.05, 0.00],  # Any other case with an onset
        [0, 0.65, 0.15, 0.05, 0.15],  # Someone whose onset may have another cause
        [0, 0.00, 0.00, 0.30, 0.70],  # A primary case with no onset
        [0, 0.00, 0.50, 0.25, 0.25],  # A case with no onset, who may be the first
        [0, 0.00, 0.25, 0.00, 0.75],  # Someone who may be infected and not yet ill
        [0, 0.00, 0.55, 0.10, 0.35],  # Anyone else
    ]
)
"""Everyone is sometimes proposed next to a housemate. A generation time whose SD exceeds its mean
can put two infections very close together, and no other proposal would join or part them.
"""
_SELDOM = 0.25
"""A household that seems to hold at most one infection is updated in this share of the steps."""


class Proposals(NamedTuple):
    """How each person's times are proposed, and how often each household's are."""

    weight: Floats
    """Each person's proposals are of each kind with these probabilities."""
    centre: Floats
    width: Floats
    spread: Floats
    """A person's own evidence leaves their time about this uncertain."""
    order: Ints
    """This lists each household's members, with those whose times are best known first."""
    pinned: Ints
    """In a household that nothing holds in time, this member stands still. It is else −1."""
    visit: Floats
    """Each household is updated in a latent step with this probability."""
    incubation_sd: float


def proposals_for(support: Support) -> Proposals:
    """Choose each person's mixture from what was seen of them."""
    data, dating = support.data, support.dating
    is_ill, is_mixed = dating.illness != NEVER, data.at_risk & dating.illness_counts
    seems_infected = support.must | (data.apparent_case & data.at_risk)
    kinds = [
        is_ill & ~support.exposed,
        is_ill & ~is_mixed,
        is_ill,
        ~support.exposed,
        support.may_lead,
        ~support.must & ~data.uncertain,
    ]
    weight = _WEIGHTS[np.select(kinds, range(len(kinds)), len(kinds))]
    never = np.select(
        [support.must, support.lower >= support.upper, seems_infected, is_ill | data.unassessed],
        [0, 1, 0.1, 0.5],
        0.85,
    )
    weight *= 1 - never[:, None]
    weight[:, NOT_INFECTED] = never
    order = np.lexsort([~support.may_lead, ~(is_ill & support.must), data.household])
    doubts = np.add.reduceat(1 - never, data.start[:-1])
    return Proposals(
        weight,
        support.centre,
        support.width,
        np.where(is_ill, support.incubation_sd + 0.3, np.inf),
        order,
        np.where(support.floating, order[data.start[:-1]], -1),
        np.where(
            (doubts > 1.45) | data.in_household(seems_infected & data.at_risk)[data.start[:-1]],
            1,
            _SELDOM,
        ),
        float(support.incubation_sd),
    )


@inner_kernel
def _others_infected(homes: DatedHouseholds, household: int, person: int) -> int:
    count = 0
    for other in range(homes.start[household], homes.start[household + 1]):
        count += other != person and homes.evidence.time[other] < np.inf
    return count


@inner_kernel
def pick_kind(proposals: Proposals, person: int, rng: np.random.Generator) -> int:
    """Draw the kind of one person's next proposal."""
    uniform, kind = rng.random(), 0
    while kind < AROUND and uniform >= proposals.weight[person, kind]:
        uniform, kind = uniform - proposals.weight[person, kind], kind + 1
    return kind


@inner_kernel
def propose_time(
    homes: DatedHouseholds,
    proposals: Proposals,
    household: int,
    person: int,
    kind: int,
    rng: np.random.Generator,
) -> float:
    """Draw a time of one kind for one person, which is ∞ for never."""
    evidence = homes.evidence
    if kind == NOT_INFECTED:
        return np.inf
    if kind == BEFORE_ONSET:
        wait = draw_duration(evidence.incubation, as_index(0), rng)
        return float(evidence.until[person] - rng.random() - wait)
    left = int(rng.random() * _others_infected(homes, household, person)) if kind != AROUND else -1
    for other in range(homes.start[household], homes.start[household + 1]):
        if other != person and evidence.time[other] < np.inf:
            if left == 0:
                source = other if kind == AFTER_ANOTHER else person
                wait = draw_duration(
                    homes.generation, homes.groups[homes.hazard.profile[source]], rng
                )
                return float(evidence.time[other] + (wait if kind == AFTER_ANOTHER else -wait))
            left -= 1
    return float(proposals.centre[person] + proposals.width[person] * np.tan(np.pi * rng.random()))


@inner_kernel
def proposal_density(
    homes: DatedHouseholds, proposals: Proposals, household: int, person: int, every_kind: bool
) -> float:
    """Return the density of proposing a person's current time, or else omit `BEFORE_ONSET`."""
    weight, time = proposals.weight, homes.evidence.time
    if time[person] == np.inf:
        return float(weight[person, NOT_INFECTED])
    density = every_kind * weight[person, BEFORE_ONSET] * homes.evidence.chances[person, ON_THE_DAY]
    around = weight[person, AROUND]
    others = _others_infected(homes, household, person)
    if others == 0:
        around += weight[person, AFTER_ANOTHER] + weight[person, BEFORE_ANOTHER]
    for other in range(homes.start[household], homes.start[household + 1]):
        is_earlier = time[other] < time[person]
        share = weight[person, AFTER_ANOTHER if is_earlier else BEFORE_ANOTHER]
        if other != person and time[other] < np.inf and share > 0:
            group = homes.groups[homes.hazard.profile[other if is_earlier else person]]
            wait = abs(time[person] - time[other])
            density += share / others * at_time(homes.generation, group, wait, as_index(DENSITY))[2]
    distance = (time[person] - proposals.centre[person]) / proposals.width[person]
    return float(density + around / (np.pi * proposals.width[person] * (1 + distance**2)))


def propose_households(
    terms: tuple[DatedHouseholds, Proposals], theta: Floats, out: Floats, rng: np.random.Generator
) -> float:
    """Give everyone a new time, one after another. `out` gets each household's log density."""
    homes, proposals = unpacked(terms)
    update_households(theta, homes)
    for household in range(len(out)):
        members, product = range(homes.start[household], homes.start[household + 1]), 1.0
        for person in members:
            homes.evidence.time[person] = np.inf
        for i in members:
            person = proposals.order[i]
            is_pinned = person == proposals.pinned[household]
            time = proposals.centre[person]
            if not is_pinned:
                kind = pick_kind(proposals, person, rng)
                time = propose_time(homes, proposals, household, person, kind, rng)
            set_time(homes.evidence, person, time)
            if not is_pinned:
                product *= proposal_density(homes, proposals, household, person, as_flag(True))
        out[household] = np.log(product)
    return 0.0
