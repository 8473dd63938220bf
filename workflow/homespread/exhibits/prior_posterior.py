"""Defines and builds the figure of the kind `prior_posterior`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.exhibits.shared.densities import MOST_PANELS
from homespread.report import style
from homespread.report.quantities import scale_of
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.seeds import stream
from homespread.study.exhibit import Expressions, OfVariant

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class PriorAndPosterior(OfVariant):
    """This figure sets each parameter's prior against its posterior."""

    kind: Literal["prior_posterior"]
    stages = ("data", "fit")


def analyse(item: PriorAndPosterior, analysis: Analysis, expressions: Expressions) -> Any:
    """Find the prior and the posterior of each parameter."""
    from homespread.checks.prior_sensitivity import prior_and_posterior

    model = analysis.model(item.variant)
    rng = stream("prior", analysis.study.sampling.seed)
    return prior_and_posterior(model, analysis.draws(item.variant, model), rng)


def figure(item: PriorAndPosterior, sources: Sources) -> Drawing:
    """Draw each parameter's prior and posterior density, over the range of the posterior."""
    summary, found = sources.summary(item.variant), list(sources.analysis.items())
    if not found:
        return style.message(style.ALL_FIXED, "Prior against posterior.")
    figure, panels = style.panels(min(len(found), MOST_PANELS), 3, 1.45)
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


KEYS = PriorAndPosterior
