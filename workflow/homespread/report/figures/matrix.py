"""Draws the heat map of secondary attack rates from each group to each group."""

from __future__ import annotations

import numpy as np

from homespread.report import numbers
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.sources import Sources
from homespread.report.tables.matrix import CAPTION, group_names, matrix_notes, too_many_groups
from homespread.study.report.of_people import AttackMatrix

_MOST_WITH_INTERVALS = 7


def attack_matrix(item: AttackMatrix, sources: Sources) -> Drawing:
    """Draw a cell for each ordered pair of groups, shaded by its attack rate."""
    if not (cells := sources.analysis["cells"]):
        return style.message(too_many_groups(sources), CAPTION)
    names, has_room = group_names(sources), len(cells) <= _MOST_WITH_INTERVALS
    medians = np.array(
        [[100 * cell["median"] if cell else np.nan for cell in row] for row in cells]
    )
    top = float(np.nan_to_num(medians).max()) or 1.0
    figure = style.canvas(1.3 + 0.5 * len(names), min(style.WIDTH, 2.6 + 0.85 * len(names)))
    axes = figure.subplots()
    mesh = axes.pcolormesh(medians, cmap="Blues", vmin=0, vmax=top, edgecolors="white", linewidth=1)
    for (row, column), median in np.ndenumerate(medians):
        text = numbers.percent(cells[row][column]) if cells[row][column] else numbers.NONE
        text = text.replace(" (", "\n(") if has_room else text.partition("%")[0]
        colour = "white" if median > 0.6 * top else style.INK
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, fontsize=7)
    middles = np.arange(len(names)) + 0.5
    across = [style.wrap(name, 13 if has_room else 24) for name in names]
    axes.set_xticks(middles, across, rotation=0 if has_room else 90)
    axes.set_yticks(middles, [style.wrap(name, 24) for name in names])
    axes.set(xlabel="To a housemate in this group", ylabel="From a case in this group")
    axes.invert_yaxis()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.colorbar(mesh, label="Secondary attack rate, %")
    legend = (
        "Cells give posterior medians" + (", with 95% credible intervals" if has_room else "") + "."
    )
    alt = f"Heat map of the attack rates between {len(names)} groups: {'; '.join(names)}."
    return Drawing(figure, CAPTION, alt, matrix_notes(item, sources), legend)
