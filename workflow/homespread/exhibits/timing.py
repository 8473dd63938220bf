"""Defines and builds the figure of the kind `timing`."""

from __future__ import annotations

from typing import Literal

import numpy as np

from homespread.exhibits.shared.fit import draw_counts
from homespread.exhibits.shared.groups import NOT_SIMULATED
from homespread.exhibits.shared.keys import OfTimes
from homespread.report import numbers, style
from homespread.report.sources import Sources
from homespread.report.style import Drawing


class Timing(OfTimes):
    """This figure sets the observed days from the first case to each later one against the fit."""

    kind: Literal["timing"]
    stages = ("fit", "check")


def figure(item: Timing, sources: Sources) -> Drawing:
    """Draw the days from each household's first onset to later ones, observed and simulated."""
    found = sources.checks(item.variant).get("timing") or {}
    from_index = found.get("from_index", sources.study.file.design != "cohort")
    first = "the index case's" if from_index else "the household's first"
    caption = f"Timing check: days from {first} onset to each later one."
    if not found:
        return style.message(NOT_SIMULATED, caption)
    last = int(np.flatnonzero(np.add(found["observed"], found["upper"])).max(initial=1))
    figure = style.canvas(2.9, style.WIDTH if last > 14 else 4.6)
    axes = figure.subplots()
    cells = {
        key: np.array(found[key][: last + 1]) for key in ("observed", "expected", "lower", "upper")
    }
    cells["cases"] = np.arange(len(cells["observed"]))
    draw_counts(axes, cells, 0, 0, (0, 0.8), "Simulated")
    axes.set(xlabel=f"Days from {first} onset", ylabel="Cases")
    style.whole_ticks(axes.xaxis)
    style.whole_ticks(axes.yaxis)
    style.legend_below(figure, axes)
    legend = (
        "Bars are the observed cases. Points and lines are the mean and the 95% range of those "
        "simulated from the fit. "
    )
    legend += (
        f"The test of timing gives {numbers.p_equals(found['p'])}."
        if "p" in found
        else "There are too few cases for a test."
    )
    is_open = found["last_is_open"] and last == len(found["observed"]) - 1
    notes = [f"Day {last} also counts all later days."] if is_open else []
    if found.get("from_index"):
        notes.append("Day 0 also counts any onsets before the index case's.")
    summary = sources.summary(item.variant)
    if summary["not_at_risk"]["coprimary"] and "coprimary" not in summary["parameters"]:
        notes.append("Co-primary cases were not at risk, and are not counted.")
    notes += sources.undated([item.variant]) + sources.unconverged([item.variant])
    return Drawing(figure, caption, "Bar chart of the days between onsets.", notes, legend)


KEYS = Timing
