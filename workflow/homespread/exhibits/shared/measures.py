"""Builds the rows of a comparison that measure each variant's fit, alone or against a reference."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from homespread.inference.comparison import akaike_weights, loo_difference, nested_test, same_data
from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Cell, cells
from homespread.report.flags import (
    SECOND_PEAK,
    WHOLE_CASES,
    allows_lag_zero,
    second_peak,
    share_cell,
    why_no_dic,
)
from homespread.report.numbers import NONE
from homespread.report.sources import LAG_ZERO, Sources
from homespread.study.exhibit import OfVariants
from homespread.study.variants import BASELINE

PERMUTATION = (
    "The share is that of the shuffles which fit at least as well as the observed outcomes. "
    "A small share means that the model tells the real outcomes from shuffled ones. It is not a "
    "p-value, and does not show that the model fits."
)
_SIMULATION = (
    "From a χ² test of the observed against the simulated numbers of households, by size and "
    "number of cases."
)
TIMING = "From a test of the observed against the simulated days from the first case to later ones."
_DIFFERENT = (
    "The likelihood, people, days at risk or cases differ from those of the reference model, so "
    "the fits cannot be compared."
)
BOUNDARY = "The smaller model lies on a boundary of the larger, which makes the test conservative."
_AICC = "With the people at risk as the sample size."
_WEIGHT = "Among those models of this table that are fitted to the same data."
_ONWARD = (
    "Against the same model with no transmission by contacts. That lies on a boundary, so the "
    "χ² test is conservative, and the parametric bootstrap is to be preferred."
)
_LOO = (
    "−2 times the expected log predictive density of a household left out, by Pareto-smoothed "
    "importance sampling. Lower is better."
)
_INTEGRATED = (
    "Each household's hidden values were integrated out by importance sampling. The figure "
    "after ± is the Monte Carlo standard error from that."
)
HIGH_PARETO_K = (
    "For some households Pareto k is above its limit, so the cross-validation is unreliable."
)
_COMPLETE_ONLY = "Households with imputed values are left out."
NOT_INTEGRATED = (
    "This is not given, since the hidden values could not be integrated out of every household's "
    "likelihood precisely enough."
)
_REFERENCE = "reference"

Measure = Callable[[Summary], Cell | str]
"""A measure turns a variant's summary into its cell in one row of a comparison."""


