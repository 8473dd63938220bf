"""Defines and builds the figure of the kind `posteriors`."""

from __future__ import annotations

import string
from typing import Literal

from homespread.exhibits.shared.densities import (
    MOST_PANELS,
    caveat_notes,
    chosen_names,
    draw_density,
    quantity,
)
from homespread.exhibits.shared.keys import OfQuantities
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing


class Posteriors(OfQuantities):
    """This figure shows each quantity's posterior density, in a row of panels for each variant."""

    kind: Literal["posteriors"]


def figure(item: OfQuantities, sources: Sources) -> Drawing:
    """Draw a posterior density for each quantity, with a row per variant if there are several."""
    variants = item.shown(sources.study)
    names = chosen_names(item.quantities, variants, sources, MOST_PANELS)
    several = len(variants) > 1
    figure, panels = style.panels(len(names) * len(variants), len(names) if several else 3, 1.45)
    drawn = []
    for row, (variant, heading) in enumerate(
        zip(variants, sources.labels.headings(variants, item.headings), strict=True)
    ):
        draws = sources.draws(variant)
        for column, name in enumerate(names):
            axes = panels[row * len(names) + column]
            if (shown := quantity(sources, variant, draws, name, item.log_ratios)) is None:
                axes.set_axis_off()
                continue
            draw_density(axes, shown)
            drawn.append(shown)
            axes.set_xlabel(
                style.wrap(shown.axis_label, 100 // min(len(names), len(names) if several else 3)),
                fontsize=7,
            )
            if not several:
                axes.set_title(string.ascii_uppercase[column % 26], fontweight="bold")
            elif column == 0:
                axes.set_ylabel(style.wrap(heading, 16), fontweight="bold")
    figure.supylabel("Posterior density", fontsize=8)
    notes = caveat_notes(drawn) + sources.unconverged(variants)
    alt, legend = f"Density plots of {len(names)} quantities.", "Dotted lines mark the medians."
    if any(each.caveat for each in drawn):
        legend += " A grey density has no single estimate."
    if two := [sources.labels.variant(v) for v in variants if sources.summary(v)["modes"]]:
        notes.append(f"Every density mixes two modes in: {'; '.join(two)}.")
    return Drawing(figure, "Posterior distributions.", alt, notes, legend)


KEYS = Posteriors
