"""Draws the figures of posterior densities."""

from __future__ import annotations

import string
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from homespread.arrays import Floats
from homespread.errors import refuse_unknown
from homespread.inference.results import Draws
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.labels import is_ratio, scale_of
from homespread.report.sources import Sources, why_inestimable
from homespread.study.report.of_fits import Posteriors

_MOST_PANELS = 24
RIDGE_NOTE = (
    "Where a panel is marked not identified, the data fix only the ratio β/γ, and the shape "
    "shown is the prior's."
)


@dataclass(frozen=True)
class Quantity:
    """This holds one quantity's posterior draws, on the scale on which they are plotted."""

    label: str
    values: Floats
    logged: bool
    """If this is true, the values are log₁₀, but the axis shows the quantity itself."""
    caveat: str
    """This reads "not identified" or "not estimable", or is empty if neither applies."""

    def mark(self, axis: Axis, most: int = 4) -> None:
        """Put a few ticks on an axis, labelled in the quantity's own units."""
        if self.logged:
            lower, upper = np.quantile(self.values, [0.001, 0.999])
            style.log10_ticks(axis, lower, upper, most)
        else:
            style.few_ticks(axis, most)


def quantity(
    sources: Sources, variant: str, draws: Draws, name: str, log_ratios: bool = False
) -> Quantity | None:
    """Return a quantity's draws for plotting, or None if the variant does not have it."""
    summary = sources.summary(variant)
    values: Floats
    if name == "rate_over_recovery" and name in summary["derived"]:
        values = (draws["rate"] / draws["recovery"]).ravel()
    elif name in draws.names:
        values = draws[name].ravel()
    else:
        return None
    scale, unit = scale_of(name, summary)
    label = sources.labels.parameter(name, summary) + (f", {unit}" if unit else "")
    caveat = {None: "", "ridge": "not identified"}.get(
        why_inestimable(summary, name), "not estimable"
    )
    if log_ratios and is_ratio(name):
        return Quantity(f"{label} (log)", np.log(values), False, caveat)
    low, high = np.quantile(values, [0.05, 0.995])
    logged = bool(values.min() > 0 and (high > 50 * low or "recovery" in draws.names))
    return Quantity(label, np.log10(values * scale) if logged else values * scale, logged, caveat)


def chosen_names(
    names: Sequence[str], variants: list[str], sources: Sources, most: int
) -> list[str]:
    """Check and return the names given, or else return the first variant's parameters.

    `most` limits the number of parameters, and does not apply to names that are given.
    """
    summaries = [sources.summary(variant) for variant in variants]
    known = [
        name
        for s in summaries
        for name in [*s["parameters"], *{"rate_over_recovery"} & set(s["derived"])]
    ]
    refuse_unknown("quantity", names, known)
    return list(names) or known[: min(summaries[0]["n_parameters"], most)]


def draw_density(axes: Axes, shown: Quantity) -> None:
    """Draw a quantity's posterior density, marked with its median or else its caveat."""
    import seaborn

    clip = tuple(np.quantile(shown.values, [0.0005, 0.9995]))
    if clip[0] < clip[1]:
        seaborn.kdeplot(
            x=shown.values,
            ax=axes,
            fill=True,
            cut=0,
            clip=clip,
            gridsize=120,
            color=style.GREY if shown.caveat else style.BLUE,
        )
    if shown.caveat:
        axes.text(0.5, 0.5, shown.caveat, transform=axes.transAxes, ha="center", fontsize=7)
    else:
        axes.axvline(float(np.median(shown.values)), color=style.INK, linestyle=":", linewidth=1)
    axes.set(yticks=[], ylabel="")
    shown.mark(axes.xaxis)


def posteriors(item: Posteriors, sources: Sources) -> Drawing:
    """Draw a posterior density for each quantity, with a row per variant if there are several."""
    variants = item.shown(sources.study)
    names = chosen_names(item.quantities, variants, sources, _MOST_PANELS)
    several = len(variants) > 1
    figure, panels = style.panels(len(names) * len(variants), len(names) if several else 3, 1.45)
    caveats = set()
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
            caveats.add(shown.caveat)
            axes.set_xlabel(
                style.wrap(shown.label, 100 // min(len(names), len(names) if several else 3)),
                fontsize=7,
            )
            if not several:
                axes.set_title(string.ascii_uppercase[column % 26], fontweight="bold")
            elif column == 0:
                axes.set_ylabel(style.wrap(heading, 16), fontweight="bold")
    figure.supylabel("Posterior density", fontsize=8)
    notes = [RIDGE_NOTE] * ("not identified" in caveats) + sources.unconverged(variants)
    caption = "Posterior distributions. Dotted lines mark the medians."
    return Drawing(figure, caption, f"Density plots of {len(names)} quantities.", notes)
