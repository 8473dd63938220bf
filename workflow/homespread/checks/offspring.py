"""The number of people whom one case would infect, were susceptible people never to run out."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from homespread.arrays import Floats
from homespread.inference.results import interval
from homespread.models.model import Model
from homespread.models.size import rate_at_size

MOST = 10


def offspring(model: Model, draws: Floats) -> dict[str, dict[str, Any]]:
    """Poisson for a fixed period, and geometric for an exponential one, with the mean n · g(n)."""
    sizes, households = np.unique(model.data.sizes[model.data.sizes > 1], return_counts=True)
    mean = np.average(
        [n * rate_at_size(draws, model.design.size, n) for n in sizes], axis=0, weights=households
    )
    means = {"Any case" if model.settings.secondary == "same" else "Index case": mean}
    if model.settings.secondary == "separate":
        means["Contact"] = (
            mean * draws[:, model.design.secondary_at] / draws[:, model.names.index("rate")]
        )
    counts, found = np.arange(MOST + 1), {}
    for who, values in means.items():
        fixed = model.settings.infectious_period == "fixed"
        law = (
            stats.poisson(values[:, None]) if fixed else stats.nbinom(1, 1 / (1 + values[:, None]))
        )
        median, lower, upper = np.quantile(law.pmf(counts), [0.5, 0.025, 0.975], axis=0)
        found[who] = {
            "law": "Poisson" if fixed else "geometric",
            "mean": interval(values),
            "median": median,
            "lower": lower,
            "upper": upper,
        }
    return found
