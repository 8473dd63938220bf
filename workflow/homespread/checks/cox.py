"""A Cox model of the same cohort, which ignores transmission at home."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.regression import (
    CONFOUNDED,
    FAILED,
    SEPARATED,
    Coefficient,
    independent_columns,
    ratio,
    unidentified,
)
from homespread.models.hazard.design import Design
from homespread.models.hazard.spells import Spells
from homespread.prepare.analysis_set import UNKNOWN


def hazard_ratios(design: Design) -> dict[str, Coefficient]:
    """Estimate the hazard ratio of each susceptibility covariate, on calendar time.

    Covariates switch on as they do in the transmission model. Ties follow Breslow, and the
    standard errors allow for clustering by household. People who lack a value are left out.
    """
    data, ratios = design.data, design.susceptibility
    lacks_a_covariate = np.isnan(ratios.x[design.profile]).any(axis=1)
    is_dated = (data.onset != UNKNOWN) & data.recorded
    people = np.flatnonzero(data.at_risk & is_dated & ~lacks_a_covariate)
    spells = Spells(
        people, people, data.first[people], np.minimum(data.onset, data.last)[people]
    ).split(design)
    pattern, patterns = ratios.on_day(design.profile[spells.contact], spells.contact, spells.first)
    x, event = patterns[pattern], spells.last == data.onset[spells.contact]
    names = [design.parameters[position].name for position in ratios.positions]
    results = _fit(x, spells.first, spells.last, event, data.household[spells.contact])
    return dict(zip(names, results, strict=True))


def _fit(x: Floats, first: Ints, last: Ints, event: Bools, household: Ints) -> list[Coefficient]:
    from statsmodels.duration.hazard_regression import PHReg

    results: list[Coefficient] = [{"why": SEPARATED}] * x.shape[1]
    # A group with no case has a ratio of 0, and so drops out of every risk set.
    empty: Any = np.isin(x, (0, 1)).all(axis=0) & ~x[event].any(axis=0)
    kept = ~x[:, empty].any(axis=1)
    if not event.any() or empty.all():
        return results
    x, event, household = x[kept], event[kept], household[kept]
    first, last = first[kept], last[kept]
    scale = np.maximum(x.std(axis=0), 1e-300)
    x = (x - x.mean(axis=0)) / scale
    lost = unidentified(np.column_stack([np.ones(len(x)), x]))[1:]
    results = [
        r if none else {"why": CONFOUNDED if twin else FAILED}
        for r, none, twin in zip(results, empty, lost, strict=True)
    ]
    columns = independent_columns(x)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            fitted = PHReg(last + 1.0, x[:, columns], status=event * 1, entry=first + 0.5).fit()
        except (ValueError, np.linalg.LinAlgError):
            return results
        scores = _score_residuals(x[:, columns], fitted.params, first, last, event)
    influence = np.column_stack([np.bincount(household, s) for s in scores.T]) @ fitted.cov_params()
    errors = np.sqrt(np.square(influence).sum(axis=0))
    for column, value, error, plain in zip(columns, fitted.params, errors, fitted.bse, strict=True):
        if not lost[column]:
            finite = plain < 30  # A likelihood with no maximum shows as a huge standard error.
            results[column] = (
                ratio(value / scale[column], error / scale[column])
                if finite
                else {"why": SEPARATED}
            )
    return results


def _score_residuals(
    x: Floats, coefficients: Floats, first: Ints, last: Ints, event: Bools
) -> Floats:
    """Return each spell's ∫ (x − x̄(t)) dM(t), where M is its events less its expected events."""
    weight, days = np.exp(x @ coefficients), int(last.max()) + 2

    def at_risk(values: Floats) -> Floats:
        return np.cumsum(np.bincount(first, values, days) - np.bincount(last + 1, values, days))

    events = np.bincount(last[event], minlength=days)
    total = np.where(events > 0, at_risk(weight), 1.0)
    mean = np.column_stack([at_risk(weight * column) for column in x.T]) / total[:, None]
    step = (events / total)[:, None]
    baseline, centre = (np.vstack([0 * a[:1], np.cumsum(a, axis=0)]) for a in (step, step * mean))
    expected = x * (baseline[last + 1] - baseline[first]) - (centre[last + 1] - centre[first])
    return event[:, None] * (x - mean[last]) - weight[:, None] * expected
