"""The table that sets variants side by side: estimates above, measures of fit below."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from homespread.inference.comparison import nested_test, same_data
from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.labels import split
from homespread.report.numbers import NONE
from homespread.report.sources import INTERVALS, Sources, estimate_cell, quantities
from homespread.study.report.of_fits import Comparison
from homespread.study.size_forms import SIZE_FORMS
from homespread.study.variants import BASELINE

Row = list[Cell]

_ESTIMATES = {
    "size_exponent": ("size_exponent",),
    "rate": ("rate", "secondary_rate"),
    "rate_by_size": ("rate_at_size",),
    "secondary_attack_rate": ("secondary_attack_rate",),
    "secondary_attack_rate_by_size": ("secondary_attack_rate",),
    "serial_interval": ("serial_interval_mean", "serial_interval_sd"),
    "weibull": ("weibull_shape", "weibull_scale"),
    "recovery": ("recovery", "rate_over_recovery"),
    "community": ("community", "growth"),
    "community_attack_rate": ("community_attack_rate",),
    "susceptibility": ("susceptibility",),
    "effectiveness": ("effectiveness",),
    "infectivity": ("infectivity",),
    "imputation": ("coprimary", "prevalence", "index_prevalence"),
}
"""A group of rows → the quantities in it."""

DIFFERENT = (
    "The likelihood, people, days at risk or cases differ from those of the reference model, so "
    "the fits cannot be compared."
)
_IMPUTED = "A fit that imputes missing values has no likelihood of the same data to compare."
_UNRELIABLE = "The effective number of parameters is negative, so this DIC is unreliable."
_BOUNDARY = "The smaller model lies on a boundary of the larger, which makes the test conservative."
_DROPPED = "p is from the likelihood-ratio test that drops the covariate."
_SAR = (
    "The chance that one case infects one reference contact, averaged over the contacts' "
    "household sizes."
)
SIMULATION_P = (
    "From a χ² test of the observed against the simulated numbers of households, by size and "
    "number of cases."
)
PERMUTATION = (
    "The share of trials in which shuffled outcomes fit at least as well as the observed ones. "
    "It is not a calibrated p-value."
)


def comparison(item: Comparison, sources: Sources) -> Table:
    columns = _Columns(item, sources)
    rows = [row for group in item.rows or columns.usual_rows() for row in columns.rows(group)]
    header = [Cell(""), *sources.headings(columns.variants, item.headings)]
    return Table.of(header, rows, "Estimates and fit under each model.", [INTERVALS])


@dataclass
class _Columns:
    item: Comparison
    sources: Sources

    @cached_property
    def variants(self) -> list[str]:
        return self.item.shown(self.sources.study)

    @cached_property
    def summaries(self) -> list[Summary]:
        return [self.sources.summary(name) for name in self.variants]

    @cached_property
    def reference(self) -> Summary:
        name = self.item.against or (BASELINE if BASELINE in self.variants else self.variants[0])
        return self.sources.summary(name)

    @cached_property
    def checks(self) -> dict[str, dict[str, Any]]:
        checked = self.sources.study.checked
        return {
            name: self.sources.checks(name) if name in checked else {} for name in self.variants
        }

    def usual_rows(self) -> list[str]:
        forms = {summary["settings"]["size"]["form"] for summary in self.summaries}
        by_size = ["rate_by_size"] * (forms != {"constant"} and forms != {"per_size"})
        priors = {str(summary["priors"].get("effects")) for summary in self.summaries} - {"None"}
        return [
            *["prior_percentiles"] * (len(priors) > 1),
            *(
                "size_exponent",
                "rate",
                *by_size,
                "secondary_attack_rate",
                "serial_interval",
                "recovery",
            ),
            *("community", "community_attack_rate", "susceptibility", "infectivity", "imputation"),
            *(
                "counts",
                "max_log_likelihood",
                "dic",
                "dic_difference",
                "simulation_p",
                "permutation",
            ),
            "likelihood_ratio",
        ]

    def rows(self, group: str) -> list[Row]:
        if group in _ESTIMATES:
            return self._estimates(group)
        measures: dict[str, tuple[Cell, Callable[[Summary], Cell | str]]] = {
            "prior_percentiles": (Cell("Prior of the ratios, 2.5% and 97.5%"), _prior_percentiles),
            "counts": (Cell("Households; people at risk; cases"), _counts),
            "max_log_likelihood": (Cell("Maximum log-likelihood"), self._max_log_likelihood),
            "dic": (Cell("DIC"), self._dic),
            "dic_difference": (Cell("DIC less the reference's"), self._dic_difference),
            "simulation_p": (Cell("Simulation p-value", [SIMULATION_P]), self._simulation_p),
            "permutation": (Cell("Permutation share", [PERMUTATION]), self._permutation),
            "likelihood_ratio": (Cell("Likelihood-ratio p, against the reference"), self._test),
        }
        label, measure = measures[group]
        row = [
            c if isinstance(c := measure(summary), Cell) else Cell(c) for summary in self.summaries
        ]
        return [[label, *row]] if any(cell.text not in (NONE, "reference") for cell in row) else []

    def _estimates(self, group: str) -> list[Row]:
        """A row for each label, since one parameter may mean different things under two forms."""
        found: dict[str, dict[int, Cell]] = {}
        names: dict[str, str] = {}
        for column, summary in enumerate(self.summaries):
            for name in quantities(summary):
                if self._belongs(name, group):
                    label = self.sources.labels.parameter(name, summary)
                    found.setdefault(label, {})[column] = self._cell(summary, name)
                    names[label] = name
        _repeat_over_groups(found, names)
        if group in ("rate", "rate_by_size", "secondary_attack_rate_by_size"):
            found = dict(
                sorted(found.items(), key=lambda row: int(split(names[row[0]])[1].rstrip("+") or 0))
            )
        absent = Cell(NONE if group != "susceptibility" or self.item.log_ratios else "1")
        rows = []
        for label, by_column in found.items():
            if self.item.log_ratios and group in ("susceptibility", "infectivity"):
                label = f"Log {label[0].lower()}{label[1:]}"
            heading = Cell(label, [_SAR] if group == "secondary_attack_rate" else [])
            rows.append([heading, *(by_column.get(i, absent) for i in range(len(self.summaries)))])
        return rows

    def _belongs(self, name: str, group: str) -> bool:
        base, inner = split(name)
        if base == "secondary_attack_rate" and bool(inner) != group.endswith("by_size"):
            return False
        if base == "rate" and inner and "rate_by_size" in (self.item.rows or self.usual_rows()):
            return False
        return base in _ESTIMATES[group]

    def _cell(self, summary: Summary, name: str) -> Cell:
        cell = estimate_cell(summary, name, self.item.log_ratios)
        tests = [
            t
            for key, t in summary["tests"].items()
            if name == key or name.startswith(f"{key[:-1]}=")
        ]
        if self.item.tests and tests and summary["inestimable"].get(name) != "confounded":
            return Cell(f"{cell.text}, {numbers.p_equals(tests[0]['p'])}", [*cell.notes, _DROPPED])
        if name == "rate" and len({s["settings"]["size"]["form"] for s in self.summaries}) > 1:
            return cell.noting(f"{SIZE_FORMS[summary['settings']['size']['form']].formula}.")
        return cell

    def _incomparable(self, summary: Summary) -> Cell | None:
        if summary["imputed"]:
            return Cell(NONE, [_IMPUTED])
        if summary is self.reference:
            return Cell("reference")
        return None if same_data(summary, self.reference) else Cell("different data", [DIFFERENT])

    def _measure(self, summary: Summary, text: str) -> Cell:
        """A measure of fit. Under another likelihood it is on another scale, and is not shown."""
        verdict = self._incomparable(summary)
        if verdict is None or (summary is self.reference and not summary["imputed"]):
            return Cell(text)
        if (
            summary["imputed"]
            or summary["settings"]["likelihood"] != self.reference["settings"]["likelihood"]
        ):
            return verdict
        return Cell(text, verdict.notes)

    def _max_log_likelihood(self, summary: Summary) -> Cell:
        return self._measure(summary, numbers.fixed(summary["max_log_likelihood"], 2))

    def _dic(self, summary: Summary) -> Cell:
        cell = self._measure(summary, numbers.fixed(summary["dic"], 1))
        return cell.noting(_UNRELIABLE) if summary["dic_reliable"] is False else cell

    def _dic_difference(self, summary: Summary) -> Cell:
        if verdict := self._incomparable(summary):
            return verdict
        if not (summary["dic_reliable"] and self.reference["dic_reliable"]):
            return Cell("unreliable", [_UNRELIABLE])
        return Cell(numbers.fixed(summary["dic"] - self.reference["dic"], 1))

    def _test(self, summary: Summary) -> Cell:
        if verdict := self._incomparable(summary):
            return verdict
        if (test := nested_test(summary, self.reference)) is None:
            return Cell(NONE)
        return Cell(numbers.p_value(test["p"]), [_BOUNDARY] * test["boundary"])

    def _check(self, summary: Summary, name: str) -> dict[str, Any]:
        return self.checks[summary["variant"]].get(name) or {}

    def _simulation_p(self, summary: Summary) -> str:
        return numbers.p_value(self._check(summary, "cases_by_size").get("p"))

    def _permutation(self, summary: Summary) -> str:
        return numbers.p_value(self._check(summary, "permutation").get("share"))


def _repeat_over_groups(found: dict[str, dict[int, Cell]], names: dict[str, str]) -> None:
    """Where some models split a quantity by group, the others' value stands in each row."""
    for label in [label for label in found if not split(names[label])[1]]:
        groups: Sequence[str] = [other for other in found if other.startswith(f"{label}: ")]
        for other in groups:
            found[other] = found[label] | found[other]
        if groups:
            del found[label]


def _prior_percentiles(summary: Summary) -> str:
    if not (prior := summary["priors"].get("effects")):
        return NONE
    return ", ".join(numbers.number(prior[end], 2) for end in ("lower", "upper"))


def _counts(summary: Summary) -> str:
    return "; ".join(f"{count:,}" for count in summary["data"].values())
