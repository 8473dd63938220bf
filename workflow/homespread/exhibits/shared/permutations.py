"""Draws the permutation check, for a fit or a recovery study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from homespread.exhibits.shared.measures import PERMUTATION
from homespread.report import numbers, style
from homespread.report.sources import Sources
from homespread.report.style import Drawing


def scatter(
    sources: Sources, titles: Sequence[str], checks: Sequence[Any], notes: list[str]
) -> Drawing:
    caption = "The likelihood of shuffled against that of observed outcomes."
    if not any(checks):
        return style.message("No outcomes were shuffled.", caption)
    figure, panels = style.panels(len(checks), 3, 2.1 if len(checks) > 1 else 3)
    impossible = False
    for axes, title, check in zip(panels, titles, checks, strict=True):
        if not check:
            axes.set_axis_off()
            continue
        observed, shuffled = (np.array(check[key], float) for key in ("observed", "shuffled"))
        impossible |= bool(np.isnan(shuffled).any())
        axes.scatter(observed, shuffled, s=3, alpha=0.3, linewidths=0, rasterized=True)
        ends = [np.nanmin(observed), np.nanmax(observed)]
        axes.plot(ends, ends, color=style.INK, linewidth=0.8)
        share = numbers.share(check["share"], sources.study.sampling.permutations)
        axes.set_title(f"{style.wrap(title, 34)}\nShare {share}")
        style.few_ticks(axes.xaxis, 4)
    figure.supxlabel("Log-likelihood of the observed outcomes", fontsize=8)
    figure.supylabel("Log-likelihood of the shuffled outcomes", fontsize=8)
    notes = [PERMUTATION, "Up to 2,000 of the shuffles are plotted.", *notes]
    if impossible:
        notes.append("Shuffles that the model rules out are counted, but not drawn.")
    legend = "Each point is one shuffle. Below the line, the observed outcomes fit better."
    alt = "Scatter plots of shuffled against observed log-likelihoods."
    return Drawing(figure, caption, alt, notes, legend)
