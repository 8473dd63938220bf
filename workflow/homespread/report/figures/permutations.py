"""Draws the permutation check as a scatter plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from homespread.report import numbers
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.sources import Sources
from homespread.report.tables.measures import PERMUTATION
from homespread.report.tables.recovery import SIMULATED
from homespread.study.report.of_experiments import RecoveryPermutation
from homespread.study.report.of_fits import Permutation


def permutation(item: Permutation, sources: Sources) -> Drawing:
    """Plot the log-likelihood of shuffled against observed outcomes, for each variant."""
    variants = item.shown(sources.study)
    checks = [sources.checks(variant).get("permutation") for variant in variants]
    titles = sources.labels.headings(variants, item.headings)
    return _scatter(sources, titles, checks, sources.unconverged(variants))


def recovery_permutation(item: RecoveryPermutation, sources: Sources) -> Drawing:
    """Plot the log-likelihood of shuffled against observed outcomes, for each recovery trial."""
    trials = sources.recovery(item.recovery)["trials"]
    checks = {f"Trial {i}": t["permutation"] for i, t in enumerate(trials, 1) if "permutation" in t}
    return _scatter(sources, list(checks), list(checks.values()), [SIMULATED])


def _scatter(
    sources: Sources, titles: Sequence[str], checks: Sequence[Any], notes: list[str]
) -> Drawing:
    caption = "The likelihood of shuffled against that of observed outcomes."
    if not any(checks):
        return style.message("No outcomes were shuffled.", caption)
    figure, panels = style.panels(len(checks), 3, 2.1 if len(checks) > 1 else 3)
    impossible = False
    for axes, title, check in zip(panels, titles, checks, strict=True):
        if not check:
            axes.set_axis_off()
            continue
        observed, shuffled = (np.array(check[key], float) for key in ("observed", "shuffled"))
        impossible |= bool(np.isnan(shuffled).any())
        axes.scatter(observed, shuffled, s=3, alpha=0.3, linewidths=0, rasterized=True)
        ends = [np.nanmin(observed), np.nanmax(observed)]
        axes.plot(ends, ends, color=style.INK, linewidth=0.8)
        share = numbers.share(check["share"], sources.study.sampling.permutations)
        axes.set_title(f"{style.wrap(title, 34)}\nShare {share}")
        style.few_ticks(axes.xaxis, 4)
    figure.supxlabel("Log-likelihood of the observed outcomes", fontsize=8)
    figure.supylabel("Log-likelihood of the shuffled outcomes", fontsize=8)
    notes = [PERMUTATION, "Up to 2,000 of the shuffles are plotted.", *notes]
    if impossible:
        notes.append("Shuffles that the model rules out are counted, but not drawn.")
    legend = "Each point is one shuffle. Below the line, the observed outcomes fit better."
    alt = "Scatter plots of shuffled against observed log-likelihoods."
    return Drawing(figure, caption, alt, notes, legend)
