"""The hazard that `onsets` and `infections` share. For a contact j at time t, it is

    λ_j(t) = c(t) s_j(t) + Σ_i g(n) · w_ij · a_i(t) · s_j(t) · f(t − T_i)

Susceptibility s and infectivity a are each a fixed ratio times one that follows the person's
timeline. A likelihood brings its own f and T, and sums over the stretches that `stretch` gives.
"""

from __future__ import annotations

from typing import NamedTuple

from homespread.arrays import Floats, Ints
from homespread.models.hazard.community import (
    CommunityRisk,
    curve_at,
    curve_between,
    update_community,
)
from homespread.models.hazard.design import Design
from homespread.models.hazard.pair_rates import (
    LinkIndex,
    PairRates,
    RateBlock,
    link_between,
    pair_rate,
    susceptibility_of,
    update_block,
    update_pair_rates,
)
from homespread.models.hazard.timeline import Timeline, segment_at
from homespread.models.jit.kernel import as_index, inner_kernel
from homespread.models.outbreaks import COMMUNITY
from homespread.models.parameters import ABSENT


class Daily(NamedTuple):
    """The daily covariates of one role."""

    timeline: Timeline
    ratios: RateBlock
    """This has a row for each of the timeline's patterns, and no column if nothing changes."""


class Hazard(NamedTuple):
    """All that the kernels need to give the hazard of some people, but for f."""

    rates: PairRates
    community: CommunityRisk
    profile: Ints
    """Each person has this row of fixed covariates. Imputation rewrites it."""
    community_group: Ints
    """Each profile has this level of the community's `by` column."""
    link_index: LinkIndex
    of_contacts: Daily
    of_sources: Daily
    changes: bool
    """Some covariate is daily."""


def hazard_of(design: Design, people: Ints, profile: Ints) -> Hazard:
    """Lay out the hazard of some people, who make up whole households and have these profiles."""
    roles = design.susceptibility, design.infectivity
    contacts, sources = (
        Daily(role.timeline.of_people(people), role.daily_block()) for role in roles
    )
    return Hazard(
        rates=design.pairs.rates(),
        community=design.community,
        profile=profile,
        community_group=design.group("community").clip(0),
        link_index=design.links.link_index(people),
        of_contacts=contacts,
        of_sources=sources,
        changes=any(len(role.daily) for role in roles),
    )


@inner_kernel
def update_hazard(theta: Floats, hazard: Hazard) -> None:
    """Tabulate the rates, the daily ratios and the community's curve at θ."""
    update_pair_rates(theta, hazard.rates)
    update_community(theta, hazard.community)
    if hazard.changes:
        update_block(theta, hazard.of_contacts.ratios)
        update_block(theta, hazard.of_sources.ratios)


@inner_kernel
def rate_between(hazard: Hazard, from_source: float, source: int, contact: int) -> float:
    """Return the fixed part of the rate to a contact from a source whose `source_rate` is given."""
    link = link_between(hazard.rates, hazard.link_index, source, contact)
    return pair_rate(hazard.rates, from_source, hazard.profile[contact], link)


@inner_kernel
def community_rate(theta: Floats, hazard: Hazard, contact: int) -> float:
    """Return the fixed part of the rate to a contact from a community that has a risk."""
    risk, profile = hazard.community, hazard.profile[contact]
    rate = theta[risk.rate_position + hazard.community_group[profile]]
    return rate * susceptibility_of(hazard.rates, profile) if risk.scaled else rate


@inner_kernel
def _daily_ratio(daily: Daily, person: int, time: float) -> tuple[float, float]:
    segment = segment_at(daily.timeline, person, time)
    return daily.ratios.value[daily.timeline.pattern[segment]], daily.timeline.until[segment]


@inner_kernel
def stretch(
    hazard: Hazard, source: int, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return the daily part of a rate at a time, and when that next changes, or else `stop`.

    This is the one walk along two people's timelines. The source may be `COMMUNITY`.
    """
    if not hazard.changes or (source == COMMUNITY and not hazard.community.scaled):
        return 1.0, stop
    ratio, until = _daily_ratio(hazard.of_contacts, contact, time)
    if source != COMMUNITY:
        of_source, source_until = _daily_ratio(hazard.of_sources, source, time)
        ratio, until = ratio * of_source, min(until, source_until)
    return ratio, min(until, stop)


@inner_kernel
def from_the_community(
    theta: Floats, hazard: Hazard, contact: int, time: float, stop: float
) -> tuple[float, float]:
    """Return the community's hazard at `stop`, and its integral from `time` to then."""
    risk = hazard.community
    if risk.rate_position == ABSENT or stop < time:
        return 0.0, 0.0
    rate, total = community_rate(theta, hazard, contact), 0.0
    while True:
        ratio, until = stretch(hazard, as_index(COMMUNITY), contact, time, stop)
        total, time = total + ratio * curve_between(risk, time, until), until
        if not time < stop:
            return rate * ratio * curve_at(risk, stop), rate * total
