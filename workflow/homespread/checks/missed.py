"""Counts the infections that a study did not see, by drawing each status given the data."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.inference.results import interval
from homespread.models.model import Model

DRAWS = 4000
_STATUSES_AT_ONCE = 20_000_000


def missed_infections(model: Model, draws: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Count the people at risk by what was seen of them, and estimate how many were infected."""
    data = model.data
    at_risk, unassessed, positive = data.at_risk, data.unassessed, data.at_risk & data.apparent_case
    seen = {"positive": positive, "negative": at_risk & ~positive & ~unassessed}
    seen["unassessed"] = unassessed
    found = {"people": {name: int(mask.sum()) for name, mask in seen.items()}}
    parts = []
    for some in np.array_split(
        draws, min(len(draws), 1 + len(draws) * len(at_risk) // _STATUSES_AT_ONCE)
    ):
        infected = model.draw_infections(some, rng)
        parts.append([infected[:, mask].sum(axis=1) for mask in seen.values()])
    true_positives, false_negatives, unseen = np.hstack(parts)
    missed = false_negatives + unseen
    infections = true_positives + missed
    estimates = {
        "infected": infections,
        "attack_rate": infections / at_risk.sum(),
        "missed": missed,
        "missed_share": missed / np.maximum(infections, 1),
        "false_negatives": false_negatives,
        "unassessed": unseen,
        "false_positives": positive.sum() - true_positives,
    }
    return found | {name: interval(values) for name, values in estimates.items()}
