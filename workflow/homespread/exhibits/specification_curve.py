"""Defines and builds the figure of the kind `specification_curve`."""

from __future__ import annotations

from typing import Literal

import numpy as np

from homespread.errors import InputError, refuse_unknown, unknown
from homespread.exhibits.shared.keys import OfCross
from homespread.exhibits.shared.known import Known
from homespread.report import papers, style
from homespread.report.flags import quantities
from homespread.report.labels import capital
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.section import Text
from homespread.study.variants import BASELINE


class SpecificationCurve(OfCross):
    """This figure shows one quantity's estimate under every combination of a cross."""

    kind: Literal["specification_curve"]
    quantity: Text = "secondary_attack_rate"
    """The curve shows this quantity, named as in summary.json."""

    def check_names(self, known: Known) -> None:
        names = known.of(self.shown(known.study))
        if not any(name.startswith(f"{self.quantity[:-1]}=") for name in names):
            refuse_unknown("quantity", [self.quantity], names)


def figure(item: SpecificationCurve, sources: Sources) -> Drawing:
    """Draw one quantity's estimates in rising order, above the choices that each model makes."""
    study, labels = sources.study, sources.labels
    known = sources.quantity_names(item.shown(study))
    # A text column stands for its first ratio.
    name = next(
        (n for n in known if n == item.quantity or n.startswith(f"{item.quantity[:-1]}=")), None
    )
    if name is None:
        raise InputError(unknown("quantity", item.quantity, known))
    every = [variant for group in sources.poolable(name, item.shown(study)) for variant in group]
    label, *others = (labels.parameter(name, sources.summary(v), short=True) for v in every)
    alike = [v for v, own in zip(every, [label, *others], strict=True) if own == label]
    variants = sources.unflagged(name, alike)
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
    for chosen, colour, verdict in (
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
                label=verdict if ratio else "95% interval",
            )
    curve.plot(rank, median, "o", color=style.INK, markersize=min(3, 2 * width), label="Median")
    if ratio:
        curve.axhline(1, color=style.GREY, linewidth=0.7)
        curve.set_yscale("log")
        style.plain_log_ticks(curve.yaxis, min(lower.min(), 1), max(upper.max(), 1))
    references = list(dict.fromkeys(filter(None, (labels.against(name, s) for s in summaries))))
    label = labels.parameter(name, summaries[0], short=len(references) > 1)
    curve.set_ylabel(
        style.wrap(label + (f", {unit}" if unit else "") + style.LOG_SCALE * ratio, 32)
    )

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
    legend = (
        "Each vertical line is one model's 95% credible interval. The marks below it show the "
        "choices that the model makes."
    )
    left_out = {
        "lack the quantity": len(item.shown(study)) - len(alike),
        "give no reliable estimate of it": len(alike) - len(variants),
    }
    reasons = " and ".join(f"{count:,} that {why}" for why, count in left_out.items() if count)
    notes = [f"This shows {len(variants):,} models, and leaves out {reasons}."] if reasons else []
    if BASELINE in variants:
        curve.axvline(variants.index(BASELINE) + 1, color=style.INK, linewidth=0.6, linestyle="--")
        legend += " The dashed line marks the baseline."
    if len(references) > 1:
        notes.append(f"The reference depends on the model: {' or '.join(references)}.")
    alt = f"{label}, from {median[0]:.3g} to {median[-1]:.3g} across the models."
    return Drawing(figure, f"Specification curve of “{label}”.", alt, notes, legend)


KEYS = SpecificationCurve
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("specification_curve",),
        "A specification curve orders every combination of choices by its estimate.",
        papers.SIMONSOHN,
    ),
)
