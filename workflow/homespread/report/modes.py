"""Describes the fits whose posteriors have two separate modes."""

from __future__ import annotations

from dataclasses import replace

from homespread.errors import counted
from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Block, Cell, Paragraph, Table
from homespread.report.flags import estimate_cell, modes_disagree, quantities
from homespread.report.sources import INTERVALS, Sources

_MOST_TABLES, _MOST_ROWS = 12, 50
_DECISIVE = 5
"""A log-likelihood that is higher by this much settles which of two modes the data favour."""


def two_modes(sources: Sources) -> list[Block]:
    """Return a table for each fit that has two modes. A cross's fits get a row each."""
    variants = sources.study.variants
    found = [name for name in variants if sources.summary(name)["modes"]]
    if not found:
        return []
    shown = [name for name in found if not variants[name].is_crossed][:_MOST_TABLES] or found[:1]
    text = (
        f"In {counted(len(found), 'fit')} the posterior has two separate modes: two different "
        "explanations carry weight, and a single median and interval describe neither. A mode's "
        "weight is its share of the posterior. That depends on how much room the prior gives it, "
        "so the heavier mode need not be the one that fits the data better."
    )
    tables = [_table(sources, variant) for variant in shown]
    if len(shown) < len(found):
        text += f" We list the fits, and then show {len(shown):,} in full."
        tables.insert(0, _overview(sources, found))
    return [Paragraph(text), *(replace(t, synthetic=sources.study.file.synthetic) for t in tables)]


def _overview(sources: Sources, variants: list[str]) -> Table:
    """Build the table that gives the weight and the fit of each of some fits' lighter modes."""
    rows = []
    for variant in variants[:_MOST_ROWS]:
        heavier, lighter = sources.summary(variant)["modes"]
        gain = numbers.fixed(_gain(heavier, lighter), 1)
        rows.append([sources.labels.variant(variant), _weight(lighter), gain])
    header = ["Model", "Weight of the lighter mode", "Its log-likelihood less the heavier mode's"]
    notes = ["A mode's log-likelihood is the 95th percentile of its draws."]
    if len(variants) > _MOST_ROWS:
        notes.append(f"These are the first {_MOST_ROWS}.")
    return Table.of(header, rows, "The fits with two modes.", notes)


def _table(sources: Sources, variant: str) -> Table:
    summary = sources.summary(variant)
    modes = summary["modes"]
    names = sources.headline_names([variant])
    names += [name for name in summary["parameters"] if modes_disagree(summary, name)]
    names += [name for name in summary["derived"] if name == "rate_over_recovery"]
    names = [
        name
        for name in dict.fromkeys(names)
        if any(own[name]["lower"] < own[name]["upper"] for own in map(quantities, modes))
    ]
    heights = [mode["log_likelihood"] for mode in modes]
    rows: list[list[Cell | str]] = [
        ["Weight", *map(_weight, modes)],
        ["Log-likelihood, 95th percentile of its draws", *(numbers.fixed(h, 1) for h in heights)],
    ]
    for name in names:
        estimates = (estimate_cell(_as_a_fit(mode, summary), name) for mode in modes)
        rows.append([sources.labels.parameter(name, summary), *estimates])
    table = Table.of(
        ["", "Heavier mode", "Lighter mode"],
        rows,
        f"The two modes of “{sources.labels.variant(variant)}”.",
        [f"{INTERVALS} Each is taken within its mode."],
    )
    gain = _gain(*modes)
    comment = (
        f"The {'lighter' if gain > 0 else 'heavier'} mode fits the data better, by "
        f"{abs(gain):.1f} in the log-likelihood."
    )
    if abs(gain) > _DECISIVE:
        comment += " The other therefore owes its weight to the prior."
    return replace(table, comment=comment)


def _weight(mode: Summary) -> str:
    return f"{100 * mode['weight']:.1f}%"


def _gain(heavier: Summary, lighter: Summary) -> float:
    """Return how much higher the lighter mode's log-likelihood is than the heavier's."""
    return float(lighter["log_likelihood"] - heavier["log_likelihood"])


def _as_a_fit(mode: Summary, summary: Summary) -> Summary:
    """Return a summary in which one mode stands for the whole posterior."""
    reasons = {name: why for name, why in summary["inestimable"].items() if why != "ridge"}
    reasons |= dict.fromkeys(mode["on_a_ridge"], "ridge")
    return summary | mode | {"modes": [], "cautions": {}, "inestimable": reasons}
