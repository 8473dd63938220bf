"""Draws the traces of the sampler's chains."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from homespread.arrays import Floats
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.labels import WATCHED, estimated
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.study.report.of_fits import LogPosterior, Traces

_MOST_PANELS = 24
_LEGEND = "Each chain has a colour, and every stored draw is shown."


def traces(item: Traces, sources: Sources) -> Drawing:
    """Draw the chains of one variant after warm-up, in a panel for each parameter."""
    summary, draws = sources.summary(item.variant), sources.draws(item.variant)
    if not (names := estimated(summary)[:_MOST_PANELS]):
        return style.message(style.ALL_FIXED, "Traces of the chains.")
    watched = [name for name, values in summary.get("hidden", {}).items() if values["ess"]]
    figure, panels = style.panels(len(names) + len(watched), 2 if len(names) <= 10 else 3, 1.35)
    for axes, name in zip(panels[len(names) :], watched, strict=True):
        draw_chains(axes, sources.trace(item.variant)[name], summary["sampler"]["thin"])
        axes.set_title(WATCHED[name])
    for axes, name in zip(panels, names, strict=False):
        chains = draws[name] * scale_of(name, summary)[0]
        is_wide = chains.min() > 0 and chains.max() > 10 * np.median(chains)
        draw_chains(axes, chains, summary["sampler"]["thin"], is_ratio(name) or is_wide)
        label = sources.labels.with_unit(name, summary, short=True)
        label += style.LOG_SCALE * (axes.get_yscale() == "log")
        axes.set_title(style.wrap(label, 52 if len(names) <= 10 else 34))
    figure.supxlabel("Iteration after warm-up", fontsize=8)
    notes = sources.unconverged([item.variant])
    if summary["n_parameters"] > len(names):
        notes.append(f"The first {len(names)} parameters are shown.")
    alt = f"Trace plots of {len(names)} parameters."
    return Drawing(
        figure,
        f"Traces of the chains of {sources.labels.model(item.variant)}, after warm-up.",
        alt,
        notes,
        _LEGEND,
    )


def draw_chains(axes: Axes, chains: Floats, thin: int, logged: bool = False) -> None:
    """Draw a line for each chain against the iteration, through every draw."""
    iterations = (np.arange(chains.shape[1]) + 1) * thin
    axes.plot(iterations, chains.T, linewidth=0.25, alpha=0.7, rasterized=True)
    axes.margins(x=0)
    axes.locator_params(axis="x", nbins=5)
    if logged:
        axes.set_yscale("log")
        style.plain_log_ticks(axes.yaxis, chains.min(), chains.max(), 4)


def log_posterior(item: LogPosterior, sources: Sources) -> Drawing:
    """Draw the chains' log-posterior after warm-up, in a panel for each variant."""
    variants = item.shown(sources.study)
    figure, panels = style.panels(len(variants), 2, 1.6)
    for axes, variant, heading in zip(
        panels, variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        draw_chains(
            axes,
            sources.trace(variant)["log_posterior"],
            sources.summary(variant)["sampler"]["thin"],
        )
        axes.set_title(style.wrap(heading, 52))
    figure.supxlabel("Iteration after warm-up", fontsize=8)
    figure.supylabel("Log-posterior, up to a constant", fontsize=8)
    caption, alt = "Traces of the log-posterior.", "Trace plots of the log-posterior."
    return Drawing(figure, caption, alt, sources.unconverged(variants), _LEGEND)
