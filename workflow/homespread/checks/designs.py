"""A study's households, in the numbers and with the follow-up of another design."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.errors import InputError
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet


def redesigned(
    model: Model, households: int | None, days: int | None, rng: np.random.Generator
) -> Model:
    """Build the model on so many households, drawn with replacement and followed so long."""
    if households is None and days is None:
        return model
    data = model.data if days is None else followed_for(model, days)
    if households is not None:
        data = data.of_households(np.sort(rng.integers(len(data.sizes), size=households)))
    return build_model(data, model.settings, model.design)


def followed_for(model: Model, days: int) -> AnalysisSet:
    """Change the follow-up, counted from the index onset or from a cohort member's first day."""
    data = model.data
    if not (descriptor := model.settings.descriptor).needs_days:
        raise InputError(f"{descriptor.outcome} have no days, so their follow-up cannot be varied.")
    end = data.first + days - 1 if data.design == "cohort" else data.index_onset + days
    last = np.where(data.first <= data.last, end, data.last)
    at_risk = data.at_risk & (data.first <= last)
    if not at_risk.any():
        raise InputError(f"with {days} days of follow-up, nobody is at risk.")
    unseen = data.at_risk & (data.onset > last) & ~(at_risk & (data.onset == UNKNOWN))
    changed = replace(data, last=last, at_risk=at_risk, onset=np.where(unseen, NEVER, data.onset))
    curve = model.settings.community.chosen.observed_curve
    if curve and not np.isin(changed.days_followed(), data.days_followed()).all():
        raise InputError(f"{curve} does not cover {days} days of follow-up.")
    return changed
