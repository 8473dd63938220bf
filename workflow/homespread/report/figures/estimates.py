"""Draws the figures of the ratios, the serial interval and the offspring distribution."""

from __future__ import annotations

import numpy as np

from homespread.errors import listing
from homespread.report import numbers
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.flags import estimate_cell, has_estimate
from homespread.report.forms.catalogue import words_of
from homespread.report.labels import capital
from homespread.report.quantities import is_ratio
from homespread.report.sources import Sources
from homespread.study.quantities import QUANTITIES, RATIOS, kind_of
from homespread.study.report.of_fits import (
    Forest,
    GenerationTimeBand,
    Offspring,
    SerialIntervalBand,
)
from homespread.study.variants import BASELINE

_MOST_ROWS = 70


def forest(item: Forest, sources: Sources) -> Drawing:
    """Draw a forest plot of the ratios. With several variants, each ratio heads a group of rows."""
    variants = item.shown(sources.study)
    by_ratio: dict[str, list[tuple[str, str]]] = {}
    roles = set()
    for variant in variants:
        summary = sources.summary(variant)
        for name in summary["parameters"]:
            if is_ratio(name):
                roles.add(kind_of(name).name)
                by_ratio.setdefault(sources.labels.parameter(name, summary), []).append(
                    (variant, name)
                )
    if not by_ratio:
        return style.message("These models have no ratios.", "Relative susceptibility.")
    drawn, every = (
        len({v for found in by_ratio.values() for v, _ in found}),
        len(sources.study.variants),
    )
    models = f" under {drawn:,} of the {every:,} models" if drawn < every else " under each model"
    if len(variants) == 1:
        models = f" in “{sources.labels.variant(variants[0])}”"
    kinds = [
        role if role in RATIOS else "transmission in pairs" for role in QUANTITIES if role in roles
    ]
    caption = f"Relative {listing(kinds)}{models}."

    rows: list[tuple[str, tuple[str, str] | None]] = []
    for label, found in by_ratio.items():
        if len(variants) > 1:
            rows.append((label, None))
        rows += [
            (
                item.headings.get(v) or sources.labels.variant(v) if len(variants) > 1 else label,
                (v, n),
            )
            for v, n in found
        ]
    rows = [(style.wrap(label, 60), shown) for label, shown in rows]
    heights = np.array([label.count("\n") + (1.4 if shown is None else 1) for label, shown in rows])
    places = (
        np.cumsum(heights) - (heights - 0.4 * np.array([shown is None for _, shown in rows])) / 2
    )
    figure = style.canvas(0.8 + heights.sum() * (0.19 if heights.sum() < _MOST_ROWS / 2 else 0.135))
    axes = figure.subplots()
    texts, ends, has_fixed = [], [0.5, 2.0], False
    cautions: dict[str, str] = {}
    for place, (_, shown) in zip(places, rows, strict=True):
        if shown is None:
            texts.append("")
            continue
        summary = sources.summary(shown[0])
        values = summary["parameters"][shown[1]]
        cell = estimate_cell(summary, shown[1])
        marks = "".join(
            f" {cautions.setdefault(note, '*' * (len(cautions) + 1))}" for note in cell.notes
        )
        texts.append(cell.text + marks + ("" if summary["converged"] else ", not converged"))
        if shown[1] not in summary["inestimable"] and values["upper"] > 0:
            colour = style.RED if shown[0] == BASELINE and len(variants) > 1 else style.BLUE
            shape = "s" if colour == style.RED else "o"
            fill = "none" if values.get("fixed") else colour
            axes.plot([values["lower"], values["upper"]], [place] * 2, color=colour)
            axes.plot(values["median"], place, shape, color=colour, markerfacecolor=fill)
            has_fixed |= fill == "none"
            ends += [values["lower"], values["upper"]]
    lower, upper = max(min(ends), 1e-4) / 1.2, min(max(ends), 1e4) * 1.2
    axes.axvline(1, color=style.GREY, linewidth=0.7, zorder=0)
    axes.set(
        xscale="log",
        xlim=(lower, upper),
        ylim=(heights.sum() + 0.3, -0.2),
        xlabel="Ratio of hazards (log scale)",
    )
    style.plain_log_ticks(axes.xaxis, lower, upper, 6)
    axes.set_yticks(places, [label for label, _ in rows])
    for tick, (_, shown) in zip(axes.get_yticklabels(), rows, strict=True):
        tick.set_fontweight("bold" if shown is None else "normal")
    right = axes.secondary_yaxis("right")
    right.set_yticks(places, texts)
    for side in (axes, right):
        side.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    right.spines["right"].set_visible(False)
    alt = f"Forest plot, on a log scale, of: {'; '.join(by_ratio)}."
    legend = "Points are posterior medians, and lines are 95% credible intervals."
    if BASELINE in variants and len(variants) > 1:
        legend += " Orange squares mark the baseline."
    if has_fixed:
        legend += " A hollow point is a value that was fixed."
    notes = [f"{mark} {note}" for note, mark in cautions.items()] + sources.unconverged(variants)
    return Drawing(figure, caption, alt, notes, legend)


