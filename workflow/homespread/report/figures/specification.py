"""Draws the specification curve, which shows one estimate under every combination of choices."""

from __future__ import annotations

import numpy as np

from homespread.errors import InputError, unknown
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.labels import capital, is_ratio, scale_of
from homespread.report.sources import Sources, quantities
from homespread.report.tables.cross import USABLE
from homespread.study.report.of_fits import SpecificationCurve


def specification_curve(item: SpecificationCurve, sources: Sources) -> Drawing:
    """Draw one quantity's estimates in rising order, above the choices that each model makes."""
    study, labels = sources.study, sources.labels
    known = sources.quantity_names(item.shown(study))
    # A text column stands for its first ratio.
    name = next(
        (n for n in known if n == item.quantity or n.startswith(f"{item.quantity[:-1]}=")), None
    )
    if name is None:
        raise InputError(unknown("quantity", item.quantity, known))
    variants = sources.able_to_estimate(name, item.shown(study))
    if not variants:
        return style.message(
            "No model of this cross can estimate the quantity.", "Specification curve."
        )
    variants.sort(key=lambda variant: quantities(sources.summary(variant))[name]["median"])
    summaries = [sources.summary(variant) for variant in variants]
    scale, unit = scale_of(name, summaries[0])
    median, lower, upper = (
        scale * np.array([quantities(s)[name][key] for s in summaries])
        for key in ("median", "lower", "upper")
    )
    chosen_levels = [dict(study.variants[variant].levels) for variant in variants]
    choices = [
        (axis, level)
        for axis in item.axes(study)
        for level in [None, *study.file.sensitivity[axis]]
        if any(levels.get(axis) == level for levels in chosen_levels)
    ]
    figure = style.canvas(2.9 + 0.15 * len(choices))
    curve, grid = figure.subplots(2, 1, sharex=True, height_ratios=[2.2, 0.15 * len(choices)])
    rank, width = np.arange(len(variants)) + 1, min(1.5, 300 / len(variants))

    ratio = is_ratio(name)
    clear = ((lower > 1) | (upper < 1)) & ratio
    for chosen, colour, label in (
        (clear, style.ORANGE, "Excludes 1"),
        (~clear, style.SKY, "Includes 1"),
    ):
        if chosen.any():
            curve.vlines(
                rank[chosen],
                lower[chosen],
                upper[chosen],
                color=colour,
                linewidth=width,
                label=label if ratio else "95% interval",
            )
    curve.plot(rank, median, "o", color=style.INK, markersize=min(3, 2 * width), label="Median")
    if ratio:
        curve.axhline(1, color=style.GREY, linewidth=0.7)
        curve.set_yscale("log")
        style.plain_log_ticks(curve.yaxis, min(lower.min(), 1), max(upper.max(), 1))
    label = labels.parameter(name, summaries[0])
    curve.set_ylabel(style.wrap(label + (f", {unit}" if unit else ""), 32))

    for row, (axis, level) in enumerate(choices):
        used = rank[[levels.get(axis) == level for levels in chosen_levels]]
        grid.vlines(used, row - 0.35, row + 0.35, color=style.BLUE, linewidth=width)
        if row and axis != choices[row - 1][0]:
            grid.axhline(row - 0.5, color=style.GREY, linewidth=0.4)
    names = [
        f"{capital(labels.name(axis))}: "
        f"{labels.axis_level(axis, level) if level else 'as the baseline'}"
        for axis, level in choices
    ]
    grid.set_yticks(range(len(choices)), names)
    grid.set(ylim=(len(choices) - 0.5, -0.5), xlabel="Models, in order of their estimate")
    style.whole_ticks(grid.xaxis)
    style.legend_below(figure, curve)
    caption = (
        f"Specification curve. {label}, in {len(variants):,} models, above the choices that each "
        "makes."
    )
    return Drawing(
        figure,
        caption,
        f"{label}, from {median[0]:.3g} to {median[-1]:.3g} across the models.",
        [USABLE],
    )
