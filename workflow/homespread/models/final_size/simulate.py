"""A stochastic epidemic, case by case. It uses none of the final-size equations."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.final_size.households import Households, case_rate, update_households
from homespread.models.kernel import as_index, kernel
from homespread.models.outbreaks import NOBODY, Recipe, draw_donor, record

_SUSCEPTIBLE, _REMOVED = np.inf, -1.0
"""Anyone else's `time` is the generation in which they will transmit."""


@kernel
def simulate_final_sizes(
    draws: Floats, h: Households, recipe: Recipe, rng: np.random.Generator, out: Ints
) -> int:
    """One replicate for each draw. Returns the number of cases written to `out`."""
    rows = 0
    for replicate in range(len(draws)):
        theta = draws[replicate]
        update_households(theta, h)
        for i in range(len(recipe.incomplete)):
            h.profile[recipe.incomplete[i]] = recipe.profiles[replicate, i]
        for household in range(len(h.start) - 1):
            members = range(h.start[household], h.start[household + 1])
            waiting = 0
            for person in members:
                recipe.infector[person], recipe.generation[person] = NOBODY, 0
                ill = (
                    h.is_index[person]
                    or rng.standard_exponential() < h.community[h.profile[person]]
                )
                recipe.time[person] = 0.0 if ill else _SUSCEPTIBLE
                waiting += ill
            generation = 0.0
            while waiting:
                for case in members:
                    if recipe.time[case] != generation:
                        continue
                    recipe.time[case], donor, waiting = _REMOVED, case, waiting - 1
                    if not h.is_index[case]:
                        donor = draw_donor(recipe, case, rng)
                        record(out, rows, replicate, case, as_index(0), donor, recipe)
                        rows += 1
                    period = rng.standard_exponential() if h.outbreak.exponential else 1.0
                    dose = period * case_rate(theta, h, household, case, donor)
                    for contact in members:
                        hazard = dose * h.susceptibility.value[h.profile[contact]]
                        if (
                            recipe.time[contact] == _SUSCEPTIBLE
                            and rng.standard_exponential() < hazard
                        ):
                            recipe.time[contact], recipe.infector[contact] = generation + 1, case
                            waiting += 1
                generation += 1
    return rows
