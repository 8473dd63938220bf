"""Finds the second peak that a likelihood with imperfect tests can have.

The positive results can be explained as infections, or as errors of the tests. Each explanation
may have a peak of its own, and the data may be unable to choose between them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from homespread.inference.annealing import Maximum, highest, polish, search_space
from homespread.inference.results import significant
from homespread.inference.target import Target
from homespread.models.model import Model
from homespread.notices import Concern, Notice
from homespread.seeds import stream

NEARLY_AS_HIGH = 5.0
"""The data do not rule out a peak that is less than this far below the highest."""
_DRAWS = 50


def second_peak(model: Model, maximum: Maximum) -> dict[str, Any] | None:
    """Return the highest peak that explains the positives the other way, if there is one.

    It is where a climb from that explanation ends, so it is a peak only if it holds the climb.
    """
    space = search_space(Target.of(model))
    if not (space.rivals and len(space.guess)):
        return None
    at_the_maximum = _false_share(model, space, maximum)
    peaks = [polish(space, start) for start in (space.guess, *space.rivals)]
    others = [p for p in peaks if (_false_share(model, space, p) > 0.5) != (at_the_maximum > 0.5)]
    if not others:
        return None
    peak = highest(others)
    theta = space.natural(peak.z)
    return {
        "log_likelihood": round(peak.log_likelihood, 6),
        "below_maximum": round(max(maximum.log_likelihood - peak.log_likelihood, 0.0), 3),
        "false_share": round(_false_share(model, space, peak), 3),
        "false_share_at_maximum": round(at_the_maximum, 3),
        "parameters": dict(zip(model.names, map(significant, theta), strict=True)),
    }


def _false_share(model: Model, space: Target, peak: Maximum) -> float:
    """Return the expected share of the people with a positive result who were not infected."""
    theta = np.tile(space.natural(peak.z), (_DRAWS, 1))
    positive = model.data.apparent_case & model.data.at_risk
    infected = model.draw_infections(theta, stream("second peak"))[:, positive]
    return float(1 - infected.mean()) if positive.any() else 0.0


def peak_warnings(peak: Mapping[str, Any] | None) -> Iterator[Notice]:
    """Warn if the data fit about as well, or better, with most of the positive results false."""
    if peak is None:
        return
    gap = peak["below_maximum"]
    if peak["false_share_at_maximum"] > 0.5:
        which = f"The higher, by {gap:.1f} in the log-likelihood,"
    elif gap < NEARLY_AS_HIGH:
        which = f"The lower, by only {gap:.1f} in the log-likelihood,"
    else:
        return
    text = (
        f"The likelihood has two peaks. {which} takes most of the positive results to be false. "
        "The estimates rest on what the priors say of the tests."
    )
    cure = 'Under "tests", give the specificity from a validation study, as a number or a prior.'
    yield Notice(Concern.SECOND_PEAK, text, cure=cure)
