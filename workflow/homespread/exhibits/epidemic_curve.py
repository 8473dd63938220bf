"""Defines and builds the figure of the kind `epidemic_curve`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.checks.groups import role_masks
from homespread.exhibits.shared.keys import OfTimes
from homespread.exhibits.shared.people import COLOURS, NO_ONSETS, cases_text, undated_note
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions

if TYPE_CHECKING:
    from homespread.analysis import Analysis

_MOST_DAYS_BY_DAY = 90
"""An epidemic curve that is longer than this is counted by week."""


class EpidemicCurve(OfTimes):
    """This figure counts the cases by their day or week of onset."""

    kind: Literal["epidemic_curve"]
    stages = ("data",)


def analyse(item: EpidemicCurve, analysis: Analysis, expressions: Expressions) -> Any:
    """Count the cases by their time of onset."""
    return epidemic_curve(analysis.prepared(item.variant))


def epidemic_curve(data: AnalysisSet) -> dict[str, Any]:
    """Count the cases in each role by their day of onset, or by week in a long study."""
    dated = data.onset < UNKNOWN
    if not dated.any():
        return {}
    first, days = data.onset[dated].min(), np.ptp(data.onset[dated]) + 1
    width = 7 if days > _MOST_DAYS_BY_DAY else 1
    period, periods = (data.onset - first) // width, -(-days // width)
    return {
        "starts": data.origin + first + width * np.arange(periods),
        "width": width,
        "dated": data.dated,
        "missing": int((data.onset == UNKNOWN).sum()),
        "cases": {
            role: np.bincount(period[mask & dated], minlength=periods)
            for role, mask in role_masks(data).items()
            if (mask & dated).any()
        },
    }


def figure(item: EpidemicCurve, sources: Sources) -> Drawing:
    """Draw the cases in each day or week, stacked by their role."""
    from matplotlib import dates

    caption, found = "Epidemic curve.", sources.analysis
    if not found:
        return style.message(NO_ONSETS, caption)
    figure = style.canvas(2.8)
    axes, period = figure.subplots(), "day" if found["width"] == 1 else "week"
    edges = np.append(found["starts"], found["starts"][-1] + found["width"]) - 0.5
    below = np.zeros(len(found["starts"]))
    for role, counts in found["cases"].items():
        label = cases_text(role, sources)
        axes.stairs(
            below + counts, edges, baseline=below, fill=True, color=COLOURS[role], label=label
        )
        below = below + counts
    axes.set(xlabel="Study day of onset", ylabel=f"Cases per {period}")
    style.whole_ticks(axes.xaxis)
    style.whole_ticks(axes.yaxis)
    if found["dated"]:  # Matplotlib counts its dates in days since 1970, as the data do.
        axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(dates.DateFormatter("%Y-%m-%d"))
        axes.set_xlabel("Date of onset")
    style.legend_below(figure, axes)
    notes = undated_note(found["missing"])
    legend = f"The bars count the cases of the analysed households by {period} of onset."
    return Drawing(figure, caption, f"Bar chart of cases by {period} of onset.", notes, legend)


KEYS = EpidemicCurve
