"""Defines and builds the figure of the kind `generation_time`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from homespread.errors import Place
from homespread.exhibits.shared.distributions import distribution
from homespread.exhibits.shared.keys import require
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariant
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline


class GenerationTimeBand(OfVariant):
    """This figure shows the generation time's distribution, with its 95% band."""

    kind: Literal["generation_time"]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        require(Gives.INFECTION_TIMES, study, [self.variant], place("variant"))


def figure(item: GenerationTimeBand, sources: Sources) -> Drawing:
    """Draw the generation time's density with its 95% band, for each group that has one."""
    axis_labels = "Days from the infector's infection to the contact's", "Density, per day"
    legend = (
        "The line is the posterior median, and the band the 95% credible interval at each time."
    )
    return distribution("generation_time", item.variant, sources, axis_labels, legend)


KEYS = GenerationTimeBand
