"""A study's households, in the numbers and with the follow-up of another design."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.errors import InputError
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet

_OBSERVED_CURVES = {"series": "the series", "cohort": "the cohort's own hazard"}


def redesigned(
    model: Model, households: int | None, days: int | None, rng: np.random.Generator
) -> Model:
    if households is None and days is None:
        return model
    data = model.data if days is None else followed_for(model, days)
    if households is not None:
        data = data.of_households(np.sort(rng.integers(len(data.sizes), size=households)))
    return build_model(data, model.settings, model.design)


def followed_for(model: Model, days: int) -> AnalysisSet:
    """Days count from the index case's onset, or from each person's first day in a cohort."""
    data = model.data
    if data.likelihood == "final_size":
        raise InputError("final sizes have no days, so their follow-up cannot be varied.")
    end = data.first + days - 1 if data.design == "cohort" else data.index_onset + days
    last = np.where(data.first <= data.last, end, data.last)
    at_risk = data.at_risk & (data.first <= last)
    if not at_risk.any():
        raise InputError(f"with {days} days of follow-up, nobody is at risk.")
    unseen = data.at_risk & (data.onset > last) & ~(at_risk & (data.onset == UNKNOWN))
    changed = replace(data, last=last, at_risk=at_risk, onset=np.where(unseen, NEVER, data.onset))
    curve = _OBSERVED_CURVES.get(model.settings.community.form)
    if curve and not np.isin(changed.days_followed(), data.days_followed()).all():
        raise InputError(f"{curve} does not cover {days} days of follow-up.")
    return changed
