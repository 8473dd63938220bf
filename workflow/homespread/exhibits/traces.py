"""Defines and builds the figure of the kind `traces`."""

from __future__ import annotations

from typing import Literal

import numpy as np

from homespread.exhibits.shared.chains import LEGEND, draw_chains
from homespread.report import style
from homespread.report.labels import WATCHED, estimated
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariant

_MOST_PANELS = 24


class Traces(OfVariant):
    """This figure shows each parameter's MCMC chains after warm-up."""

    kind: Literal["traces"]


def figure(item: Traces, sources: Sources) -> Drawing:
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
        LEGEND,
    )


KEYS = Traces
