"""Simulates a stochastic epidemic case by case, with none of the final-size equations."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.final_size.found import chance_found
from homespread.models.final_size.members import Households, case_rate, rate_to, update_households
from homespread.models.final_size.period import draw_length
from homespread.models.jit.kernel import as_index, inner_kernel, kernel
from homespread.models.outbreaks import NOBODY, Recipe, draw_donor, record

NEVER_FOUND = -1
"""The simulator returns this if some household could not have come into the study."""
_SUSCEPTIBLE, _REMOVED = np.inf, -1.0
"""These mark a person's state in `Recipe.time`, which otherwise holds when they will transmit."""
_MOST_TRIES = 1_000_000


@kernel
def simulate_final_sizes(
    draws: Floats, homes: Households, recipe: Recipe, rng: np.random.Generator, out: Ints
) -> int:
    """Simulate one replicate for each draw, and return the number of cases written to `out`.

    A household that is found through any case is simulated again until it is found.
    """
    rows = 0
    for replicate in range(len(draws)):
        theta = draws[replicate]
        update_households(theta, homes)
        for i in range(len(recipe.incomplete)):
            homes.profile[recipe.incomplete[i]] = recipe.profiles[replicate, i]
        for household in range(len(homes.start) - 1):
            for attempt in range(_MOST_TRIES + 1):
                if attempt == _MOST_TRIES:
                    return NEVER_FOUND
                waiting = _introduce(homes, recipe, household, rng)
                end = _transmit(theta, homes, recipe, household, waiting, rng, out, rows, replicate)
                if not homes.finding or _is_found(homes, recipe, household, rng):
                    rows = end
                    break
    return rows


@inner_kernel
def _introduce(homes: Households, recipe: Recipe, household: int, rng: np.random.Generator) -> int:
    """Queue and count the index cases and those infected from the community.

    A household that must be found needs at least one, so the draws are conditional on that.
    """
    waiting, end = 0, homes.start[household + 1]
    for person in range(homes.start[household], end):
        recipe.infector[person], recipe.generation[person] = NOBODY, 0
        ill, profile = homes.is_index[person], homes.profile[person]
        if homes.at_risk[person] and homes.finding and not waiting:
            hazard = 0.0
            for later in range(person, end):
                hazard += homes.community[homes.profile[later]] * homes.at_risk[later]
            ill = rng.random() * -np.expm1(-hazard) < homes.community_chance[profile]
        elif homes.at_risk[person]:
            ill = rng.standard_exponential() < homes.community[profile]
        recipe.time[person] = 0.0 if ill else _SUSCEPTIBLE
        waiting += ill
    return waiting


@inner_kernel
def _transmit(
    theta: Floats,
    homes: Households,
    recipe: Recipe,
    household: int,
    waiting: int,
    rng: np.random.Generator,
    out: Ints,
    rows: int,
    replicate: int,
) -> int:
    """Let each generation infect the next, list the cases from `rows` on, and return the end."""
    members, period = (
        range(homes.start[household], homes.start[household + 1]),
        homes.outbreak.period,
    )
    generation = 0.0
    while waiting:
        for case in members:
            if recipe.time[case] != generation:
                continue
            recipe.time[case], donor, waiting = _REMOVED, case, waiting - 1
            if not homes.is_index[case]:
                donor = case if homes.is_uncertain[case] else draw_donor(recipe, case, rng)
                record(out, rows, replicate, case, as_index(0), donor, recipe)
                rows += 1
            length = draw_length(period.form, theta, period.first, rng)
            dose = length * case_rate(theta, homes, household, case, donor)
            for contact in members:
                is_open = homes.at_risk[contact] and recipe.time[contact] == _SUSCEPTIBLE
                if is_open and rng.standard_exponential() < rate_to(homes, dose, case, contact):
                    recipe.time[contact], recipe.infector[contact] = generation + 1, case
                    waiting += 1
        generation += 1
    return rows


@inner_kernel
def _is_found(homes: Households, recipe: Recipe, household: int, rng: np.random.Generator) -> bool:
    """Draw whether an outbreak is found, relative to the largest, so that few draws are wasted."""
    cases = most = 0
    for person in range(homes.start[household], homes.start[household + 1]):
        if homes.at_risk[person] and not homes.is_uncertain[person]:
            cases, most = cases + (recipe.time[person] == _REMOVED), most + 1
    return rng.random() * chance_found(homes, most) < chance_found(homes, cases)
