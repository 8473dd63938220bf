"""Draws the figures of the parameters' joint posterior."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from homespread.errors import InputError
from homespread.report import numbers
from homespread.report.figures import style
from homespread.report.figures.densities import (
    Quantity,
    caveat_notes,
    chosen_names,
    draw_density,
    posteriors,
    quantity,
)
from homespread.report.figures.style import Drawing
from homespread.report.sources import Sources
from homespread.study.report.of_fits import PairsPlot, Trace3d

_MOST_IN_A_CORNER, _MOST_POINTS = 8, 1500


def _quantities(
    sources: Sources, variant: str, names: list[str], log_ratios: bool = False
) -> list[Quantity]:
    draws = sources.draws(variant)
    found = [quantity(sources, variant, draws, name, log_ratios, short=True) for name in names]
    if None in found:
        raise InputError(f"the variant {variant} has no {names[found.index(None)]}.")
    return list(filter(None, found))


def _label(shown: Quantity, width: int) -> str:
    return style.wrap(shown.axis_label + (f", {shown.caveat}" if shown.caveat else ""), width)


def pairs(item: PairsPlot, sources: Sources) -> Drawing:
    """Draw pairs of parameters: a corner plot for one variant, or a smoothed row for each."""
    variants = item.shown(sources.study)
    names = chosen_names(
        item.quantities, variants, sources, _MOST_IN_A_CORNER if len(variants) == 1 else 3
    )
    if len(names) == 1:
        return posteriors(item, sources)
    shown = [_quantities(sources, variant, names, item.log_ratios) for variant in variants]
    if len(variants) == 1:
        figure = _corner(shown[0])
        legend = (
            "The diagonal shows each posterior density, with a dotted line at its median. Below it "
            "are a sample of the draws of each pair, and above it their correlation on the scales "
            "drawn."
        )
    else:
        figure = _smoothed_rows(shown, sources.labels.headings(variants, item.headings))
        legend = "Each row is one analysis. Darker shades mark a higher smoothed density."
    notes = caveat_notes(q for row in shown for q in row) + sources.unconverged(variants)
    alt = f"Pairwise plots of {len(names)} parameters."
    return Drawing(figure, "The joint posterior of each pair of parameters.", alt, notes, legend)


def _corner(shown: list[Quantity]) -> Any:
    size, stride = len(shown), max(1, len(shown[0].values) // _MOST_POINTS)
    figure = style.canvas(min(style.WIDTH, 1.2 + 1.5 * size), min(style.WIDTH, 1.2 + 1.5 * size))
    grid = figure.subplots(size, size, squeeze=False, sharex="col")
    for (row, y), (column, x) in itertools.product(enumerate(shown), repeat=2):
        axes: Axes = grid[row, column]
        if column > row:
            axes.set_axis_off()
            if np.ptp(x.values) and np.ptp(y.values):
                text = numbers.fixed(np.corrcoef(x.values, y.values)[0, 1], 2).replace("-", "−")
                axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center")
            continue
        if column == row:
            draw_density(axes, x)
        else:
            axes.scatter(
                x.values[::stride],
                y.values[::stride],
                s=1.5,
                alpha=0.3,
                linewidths=0,
                rasterized=True,
            )
            y.mark(axes.yaxis, 3)
            axes.tick_params(labelleft=column == 0)
        x.mark(axes.xaxis, 3 if size < 6 else 2)
        axes.tick_params(labelsize=6)
        if column == 0 and row:
            axes.set_ylabel(_label(y, 130 // max(size, 5)), fontsize=6)
        if row == size - 1:
            axes.set_xlabel(_label(x, 125 // max(size, 5)), fontsize=6)
    return figure


def _smoothed_rows(shown: list[list[Quantity]], headings: list[str]) -> Any:
    import seaborn

    combinations = list(itertools.combinations(range(len(shown[0])), 2))
    figure, panels = style.panels(len(shown) * len(combinations), len(combinations), 1.65)
    for i, axes in enumerate(panels):
        row, column = divmod(i, len(combinations))
        x, y = (shown[row][k] for k in combinations[column])
        thinned = slice(None, None, max(1, len(x.values) // _MOST_POINTS))
        seaborn.kdeplot(
            x=x.values[thinned],
            y=y.values[thinned],
            ax=axes,
            fill=True,
            cmap="Blues",
            levels=7,
            gridsize=60,
            cut=0,
            warn_singular=False,
        )
        axes.set_xlabel(_label(x, 34), fontsize=6)
        axes.set_ylabel(_label(y, 26), fontsize=6)
        x.mark(axes.xaxis)
        y.mark(axes.yaxis)
        if column == 0:
            axes.set_title(headings[row], fontweight="bold")
    return figure


def trace_3d(item: Trace3d, sources: Sources) -> Drawing:
    """Plot the draws of three parameters in 3-D, coloured by their log-posterior."""
    variants = item.shown(sources.study)
    names = chosen_names(item.quantities, variants, sources, 3)
    if len(names) != 3:
        raise InputError('a 3-D trace needs three "quantities".')
    figure, panels = style.panels(len(variants), 2, 2.8, subplot_kw={"projection": "3d"})
    every: list[Quantity] = []
    for axes, variant, heading in zip(
        panels, variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        space: Any = axes
        shown, posterior = (
            _quantities(sources, variant, names, item.log_ratios),
            sources.trace(variant)["log_posterior"].ravel(),
        )
        thinned = slice(None, None, max(1, len(posterior) // _MOST_POINTS))
        points = space.scatter(
            *(q.values[thinned] for q in shown),
            c=posterior[thinned],
            vmin=np.quantile(posterior, 0.02),
            cmap="viridis",
            s=2,
            depthshade=False,
            rasterized=True,
        )
        for axis, q in zip((space.xaxis, space.yaxis, space.zaxis), shown, strict=True):
            q.mark(axis, 3)
            axis.set_label_text(_label(q, 24), fontsize=6)
            axis.set_tick_params(labelsize=6, pad=-2)
            axis.labelpad = 3
        space.set_box_aspect(None, zoom=0.75)
        axes.set_title(heading, fontweight="bold")
        figure.colorbar(points, ax=axes, shrink=0.55, pad=0.08, label="Log-posterior")
        every += shown
    return Drawing(
        figure,
        "Draws of three parameters.",
        "Three-dimensional scatter plots of posterior draws.",
        caveat_notes(every) + sources.unconverged(variants),
        "Each point is one of a sample of the draws. Yellow marks a high log-posterior.",
    )
