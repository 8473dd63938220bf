"""Defines and builds the figure of the kind `flow_diagram`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.errors import counted
from homespread.report import style
from homespread.report.labels import role_nouns
from homespread.report.methods.wording import Wording
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions, OfVariant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from homespread.analysis import Analysis

_LINE, _GAP = 0.15, 0.22
"""A line of text in the flow diagram, and the gap between its boxes, take this many inches."""
_TRUNK, _BRANCH = 1.55, 4.95
"""The diagram's two columns of boxes are centred this many inches from its left edge."""


class FlowDiagram(OfVariant):
    """This figure follows the households and their members from the data to the analysis."""

    kind: Literal["flow_diagram"]
    stages = ("data",)


def analyse(item: FlowDiagram, analysis: Analysis, expressions: Expressions) -> Any:
    """Count the people who are excluded, not at risk and at risk."""
    data = analysis.prepared(item.variant)
    unknown = int((data.unassessed & ~data.case).sum())
    return data.flow, data.people_not_at_risk, data.counts | {"unknown": unknown}


def figure(item: FlowDiagram, sources: Sources) -> Drawing:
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


KEYS = FlowDiagram
