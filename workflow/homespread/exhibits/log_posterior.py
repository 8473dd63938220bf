"""Defines and builds the figure of the kind `log_posterior`."""

from __future__ import annotations

from typing import Literal

from homespread.exhibits.shared.chains import LEGEND, draw_chains
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariants


class LogPosterior(OfVariants):
    """This figure traces the log-posterior of each variant's MCMC chains."""

    kind: Literal["log_posterior"]


def figure(item: LogPosterior, sources: Sources) -> Drawing:
    """Draw the chains' log-posterior after warm-up, in a panel for each variant."""
    variants = item.shown(sources.study)
    figure, panels = style.panels(len(variants), 2, 1.6)
    for axes, variant, heading in zip(
        panels, variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        draw_chains(
            axes,
            sources.trace(variant)["log_posterior"],
            sources.summary(variant)["sampler"]["thin"],
        )
        axes.set_title(style.wrap(heading, 52))
    figure.supxlabel("Iteration after warm-up", fontsize=8)
    figure.supylabel("Log-posterior, up to a constant", fontsize=8)
    caption, alt = "Traces of the log-posterior.", "Trace plots of the log-posterior."
    return Drawing(figure, caption, alt, sources.unconverged(variants), LEGEND)


KEYS = LogPosterior
