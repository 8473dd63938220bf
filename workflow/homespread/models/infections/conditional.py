"""The complete-data likelihood as a function of θ alone, which the sampler evaluates many times.

After each latent step, the terms that the times imply are listed once. An evaluation is then a few
plain passes over those lists, at about a tenth of the cost of going through the households.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.features.imputation.classes import log_chance_of_classes
from homespread.models.hazard.hazard import from_the_community
from homespread.models.hazard.pair_rates import link_between, pair_rate, source_rate
from homespread.models.infections.durations import at_logged_time
from homespread.models.infections.evidence import chance_of_evidence
from homespread.models.infections.hazards import (
    DatedHouseholds,
    at_risk_between,
    illness_chances,
    is_at_risk,
    leader_of,
    members_of,
    pair_stretch,
    update_households,
)
from homespread.models.jit.kernel import Positions, as_index, inner_kernel
from homespread.models.parameters import ABSENT
from homespread.study.forms.duration import BOTH

LAGS, SPELLS, CASES = range(3)
"""These name the entries of `Listed.counts`."""
AT_ONCE, IN_THE_END = range(2)
"""The lags 0 and ∞ have these fixed rows of `Listed.lags`."""
LAG, LOG_LAG, BELOW, DENSITY = range(4)
"""These name the columns of `Listed.lags`."""
SIZE_ROW, SOURCE, CONTACT, LINK, FROM_LAG, TO_LAG, INFECTS, PEOPLE = range(8)
"""These name the columns of `Listed.spells`."""


class Listed(NamedTuple):
    """Work space: the terms of the likelihood at the current times."""

    counts: Ints
    """So many lags, spells and cases are listed."""
    lags: Floats
    """Each lag has its length and logarithm, and the generation time's share below and density."""
    lag_group: Positions
    spells: Positions
    """A spell is a stretch of time in which one source's rate to some people stays the same.

    It has the rows that give that rate, the lags at its two ends, the person whose infection
    ends it (or one past the last person), and the number of people who share it.
    """
    daily: Floats
    """With daily covariates, each spell has its source, its contact and the time it starts."""
    cases: Positions
    """These are the people who were infected while at risk."""
    leader: Positions
    """This holds the first to be infected in each person's household."""
    hazard: Floats
    """This holds the hazard at each person's infection."""
    settled: Floats
    """The one entry is the logarithm of all the factors that do not depend on θ."""


def room_for_lists(homes: DatedHouseholds) -> Listed:
    """Make lists that are long enough for any times."""
    sizes, hazard = np.diff(homes.start), homes.hazard
    people = len(hazard.profile)
    timelines = hazard.of_contacts.timeline, hazard.of_sources.timeline
    changes = sum(int((timeline.last - timeline.first).max()) for timeline in timelines)
    most = int(sizes @ (sizes - 1)) // 2 * (1 + homes.is_cohort + changes) + 2
    lags = np.zeros((most, 4))
    lags[IN_THE_END, BELOW] = 1
    return Listed(
        counts=np.zeros(3, np.int64),
        lags=lags,
        lag_group=np.zeros(most, np.uint32),
        spells=np.zeros((most, 8), np.uint32),
        daily=np.zeros((most if hazard.changes else 0, 3)),
        cases=np.zeros(people, np.uint32),
        leader=np.zeros(people, np.uint32),
        hazard=np.zeros(people + 1),
        settled=np.zeros(1),
    )


@inner_kernel
def _evidence_varies(homes: DatedHouseholds) -> bool:
    return homes.evidence.share_position != ABSENT or homes.evidence.results.are_estimated


@inner_kernel
def _log_chance_of_evidence(theta: Floats, homes: DatedHouseholds) -> float:
    (share, rate, other), total, product = illness_chances(theta, homes), 0.0, 1.0
    for person in range(len(homes.hazard.profile)):
        product *= chance_of_evidence(homes.evidence, person, share, other)
        if product < 1e-50:
            total, product = total + np.log(product), 1.0
    if rate:
        for household in range(len(homes.size_row)):
            total -= rate * homes.evidence.days_spared[household]
    return float(total + np.log(product))


@inner_kernel
def _row_of_lag(listed: Listed, lag: float, group: int) -> int:
    """List a lag, unless it is the last one listed, and return its row."""
    row = listed.counts[LAGS]
    if lag == np.inf:
        return IN_THE_END
    if listed.lags[row - 1, LAG] == lag and listed.lag_group[row - 1] == group:
        return int(row - 1)
    listed.lags[row, LAG], listed.lags[row, LOG_LAG] = lag, np.log(lag)
    listed.lag_group[row], listed.counts[LAGS] = group, row + 1
    return int(row)


