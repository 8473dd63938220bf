"""Figures of the chains."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from homespread.arrays import Floats
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.labels import scale_of
from homespread.report.sources import Sources
from homespread.study.report.of_fits import Traces

_MOST_PANELS = 24
_MOST_POINTS = 500


def traces(item: Traces, sources: Sources) -> Drawing:
    summary, draws = sources.summary(item.variant), sources.draws(item.variant)
    names = draws.names[: min(summary["n_parameters"], _MOST_PANELS)]
    figure, panels = style.panels(len(names), 2 if len(names) <= 10 else 3, 1.35)
    for axes, name in zip(panels, names, strict=True):
        scale, unit = scale_of(name, summary)
        draw_chains(axes, draws[name] * scale, summary["sampler"]["thin"])
        axes.set_title(
            style.wrap(
                sources.labels.parameter(name, summary) + (f", {unit}" if unit else ""),
                52 if len(names) <= 10 else 34,
            )
        )
    figure.supxlabel("Iteration after warm-up", fontsize=8)
    notes = sources.unconverged([item.variant])
    if summary["n_parameters"] > len(names):
        notes.append(f"The first {len(names)} parameters are shown.")
    caption = "Traces of the chains after warm-up, with a colour for each chain."
    return Drawing(figure, caption, f"Trace plots of {len(names)} parameters.", notes)


def draw_chains(axes: Axes, chains: Floats, thin: int) -> None:
    stride = max(1, chains.shape[1] // _MOST_POINTS)
    iterations = (np.arange(chains.shape[1]) + 1) * thin
    axes.plot(iterations[::stride], chains.T[::stride], linewidth=0.35, alpha=0.75)
    axes.margins(x=0)
    axes.locator_params(axis="x", nbins=5)
    if chains.min() > 0 and chains.max() > 300 * np.quantile(chains, 0.1):
        axes.set_yscale("log")
        style.plain_log_ticks(axes.yaxis, chains.min(), chains.max(), 4)
