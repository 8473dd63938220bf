"""Asks whether the model fits the observed outcomes better than the same outcomes shuffled."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.inference.results import significant
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Model
from homespread.models.observed import ObservedModel

_PLOTTED = 2000
_TERMS_AT_ONCE = 4_000_000


def permutation_check(
    model: Model, draws: Floats, rng: np.random.Generator
) -> dict[str, Any] | None:
    """Compare the likelihoods of observed and shuffled outcomes, in one trial for each draw.

    Households with imputed values are left out of both likelihoods. The result is None if no
    trial can be made.
    """
    households, people = model.complete
    if not model.data.at_risk[people].any():
        return None
    if model.imputation.active:
        step = max(1, _TERMS_AT_ONCE // len(households))
        some = (draws[i : i + step] for i in range(0, len(draws), step))
        parts = (model.log_likelihoods_of_complete(own, households) for own in some)
        observed = np.concatenate([part.sum(axis=1) for part in parts])
    else:
        observed = log_likelihoods(model.terms, draws)
    assert isinstance(model, ObservedModel)
    shuffled = model.shuffled_log_likelihoods(draws, rng)
    observed, shuffled = observed[~np.isnan(shuffled)], shuffled[~np.isnan(shuffled)]
    if not len(shuffled):
        return None
    # A shuffle that changes nothing is a tie, whatever the rounding.
    as_good = shuffled >= observed - 1e-9 * (1 + np.abs(observed))
    return {
        "trials": len(shuffled),
        "share": significant(as_good.mean()),
        "observed": observed[:_PLOTTED].round(2),
        "shuffled": shuffled[:_PLOTTED].round(2),
    }
