"""Draws who was analysed and when they fell ill. No figure here shows an identifier."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from homespread.errors import counted
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.labels import capital, role_nouns
from homespread.report.methods.wording import Wording
from homespread.report.sources import Sources
from homespread.study.report.of_people import EpidemicCurve, FlowDiagram, Timelines

_COLOURS = {
    "index": style.GREY,
    "coprimary": style.ORANGE,
    "others": style.GREEN,
    "at_risk": style.BLUE,
}
_MARKERS = {"index": "s", "coprimary": "D", "others": "^", "at_risk": "o"}
_LINE, _GAP = 0.15, 0.22
"""A line of text in the flow diagram, and the gap between its boxes, take this many inches."""
_TRUNK, _BRANCH = 1.55, 4.95
"""The diagram's two columns of boxes are centred this many inches from its left edge."""
_NO_ONSETS = "No day of onset is known."


def _cases(role: str, sources: Sources) -> str:
    """Return the name for the cases in a role."""
    has_index = sources.study.file.design != "cohort"
    if role == "at_risk":
        return "Cases among contacts at risk" if has_index else "Cases"
    return (
        "Cases with no day at risk" if role == "others" else capital(role_nouns(role, has_index)[1])
    )


def flow_diagram(item: FlowDiagram, sources: Sources) -> Drawing:
    """Draw the households and people that were read, excluded, analysed and at risk."""
    (first, *exclusions, last), not_at_risk, counts = sources.analysis
    wording, settings = Wording(sources.study), sources.study.variants[item.variant].settings
    has_index = not_at_risk["index"] > 0

    def size(households: int, people: int) -> str:
        return f"{counted(households, 'household')}, {counted(people, 'person', 'people')}"

    boxes = [(_TRUNK, f"In the data\n{size(first.households, first.people)}")]
    for step in exclusions:
        reason = style.wrap(f"Excluded because {wording.exclusion(step.step, settings)}", 58)
        boxes.append((_BRANCH, f"{reason}\n{size(step.households, step.people)}"))
    boxes.append((_TRUNK, f"Analysed\n{size(last.households, last.people)}"))
    if aside := [counted(n, *role_nouns(role, has_index)) for role, n in not_at_risk.items() if n]:
        boxes.append((_BRANCH, "\n".join(["Not at risk", *aside])))
    escaped, unknown = counts["at_risk"] - counts["cases"] - counts["unknown"], counts["unknown"]
    boxes += [
        (_TRUNK, counted(counts["at_risk"], *role_nouns("at_risk", has_index))),
        (
            _BRANCH,
            f"{escaped:,} did not become cases"
            + (f"\n{unknown:,} of unknown status" if unknown > 0 else ""),
        ),
        (_TRUNK, f"{counts['cases']:,} became cases"),
    ]
    bottoms = np.cumsum([_LINE * (text.count("\n") + 1) + _GAP for _, text in boxes])
    figure = style.canvas(bottoms[-1] + 0.4)
    axes = figure.subplots()
    axes.set(xlim=(0, style.WIDTH), ylim=(bottoms[-1], 0))
    axes.set_axis_off()
    _draw_boxes(axes, boxes, (bottoms + np.append(0, bottoms[:-1])) / 2)
    legend = "A household is counted under the first reason that excludes it." if exclusions else ""
    if not_at_risk["coprimary"]:
        legend += " A co-primary case fell ill on the same day as the index case."
    alt = ". ".join(" ".join(text.split()) for _, text in boxes) + "."
    caption = "Households and people, from the data to the analysis."
    return Drawing(figure, caption, alt, legend=legend.strip())


def _draw_boxes(axes: Axes, boxes: list[tuple[float, str]], middles: np.ndarray) -> None:
    """Draw each box, with an arrow to it from the trunk or from the last box on the trunk."""
    above = None
    for (x, text), y in zip(boxes, middles, strict=True):
        face = "#E8F1F8" if x == _TRUNK else "white"
        outline = {
            "boxstyle": "square,pad=0.5",
            "facecolor": face,
            "edgecolor": style.INK,
            "lw": 0.7,
        }
        box = axes.text(x, y, text, ha="center", va="center", bbox=outline)
        if above is not None:
            arrow = {"arrowstyle": "-|>", "color": style.INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
            arrow["patchB"] = box.get_bbox_patch()
            axes.annotate(
                "", (x, y), (_TRUNK, above if x == _TRUNK else y), arrowprops=arrow, zorder=1
            )
        above = y if x == _TRUNK else above


def epidemic_curve(item: EpidemicCurve, sources: Sources) -> Drawing:
    """Draw the cases in each day or week, stacked by their role."""
    caption, found = "Epidemic curve.", sources.analysis
    if not found:
        return style.message(_NO_ONSETS, caption)
    figure = style.canvas(2.8)
    axes, period = figure.subplots(), "day" if found["width"] == 1 else "week"
    edges = np.append(found["starts"], found["starts"][-1] + found["width"]) - 0.5
    below = np.zeros(len(found["starts"]))
    for role, counts in found["cases"].items():
        label = _cases(role, sources)
        axes.stairs(
            below + counts, edges, baseline=below, fill=True, color=_COLOURS[role], label=label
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
    notes = _undated(found["missing"])
    legend = f"The bars count the cases of the analysed households by {period} of onset."
    return Drawing(figure, caption, f"Bar chart of cases by {period} of onset.", notes, legend)


def _undated(cases: int) -> list[str]:
    """Return a note on the cases whom a figure of onsets cannot show, if there are any."""
    return [f"Not shown: {counted(cases, 'case')} with no known onset."] if cases else []


def timelines(item: Timelines, sources: Sources) -> Drawing:
    """Draw a row for each of some households, with its follow-up and its onsets."""
    caption, rows = "Household timelines.", sources.analysis["households"]
    if not rows:
        return style.message(_NO_ONSETS, caption)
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
        Line2D([], [], ls="", marker=_MARKERS[r], color=_COLOURS[r], label=_cases(r, sources))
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
    return Drawing(figure, caption, alt, _undated(sources.analysis["missing"]), legend)


def _draw_onsets(axes: Axes, row: int, role: str, days: list[int]) -> None:
    """Mark one household's onsets in one role. A co-primary case stands beside the index case."""
    inches = 0.1 * (role == "coprimary")
    beside = axes.transData + ScaledTranslation(inches, 0, axes.figure.dpi_scale_trans)
    for day, count in Counter(days).items():
        size = 7 if count > 1 else 4
        axes.plot(day, row, _MARKERS[role], color=_COLOURS[role], markersize=size, transform=beside)
        if count > 1:
            font: Any = {"color": "white", "size": 5.5, "weight": "bold"}
            axes.text(
                day, row, str(count), ha="center", va="center_baseline", transform=beside, **font
            )
