"""Draws the figures that set what was observed against what the fit expects."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from homespread.report import numbers
from homespread.report.figures import style
from homespread.report.figures.style import Drawing
from homespread.report.sources import Sources
from homespread.report.tables.descriptive import group_label
from homespread.report.tables.fits import NOT_SIMULATED
from homespread.study.report.of_fits import CasesBySize, Weekly
from homespread.study.report.of_people import RiskByGroup
from homespread.study.report.of_robustness import Timing

_MOST_SIZES = 16


def cases_by_size(item: CasesBySize, sources: Sources) -> Drawing:
    """Draw observed and simulated households by number of cases, in a panel for each size.

    If there are several variants, they stand side by side within each panel.
    """
    caption = "Observed and simulated households, by size and number of cases."
    variants = item.shown(sources.study)
    checks: list[Any] = [sources.checks(variant).get("cases_by_size") for variant in variants]
    if not checks[0]:
        return style.message(NOT_SIMULATED, caption)
    households = np.bincount(
        *(np.concatenate([check[key] for check in checks]) for key in ("size", "observed"))
    )
    sizes = sorted(
        np.argsort(-households, kind="stable")[: min(_MOST_SIZES, np.count_nonzero(households))]
    )
    same = all(check[key] == checks[0][key] for check in checks for key in ("size", "observed"))
    figure, panels = style.panels(len(sizes), 4 if len(sizes) not in (5, 6, 9) else 3, 1.7)
    headings = sources.labels.headings(variants, item.headings)
    has_index = all(map(sources.study.has_index_cases, variants))
    for axes, size in zip(panels, sizes, strict=True):
        for i, (check, heading) in enumerate(zip(checks, headings, strict=True)):
            shift = 0.7 * ((i + 0.5) / len(checks) - 0.5)
            bars = (0.0, 0.8) if same else (shift, 0.7 / len(checks))
            label = (
                f"{heading if len(checks) > 1 else 'Simulated'} ({numbers.p_equals(check['p'])})"
            )
            _draw_counts(
                axes,
                {
                    k: np.array(v)[np.array(check["size"]) == size]
                    for k, v in check.items()
                    if isinstance(v, list)
                },
                i,
                shift,
                bars if i == 0 or not same else None,
                label,
            )
        axes.set(
            title=f"Households of {size}",
            xlabel="Cases among contacts" if has_index else "Cases",
            ylabel="Households",
        )
        axes.set_xticks(range(0, size + (not has_index), 1 + size // 10))
        style.whole_ticks(axes.yaxis)
    style.legend_below(figure, panels[np.argmax(np.isin(sizes, checks[0]["size"]))])
    notes = sources.cases_counted(variants) + sources.unconverged(variants)
    if np.count_nonzero(households) > len(sizes):
        notes.append(f"The {len(sizes)} commonest sizes are shown.")
    return Drawing(
        figure,
        caption,
        "Bar charts of observed and simulated numbers of households, one for each size.",
        notes,
        "Bars are the observed numbers. Points and lines are the mean and the 95% range of those "
        "simulated from the fit, and p is from the test of cases by household size.",
    )


def _draw_counts(
    axes: Axes,
    cells: dict[str, np.ndarray],
    variant_position: int,
    shift: float,
    bars: tuple[float, float] | None,
    label: str,
) -> None:
    if bars:
        axes.bar(
            cells["cases"] + bars[0],
            cells["observed"],
            bars[1],
            color="#CFCFCF",
            label="Observed" if variant_position == 0 else None,
        )
    colour = style.COLOURS[variant_position % len(style.COLOURS)]
    axes.vlines(cells["cases"] + shift, cells["lower"], cells["upper"], color=colour)
    axes.plot(
        cells["cases"] + shift,
        cells["expected"],
        "osD^v<"[variant_position % 6],
        color=colour,
        markersize=3,
        label=label,
        clip_on=False,
    )


def risk_by_group(item: RiskByGroup, sources: Sources) -> Drawing:
    """Draw each group's observed risk against the median and 95% range of simulated risks."""
    caption = "Observed and simulated risk in each group."
    groups = sources.analysis
    if not groups:
        return style.message(NOT_SIMULATED, caption)
    places = np.cumsum(
        [1 + 0.5 * (g["column"] != groups[i - 1]["column"]) for i, g in enumerate(groups)]
    )
    observed, median, lower, upper = (
        100 * np.array([g[key] for g in groups]) for key in ("risk", "median", "lower", "upper")
    )
    figure = style.canvas(0.9 + 0.22 * places[-1])
    axes = figure.subplots()
    axes.hlines(places, lower, upper, color=style.BLUE)
    axes.plot(median, places, "o", color=style.BLUE, label="Simulated")
    axes.plot(observed, places, "x", color=style.RED, markersize=6, label="Observed", clip_on=False)
    axes.set_yticks(places, [style.wrap(group_label(sources, g), 55) for g in groups])
    axes.set(
        xlabel="Risk of becoming a case, %",
        xlim=(0, None),
        ylim=(places[-1] + 0.8, places[0] - 0.8),
    )
    style.legend_below(figure, axes)
    notes = [
        f"{sources.study.sampling.simulations:,} epidemics were simulated.",
        *sources.cases_seen([item.variant]),
        *sources.unconverged([item.variant]),
    ]
    legend = (
        "Points and lines are the median and the 95% range of epidemics simulated from the fit."
    )
    alt = f"Observed and simulated risks in {len(groups)} groups."
    return Drawing(figure, caption, alt, notes, legend)


def weekly(item: Weekly, sources: Sources) -> Drawing:
    """Draw the observed cases in each week, and those expected under the fit and each scenario."""
    caption = "Cases in each week, observed and expected."
    found = sources.analysis
    if not found:
        return style.message(NOT_SIMULATED, caption)
    figure = style.canvas(3.4)
    axes, fitted = figure.subplots(), found["fitted"]
    weeks = np.arange(len(found["observed"])) + 1
    axes.bar(
        weeks, found["observed"], color="#CFCFCF", label=f"Observed: {sum(found['observed'])} cases"
    )
    axes.fill_between(
        weeks, fitted["lower"], fitted["upper"], color=style.BLUE, alpha=0.15, linewidth=0
    )
    for i, (label, counts) in enumerate([("As fitted", fitted), *found["scenarios"].items()]):
        total = f"{label}: {sum(counts['expected']):.0f} expected"
        axes.plot(
            weeks,
            counts["expected"],
            linestyle=("-", "--", "-.", ":")[i % 4],
            linewidth=1.3 + (i == 0),
            label=total,
        )
    axes.set(xlabel=f"Week, counted from {found['start']}", ylabel="Cases", ylim=(0, None))
    style.whole_ticks(axes.xaxis)
    style.whole_ticks(axes.yaxis)
    style.legend_below(figure, axes)
    return Drawing(
        figure,
        caption,
        "Bar chart of weekly cases, with lines for those expected.",
        sources.undated([item.variant]) + sources.unconverged([item.variant]),
        "Bars are the observed cases, and lines the mean of those simulated. The band holds 95% of "
        "the counts that the fitted model simulates."
        + (
            " The other lines fix the values named, and leave the rest as fitted."
            if item.scenarios
            else ""
        ),
    )


def timing(item: Timing, sources: Sources) -> Drawing:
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
    _draw_counts(axes, cells, 0, 0, (0, 0.8), "Simulated")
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
