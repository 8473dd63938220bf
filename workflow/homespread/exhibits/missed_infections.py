"""Defines and builds the table of the kind `missed_infections`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, Place
from homespread.inference.results import interval
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import SECOND_PEAK, second_peak
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.sources import INTERVALS, Sources
from homespread.seeds import stream
from homespread.study.exhibit import Expressions, OfVariants
from homespread.study.outline import StudyOutline

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model

DRAWS = 4000
_STATUSES_AT_ONCE = 20_000_000
_WHOLE_PEOPLE = (
    "The estimates count this study's own people at risk. Their intervals hold the doubt about who "
    "was infected, and not how another study might differ."
)
_WITHOUT_TESTS = (
    "In a model with no tests, a result is the case definition's, which is taken to be right."
)


class MissedInfections(OfVariants):
    """This table shows how many were infected, and how many of them no test or record showed."""

    kind: Literal["missed_infections"]
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if not any(study.variants[v].settings.has_uncertain_status for v in self.shown(study)):
            cause = 'this kind needs a variant with "tests" or with "missing_status: impute".'
            raise InputError(cause, place("variants"))


def analyse(item: MissedInfections, analysis: Analysis, expressions: Expressions) -> Any:
    """Estimate how many of those at risk were infected, in each variant."""
    from homespread.checks.simulation import some_draws

    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    found = []
    for variant, model in models.items():
        rng = stream("missed", analysis.study.sampling.seed, model.settings.model_dump())
        draws = some_draws(analysis.draws(variant, model), DRAWS // (1 + 3 * model.is_latent), rng)
        found.append(missed_infections(model, draws, rng))
    return found


def missed_infections(model: Model, draws: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """Count the people at risk by what was seen of them, and estimate how many were infected."""
    data = model.data
    at_risk, unassessed, positive = data.at_risk, data.unassessed, data.at_risk & data.apparent_case
    seen = {"positive": positive, "negative": at_risk & ~positive & ~unassessed}
    seen["unassessed"] = unassessed
    found = {"people": {name: int(mask.sum()) for name, mask in seen.items()}}
    parts = []
    for some in np.array_split(
        draws, min(len(draws), 1 + len(draws) * len(at_risk) // _STATUSES_AT_ONCE)
    ):
        infected = model.draw_infections(some, rng)
        parts.append([infected[:, mask].sum(axis=1) for mask in seen.values()])
    true_positives, false_negatives, unseen = np.hstack(parts)
    missed = false_negatives + unseen
    infections = true_positives + missed
    estimates = {
        "infected": infections,
        "attack_rate": infections / at_risk.sum(),
        "missed": missed,
        "missed_share": missed / np.maximum(infections, 1),
        "false_negatives": false_negatives,
        "unassessed": unseen,
        "false_positives": positive.sum() - true_positives,
    }
    return found | {name: interval(values) for name, values in estimates.items()}


def table(item: MissedInfections, sources: Sources) -> Table:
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


KEYS = MissedInfections
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("missed_infections",),
        "To count the infections that were missed, we drew who was infected in each household, "
        "given all that was known of its members, at draws from the posterior.",
    ),
)