@inner_kernel
def _list_pair(
    homes: DatedHouseholds, listed: Listed, household: int, source: int, contact: int
) -> None:
    """List the spells in which one source exposed one contact."""
    time, spells, nobody = homes.evidence.time, listed.spells, len(homes.hazard.profile)
    now, stop, start = time[source], min(time[contact], homes.end[contact]), as_index(AT_ONCE)
    link = link_between(homes.hazard.rates, homes.hazard.link_index, source, contact)
    while now < stop:
        began, now = now, pair_stretch(homes, source, contact, now, stop)[1]
        end = _row_of_lag(listed, now - time[source], homes.groups[homes.hazard.profile[source]])
        infects = contact if now == stop and time[contact] < np.inf else nobody
        own = (
            as_index(homes.size_row[household]),
            as_index(homes.hazard.profile[source]),
            as_index(homes.hazard.profile[contact]),
            as_index(link),
            as_index(start),
            as_index(end),
            as_index(infects),
        )
        row, start = listed.counts[SPELLS], end
        if began < homes.entry[contact]:
            continue
        is_repeat = row > 0 and infects == nobody and not len(listed.daily)
        for column in range(PEOPLE):
            is_repeat &= spells[max(row - 1, 0), column] == own[column]
            spells[row, column] = own[column]
        if is_repeat:
            spells[row - 1, PEOPLE] += 1
            continue
        spells[row, PEOPLE], listed.counts[SPELLS] = 1, row + 1
        if len(listed.daily):
            listed.daily[row, 0], listed.daily[row, 1] = source, contact
            listed.daily[row, 2] = began


@inner_kernel
def list_terms(theta: Floats, homes: DatedHouseholds, listed: Listed) -> None:
    """List the terms at the current times. The lists are the same whatever θ is."""
    time, count = homes.evidence.time, listed.counts
    count[LAGS], count[SPELLS], count[CASES] = 2, 0, 0
    listed.settled[0] = 0.0
    for household in homes.sequence:
        (first, end), leader = members_of(homes, household), leader_of(homes, household)
        if not (homes.is_cohort or homes.may_lead[leader]):
            listed.settled[0] = -np.inf
        for source in range(first, end):
            listed.leader[source] = leader
            if time[source] == np.inf:
                continue
            listed.cases[count[CASES]] = source
            count[CASES] += is_at_risk(homes, source, leader)
            for contact in range(first, end):
                if homes.exposed[contact] & (time[source] < time[contact]):
                    _list_pair(homes, listed, household, source, contact)
    if not _evidence_varies(homes):
        listed.settled[0] += _log_chance_of_evidence(theta, homes)


@inner_kernel
def _from_housemates(theta: Floats, homes: DatedHouseholds, listed: Listed) -> float:
    """Add the housemates' hazards to those at the infections, and return all that was escaped."""
    lags, spells, escaped = listed.lags, listed.spells, 0.0
    for row in range(2, listed.counts[LAGS]):
        lags[row, BELOW], _, lags[row, DENSITY] = at_logged_time(
            homes.generation, listed.lag_group[row], lags[row, LAG], lags[row, LOG_LAG], BOTH
        )
    for row in range(listed.counts[SPELLS]):
        from_source = source_rate(homes.hazard.rates, spells[row, SIZE_ROW], spells[row, SOURCE])
        rate = pair_rate(homes.hazard.rates, from_source, spells[row, CONTACT], spells[row, LINK])
        if len(listed.daily):
            source, contact = int(listed.daily[row, 0]), int(listed.daily[row, 1])
            rate *= pair_stretch(homes, source, contact, listed.daily[row, 2], np.inf)[0]
        mass = lags[spells[row, TO_LAG], BELOW] - lags[spells[row, FROM_LAG], BELOW]
        escaped += spells[row, PEOPLE] * rate * mass
        listed.hazard[spells[row, INFECTS]] += rate * lags[spells[row, TO_LAG], DENSITY]
    return escaped


@inner_kernel
def listed_log_likelihood(theta: Floats, homes: DatedHouseholds, listed: Listed) -> float:
    """Return the log-likelihood at the times that were last listed."""
    total = update_households(theta, homes) + listed.settled[0]
    if _evidence_varies(homes):
        total += _log_chance_of_evidence(theta, homes)
    if len(homes.classes.chosen):
        for household in range(len(homes.size_row)):
            total += log_chance_of_classes(homes.classes, homes.chances, household)
    for person in range(len(listed.hazard)):
        listed.hazard[person] = 0.0
    if homes.hazard.community.rate_position != ABSENT:
        for person in range(len(homes.hazard.profile)):
            if is_at_risk(homes, person, as_index(listed.leader[person])):
                since, stop = at_risk_between(homes, person, as_index(listed.leader[person]))
                listed.hazard[person], escaped = from_the_community(
                    theta, homes.hazard, person, since, stop
                )
                total -= escaped
    total, product = total - _from_housemates(theta, homes, listed), 1.0
    for case in range(listed.counts[CASES]):
        product *= listed.hazard[listed.cases[case]]
        if not 1e-50 < product < 1e50:
            total, product = total + np.log(product), 1.0
    return float(total + np.log(product))
