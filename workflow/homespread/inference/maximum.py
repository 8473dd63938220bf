"""A model's maximum likelihood, and the likelihood-ratio test of each covariate."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from homespread.files import digest
from homespread.inference.annealing import Maximum, maximise, polish, search_space
from homespread.inference.comparison import likelihood_ratio_test
from homespread.inference.target import Target
from homespread.models.model import Model
from homespread.seeds import stream


@dataclass(frozen=True)
class Maxima:
    full: Maximum
    without: dict[str, tuple[int, Maximum]]
    """Covariate → its number of ratios, and the maximum with all of them at 1."""

    def tests(self, full: Maximum) -> dict[str, dict[str, Any]]:
        return {
            covariate: likelihood_ratio_test(reduced.log_likelihood, full.log_likelihood, df)
            for covariate, (df, reduced) in self.without.items()
        }


def maxima_key(model: Model) -> str:
    """The same for models with the same data, likelihood and support, whatever their priors."""
    settings = model.settings
    form = settings.model_dump(exclude={"priors", "case_definition", "include", "follow_up"})
    supports = [parameter.prior.support for parameter in model.parameters]
    return digest(model.data.digest(), form, supports, settings.priors.late_transmission)


def find_maxima(model: Model, tested: bool) -> Maxima:
    """Dropping a covariate fixes its ratios at 1, so the households stay the same."""
    target, key = Target.of(model), maxima_key(model)
    space = search_space(target)
    full = maximise(space, stream(key))
    covariates = dict.fromkeys(p.covariate for p in model.parameters if p.covariate and tested)
    without = {}
    for covariate in covariates:
        fixed = {at: 0.0 for at, p in enumerate(model.parameters) if p.covariate == covariate}
        reduced = search_space(target, fixed)
        found = [maximise(reduced, stream(key, covariate)), polish(reduced, full.z)]
        best = max(found, key=lambda m: m.log_likelihood)
        without[covariate] = (len(fixed), best)
        if best.log_likelihood > full.log_likelihood:
            full = max(full, polish(space, best.z), key=lambda m: m.log_likelihood)
    return Maxima(full, without)
