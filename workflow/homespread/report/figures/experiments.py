"""Draws the figures of studies on simulated data."""

from __future__ import annotations

from itertools import product

import numpy as np

from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.methods.wording import prose
from homespread.report.sources import Sources
from homespread.report.tables.power import POWER, designs, without_trials
from homespread.study.report.of_experiments import PowerStudy, Ranks

_MOST_ROWS = 6


def power(item: PowerStudy, sources: Sources) -> Drawing:
    """Draw each quantity's power, interval width and bias against the number of households."""
    caption = "Power, interval width and bias, by the number of households."
    every = designs(item, sources)
    found = dict(list(every.items())[:_MOST_ROWS])
    notes = [POWER] + (["The table has further quantities."] if len(every) > len(found) else [])
    if not found:
        return style.message("No simulated study could be fitted.", caption)
    measures = {"power": "Power", "width": "Width of the 95% interval", "bias": "Bias"}
    if all(results[0][1]["power"] is None for results in found.values()):
        del measures["power"]
        caption, notes = "Interval width and bias, by the number of households.", notes[1:]
    figure, panels = style.panels(len(found) * len(measures), len(measures), 1.55)
    for axes, ((label, results), key) in zip(panels, product(found.items(), measures), strict=True):
        if results[0][1][key] is None:
            axes.set_axis_off()
            continue
        for k, (days, tests) in enumerate(dict.fromkeys(design[1:] for design, _ in results)):
            points = [
                (design.households, figures[key])
                for design, figures in results
                if design[1:] == (days, tests)
            ]
            name = f"{days} days of follow-up" if days else "The study's own follow-up"
            if tests:
                name += f", with tests: {tests}"
            axes.plot(*zip(*points, strict=True), marker="osD^v<"[k % 6], label=name, clip_on=False)
        axes.axhline(0.8 if key == "power" else 0, color=style.GREY, linewidth=0.6, linestyle=":")
        axes.set(
            title=style.wrap(label, 34), xlabel="Households", ylabel=style.wrap(measures[key], 16)
        )
        axes.set_ylim(None if key == "bias" else 0, 1 if key == "power" else None)
        style.few_ticks(axes.xaxis, 4)
    style.legend_below(figure, panels[1])
    return Drawing(
        figure,
        caption,
        f"Line charts of {prose(list(measures))} against the number of households.",
        notes + without_trials(sources),
        f"Dotted lines mark {'a power of 80%, and ' * ('power' in measures)}zero.",
    )


def ranks(item: Ranks, sources: Sources) -> Drawing:
    """Draw histograms of where the true values rank among the posterior draws."""
    caption = "Where each true value falls in its posterior."
    result = sources.recovery(item.recovery)
    found = {name: p["ranks"] for name, p in result["performance"].items() if "ranks" in p}
    found = {name: counts for name, counts in found.items() if name in (item.quantities or found)}
    if not found:
        return style.message("No simulated study could be fitted.", caption)
    example = next(trial for trial in result["trials"] if "failed" not in trial)
    figure, panels = style.panels(len(found), 4, 1.35, sharey=True)
    for axes, (name, bins) in zip(panels, found.items(), strict=True):
        edges = np.linspace(0, 1, len(bins["counts"]) + 1)
        axes.axhspan(*bins["band"], color="#DDDDDD")
        axes.stairs(bins["counts"], edges, color=style.BLUE, linewidth=1.2, baseline=None)
        axes.set(ylim=(0, 1.5 * max(bins["band"][1], *bins["counts"])), xticks=[0, 0.5, 1])
        axes.set_title(style.wrap(sources.labels.parameter(name, example), 27), fontsize=7)
    figure.supxlabel("Share of posterior draws below the true value", fontsize=8)
    figure.supylabel("Data sets", fontsize=8)
    legend = "With calibrated inference the bars are level, and 95% of them lie in the band."
    return Drawing(figure, caption, "Histograms of the ranks of the true values.", legend=legend)
