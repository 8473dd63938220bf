"""van Boven's question: do contacts pass the infection on?

No onward transmission lies on a boundary, and such studies are small, so the χ² p-value is
only a guide. A parametric bootstrap finds the statistic's own distribution under that null.
"""

from __future__ import annotations

import logging
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.checks.simulation import check_stream
from homespread.inference.annealing import Maximum, highest, maximise, polish, search_space
from homespread.inference.comparison import likelihood_ratio_test
from homespread.inference.results import FORMAT, significant
from homespread.inference.target import Target
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.study.quantities import SECONDARY_RATE
from homespread.study.schema import Sampling

log = logging.getLogger(__name__)


def onward_test(separate: Model, sampling: Sampling) -> dict[str, Any]:
    """Test `secondary: none` against this model, which has `secondary: separate`."""
    if separate.is_latent or SECONDARY_RATE in separate.settings.fixed:
        return {"format": FORMAT}
    rng = check_stream("onward", separate, sampling)
    null = build_model(separate.data, separate.settings.model_copy(update={"secondary": "none"}))
    under_null, full = (maximise(search_space(Target.of(model)), rng) for model in (null, separate))
    test = likelihood_ratio_test(under_null.log_likelihood, full.log_likelihood, 1)

    log.info("simulating %s data sets with no onward transmission", f"{sampling.bootstraps:,}")
    theta = np.tile(Target.of(null).natural(under_null.z), (sampling.bootstraps, 1))
    statistics = [
        _statistic(
            build_model(outbreaks.analysis_set(null.data, null.redrawn, i), separate.settings),
            under_null.z,
        )
        for outbreaks in null.simulate(theta, rng)
        for i in range(outbreaks.count)
    ]
    # The slack allows for the search's error, since at the boundary the two maxima are equal.
    as_large = int((np.array(statistics) >= test["statistic"] - 1e-4).sum())
    p = significant((1 + as_large) / (1 + len(statistics)))
    return {"format": FORMAT, **test, "bootstrap_p": p, "bootstraps": len(statistics)}


def _statistic(model: Model, near: Floats) -> float:
    """Return twice the log-likelihood ratio, searching from the values that made the data."""
    target, position = Target.of(model), [p.name for p in model.free].index(SECONDARY_RATE)
    start = np.insert(near, position, target.guess[position])

    def best(space: Target) -> Maximum:
        starts = [start, target.guess] if np.abs(start - target.guess).max() > 5 else [start]
        return highest(polish(space, z) for z in starts)

    null = best(search_space(target, {position: -100.0}))  # A log rate of −100 stands for none.
    return max(0.0, 2 * (best(search_space(target)).log_likelihood - null.log_likelihood))
