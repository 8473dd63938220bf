"""Decides which fits can be compared, and tests those that are nested."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from homespread.features.catalogue import FEATURES
from homespread.inference.results import Summary, significant
from homespread.study.forms.size import SIZE_EXPONENT
from homespread.study.model_keys import Community, Size
from homespread.study.prior import RATE
from homespread.study.quantities import kind_of
from homespread.study.settings import Settings

NOT_NESTED, INSIDE, ON_BOUNDARY = None, False, True
"""These say where the smaller of two models lies among the larger one's parameters."""
_SEARCH_ERROR = 0.01
"""The search may leave a maximum log-likelihood this far short of the true one."""


def likelihood_ratio_test(reduced: float, full: float, df: int) -> dict[str, Any]:
    """Make the plain χ² test, from two maximum log-likelihoods."""
    from scipy.special import chdtrc

    statistic = max(0.0, 2 * (full - reduced))
    return {"statistic": round(statistic, 6), "df": df, "p": significant(chdtrc(df, statistic))}


def same_data(one: Summary, other: Summary) -> bool:
    """Say whether the two likelihoods are of the same outcomes, so that they can be compared."""
    return one["comparable"] is not None and one["comparable"] == other["comparable"]


def nested_test(one: Summary, other: Summary) -> dict[str, Any] | None:
    """Make the likelihood-ratio test between two fits, if one is a special case of the other."""
    small, large = sorted((one, other), key=_parameters_of_outcomes)
    df = _parameters_of_outcomes(large) - _parameters_of_outcomes(small)
    is_maximised = None not in (one["max_log_likelihood"], other["max_log_likelihood"])
    if df == 0 or not (same_data(one, other) and is_maximised):
        return None
    if not small["references"].keys() <= large["references"].keys():
        return None  # A ratio for each group is no special case of a trend in the groups' codes.
    if small["max_log_likelihood"] > large["max_log_likelihood"] + _SEARCH_ERROR:
        return None
    inner, outer = (Settings.model_validate(fit["settings"]) for fit in (small, large))
    nesting = nested(inner, outer, small["parameters"], large["parameters"])
    if nesting is NOT_NESTED:
        return None
    df -= large["redundant"] - small["redundant"]
    if df <= 0:
        return None
    test = likelihood_ratio_test(small["max_log_likelihood"], large["max_log_likelihood"], df)
    return test | {"boundary": nesting}


def _parameters_of_outcomes(summary: Summary) -> int:
    """Count a fit's parameters, less the prevalences, whose term its log-likelihood leaves out."""
    return int(summary["n_parameters"] - summary["prevalences"])


def nested(
    small: Settings, large: Settings, own: Collection[str], others: Collection[str]
) -> bool | None:
    """Say where `small` lies within `large`, from their settings and their parameters' names."""
    secondary = {("same", "separate"): INSIDE, ("none", "separate"): ON_BOUNDARY}
    any_interval_by = small.serial_interval.model_copy(update={"by": large.serial_interval.by})
    alike = (
        set(small.susceptibility) <= set(large.susceptibility)
        and set(small.infectivity) <= set(large.infectivity)
        and all(feature.nests(small, large) for feature in FEATURES)
        and small.serial_interval.by in (None, large.serial_interval.by)
        and any_interval_by == large.serial_interval
        and small.priors.late_transmission == large.priors.late_transmission
    )
    parts = [
        INSIDE if alike else NOT_NESTED,
        *_nested_parameters(small, large, own, others),
        _nested_size(small.size, large),
        _nested_community(small, large),
        _nested_period(small, large),
        INSIDE
        if small.secondary == large.secondary
        else secondary.get((small.secondary, large.secondary)),
    ]
    return NOT_NESTED if NOT_NESTED in parts else any(parts)


def _held_values(settings: Settings) -> dict[str, float]:
    """Return the values that a model takes as known: fixed ones, and the tests' accuracies."""
    return {name: value for f in FEATURES for name, value in f.held(settings).items()}


