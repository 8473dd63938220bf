"""The number of people whom one case would infect, were susceptible people never to run out."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.inference.results import interval
from homespread.models.model import Model

MOST = 10
"""The distribution is given for each number of people from 0 to this."""


def offspring(model: Model, draws: Floats) -> dict[str, dict[str, Any]]:
    """Return the distribution for each kind of case, whose mean is n · g(n) over the households."""
    every_size = model.data.true_sizes
    sizes, households = np.unique(every_size[every_size > 1], return_counts=True)
    secondary, period, found = model.settings.secondary, model.settings.period, {}
    is_index = {"Any case" if secondary == "same" else "Index case": True}
    if secondary == "separate":
        is_index["Contact"] = False
    for who, from_index in is_index.items():
        rates = model.design.pairs.reference_rates(draws, sizes, from_index)
        values = np.average(sizes[:, None] * rates, axis=0, weights=households)
        chances = period.offspring_chances(values, np.arange(MOST + 1), model.by_name(draws))
        median, lower, upper = np.quantile(chances, [0.5, 0.025, 0.975], axis=0)
        found[who] = {
            "mean": interval(values),
            "median": median,
            "lower": lower,
            "upper": upper,
        }
    return found
