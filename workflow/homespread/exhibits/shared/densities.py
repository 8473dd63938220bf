"""Draws posterior densities, for several kinds of figure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, refuse_unknown
from homespread.inference.results import Draws
from homespread.report import flags, style
from homespread.report.flags import NO_TRANSMISSION
from homespread.report.labels import estimated
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

MOST_PANELS = 24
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
MOST_IN_A_CORNER, MOST_POINTS = 8, 1500


@dataclass(frozen=True)
class DrawnQuantity:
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
) -> DrawnQuantity | None:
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
        return DrawnQuantity(f"{label}, as a logarithm", np.log(values), False, caveat)
    low, high = np.quantile(values, [0.05, 0.995])
    logged = bool(values.min() > 0 and (high > 50 * low or "recovery" in draws.names))
    return DrawnQuantity(
        label, np.log10(values * scale) if logged else values * scale, logged, caveat
    )


def caveat_notes(shown: Iterable[DrawnQuantity]) -> list[str]:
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


def draw_density(axes: Axes, shown: DrawnQuantity) -> None:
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


def drawn_quantities(
    sources: Sources, variant: str, names: list[str], log_ratios: bool = False
) -> list[DrawnQuantity]:
    draws = sources.draws(variant)
    found = [quantity(sources, variant, draws, name, log_ratios, short=True) for name in names]
    if None in found:
        raise InputError(f"the variant {variant} has no {names[found.index(None)]}.")
    return list(filter(None, found))


def label_axis(shown: DrawnQuantity, width: int) -> str:
    return style.wrap(shown.axis_label + (f", {shown.caveat}" if shown.caveat else ""), width)
