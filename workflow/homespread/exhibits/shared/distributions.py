"""Draws a serial interval or a generation time with its band."""

from __future__ import annotations

from homespread.report import style
from homespread.report.flags import estimate_cell, has_estimate
from homespread.report.labels import capital
from homespread.report.sources import Sources
from homespread.report.style import Drawing


def distribution(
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
