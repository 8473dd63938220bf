"""Draws the figures of posterior densities."""

from __future__ import annotations

import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from homespread.arrays import Floats
from homespread.errors import refuse_unknown
from homespread.inference.results import Draws
from homespread.report import flags
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.flags import NO_TRANSMISSION
from homespread.report.labels import estimated
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.study.report.of_fits import OfQuantities
from homespread.study.report.of_robustness import PriorAndPosterior

_MOST_PANELS = 24
_CAVEATS = {
    "not identified": (
        "Where a quantity is marked not identified, the data inform at most the ratio β/γ, and "
        "the prior decides the rest."
    ),
    "two modes": (
        "Where a quantity is marked two modes, the posterior has two separate peaks, and the "
        "smaller may be too low to see. The section on fits with two modes gives their weights."
    ),
    "upper bound only": (
        "Where a quantity is marked upper bound only, no case is attributed to transmission at "
        "home, and the prior keeps the posterior away from 0."
    ),
}


@dataclass(frozen=True)
class Quantity:
    """This holds one quantity's posterior draws, on the scale on which they are plotted."""

    label: str
    values: Floats
    logged: bool
    """If this is true, the values are log₁₀, but the axis shows the quantity itself."""
    caveat: str
    """These words, such as "not identified", say why the quantity has no single estimate."""

    @property
    def axis_label(self) -> str:
        """Return the label with a mark on a log scale."""
        return self.label + style.LOG_SCALE * self.logged

    def mark(self, axis: Axis, most: int = 4) -> None:
        """Put a few ticks on an axis, labelled in the quantity's own units."""
        if self.logged:
            lower, upper = np.quantile(self.values, [0.001, 0.999])
            style.log10_ticks(axis, lower, upper, most)
        else:
            style.few_ticks(axis, most)


def quantity(
    sources: Sources,
    variant: str,
    draws: Draws,
    name: str,
    log_ratios: bool = False,
    short: bool = False,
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
    scale, label = scale_of(name, summary)[0], sources.labels.with_unit(name, summary, short)
    caveat = flags.caveat(summary, name)
    if not caveat and flags.why_cautious(summary, name) == NO_TRANSMISSION:
        caveat = "upper bound only"
    ends = [flags.quantities(mode)[name] for mode in summary["modes"]]
    if ends and max(end["lower"] for end in ends) > min(end["upper"] for end in ends):
        caveat = "two modes"
    if log_ratios and is_ratio(name):
        return Quantity(f"{label}, as a logarithm", np.log(values), False, caveat)
    low, high = np.quantile(values, [0.05, 0.995])
    logged = bool(values.min() > 0 and (high > 50 * low or "recovery" in draws.names))
    return Quantity(label, np.log10(values * scale) if logged else values * scale, logged, caveat)


def caveat_notes(shown: Iterable[Quantity]) -> list[str]:
    """Return a note on each kind of caveat that some of these quantities carry."""
    caveats = {each.caveat for each in shown}
    return [note for caveat, note in _CAVEATS.items() if caveat in caveats]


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
    return list(names) or estimated(summaries[0])[:most] or known[:most]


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
            gridsize=200,
            bw_adjust=0.3 if shown.caveat == "two modes" else 1,
            color=style.GREY if shown.caveat else style.BLUE,
        )
    if shown.caveat:
        axes.set_title(shown.caveat, loc="right", fontsize=7, fontstyle="italic")
    else:
        axes.axvline(float(np.median(shown.values)), color=style.INK, linestyle=":", linewidth=1)
    axes.set(yticks=[], ylabel="")
    shown.mark(axes.xaxis)


def posteriors(item: OfQuantities, sources: Sources) -> Drawing:
    """Draw a posterior density for each quantity, with a row per variant if there are several."""
    variants = item.shown(sources.study)
    names = chosen_names(item.quantities, variants, sources, _MOST_PANELS)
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


def prior_posterior(item: PriorAndPosterior, sources: Sources) -> Drawing:
    """Draw each parameter's prior and posterior density, over the range of the posterior."""
    summary, found = sources.summary(item.variant), list(sources.analysis.items())
    if not found:
        return style.message(style.ALL_FIXED, "Prior against posterior.")
    figure, panels = style.panels(min(len(found), _MOST_PANELS), 3, 1.45)
    for axes, (name, bins) in zip(panels, found, strict=False):
        scale = scale_of(name, summary)[0]
        edges = bins["edges"] + np.log10(scale) if bins["logged"] else bins["edges"] * scale
        axes.stairs(bins["posterior"], edges, fill=True, color=style.SKY, label="Posterior")
        prior = axes.stairs(bins["prior"], edges, baseline=None, color=style.RED, label="Prior")
        prior.set(linewidth=1.3, zorder=3, clip_on=False)  # A wide prior lies on the axis.
        label = sources.labels.with_unit(name, summary, short=True)
        axes.set_xlabel(style.wrap(label + style.LOG_SCALE * bins["logged"], 36), fontsize=7)
        axes.set_yticks([])
        if bins["logged"]:
            style.log10_ticks(axes.xaxis, edges[0], edges[-1], 4)
        else:
            style.few_ticks(axes.xaxis, 4)
    figure.supylabel("Density", fontsize=8)
    style.legend_below(figure, panels[0])
    legend = (
        "Each panel covers the range of the posterior, with both densities on one scale. A prior "
        "that lies along the axis is spread far more widely than the posterior. On a log scale, a "
        "uniform prior rises to the right."
    )
    notes = sources.unconverged([item.variant])
    if len(found) > len(panels):
        notes.append(f"The first {len(panels)} parameters are shown.")
    alt = f"Prior and posterior densities of {len(panels)} parameters."
    return Drawing(
        figure,
        f"Prior against posterior in {sources.labels.model(item.variant)}.",
        alt,
        notes,
        legend,
    )