def _nested_parameters(
    small: Settings, large: Settings, own: Collection[str], others: Collection[str]
) -> Iterator[bool | None]:
    """Say where the smaller model's values lie, for each parameter that either model has."""
    held, held_in_large = _held_values(small), _held_values(large)
    covariates = {*(f"{role}[{column}" for role, column in small.covariates)}
    for name in others:
        is_dropped = kind_of(name).is_ratio and name not in own
        if is_dropped and not any(name.startswith(f"{c}=") for c in covariates):
            held.setdefault(name, 1.0)
    if any(held.get(name) != value for name, value in held_in_large.items()):
        yield NOT_NESTED
    for name, value in held.items():
        if name not in held_in_large:
            yield (
                _value_within(value, large.prior_of(name).support) if name in others else NOT_NESTED
            )
    for name in (name for name in others if name not in held):
        # A parameter that is split by group or by size must have the bounds of the whole.
        same = name if name in own else kind_of(name).group
        if same in own and small.prior_of(same).support != large.prior_of(name).support:
            yield NOT_NESTED
    # A fixed value means the same only where the forms around it do.
    if small.size != large.size and any(kind_of(name).group == RATE.key for name in small.fixed):
        yield NOT_NESTED


def _nested_period(small: Settings, large: Settings) -> bool | None:
    if small.infectious_period == large.infectious_period:
        return INSIDE
    if (special := large.period.contains.get(small.infectious_period)) is None:
        return NOT_NESTED
    return _value_within(special[1], large.prior_of(special[0]).support)


def _value_within(value: float, support: tuple[float, float]) -> bool | None:
    return value in support if support[0] <= value <= support[1] else NOT_NESTED


def _nested_size(small: Size, large: Settings) -> bool | None:
    if small == large.size:
        return INSIDE
    form = large.size.chosen
    if form.per_size:
        pooled_from = 2 if small.form == "constant" else small.pool_from or math.inf
        return INSIDE if pooled_from <= (large.size.pool_from or math.inf) else NOT_NESTED
    exponent = form.contains.get(small.form)
    return (
        NOT_NESTED
        if exponent is None
        else _value_within(exponent, large.priors.groups[SIZE_EXPONENT.key].support)
    )


def _nested_community(small: Settings, large: Settings) -> bool | None:
    one, other = small.community, large.community
    priors = large.priors.groups
    if not one.chosen.has_rate:
        return _value_within(0, priors["community"].support) if other.chosen.has_rate else INSIDE
    if one.by not in (None, other.by) or (
        small.susceptibility and one.susceptibility != other.susceptibility
    ):
        return NOT_NESTED
    if one.form in other.chosen.contains:
        group, value = other.chosen.contains[one.form]
        return _value_within(value, priors[group.key].support)
    return INSIDE if _shape(one) == _shape(other) else NOT_NESTED


def _shape(community: Community) -> dict[str, Any]:
    return community.model_dump(exclude={"by", "susceptibility"})


def information_criteria(
    log_likelihood: float, parameters: int, people: int
) -> dict[str, float | None]:
    """Compute the AIC, and the AICc with the people at risk as the sample size."""
    aic, room = 2 * parameters - 2 * log_likelihood, people - parameters - 1
    corrected = aic + 2 * parameters * (parameters + 1) / room if room > 0 else None
    return {"aic": round(aic, 4), "aicc": corrected and round(corrected, 4)}


def akaike_weights(criteria: Sequence[float]) -> list[float]:
    """Turn information criteria into weights that sum to 1."""
    likelihoods = [math.exp((min(criteria) - criterion) / 2) for criterion in criteria]
    return [likelihood / sum(likelihoods) for likelihood in likelihoods]


def loo_difference(one: Mapping[str, Any], other: Mapping[str, Any]) -> tuple[float, float]:
    """Return the difference in LOOIC, with a standard error from the households' own."""
    differences = -2 * (np.array(one["elpd"], float) - np.array(other["elpd"], float))
    return float(differences.sum()), math.sqrt(len(differences) * differences.var())