def serial_interval(item: SerialIntervalBand, sources: Sources) -> Drawing:
    """Draw the serial interval's distribution with its 95% band, for each group that has one."""
    axis_labels = "Days from the infector's onset to the contact's", "Probability"
    legend = "Points are posterior medians, and the band holds each day's 95% credible interval."
    return _distribution("serial_interval", item.variant, sources, axis_labels, legend)


def generation_time(item: GenerationTimeBand, sources: Sources) -> Drawing:
    """Draw the generation time's density with its 95% band, for each group that has one."""
    axis_labels = "Days from the infector's infection to the contact's", "Density, per day"
    legend = (
        "The line is the posterior median, and the band the 95% credible interval at each time."
    )
    return _distribution("generation_time", item.variant, sources, axis_labels, legend)


def _distribution(
    key: str, variant: str, sources: Sources, axis_labels: tuple[str, str], legend: str
) -> Drawing:
    """Draw the bands that a fit's summary holds under a key."""
    words, summary = key.replace("_", " "), sources.summary(variant)
    caption, bands = f"The {words}.", summary.get(key)
    if not bands:
        return style.message(f"This model has no {words} of its own.", caption)
    if not any(has_estimate(summary, f"{key}_mean{suffix}") for suffix in bands):
        return style.message(f"The data cannot estimate the {words}.", caption)
    figure, (axes,) = style.panels(1, 1, 2.4)
    means = []
    for suffix, band in bands.items():
        estimate = estimate_cell(summary, f"{key}_mean{suffix}").text
        group = (
            f"{sources.labels.covariate(f'{key}_mean', suffix[1:-1], summary)}, " if suffix else ""
        )
        means.append(f"{group}distribution with a mean, in days, of {estimate}")
        marks = "o-" if isinstance(band["lag"][0], int) else "-"
        (line,) = axes.plot(band["lag"], band["median"], marks, label=capital(means[-1]))
        colour = line.get_color()
        axes.fill_between(band["lag"], band["lower"], band["upper"], color=colour, alpha=0.2, lw=0)
    axes.set(xlabel=axis_labels[0], ylabel=axis_labels[1], ylim=(0, None))
    style.whole_ticks(axes.xaxis)
    figure.legend(loc="outside lower center", fontsize=7)
    alt = f"Probability of each {words}, in days: {'; '.join(means)}."
    if all(band["lower"] == band["upper"] for band in bands.values()):
        legend = "It was assumed, and not estimated."
    return Drawing(figure, caption, alt, sources.unconverged([variant]), legend)


def offspring(item: Offspring, sources: Sources) -> Drawing:
    """Draw the distribution of the number infected by one case, in a panel for each variant."""
    variants = item.shown(sources.study)
    figure, panels = style.panels(len(variants), 2, 2.1, sharey=True)
    headings = sources.labels.headings(variants, item.headings)
    for axes, variant, heading, found in zip(
        panels, variants, headings, sources.analysis, strict=True
    ):
        family = words_of(sources.study.variants[variant].settings.period).offspring_law
        for i, (who, law) in enumerate(found.items()):
            counts = np.arange(len(law["median"])) + 0.8 * ((i + 0.5) / len(found) - 0.5)
            axes.bar(
                counts,
                law["median"],
                0.8 / len(found),
                label=f"{who}: {family}, mean {numbers.estimate(law['mean'])}",
            )
            axes.vlines(counts, law["lower"], law["upper"], color=style.INK, linewidth=0.6)
        axes.set(
            title=style.wrap(heading, 52),
            xlabel="People infected by one case",
            ylabel="Probability",
        )
        style.whole_ticks(axes.xaxis)
        axes.legend(fontsize=7, loc="upper right")
    legend = (
        "These would hold if the people at risk never ran out. Bars are posterior medians, and "
        "lines are 95% credible intervals."
    )
    note = (
        "The mean is the household's size times the rate g(n), averaged over the households. That "
        "is the convention for a large population: a case in a real household has one fewer to "
        "infect."
    )
    alt = "Bar charts of the number of people infected by one case."
    notes = [note, *sources.unconverged(variants)]
    return Drawing(figure, "Offspring distributions.", alt, notes, legend)
