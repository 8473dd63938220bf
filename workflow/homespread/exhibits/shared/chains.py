"""Draws MCMC chains, for several kinds of figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from homespread.arrays import Floats
from homespread.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEGEND = "Each chain has a colour, and every stored draw is shown."


def draw_chains(axes: Axes, chains: Floats, thin: int, logged: bool = False) -> None:
    """Draw a line for each chain against the iteration, through every draw."""
    iterations = (np.arange(chains.shape[1]) + 1) * thin
    axes.plot(iterations, chains.T, linewidth=0.25, alpha=0.7, rasterized=True)
    axes.margins(x=0)
    axes.locator_params(axis="x", nbins=5)
    if logged:
        axes.set_yscale("log")
        style.plain_log_ticks(axes.yaxis, chains.min(), chains.max(), 4)
