"""Warns where a fit's prior on the serial interval, and not its data, decides the answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from homespread.inference.annealing import Maximum, highest, polish, search_space
from homespread.inference.target import Target
from homespread.models.model import Model
from homespread.notices import Concern, Notice
from homespread.study.forms.serial_interval import LATE_LAG
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.prior import WEAK

_MUCH_BETTER = 3.0
"""A gain of this much in the log-likelihood is a likelihood ratio of 20."""


def prior_warnings(
    model: Model, cautions: Mapping[str, str], maximum: Maximum | None
) -> Iterator[Notice]:
    """Yield the warnings that follow from a fit's cautions, or from its maximum likelihood."""
    priors = model.settings.priors
    if maximum and (gain := _gain_without_the_cut(model, maximum)) > _MUCH_BETTER:
        text = (
            f"The prior lets at most {priors.late_transmission:.0%} of transmission come after day "
            f"{LATE_LAG - 1}, but a longer serial interval fits far better (by {gain:.0f} in the "
            "log-likelihood). The serial interval and the attack rate are probably too low."
        )
        cure = (
            'The prior "preset: weak" has no such cut. To lift only the cut, write under '
            '"baseline": priors: {late_transmission: 1}'
        )
        yield Notice(Concern.LATE_TRANSMISSION, text, cure=cure)
    if priors.preset != WEAK and "beyond_follow_up" in cautions.values():
        time = "generation time" if model.gives(Gives.INFECTION_TIMES) else "serial interval"
        text = (
            f"Follow-up is too short to rule out a long {time} with a high rate, and the "
            f"prior allows both. The {time} and the attack rate may be far too high."
        )
        cure = 'For weakly informative priors, remove "preset: flat" from "priors".'
        yield Notice(Concern.SHORT_FOLLOW_UP, text, cure=cure)


def _gain_without_the_cut(model: Model, maximum: Maximum) -> float:
    """Return how much higher the likelihood climbs once late transmission is not limited."""
    if not len(model.prior.late.x) or not (peaks := model.peaks.late()):
        return 0.0
    space = search_space(Target.of(model))
    space = replace(space, prior=space.prior._replace(most_late=1.0))
    starts = [maximum.z, *map(space.moved, peaks)]
    return highest(polish(space, start) for start in starts).log_likelihood - maximum.log_likelihood
