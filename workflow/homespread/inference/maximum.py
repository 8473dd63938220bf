"""A model's maximum likelihood, and the likelihood-ratio test of each covariate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.files import digest
from homespread.inference.annealing import Maximum, highest, maximise, polish, search_space
from homespread.inference.comparison import likelihood_ratio_test
from homespread.inference.target import Target
from homespread.models.estimability import Estimability
from homespread.models.jit.dispatch import log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import natural_scale
from homespread.seeds import stream

_NEARLY, _MOST_REMEMBERED = 20.0, 1000
_FEW_CASES = 100
"""With more cases than this, a narrow peak that the chains never met is not looked for."""
_MANY_CASES = 1000
"""With this many cases a likelihood is smooth and costly, so only the full model is annealed."""


@dataclass(frozen=True)
class Maxima:
    """The maximum of the full model, and that of the model without each covariate."""

    full: Maximum
    without: dict[str, tuple[int, Maximum]]
    """Each covariate has its degrees of freedom here, and the maximum with its ratios at 1."""

    def are_those_of(self, model: Model) -> bool:
        """Say whether a model's likelihood has exactly these heights at these points.

        A key alone cannot tell two studies apart that differ only in, say, a community series.
        """
        found = [self.full, *(maximum for _, maximum in self.without.values())]
        theta = natural_scale(np.array([maximum.z for maximum in found]), model.prior)
        return log_likelihoods(model.terms, theta).tolist() == [m.log_likelihood for m in found]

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
    supports: list[Any] = [parameter.prior.support for parameter in model.parameters]
    supports += [p.name for p in model.free if p.prior.form == "beta"]  # It is on another scale.
    return digest(model.data.digest(), form, supports, settings.priors.late_transmission)


_remembered: dict[str, Maxima] = {}


def remembered_maxima(model: Model) -> Maxima:
    """Find the maxima, unless this process has found those of the same likelihood."""
    key = maxima_key(model)
    if key not in _remembered or not _remembered[key].are_those_of(model):
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        _remembered[key] = find_maxima(model, tested=True)
    return _remembered[key]


def find_maxima(model: Model, tested: bool, also_from: Sequence[Floats] = ()) -> Maxima:
    """Find the maxima. A dropped covariate has its ratios at 1, so the households stay alike."""
    target, key = Target.of(model), maxima_key(model)
    space = search_space(target)
    starts = [*map(space.moved, model.peaks.narrow()), *space.rivals]
    peaks = [
        maximise(space, stream(key)),
        *(polish(space, start) for start in [*starts, *also_from]),
    ]
    return _with_tests(model, target, peaks, key) if tested else Maxima(highest(peaks), {})


def climb_from(model: Model, start: Floats, spread: Floats, cores: int) -> Maxima:
    """Find the maxima by climbs alone, from a good point and from the model's own peaks.

    `spread` holds the posterior's SDs. On their scale a climb takes half as many steps.
    """
    space = search_space(target := replace(Target.of(model), spread=spread, cores=cores))
    narrow = model.peaks.narrow() if model.data.counts["cases"] < _FEW_CASES else []
    peaks = [polish(space, z) for z in [start, *map(space.moved, narrow), *space.rivals]]
    return _with_tests(model, target, peaks, None)


def _distinct(peaks: list[Maximum]) -> list[Maximum]:
    return list({round(peak.log_likelihood, 2): peak for peak in peaks}.values())


def _with_tests(model: Model, target: Target, peaks: list[Maximum], key: str | None) -> Maxima:
    """Find the maximum without each covariate, by climbs from the full model's highest peaks.

    With a `key`, which seeds the annealing, each maximum is also searched for afresh.
    """
    space, full = search_space(target), highest(peaks)
    # Any peak that is nearly as high may be the highest once a covariate is dropped.
    rivals = [h.z for h in _distinct(peaks) if h.log_likelihood > full.log_likelihood - _NEARLY]
    lower = [h.z for h in _distinct(peaks) if h.log_likelihood <= full.log_likelihood - _NEARLY]
    without, estimability = {}, Estimability(model)
    for covariate in _testable(model):
        reduced = search_space(
            target, {i: 0.0 for i, p in enumerate(model.free) if p.covariate == covariate}
        )
        if key is None:
            afresh = []
        elif model.data.counts["cases"] < _MANY_CASES:
            afresh = [maximise(reduced, stream(key, covariate))]
        else:
            afresh = [polish(reduced, start) for start in [space.guess, *lower]]
        best = highest([*afresh, *(polish(reduced, start) for start in rivals)])
        ratios = [i for i, p in enumerate(model.parameters) if p.covariate == covariate]
        without[covariate] = (estimability.degrees_of_freedom(ratios), best)
        if best.log_likelihood > full.log_likelihood:
            full = highest([full, polish(space, best.z)])
    return Maxima(full, without)


def _testable(model: Model) -> list[str]:
    """Name the covariates and kinds of pair whose ratios are all estimated on the log scale."""
    untestable = {p.covariate for p in model.parameters if p.fixed or p.prior.form == "beta"}
    covariates = dict.fromkeys(p.covariate for p in model.parameters)
    return [covariate for covariate in covariates if covariate and covariate not in untestable]