class Measures:
    """This builds the rows of fit measures for the variants of one comparison table."""

    def __init__(self, item: OfVariants, sources: Sources, against: str | None = None) -> None:
        self.item, self.sources, self.variants = item, sources, item.shown(sources.study)
        self.summaries = [sources.summary(name) for name in self.variants]
        self.reference = sources.summary(
            against or (BASELINE if BASELINE in self.variants else self.variants[0])
        )

    def rows(self, group: str) -> list[list[Cell]]:
        """Return the rows of one group of measures, less any in which no variant shows anything."""
        measures: dict[str, dict[Cell, Measure]] = {
            "prior_percentiles": {Cell("Prior of the ratios, 2.5% and 97.5%"): _prior_percentiles},
            "acquired_at_home": {
                Cell("Share of cases acquired at home", (WHOLE_CASES,)): self._at_home
            },
            "counts": {Cell("Households; people at risk; cases"): _counts},
            "max_log_likelihood": {
                Cell("Maximum log-likelihood"): self._stored("max_log_likelihood", 2)
            },
            "second_peak": {SECOND_PEAK: second_peak},
            "aic": {Cell("AIC"): self._stored("aic", 1)},
            "aicc": {Cell("AICc", (_AICC,)): self._stored("aicc", 1)},
            "aicc_weight": {Cell("AICc weight", (_WEIGHT,)): self._weight},
            "dic": {Cell("DIC"): self.dic},
            "dic_difference": {Cell("DIC less the reference's"): self._dic_difference},
            "loo": {
                Cell("LOOIC", (_LOO,)): self._loo,
                Cell("LOOIC less the reference's (SE)"): self._loo_difference,
            },
            "simulation_p": {
                Cell("Simulation p-value: cases by household size", (_SIMULATION,)): self._p(
                    "cases_by_size"
                )
            },
            "timing_p": {Cell("Simulation p-value: timing", (TIMING,)): self._p("timing")},
            "permutation": {Cell("Permutation share", (PERMUTATION,)): self._permutation_share},
            "likelihood_ratio": {
                Cell("Likelihood-ratio p, against the reference"): self._likelihood_ratio_p
            },
            "onward_transmission": {
                Cell("Onward transmission: χ² p", (_ONWARD,)): self._onward("p"),
                Cell("Onward transmission: bootstrap p", (_ONWARD,)): self._onward("bootstrap_p"),
            },
        }
        rows = [
            cells([label, *map(measure, self.summaries)])
            for label, measure in measures[group].items()
        ]
        return [row for row in rows if any(cell.text not in (NONE, _REFERENCE) for cell in row[1:])]

    def _incomparable(self, summary: Summary, between: bool = True) -> Cell | None:
        """Return the cell to show in place of a comparison with the reference, or else None.

        Without `between`, the cell is for a variant's own measure, and not for a difference.
        """
        if allows_lag_zero(summary) or (allows_lag_zero(self.reference) and between):
            return Cell(NONE, [LAG_ZERO])
        if summary is self.reference:
            return Cell(_REFERENCE)
        return None if same_data(summary, self.reference) else Cell("different data", [_DIFFERENT])

    def _fit_cell(self, summary: Summary, text: str) -> Cell:
        """Return the cell for a variant's own measure of fit, noting if its data differ.

        The measure is not shown for a fit that is compared with no other, or under another
        likelihood, where it is on another scale.
        """
        verdict = self._incomparable(summary, between=False)
        if verdict is None or verdict.text == _REFERENCE:
            return Cell(text)
        other_likelihood = (
            summary["settings"]["likelihood"] != self.reference["settings"]["likelihood"]
        )
        return verdict if verdict.text == NONE or other_likelihood else Cell(text, verdict.notes)

    def _stored(self, key: str, decimals: int) -> Callable[[Summary], Cell]:
        def measure(summary: Summary) -> Cell:
            if "why_no_maximum" in summary:
                return Cell(NONE, [summary["why_no_maximum"]])
            return self._fit_cell(summary, numbers.fixed(summary[key], decimals))

        return measure

    def dic(self, summary: Summary) -> Cell:
        """Return the cell for a variant's DIC, or a dash with the reason why it means nothing."""
        cell, reason = self._stored("dic", 1)(summary), why_no_dic(summary)
        return Cell(NONE, [reason]) if reason and cell.text != NONE else cell

    def _dic_difference(self, summary: Summary) -> Cell:
        if self._lacks_a_maximum(summary):
            return Cell(NONE)
        if verdict := self._incomparable(summary):
            return verdict
        if reason := why_no_dic(summary) or why_no_dic(self.reference):
            return Cell(NONE, [reason])
        return Cell(numbers.fixed(summary["dic"] - self.reference["dic"], 1))

    def _weight(self, summary: Summary) -> Cell | str:
        rivals = [
            s for s in self.summaries if same_data(s, self.reference) and s["aicc"] is not None
        ]
        if summary not in rivals or len(rivals) < 2:
            return self._incomparable(summary) or NONE
        return numbers.p_value(akaike_weights([s["aicc"] for s in rivals])[rivals.index(summary)])

    def _lacks_a_maximum(self, summary: Summary) -> bool:
        """Say whether a fit or the reference only samples its hidden values, and has no DIC."""
        return any("why_no_maximum" in each for each in (summary, self.reference))

    def _likelihood_ratio_p(self, summary: Summary) -> Cell | str:
        if self._lacks_a_maximum(summary):
            return NONE
        if verdict := self._incomparable(summary):
            return verdict
        test = nested_test(summary, self.reference)
        return Cell(numbers.p_value(test["p"]), [BOUNDARY] * test["boundary"]) if test else NONE

    def _onward(self, key: str) -> Measure:
        tested = self.item.bootstrapped(self.sources.study)
        return lambda s: numbers.p_value(
            self.sources.onward(s["variant"]).get(key) if s["variant"] in tested else None
        )

    def _check(self, summary: Summary, name: str) -> dict[str, Any]:
        if summary["variant"] not in self.sources.study.checked:
            return {}
        return self.sources.checks(summary["variant"]).get(name) or {}

    def _p(self, check: str) -> Measure:
        return lambda summary: numbers.p_value(self._check(summary, check).get("p"))

    def _permutation_share(self, summary: Summary) -> Cell:
        share = self._check(summary, "permutation").get("share")
        text = numbers.share(share, self.sources.study.sampling.permutations)
        return Cell(text, [] if share is None else leaves_out_imputed(summary))

    def _at_home(self, summary: Summary) -> Cell | str:
        return share_cell(summary, self._check(summary, "infectors"))

    def _loo(self, summary: Summary) -> Cell | str:
        if not (loo := self._check(summary, "loo")):
            is_checked = summary["variant"] in self.sources.study.checked
            return Cell(NONE, [NOT_INTEGRATED] if is_checked else [])
        text = numbers.fixed(loo["looic"], 1)
        if (error := loo.get("monte_carlo_error")) is not None:
            text += f" ± {error:.1f}"
        cell = self._fit_cell(summary, text)
        cell = cell.noting(*([_INTEGRATED] if "±" in cell.text else []))
        return cell.noting(*([HIGH_PARETO_K] if loo["high_k"] and cell.text != NONE else []))

    def _loo_difference(self, summary: Summary) -> Cell | str:
        own, other = self._check(summary, "loo"), self._check(self.reference, "loo")
        if not (own and other):
            return NONE
        if verdict := self._incomparable(summary):
            return verdict
        difference, error = loo_difference(own, other)
        text = f"{numbers.fixed(difference, 1)} ({error:.1f})".replace("-", "−")
        return Cell(text, [HIGH_PARETO_K] if own["high_k"] or other["high_k"] else [])


def leaves_out_imputed(summary: Summary) -> list[str]:
    """Return the note that a permutation check needs, if its fit imputes any values."""
    return [_COMPLETE_ONLY] if summary["imputed"] else []


def _prior_percentiles(summary: Summary) -> str:
    if not (prior := summary["priors"].get("effects")):
        return NONE
    ends = prior["lower"], prior["upper"]
    return ", ".join(numbers.number(end, 2 if end < 1000 else 0) for end in ends)


def _counts(summary: Summary) -> str:
    return "; ".join(f"{count:,}" for count in summary["data"].values())
