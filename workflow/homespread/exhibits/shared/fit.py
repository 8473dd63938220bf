"""Draws observed counts against simulated ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from homespread.report import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_counts(
    axes: Axes,
    cells: dict[str, np.ndarray],
    variant_position: int,
    shift: float,
    bars: tuple[float, float] | None,
    label: str,
) -> None:
    if bars:
        axes.bar(
            cells["cases"] + bars[0],
            cells["observed"],
            bars[1],
            color="#CFCFCF",
            label="Observed" if variant_position == 0 else None,
        )
    colour = style.COLOURS[variant_position % len(style.COLOURS)]
    axes.vlines(cells["cases"] + shift, cells["lower"], cells["upper"], color=colour)
    axes.plot(
        cells["cases"] + shift,
        cells["expected"],
        "osD^v<"[variant_position % 6],
        color=colour,
        markersize=3,
        label=label,
        clip_on=False,
    )
