"""Defines and builds the table of the kind `cross`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.errors import listing
from homespread.exhibits.shared.keys import OfCross
from homespread.report.document import Cell, Table
from homespread.report.flags import quantities
from homespread.report.labels import capital
from homespread.report.numbers import NONE
from homespread.report.quantities import interval_text, is_ratio
from homespread.report.sources import POOLED, Sources
from homespread.study.exhibit import Expressions
from homespread.study.variants import variant_name

if TYPE_CHECKING:
    from homespread.analysis import Analysis

Choices = Mapping[str, str]
"""This maps each axis on which a variant departs from the baseline to the variant's level."""
_INFLUENCE = (
    "The axis along which the estimate changes by the greatest factor, on average, with every "
    "other choice held fixed."
)


class CrossSummary(OfCross):
    """This table summarises each estimate across all the variants of a cross."""

    kind: Literal["cross"]


def analyse(item: CrossSummary, analysis: Analysis, expressions: Expressions) -> Any:
    """Gather each estimate from every variant of the cross."""
    study, sources = analysis.study, Sources(analysis.study, analysis.layout)
    variants, found = item.shown(study), []
    for name in sources.headline_names(variants):
        for usable in filter(
            None, (sources.unflagged(name, g) for g in sources.poolable(name, variants))
        ):
            values = {v: quantities(sources.summary(v))[name] for v in usable}
            estimates = [
                Estimate(dict(study.variants[v].levels), e["median"], e["lower"], e["upper"])
                for v, e in values.items()
            ]
            found.append((name, usable[0], across(estimates, item.axes(study))))
    outcomes = list(dict.fromkeys(map(sources.outcome, variants)))
    return sorted(found, key=lambda row: outcomes.index(sources.outcome(row[1])))


@dataclass(frozen=True)
class Estimate:
    """An estimate holds one variant's median and interval, with the choices behind it."""

    choices: Choices
    median: float
    lower: float
    upper: float

    @property
    def excludes_1(self) -> bool:
        """Return whether the interval lies wholly above or below 1."""
        return self.lower > 1 or self.upper < 1


def across(estimates: Sequence[Estimate], axes: Sequence[str]) -> dict[str, Any]:
    """Summarise one quantity's estimates across a cross, and find the axis that moves it most."""
    medians = np.array([estimate.median for estimate in estimates])
    influence = {axis: _influence(estimates, axis) for axis in axes}
    strongest = max(axes, key=influence.__getitem__)
    return {
        "models": len(estimates),
        "median": float(np.median(medians)),
        "lower": float(medians.min()),
        "upper": float(medians.max()),
        "excludes_1": float(np.mean([estimate.excludes_1 for estimate in estimates])),
        "deciding": _deciding_choice(estimates),
        "axis": strongest if influence[strongest] > 1 else None,
        "factor": influence[strongest],
    }


def _deciding_choice(estimates: Sequence[Estimate]) -> dict[str, Any] | None:
    """Find the choice that makes most difference to whether an interval excludes 1, if any does.

    "with" and "without" each hold how many intervals exclude 1, and how many there are.
    """
    excludes = np.array([estimate.excludes_1 for estimate in estimates])
    found, greatest = None, 0.0
    for axis, level in dict.fromkeys(c for estimate in estimates for c in estimate.choices.items()):
        made = np.array([estimate.choices.get(axis) == level for estimate in estimates])
        if (
            not made.all()
            and (gap := abs(excludes[made].mean() - excludes[~made].mean())) > greatest
        ):
            own, others = ((int(excludes[m].sum()), int(m.sum())) for m in (made, ~made))
            found, greatest = {"variant": (axis, level), "with": own, "without": others}, gap
    return found


def _influence(estimates: Sequence[Estimate], axis: str) -> float:
    """Return the factor by which an estimate changes along one axis.

    The greatest median is divided by the least, with all other choices held fixed. The result
    is the geometric mean of that ratio over those choices.
    """
    lines: dict[frozenset[tuple[str, str]], list[float]] = {}
    for estimate in estimates:
        others = frozenset(choice for choice in estimate.choices.items() if choice[0] != axis)
        lines.setdefault(others, []).append(estimate.median)
    spans = [np.ptp(np.log(line)) for line in lines.values() if len(line) > 1 and min(line) > 0]
    return float(np.exp(np.mean(spans))) if spans else 1.0


def table(item: CrossSummary, sources: Sources) -> Table:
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


KEYS = CrossSummary
