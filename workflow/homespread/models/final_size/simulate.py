"""Simulates a stochastic epidemic case by case, with none of the final-size equations."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.final_size.households import Households, case_rate, update_households
from homespread.models.kernel import as_index, choice_of, kernel
from homespread.models.outbreaks import NOBODY, Recipe, draw_donor, record
from homespread.models.pair_rates import pair_rate
from homespread.study.forms.catalogue import INFECTIOUS_PERIODS

_SUSCEPTIBLE, _REMOVED = np.inf, -1.0
"""These mark a person's state in `Recipe.time`, which otherwise holds when they will transmit."""

_draw_period = choice_of([form.draw for form in INFECTIOUS_PERIODS.values()])


@kernel
def simulate_final_sizes(
    draws: Floats, homes: Households, recipe: Recipe, rng: np.random.Generator, out: Ints
) -> int:
    """Simulate one replicate for each draw, and return the number of cases written to `out`."""
    rows = 0
    for replicate in range(len(draws)):
        theta = draws[replicate]
        update_households(theta, homes)
        for i in range(len(recipe.incomplete)):
            homes.profile[recipe.incomplete[i]] = recipe.profiles[replicate, i]
        for household in range(len(homes.start) - 1):
            members = range(homes.start[household], homes.start[household + 1])
            waiting = 0
            for person in members:
                recipe.infector[person], recipe.generation[person] = NOBODY, 0
                ill = (
                    homes.is_index[person]
                    or rng.standard_exponential() < homes.community[homes.profile[person]]
                )
                recipe.time[person] = 0.0 if ill else _SUSCEPTIBLE
                waiting += ill
            generation = 0.0
            while waiting:
                for case in members:
                    if recipe.time[case] != generation:
                        continue
                    recipe.time[case], donor, waiting = _REMOVED, case, waiting - 1
                    if not homes.is_index[case]:
                        donor = draw_donor(recipe, case, rng)
                        record(out, rows, replicate, case, as_index(0), donor, recipe)
                        rows += 1
                    period = _draw_period(homes.period, theta, rng)
                    dose = period * case_rate(theta, homes, household, case, donor)
                    for contact in members:
                        hazard = pair_rate(homes.rates, dose, homes.profile[contact])
                        if (
                            recipe.time[contact] == _SUSCEPTIBLE
                            and rng.standard_exponential() < hazard
                        ):
                            recipe.time[contact], recipe.infector[contact] = generation + 1, case
                            waiting += 1
                generation += 1
    return rows
