"""Chooses the true values at which data are simulated."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, listing, quote, refuse_unknown
from homespread.models.hazard.community import earliest_onset
from homespread.models.model import Model
from homespread.models.priors import log_priors, prior_quantiles, sampling_scale
from homespread.prepare.analysis_set import AnalysisSet


def parameter_values(
    model: Model, given: Mapping[str, float], otherwise: Mapping[str, float] | None = None
) -> Floats:
    """Return θ as one draw. Each parameter needs a possible value, even if outside its prior."""
    refuse_unknown("parameter", given, model.names)
    values = {**(otherwise or {}), **model.settings.fixed, **given}
    if lacking := [quote(name) for name in model.names if name not in values]:
        raise InputError(f"no value is given for {listing(lacking, 20)}.")
    for parameter in model.parameters:
        parameter.check(values[parameter.name])
    return np.array([[values[name] for name in model.names]], float)


def true_values(model: Model, theta: Floats) -> dict[str, float]:
    """Name the parameters in θ, and all that is derived from them."""
    derived = model.derived_parameters(theta) | model.derived(theta)
    return dict(zip(model.names, theta[0].tolist(), strict=True)) | {
        name: float(v[0]) for name, v in derived.items()
    }


def draw_from_prior(model: Model, rng: np.random.Generator) -> Floats:
    """Draw one θ from the prior, within its limit on late transmission."""
    for _ in range(10_000):
        theta = np.hstack([prior_quantiles([p], [rng.random()]) for p in model.parameters])
        if np.isfinite(log_priors(sampling_scale(theta, model.prior), model.prior)[0]):
            return theta
    raise InputError('"late_transmission" leaves next to nothing of the serial interval\'s prior.')


def as_fitted(truth: dict[str, float], model: Model, data: AnalysisSet) -> dict[str, float]:
    """Restate α for a fit to simulated data, whose own cases set the curve that α multiplies."""
    scales = [p.name for p in model.parameters if p.group == "community"]
    form = model.settings.community.chosen
    if form.made_from_cases:
        return {name: value for name, value in truth.items() if name not in scales}
    values = {name: np.array(value) for name, value in truth.items()}
    height = float(form.curve_on(values, earliest_onset(data) - model.design.community.origin))
    return truth | {name: truth[name] * height for name in scales}
