"""Data simulated at known values."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, listing, quote, unknown
from homespread.models.community import growth_origin
from homespread.models.model import Model
from homespread.models.priors import log_priors, prior_quantile, sampling_scale
from homespread.prepare.analysis_set import AnalysisSet


def parameter_values(
    model: Model, given: Mapping[str, float], otherwise: Mapping[str, float] | None = None
) -> Floats:
    """θ, as one draw. Each parameter needs a possible value, which may lie outside its prior."""
    for name in given:
        if name not in model.names:
            raise InputError(unknown("parameter", name, model.names))
    values = {**(otherwise or {}), **given}
    if lacking := [quote(name) for name in model.names if name not in values]:
        raise InputError(f"no value is given for {listing(lacking, 20)}.")
    for parameter in model.parameters:
        value, group = values[parameter.name], parameter.group
        least = {
            "size_exponent": -np.inf,
            "growth": -np.inf,
            "rate": 0,
            "community": 0,
            "coprimary": 0,
        }.get(group, 1e-300)
        if not np.isfinite(value) or not least <= value <= (
            1 if group in ("coprimary", "prevalence") else np.inf
        ):
            raise InputError(f"{quote(parameter.name)} cannot be {value:g}.")
    return np.array([[values[name] for name in model.names]], float)


def true_values(model: Model, theta: Floats) -> dict[str, float]:
    """The parameters, and all that is derived from them."""
    derived = model.derived_parameters(theta) | model.derived(theta)
    return dict(zip(model.names, theta[0].tolist(), strict=True)) | {
        name: float(v[0]) for name, v in derived.items()
    }


def draw_from_prior(model: Model, rng: np.random.Generator) -> Floats:
    """θ, as one draw. Those past the cut on late transmission are drawn again."""
    for _ in range(10_000):
        theta = np.array([[prior_quantile(p.prior, rng.random()) for p in model.parameters]])
        if np.isfinite(log_priors(sampling_scale(theta, model.prior.logged), model.prior)[0]):
            return theta
    raise InputError('"late_transmission" leaves next to nothing of the Weibull prior.')


def as_fitted(truth: dict[str, float], model: Model, data: AnalysisSet) -> dict[str, float]:
    """α multiplies a curve that a fit takes from its own cases, which a simulation changes."""
    scales = [p.name for p in model.parameters if p.group == "community"]
    if model.settings.community.form == "cohort":
        return {name: value for name, value in truth.items() if name not in scales}
    days = growth_origin(data) - model.design.community.growth_from
    return truth | {name: truth[name] * math.exp(truth.get("growth", 0) * days) for name in scales}
