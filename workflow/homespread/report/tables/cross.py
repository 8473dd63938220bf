"""Builds the table that sums up a cross."""

from __future__ import annotations

from homespread.errors import listing
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.labels import capital, is_ratio, scale_of
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.study.report.of_fits import CrossSummary

USABLE = (
    "A model counts where it converged and can estimate the quantity against the same reference."
)
_INFLUENCE = (
    "The axis along which the estimate changes by the greatest factor, on average, with every "
    "other choice held fixed."
)


def cross(item: CrossSummary, sources: Sources) -> Table:
    """Build the table of each estimate's median and range across the variants of a cross.

    `sources.analysis` maps each quantity to a variant that has it, and to its figures.
    """
    rows, labels = [], sources.labels
    for name, (variant, found) in sources.analysis.items():
        summary = sources.summary(variant)
        scale, unit = scale_of(name, summary)
        ratio = is_ratio(name)
        mover = (
            f"{capital(labels.name(found['axis']))} (×{found['factor']:.2f})"
            if found["axis"]
            else NONE
        )
        rows.append(
            [
                labels.parameter(name, summary),
                str(found["models"]),
                numbers.estimate(found, scale, 2 * ratio, unit),
                f"{100 * found['excludes_1']:.0f}%" if ratio else NONE,
                mover,
            ]
        )
    header = ["", "Models", "Median estimate (range)", "Intervals that exclude 1"]
    variants, axes = (
        item.shown(sources.study),
        [labels.name(axis) for axis in item.axes(sources.study)],
    )
    caption = f"Each estimate across all {len(variants):,} combinations of {listing(axes, 20)}."
    return Table.of(
        [*header, Cell("Choice that moves it most", [_INFLUENCE])],
        rows,
        caption,
        [USABLE, *sources.unconverged(variants)],
    )
