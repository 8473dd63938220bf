"""Measures how much the prior shapes each estimate (Kallioinen et al. 2023).

The prior is raised to a power, as a density of the logarithm of each positive parameter. On the
parameter's own scale a uniform prior would not change, however much it sways the estimate.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import expit

from homespread.arrays import Floats
from homespread.inference.results import significant
from homespread.inference.reweighting import (
    INTEGRATED_DRAWS,
    WeightedMedians,
    every_quantity,
    limit_on_k,
    smoothed_weights,
    thinned,
)
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Integrated, Model
from homespread.models.priors import log_priors, prior_quantiles, sampling_scale

POWERS = (0.8, 1.25)
"""The weaker and the stronger prior are the study's own raised to these powers."""
_NEARLY_1 = (0.99, 1.01)
_PRIOR_DRAWS, _QUANTILES, _BINS = 200_000, 4000, 40


def power_scaling(
    model: Model, draws: Floats, integrated: Integrated | None = None
) -> dict[str, Any]:
    """Return each quantity's medians under a weaker and a stronger prior, and its sensitivities.

    Where hidden values were sampled, the sensitivity to the likelihood needs them `integrated` out.
    """
    found = every_quantity(model, draws)
    quantities, draws = WeightedMedians(found), thinned(draws)
    z = sampling_scale(draws, model.prior).clip(model.prior.lower, model.prior.upper)
    # Stored draws are rounded, which can carry one just past the limit on late transmission.
    prior = log_priors(z, model.prior._replace(most_late=1.0))
    weights, pareto_k = zip(*(smoothed_weights((1 - p) * prior) for p in POWERS), strict=True)
    weaker, stronger = map(quantities.under, weights)
    if model.is_latent:
        likelihood = integrated.log_likelihoods.sum(axis=1) if integrated else None
    else:
        likelihood = log_likelihoods(model.terms, draws)
    thin = partial(thinned, most=INTEGRATED_DRAWS) if integrated else thinned
    return {
        "powers": POWERS,
        "pareto_k": [round(k, 3) for k in pareto_k],
        "k_limit": limit_on_k(len(draws)),
        "quantities": {
            name: {
                "median": significant(quantities.median[i]),
                "weaker": significant(weaker[i]),
                "stronger": significant(stronger[i]),
                "prior": _sensitivity(thinned(values), prior),
                "likelihood": None
                if likelihood is None
                else _sensitivity(thin(values), likelihood),
            }
            for i, (name, values) in enumerate(found.items())
        },
    }


def _sensitivity(values: Floats, log_term: Floats) -> float:
    """Return how fast a quantity's distribution moves as one term is raised to a power near 1."""
    if np.ptp(values) == 0 or np.ptp(log_term) < 1e-9:
        return 0.0
    lower, upper = (np.exp((power - 1) * (log_term - log_term.mean())) for power in _NEARLY_1)
    with np.errstate(all="ignore"):
        found = array_stats.power_scale_sense(values[None], lower[None], upper[None], *_NEARLY_1)
    return round(float(np.nan_to_num(found)), 4)


def prior_and_posterior(
    model: Model, draws: Floats, rng: np.random.Generator
) -> dict[str, dict[str, Any]]:
    """Return each parameter's prior and posterior density, in bins that cover the posterior.

    The prior is sampled, so that it shows the limit on late transmission. A positive parameter's
    bins and densities are those of its logarithm to the base 10.
    """
    shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    quantiles = prior_quantiles(model.parameters, shares)
    chosen = rng.integers(_QUANTILES, size=(_PRIOR_DRAWS, len(model.names)))
    logged = model.prior.logged
    prior = sampling_scale(np.take_along_axis(quantiles, chosen, axis=0), model.prior)
    allowed = np.isfinite(log_priors(prior, model.prior))
    prior, posterior, found = prior[allowed], sampling_scale(draws, model.prior), {}
    odds = model.prior.odds  # A probability is shown on its own scale.
    prior, posterior = (np.where(odds, expit(z), z) for z in (prior, posterior))
    least, most = np.where(odds, [[0], [1]], [model.prior.lower, model.prior.upper])
    for i, parameter in enumerate(model.free):
        lower, upper = np.quantile(posterior[:, i], [0.001, 0.999])
        margin = (upper - lower) / 3 or 1.0
        edges = np.linspace(
            max(lower - margin, least[i]),
            min(upper + margin, most[i]),
            _BINS + 1,
        )
        unit = np.log(10) if logged[i] else 1.0
        width = (edges[1] - edges[0]) / unit
        found[parameter.name] = {
            "logged": bool(logged[i]),
            "edges": edges / unit,
            "prior": np.histogram(prior[:, i], edges)[0] / max(1, len(prior)) / width,
            "posterior": np.histogram(posterior[:, i], edges)[0] / len(posterior) / width,
        }
    return found
