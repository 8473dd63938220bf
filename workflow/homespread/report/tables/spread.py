"""Builds the tables of where infections came from, and of effectiveness."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, share_cell
from homespread.report.labels import capital, likelihood_of
from homespread.report.numbers import NONE
from homespread.report.sources import Sources
from homespread.report.tables.descriptive import ratio_cell
from homespread.report.tables.measures import Measures
from homespread.study.report.of_fits import Comparison, Effectiveness, Infectors, OrderOfInfection
from homespread.study.report.of_people import InfectorMatrix

NO_TIMES = "Final sizes hold no order of infection, so they cannot tell who infected whom."
_HIDDEN = (
    "Where the times of infection are hidden, a case here is any infection that had a source, seen "
    "or not, and their number is a posterior mean."
)
_ORDERS = ("Primary", "Secondary", "Tertiary", "Quaternary or later")
_APPARENT_SOURCE_NOTE = (
    "A case counts as acquired at home if another member fell ill 1 to 14 days before. Observed "
    "and simulated cases are classed alike for the test."
)


def _median_with_range(spread: dict[str, Any], i: int) -> str:
    """Return one simulated count as text, with its median and 95% range."""
    return f"{spread['median'][i]} ({spread['lower'][i]}–{spread['upper'][i]})"


def order_of_infection(item: OrderOfInfection, sources: Sources) -> Table:
    """Build the table of observed and simulated cases by their generation in the household."""
    variants = item.shown(sources.study)
    checks = [sources.checks(variant).get("order_of_infection") for variant in variants]
    seen = [check["observed"] if check else None for check in checks]
    counted = [observed for observed in seen if observed]
    same = all(observed == counted[0] for observed in counted)

    def row(label: Cell, observed: str, key: str, i: int) -> list[Any]:
        own = ["" if same or key != "apparent" or not s else f"; observed {s[i]}" for s in seen]
        return [
            label,
            observed,
            *(
                _median_with_range(c[key], i) + o if c else NONE
                for c, o in zip(checks, own, strict=True)
            ),
        ]

    shared = [str(count) for count in counted[0]] if same and counted else [NONE, NONE]
    # In the data, a case that seems acquired at home cannot be placed in a generation.
    first = shared if sources.study.file.design == "cohort" else [NONE, NONE]
    rows = [
        row(Cell(order), [*first, "not observed", "not observed"][i], "generations", i)
        for i, order in enumerate(_ORDERS)
    ]
    rows += [
        row(Cell(f"Apparently from {place}", [_APPARENT_SOURCE_NOTE]), shared[i], "apparent", i)
        for i, place in enumerate(("the community", "home"))
    ]
    rows.append(
        [
            Cell("Simulation p-value: source of infection", [_APPARENT_SOURCE_NOTE]),
            NONE,
            *(numbers.p_value((c or {}).get("p")) for c in checks),
        ]
    )
    measures = Measures(Comparison(kind="comparison", variants=item.variants), sources)
    rows.append(["DIC", NONE, *map(measures.dic, measures.summaries)])
    note = (
        "Simulated counts are medians with 95% ranges. A primary case has no infector in the "
        "household. The observed secondary cases are all that seem acquired at home."
    )
    header = [
        Cell("Order of infection"),
        Cell("Observed"),
        *sources.headings(variants, item.headings),
    ]
    notes = [note, *sources.undated(variants)]
    table = Table.of(header, rows, "Cases by order of infection, observed and simulated.", notes)
    return replace(table, measures=["dic"])


def effectiveness(item: Effectiveness, sources: Sources) -> Table:
    """Build the table of effectiveness under the transmission model and a Cox model.

    `sources.analysis` holds the Cox model's hazard ratios.
    """
    summary, rows = sources.summary(item.variant), []
    for name, ratio in sources.analysis.items():
        inner = name.removeprefix("susceptibility[")[:-1]
        if item.covariates and not any(
            inner == c or inner.startswith(f"{c}=") for c in item.covariates
        ):
            continue
        cox = (
            None
            if "why" in ratio
            else numbers.percent(
                {
                    "median": 1 - ratio["median"],
                    "lower": 1 - ratio["upper"],
                    "upper": 1 - ratio["lower"],
                }
            )
        )
        label = Cell(capital(sources.labels.covariate("susceptibility", inner, summary)))
        rows.append(
            [label, estimate_cell(summary, f"effectiveness[{inner}]"), ratio_cell(ratio, cox)]
        )
    header = [
        Cell(""),
        sources.heading(item.variant, "Transmission model (95% interval)"),
        Cell("Cox model (95% CI)"),
    ]
    note = (
        "Effectiveness is 1 less the hazard ratio. The Cox model has the same people and "
        "covariates, on calendar time, with standard errors clustered by household."
    )
    if summary["imputed"] or likelihood_of(summary).dates_infections:
        note += " It leaves out anyone who lacks a status, an onset or a covariate."
    return Table.of(
        header, rows, "Effectiveness under the transmission model and a Cox model.", [note]
    )


def infectors(item: Infectors, sources: Sources) -> Table:
    """Build the table of cases infected by the index case, another member and the community."""
    variants = item.shown(sources.study)
    totals = [sources.checks(variant).get("infectors") or {} for variant in variants]
    kinds = dict(enumerate(("The index case", "Another member", "The community")))
    if sources.study.file.design == "cohort":
        del kinds[0]
    rows: list[list[Any]] = [
        [
            label,
            *(
                f"{t['expected'][i]:.1f} ({t['lower'][i]}–{t['upper'][i]})"
                if t.get("cases")
                else NONE
                for t in totals
            ),
        ]
        for i, label in kinds.items()
    ]
    rows.append(["All cases at risk", *(str(t.get("cases", NONE)) for t in totals)])
    rows.append(
        ["Share acquired at home", *map(share_cell, map(sources.summary, variants), totals)]
    )
    notes = [
        "The numbers are posterior means and the share is a median, each with its 95% interval. "
        "The intervals count whole cases of this study.",
        *_limitation_notes(sources, variants),
    ]
    return Table.of(
        ["Infected by", *sources.headings(variants, item.headings)],
        rows,
        "Where the cases were infected.",
        notes,
    )


def _limitation_notes(sources: Sources, variants: list[str]) -> list[str]:
    """Return the notes on what hidden times and final sizes hide about who infected whom."""
    summaries = [sources.summary(variant) for variant in variants]
    notes = [_HIDDEN] if any(likelihood_of(s).dates_infections for s in summaries) else []
    return notes + ([NO_TIMES] if any(not likelihood_of(s).needs_days for s in summaries) else [])


def infector_matrix(item: InfectorMatrix, sources: Sources) -> Table:
    """Build the table of each group's expected cases, by the group of their infector."""
    matrix, labels = sources.analysis or {"groups": [], "cells": [[]]}, sources.labels
    groups = [
        capital(f"{labels.name(item.by)} unknown" if g is None else labels.group(item.by, g))
        for g in matrix["groups"]
    ]
    rows = [
        [name, *(f"{cell:.1f}" for cell in [*cells, sum(cells)])]
        for name, cells in zip([*groups, "The community"], matrix["cells"], strict=True)
        if groups
    ]
    header = ["Infected by", *(f"Case: {group}" for group in groups), "All cases"]
    notes = [
        "Expected numbers of cases.",
        *_limitation_notes(sources, [item.variant]),
        *sources.unconverged([item.variant]),
    ]
    return Table.of(header, rows, "Who infected whom, by group.", notes)
