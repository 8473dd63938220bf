"""Defines and builds the figure of the kind `forest`."""

from __future__ import annotations

from typing import Literal

import numpy as np

from homespread.errors import listing
from homespread.report import style
from homespread.report.flags import estimate_cell
from homespread.report.quantities import is_ratio
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariants
from homespread.study.quantities import QUANTITIES, RATIOS, kind_of
from homespread.study.variants import BASELINE

_MOST_ROWS = 70


class Forest(OfVariants):
    """This figure is a forest plot of relative susceptibility and infectivity in each variant."""

    kind: Literal["forest"]


def figure(item: Forest, sources: Sources) -> Drawing:
    """Draw a forest plot of the ratios. With several variants, each ratio heads a group of rows."""
    variants = item.shown(sources.study)
    by_ratio: dict[str, list[tuple[str, str]]] = {}
    roles = set()
    for variant in variants:
        summary = sources.summary(variant)
        for name in summary["parameters"]:
            if is_ratio(name):
                roles.add(kind_of(name).name)
                by_ratio.setdefault(sources.labels.parameter(name, summary), []).append(
                    (variant, name)
                )
    if not by_ratio:
        return style.message("These models have no ratios.", "Relative susceptibility.")
    drawn, every = (
        len({v for found in by_ratio.values() for v, _ in found}),
        len(sources.study.variants),
    )
    models = f" under {drawn:,} of the {every:,} models" if drawn < every else " under each model"
    if len(variants) == 1:
        models = f" in “{sources.labels.variant(variants[0])}”"
    kinds = [
        role if role in RATIOS else "transmission in pairs" for role in QUANTITIES if role in roles
    ]
    caption = f"Relative {listing(kinds)}{models}."

    rows: list[tuple[str, tuple[str, str] | None]] = []
    for label, found in by_ratio.items():
        if len(variants) > 1:
            rows.append((label, None))
        rows += [
            (
                item.headings.get(v) or sources.labels.variant(v) if len(variants) > 1 else label,
                (v, n),
            )
            for v, n in found
        ]
    rows = [(style.wrap(label, 60), shown) for label, shown in rows]
    heights = np.array([label.count("\n") + (1.4 if shown is None else 1) for label, shown in rows])
    places = (
        np.cumsum(heights) - (heights - 0.4 * np.array([shown is None for _, shown in rows])) / 2
    )
    figure = style.canvas(0.8 + heights.sum() * (0.19 if heights.sum() < _MOST_ROWS / 2 else 0.135))
    axes = figure.subplots()
    texts, ends, has_fixed = [], [0.5, 2.0], False
    cautions: dict[str, str] = {}
    for place, (_, shown) in zip(places, rows, strict=True):
        if shown is None:
            texts.append("")
            continue
        summary = sources.summary(shown[0])
        values = summary["parameters"][shown[1]]
        cell = estimate_cell(summary, shown[1])
        marks = "".join(
            f" {cautions.setdefault(note, '*' * (len(cautions) + 1))}" for note in cell.notes
        )
        texts.append(cell.text + marks + ("" if summary["converged"] else ", not converged"))
        if shown[1] not in summary["inestimable"] and values["upper"] > 0:
            colour = style.RED if shown[0] == BASELINE and len(variants) > 1 else style.BLUE
            shape = "s" if colour == style.RED else "o"
            fill = "none" if values.get("fixed") else colour
            axes.plot([values["lower"], values["upper"]], [place] * 2, color=colour)
            axes.plot(values["median"], place, shape, color=colour, markerfacecolor=fill)
            has_fixed |= fill == "none"
            ends += [values["lower"], values["upper"]]
    lower, upper = max(min(ends), 1e-4) / 1.2, min(max(ends), 1e4) * 1.2
    axes.axvline(1, color=style.GREY, linewidth=0.7, zorder=0)
    axes.set(
        xscale="log",
        xlim=(lower, upper),
        ylim=(heights.sum() + 0.3, -0.2),
        xlabel="Ratio of hazards (log scale)",
    )
    style.plain_log_ticks(axes.xaxis, lower, upper, 6)
    axes.set_yticks(places, [label for label, _ in rows])
    for tick, (_, shown) in zip(axes.get_yticklabels(), rows, strict=True):
        tick.set_fontweight("bold" if shown is None else "normal")
    right = axes.secondary_yaxis("right")
    right.set_yticks(places, texts)
    for side in (axes, right):
        side.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    right.spines["right"].set_visible(False)
    alt = f"Forest plot, on a log scale, of: {'; '.join(by_ratio)}."
    legend = "Points are posterior medians, and lines are 95% credible intervals."
    if BASELINE in variants and len(variants) > 1:
        legend += " Orange squares mark the baseline."
    if has_fixed:
        legend += " A hollow point is a value that was fixed."
    notes = [f"{mark} {note}" for note, mark in cautions.items()] + sources.unconverged(variants)
    return Drawing(figure, caption, alt, notes, legend)


KEYS = Forest
