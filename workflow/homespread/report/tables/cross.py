"""Builds the table that sums up a cross."""

from __future__ import annotations

from itertools import starmap
from typing import Any

from homespread.errors import listing
from homespread.report.document import Cell, Table
from homespread.report.labels import capital
from homespread.report.numbers import NONE
from homespread.report.quantities import interval_text, is_ratio
from homespread.report.sources import POOLED, Sources
from homespread.study.report.of_fits import CrossSummary
from homespread.study.variants import variant_name

_INFLUENCE = (
    "The axis along which the estimate changes by the greatest factor, on average, with every "
    "other choice held fixed."
)


def cross(item: CrossSummary, sources: Sources) -> Table:
    """Build the table of each estimate's median and range across the variants of a cross.

    `sources.analysis` lists a quantity, a variant that has it, and its figures, for each row.
    """
    rows, labels = [], sources.labels
    outcomes = {sources.outcome(variant) for _, variant, _ in sources.analysis}
    for name, variant, found in sources.analysis:
        summary = sources.summary(variant)
        ratio = is_ratio(name)
        mover = (
            f"{capital(labels.name(found['axis']))} (×{found['factor']:.2f})"
            if found["axis"]
            else NONE
        )
        rows.append(
            [
                labels.parameter(name, summary) + _outcome(sources, variant) * (len(outcomes) > 1),
                str(found["models"]),
                interval_text(name, summary, found),
                _excluding_1(found, sources) if ratio else NONE,
                mover,
            ]
        )
    header = ["", "Models", "Median estimate (range)", "Intervals that exclude 1"]
    variants, axes = (
        item.shown(sources.study),
        [labels.name(axis) for axis in item.axes(sources.study)],
    )
    extent = f"The {len(variants):,} models cross the choices of {listing(axes, 20)}."
    return Table.of(
        [*header, Cell("Choice that moves it most", [_INFLUENCE])],
        rows,
        "Each estimate across every combination of choices.",
        [extent, POOLED, *sources.unconverged(variants)],
    )


def _excluding_1(found: dict[str, Any], sources: Sources) -> Cell:
    """Return the share of intervals that exclude 1, with a note on the choice that most decides."""
    cell = Cell(f"{100 * found['excludes_1']:.0f}%")
    if not (deciding := found["deciding"]):
        return cell
    choice = sources.labels.variant(variant_name([deciding["variant"]]))
    own, others = ("{:,} of {:,}".format(*deciding[key]) for key in ("with", "without"))
    return cell.noting(f"That is {own} with “{choice}”, and {others} without it.")


def _outcome(sources: Sources, variant: str) -> str:
    """Name a variant's case definition, and any separate analysis that it belongs to."""
    found, labels = sources.study.variants[variant], sources.labels
    separate = [level for level in found.levels if level[0] in sources.study.file.report.separate]
    names = [
        labels.name(found.settings.case_definition or ""),
        *starmap(labels.axis_level, separate),
    ]
    return f" ({'; '.join(names)})"
