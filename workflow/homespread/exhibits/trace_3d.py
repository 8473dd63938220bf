"""Defines and builds the figure of the kind `trace_3d`."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from homespread.errors import InputError, quote, refuse_unknown
from homespread.exhibits.shared.densities import (
    MOST_POINTS,
    DrawnQuantity,
    caveat_notes,
    chosen_names,
    drawn_quantities,
    label_axis,
)
from homespread.exhibits.shared.keys import OfQuantities
from homespread.exhibits.shared.known import Known
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing


class Trace3d(OfQuantities):
    """This figure plots the draws of three quantities in 3-D, coloured by their log-posterior."""

    kind: Literal["trace_3d"]

    def check_names(self, known: Known) -> None:
        super().check_names(known)
        shown = self.shown(known.study)
        names = self.quantities or known.names[shown[0]].sampled[:3]
        if len(names) != 3:
            raise InputError('a 3-D trace needs three "quantities".')
        for variant in shown:
            refuse_unknown(f"quantity of {quote(variant)}", names, known.names[variant].drawn)


def figure(item: Trace3d, sources: Sources) -> Drawing:
    """Plot the draws of three parameters in 3-D, coloured by their log-posterior."""
    variants = item.shown(sources.study)
    names = chosen_names(item.quantities, variants, sources, 3)
    if len(names) != 3:
        raise InputError('a 3-D trace needs three "quantities".')
    figure, panels = style.panels(len(variants), 2, 2.8, subplot_kw={"projection": "3d"})
    every: list[DrawnQuantity] = []
    for axes, variant, heading in zip(
        panels, variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        space: Any = axes
        shown, posterior = (
            drawn_quantities(sources, variant, names, item.log_ratios),
            sources.trace(variant)["log_posterior"].ravel(),
        )
        thinned = slice(None, None, max(1, len(posterior) // MOST_POINTS))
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
            axis.set_label_text(label_axis(q, 24), fontsize=6)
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


KEYS = Trace3d
