"""Leave-one-household-out cross-validation, by Pareto-smoothed importance sampling."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import logsumexp

from homespread.arrays import Floats, distinct_rows
from homespread.models.model import Model

HIGH_K = 0.7
_MOST_DRAWS = 4000
_TERMS_AT_ONCE = 8_000_000


def cross_validate(model: Model, draws: Floats) -> dict[str, Any] | None:
    """Cross-validate a fit, or return None if it imputes. Like households are smoothed once."""
    if model.imputation.active:
        return None
    draws = draws[:: -(-len(draws) // _MOST_DRAWS)]
    probes = model.household_log_likelihoods(draws[:: max(1, len(draws) // 3)])
    kind, example = distinct_rows(probes.round(11), probes.shape[1])
    step = max(1, _TERMS_AT_ONCE // len(draws))
    parts = [
        _smoothed(model.household_log_likelihoods(draws, example[i : i + step]))
        for i in range(0, len(example), step)
    ]
    elpd, pareto_k = (np.concatenate(values)[kind] for values in zip(*parts, strict=True))
    return {
        "looic": round(-2 * elpd.sum(), 3),
        "se": round(2 * np.sqrt(len(elpd) * elpd.var()), 3),
        "high_k": int((pareto_k > HIGH_K).sum()),
        "greatest_k": round(pareto_k.max(), 3),
        "elpd": elpd.round(6),
    }


def _smoothed(log_likelihoods: Floats) -> tuple[Floats, Floats]:
    """Return each household's log predictive density, and its Pareto k."""
    elpd, pareto_k = log_likelihoods[0].copy(), np.zeros(log_likelihoods.shape[1])
    for household in np.flatnonzero(np.ptp(log_likelihoods, axis=0) > 1e-9):
        own = log_likelihoods[:, household]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                log_weights, pareto_k[household] = array_stats.psislw(own)
            except ValueError:  # The tail is too short or too flat to fit.
                log_weights, pareto_k[household] = -own, np.inf if len(own) < 100 else 0
        elpd[household] = logsumexp(log_weights + own) - logsumexp(log_weights)
    return elpd, pareto_k
