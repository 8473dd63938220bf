"""Runs the onsets model forward in the observed households.

Hazards add, so each source is an independent Poisson process, and a contact falls ill at
the first event of any of them. Drawing those times costs nothing for the days on which
nothing happens, and the earliest source is the infector with the right probability.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.jit.kernel import as_index, inner_kernel, kernel
from homespread.models.onsets.roster import Roster, hazard_from, make_infector, update_roster
from homespread.models.outbreaks import COMMUNITY, NOBODY, Recipe, draw_donor, record
from homespread.prepare.analysis_set import NEVER


@kernel
def simulate_onsets(
    draws: Floats, roster: Roster, recipe: Recipe, rng: np.random.Generator, out: Ints
) -> int:
    """Simulate one replicate for each draw, and return the number of cases written to `out`."""
    rows = 0
    for replicate in range(len(draws)):
        theta = draws[replicate]
        update_roster(theta, roster)
        for i in range(len(recipe.incomplete)):
            roster.hazard.profile[recipe.incomplete[i]] = recipe.profiles[replicate, i]
        for household in range(len(roster.start) - 1):
            _introduce(theta, roster, recipe, household, rng)
            while True:
                case = _next_case(roster, recipe, household)
                if case == NOBODY:
                    break
                donor = case
                if roster.at_risk[case]:
                    donor = draw_donor(recipe, case, rng)
                    roster.onset[case] = int(np.floor(recipe.time[case]))
                    record(out, rows, replicate, case, roster.onset[case], donor, recipe)
                    rows += 1
                recipe.time[case] = np.inf
                make_infector(theta, roster, household, case, donor)
                for contact in range(roster.start[household], roster.start[household + 1]):
                    if roster.at_risk[contact] and roster.onset[contact] == NEVER:
                        _expose(theta, roster, recipe, case, contact, rng)
    return rows


@inner_kernel
def _introduce(
    theta: Floats, roster: Roster, recipe: Recipe, household: int, rng: np.random.Generator
) -> None:
    """Queue the cases that are given, the co-primary cases, and infections from the community."""
    for person in range(roster.start[household], roster.start[household + 1]):
        recipe.time[person], recipe.infector[person], recipe.generation[person] = np.inf, NOBODY, 0
        if not roster.at_risk[person]:
            if roster.onset[person] != NEVER:
                recipe.time[person] = -np.inf
            continue
        roster.onset[person] = NEVER
        may_be_coprimary = recipe.coprimary_position >= 0 and not recipe.in_doubt[person]
        if may_be_coprimary and rng.random() < theta[recipe.coprimary_position]:
            recipe.time[person] = roster.first[person] - 1
        else:
            _expose(theta, roster, recipe, as_index(COMMUNITY), person, rng)


@inner_kernel
def _next_case(roster: Roster, recipe: Recipe, household: int) -> int:
    """Return the member who is due to fall ill first, or `NOBODY`."""
    case, earliest = NOBODY, np.inf
    for person in range(roster.start[household], roster.start[household + 1]):
        if recipe.time[person] < earliest:
            case, earliest = person, recipe.time[person]
    return case


@inner_kernel
def _expose(
    theta: Floats,
    roster: Roster,
    recipe: Recipe,
    source: int,
    contact: int,
    rng: np.random.Generator,
) -> None:
    """Draw when a source would infect a contact, and keep that if nothing does so sooner."""
    first, day = roster.first[contact], roster.last[contact]
    through = hazard_from(theta, roster, source, contact, first, day)
    threshold = rng.standard_exponential()
    if threshold >= through:
        return
    safe, before = first - 1, 0.0
    while day - safe > 1:
        middle = (safe + day) // 2
        total = hazard_from(theta, roster, source, contact, first, middle)
        if total > threshold:
            day, through = middle, total
        else:
            safe, before = middle, total
    time = day + 0.999 * (threshold - before) / (through - before)
    if time < recipe.time[contact]:
        recipe.time[contact], recipe.infector[contact] = time, source
