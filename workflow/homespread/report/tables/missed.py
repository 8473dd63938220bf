"""Builds the table of the infections that the tests, or the records, missed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.sources import INTERVALS, Sources
from homespread.report.tables.measures import (
    SECOND_PEAK,
    second_peak,
)
from homespread.study.report.of_fits import MissedInfections

_WHOLE_PEOPLE = (
    "The estimates count this study's own people at risk. Their intervals hold the doubt about who "
    "was infected, and not how another study might differ."
)
_WITHOUT_TESTS = (
    "In a model with no tests, a result is the case definition's, which is taken to be right."
)


def missed_infections(item: MissedInfections, sources: Sources) -> Table:
    """Build the table with a column for each variant, whose counts are in `sources.analysis`."""
    variants, found = item.shown(sources.study), sources.analysis
    summaries = [sources.summary(variant) for variant in variants]
    has_tests = [bool(sources.study.variants[variant].settings.tests) for variant in variants]
    seen = {
        "positive": "With a positive result" if any(has_tests) else "Known cases",
        "negative": "With only negative results" if any(has_tests) else "Known not to be cases",
        "unassessed": "With no result" if any(has_tests) else "Of unknown status",
    }
    estimated = {
        "infected": "Infected, estimated",
        "attack_rate": "Infected, as a share of those at risk",
        "missed": "Infections missed",
        "missed_share": "Infections missed, as a share of all",
    }
    if any(has_tests):
        estimated |= {
            "false_negatives": "Missed, with only negative results",
            "unassessed": "Missed, with no result",
            "false_positives": "Not infected, but with a positive result",
        }
    rows: list[list[Cell | str]] = [
        ["People at risk", *(f"{sum(own['people'].values()):,}" for own in found)]
    ]
    rows += [[label, *(f"{own['people'][key]:,}" for own in found)] for key, label in seen.items()]
    rows += [[label, *(_text(own, key) for own in found)] for key, label in estimated.items()]
    has_peaks = any("second_peak" in summary for summary in summaries)
    if has_peaks:
        rows.append([SECOND_PEAK, *map(second_peak, summaries)])
    notes = [
        INTERVALS,
        _WHOLE_PEOPLE,
        *([_WITHOUT_TESTS] if any(has_tests) and not all(has_tests) else []),
    ]
    header = [Cell(""), *sources.headings(variants, item.headings)]
    caption = f"Infections that the {'tests' if any(has_tests) else 'records'} missed."
    return replace(
        Table.of(header, rows, caption, notes), measures=["second_peak"] if has_peaks else []
    )


def _text(found: Mapping[str, Any], key: str) -> str:
    if (values := found.get(key)) is None:
        return numbers.NONE
    if key in ("attack_rate", "missed_share"):
        return numbers.percent(values)
    return numbers.people(values)
