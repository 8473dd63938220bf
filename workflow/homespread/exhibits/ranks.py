"""Defines and builds the figure of the kind `ranks`."""

from __future__ import annotations

from typing import Literal

import numpy as np

from homespread.exhibits.shared.keys import OfRecovery
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing


class Ranks(OfRecovery):
    """This figure shows where a recovery study's true values fall in their posteriors."""

    kind: Literal["ranks"]


def figure(item: Ranks, sources: Sources) -> Drawing:
    """Draw histograms of where the true values rank among the posterior draws."""
    caption = "Where each true value falls in its posterior."
    result = sources.recovery(item.recovery)
    found = {name: p["ranks"] for name, p in result["performance"].items() if "ranks" in p}
    found = {name: counts for name, counts in found.items() if name in (item.quantities or found)}
    if not found:
        return style.message("No simulated study could be fitted.", caption)
    example = next(trial for trial in result["trials"] if "failed" not in trial)
    figure, panels = style.panels(len(found), 4, 1.35, sharey=True)
    for axes, (name, bins) in zip(panels, found.items(), strict=True):
        edges = np.linspace(0, 1, len(bins["counts"]) + 1)
        axes.axhspan(*bins["band"], color="#DDDDDD")
        axes.stairs(bins["counts"], edges, color=style.BLUE, linewidth=1.2, baseline=None)
        axes.set(ylim=(0, 1.5 * max(bins["band"][1], *bins["counts"])), xticks=[0, 0.5, 1])
        axes.set_title(style.wrap(sources.labels.parameter(name, example), 27), fontsize=7)
    figure.supxlabel("Share of posterior draws below the true value", fontsize=8)
    figure.supylabel("Data sets", fontsize=8)
    legend = "With calibrated inference the bars are level, and 95% of them lie in the band."
    return Drawing(figure, caption, "Histograms of the ranks of the true values.", legend=legend)


KEYS = Ranks
