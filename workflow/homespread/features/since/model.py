"""Turns the days on which some covariates switch on into a timeline."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, distinct_rows
from homespread.models.hazard.timeline import Timeline


def timeline_of(switch_days: Floats) -> tuple[Timeline, Floats]:
    """Return the timeline of some switches, by person and covariate, with its patterns' values."""
    edges = np.sort(np.trunc(switch_days), axis=1)
    begins = np.pad(edges, ((0, 0), (1, 0)), constant_values=-np.inf)
    until = np.pad(edges, ((0, 0), (0, 1)), constant_values=np.inf)
    person, segment = np.nonzero(begins < until)
    is_on = np.trunc(switch_days[person]) <= begins[person, segment, None]
    pattern, example = distinct_rows(is_on.T, len(person))
    counts = np.bincount(person, minlength=len(switch_days))
    return Timeline.of(counts, until[person, segment], pattern), is_on[example] * 1.0
