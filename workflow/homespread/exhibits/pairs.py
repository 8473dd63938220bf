"""Defines and builds the figure of the kind `pairs`."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.exhibits.posteriors import figure as posteriors
from homespread.exhibits.shared.densities import (
    MOST_IN_A_CORNER,
    MOST_POINTS,
    DrawnQuantity,
    caveat_notes,
    chosen_names,
    draw_density,
    drawn_quantities,
    label_axis,
)
from homespread.exhibits.shared.keys import OfQuantities
from homespread.report import numbers, style
from homespread.report.sources import Sources
from homespread.report.style import Drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PairsPlot(OfQuantities):
    """This figure shows the joint posterior of each pair of quantities."""

    kind: Literal["pairs"]


def figure(item: PairsPlot, sources: Sources) -> Drawing:
    """Draw pairs of parameters: a corner plot for one variant, or a smoothed row for each."""
    variants = item.shown(sources.study)
    names = chosen_names(
        item.quantities, variants, sources, MOST_IN_A_CORNER if len(variants) == 1 else 3
    )
    if len(names) == 1:
        return posteriors(item, sources)
    shown = [drawn_quantities(sources, variant, names, item.log_ratios) for variant in variants]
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


def _corner(shown: list[DrawnQuantity]) -> Any:
    size, stride = len(shown), max(1, len(shown[0].values) // MOST_POINTS)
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
            axes.set_ylabel(label_axis(y, 130 // max(size, 5)), fontsize=6)
        if row == size - 1:
            axes.set_xlabel(label_axis(x, 125 // max(size, 5)), fontsize=6)
    return figure


def _smoothed_rows(shown: list[list[DrawnQuantity]], headings: list[str]) -> Any:
    import seaborn

    combinations = list(itertools.combinations(range(len(shown[0])), 2))
    figure, panels = style.panels(len(shown) * len(combinations), len(combinations), 1.65)
    for i, axes in enumerate(panels):
        row, column = divmod(i, len(combinations))
        x, y = (shown[row][k] for k in combinations[column])
        thinned = slice(None, None, max(1, len(x.values) // MOST_POINTS))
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
        axes.set_xlabel(label_axis(x, 34), fontsize=6)
        axes.set_ylabel(label_axis(y, 26), fontsize=6)
        x.mark(axes.xaxis)
        y.mark(axes.yaxis)
        if column == 0:
            axes.set_title(headings[row], fontweight="bold")
    return figure


KEYS = PairsPlot
