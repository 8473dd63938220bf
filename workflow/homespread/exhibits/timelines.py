"""Defines and builds the figure of the kind `timelines`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from homespread.checks.groups import follow_up_ends, role_masks
from homespread.errors import counted
from homespread.exhibits.shared.keys import OfTimes
from homespread.exhibits.shared.people import COLOURS, NO_ONSETS, cases_text, undated_note
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.report import style
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.seeds import stream
from homespread.study.exhibit import Expressions
from homespread.study.section import Count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from homespread.analysis import Analysis

_MARKERS = {"index": "s", "coprimary": "D", "others": "^", "at_risk": "o"}


class Timelines(OfTimes):
    """This figure shows the onsets in each of a random sample of the households with a case."""

    kind: Literal["timelines"]
    sample: Annotated[Count, Field(le=60)] = 30
    """At most this many households are drawn."""
    stages = ("data",)


def analyse(item: Timelines, analysis: Analysis, expressions: Expressions) -> Any:
    """Choose some households, and find their members' onsets."""
    rng = stream("timelines", analysis.study.sampling.seed)
    return timelines(analysis.prepared(item.variant), item.sample, rng)


def timelines(data: AnalysisSet, most: int, rng: np.random.Generator) -> dict[str, Any]:
    """Pick some households with a case, and count their days from the first onset in each.

    A cohort's follow-up is left out, since the days until its known end would give away the dates.
    """
    dated, roles = data.onset < UNKNOWN, role_masks(data)
    eligible = np.unique(data.household[dated & (data.index | ~data.index.any())])
    rows: list[dict[str, Any]] = []
    chosen = rng.permutation(eligible)[:most]
    for household in chosen:
        members = data.members(np.array([household]))
        cases, at_risk = members[dated[members]], members[data.at_risk[members]]
        zero = data.onset[cases[data.index[cases]] if data.index.any() else cases].min()
        has_window = len(at_risk) and data.design != "cohort" and follow_up_ends(data)
        window = (data.first[at_risk].min(), data.last[at_risk].max()) if has_window else ()
        rows.append(
            {
                "size": int(data.true_sizes[household]),
                "follow_up": [int(day - zero) for day in window],
                "cases": {
                    role: sorted((data.onset[cases[mask[cases]]] - zero).tolist())
                    for role, mask in roles.items()
                },
            }
        )
    rows.sort(key=lambda row: (row["size"], row["cases"]["at_risk"]))
    missing = np.isin(data.household[data.onset == UNKNOWN], chosen).sum()
    return {"households": rows, "eligible": len(eligible), "missing": int(missing)}


def figure(item: Timelines, sources: Sources) -> Drawing:
    """Draw a row for each of some households, with its follow-up and its onsets."""
    from matplotlib.lines import Line2D

    caption, rows = "Household timelines.", sources.analysis["households"]
    if not rows:
        return style.message(NO_ONSETS, caption)
    figure = style.canvas(1.1 + 0.15 * len(rows))
    axes, roles = figure.subplots(), []
    for y, row in enumerate(rows):
        axes.axhline(y, color="#EEEEEE", linewidth=0.5, zorder=0)
        axes.plot(row["follow_up"], [y] * len(row["follow_up"]), color="#DDDDDD", linewidth=4)
        for role, days in row["cases"].items():
            _draw_onsets(axes, y, role, days)
            if days:
                roles.append(role)
    onsets = [day for row in rows for days in row["cases"].values() for day in days]
    ends = [day for row in rows for day in row["follow_up"]]
    last = max(*onsets, min(max(ends, default=7), 21))
    first = "the household's first" if sources.study.file.design == "cohort" else "the index case's"
    axes.set(xlim=(min(onsets) - 0.7, last + 0.7), ylim=(len(rows) - 0.3, -0.7))
    axes.set(xlabel=f"Days from {first} onset", ylabel="Household's size")
    axes.set_yticks(range(len(rows)), [str(row["size"]) for row in rows])
    style.whole_ticks(axes.xaxis)
    keys = [
        Line2D([], [], ls="", marker=_MARKERS[r], color=COLOURS[r], label=cases_text(r, sources))
        for r in _MARKERS
        if r in roles
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    eligible = sources.analysis["eligible"]
    legend = "Each row is an analysed household with a case."
    if len(rows) < eligible:
        legend += f" We drew {len(rows)} at random from the {eligible:,}."
    legend += " Marks are onsets, with a number where several fell on one day."
    if ends:
        legend += " The grey bar is the contacts' follow-up, as far as the axis reaches."
    alt = f"Timelines of onsets in {counted(len(rows), 'household')}."
    return Drawing(figure, caption, alt, undated_note(sources.analysis["missing"]), legend)


def _draw_onsets(axes: Axes, row: int, role: str, days: list[int]) -> None:
    """Mark one household's onsets in one role. A co-primary case stands beside the index case."""
    from matplotlib.transforms import ScaledTranslation

    inches = 0.1 * (role == "coprimary")
    beside = axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
    for day, count in Counter(days).items():
        size = 7 if count > 1 else 4
        axes.plot(day, row, _MARKERS[role], color=COLOURS[role], markersize=size, transform=beside)
        if count > 1:
            font: Any = {"color": "white", "size": 5.5, "weight": "bold"}
            axes.text(
                day, row, str(count), ha="center", va="center_baseline", transform=beside, **font
            )


KEYS = Timelines
