"""A model's maximum likelihood, and the likelihood-ratio test of each covariate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.files import digest
from homespread.inference.annealing import Maximum, highest, maximise, polish, search_space
from homespread.inference.comparison import likelihood_ratio_test
from homespread.inference.target import Target
from homespread.models.estimability import Estimability
from homespread.models.model import Model
from homespread.seeds import stream

_NEARLY = 20.0
_MANY_CASES = 1000
"""With this many cases a likelihood is smooth and costly, so only the full model is annealed."""


@dataclass(frozen=True)
class Maxima:
    """The maximum of the full model, and that of the model without each covariate."""

    full: Maximum
    without: dict[str, tuple[int, Maximum]]
    """Each covariate has its degrees of freedom here, and the maximum with its ratios at 1."""

    def tests(self) -> dict[str, dict[str, Any]]:
        return {
            covariate: likelihood_ratio_test(reduced.log_likelihood, self.full.log_likelihood, df)
            for covariate, (df, reduced) in self.without.items()
            if df > 0
        }


def maxima_key(model: Model) -> str:
    """Return a key that models share if only the shapes of their priors differ."""
    settings = model.settings
    form = settings.model_dump(exclude={"priors", "case_definition", "include", "follow_up"})
    supports = [parameter.prior.support for parameter in model.parameters]
    return digest(model.data.digest(), form, supports, settings.priors.late_transmission)


def find_maxima(model: Model, tested: bool, also_from: Sequence[Floats] = ()) -> Maxima:
    """Find the maxima. A dropped covariate has its ratios at 1, so the households stay alike."""
    target, key = Target.of(model), maxima_key(model)
    space = search_space(target)
    starts = [moved(space.guess, hill) for hill in model.narrow_hills()]
    hills = [
        maximise(space, stream(key)),
        *(polish(space, start) for start in [*starts, *also_from]),
    ]
    full = highest(hills)
    # Any hill that is nearly as high may be the highest once a covariate is dropped.
    rivals = {
        round(hill.log_likelihood, 2): hill
        for hill in hills
        if hill.log_likelihood > full.log_likelihood - _NEARLY
    }
    without, estimability = {}, Estimability(model)
    for covariate in dict.fromkeys(p.covariate for p in model.parameters if p.covariate and tested):
        fixed = {i: 0.0 for i, p in enumerate(model.parameters) if p.covariate == covariate}
        reduced = search_space(target, fixed)
        found = [polish(reduced, hill.z) for hill in rivals.values()]
        if model.data.counts["cases"] < _MANY_CASES:
            found.insert(0, maximise(reduced, stream(key, covariate)))
        else:
            found += [polish(reduced, start) for start in [space.guess, *starts]]
        best = highest(found)
        without[covariate] = (estimability.degrees_of_freedom(fixed), best)
        if best.log_likelihood > full.log_likelihood:
            full = highest([full, polish(space, best.z)])
    return Maxima(full, without)


def moved(z: Floats, values: dict[int, float]) -> Floats:
    """Return a point with some positive parameters, named by position, set to these values."""
    point = z.copy()
    point[list(values)] = np.log(list(values.values()))
    return point
