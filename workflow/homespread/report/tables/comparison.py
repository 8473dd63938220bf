"""Builds the table that sets variants side by side, with estimates above measures of fit."""

from __future__ import annotations

from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Cell, Equation, Table
from homespread.report.labels import likelihood_of, split
from homespread.report.numbers import NONE
from homespread.report.sources import INTERVALS, Sources, estimate_cell, profile_cell, quantities
from homespread.report.tables.measures import Measures
from homespread.study.forms.catalogue import INTERVAL_ROWS, SERIAL_INTERVALS
from homespread.study.forms.size import SIZE_FORMS
from homespread.study.report.of_fits import Comparison
from homespread.study.settings import RATIOS

_ESTIMATES = {
    "size_exponent": ("size_exponent",),
    "rate": ("rate", "secondary_rate"),
    "rate_by_size": ("rate_at_size",),
    "secondary_attack_rate": ("secondary_attack_rate",),
    "secondary_attack_rate_by_size": ("secondary_attack_rate",),
    "serial_interval": ("serial_interval_mean", "serial_interval_sd"),
    **INTERVAL_ROWS,
    "community": ("community", "growth"),
    "community_attack_rate": ("community_attack_rate",),
    "susceptibility": ("susceptibility",),
    "effectiveness": ("effectiveness",),
    "infectivity": ("infectivity",),
    "imputation": ("coprimary", "prevalence", "index_prevalence"),
}
"""This maps each group of rows of estimates to the base names of the quantities in it."""

_TEST_NOTE = "p is from the likelihood-ratio test that drops the covariate."
_ATTACK_RATE_NOTE = (
    "The chance that one case infects one reference contact, averaged over the contacts' "
    "household sizes."
)
_PROFILE_NOTE = (
    "Maximum-likelihood estimates have 95% profile intervals, which stop at the priors' bounds. "
    "Posterior estimates are medians with central 95% intervals."
)

Rows = dict[str, tuple[str, dict[int, Cell]]]
"""This maps a row's label to its quantity's name, and to its cell in each column that has one."""


def comparison(item: Comparison, sources: Sources) -> Table:
    """Build the table of estimates and measures of fit, with a column for each variant."""
    measures = Measures(item, sources)
    groups = item.rows or _usual_rows(measures.summaries, sources)
    estimates = _Estimates(item, sources, measures.summaries, "rate_by_size" in groups)
    rows = [
        row
        for group in groups
        for row in (estimates if group in _ESTIMATES else measures).rows(group)
    ]
    header = [Cell(""), *sources.headings(measures.variants, item.headings)]
    return Table.of(
        header,
        rows,
        "Estimates and fit under each model.",
        [_PROFILE_NOTE if item.maximum_likelihood else INTERVALS],
    )


def _usual_rows(summaries: list[Summary], sources: Sources) -> tuple[str, ...]:
    """Return the groups of rows that suit these fits, for a table that lists none."""
    forms = {summary["settings"]["size"]["form"] for summary in summaries}
    priors = {str(summary["priors"].get("effects")) for summary in summaries} - {"None"}
    maximised = all(likelihood_of(summary).usually_maximised for summary in summaries)
    return (
        *["prior_percentiles"] * (len(priors) > 1),
        *("size_exponent", "rate"),
        *["rate_by_size"] * (forms not in ({"constant"}, {"per_size"})),
        *(
            "secondary_attack_rate",
            "serial_interval",
            *dict.fromkeys(rows for form in SERIAL_INTERVALS.values() for rows in form.usual_rows),
            "community",
            "community_attack_rate",
        ),
        *("susceptibility", "infectivity", "imputation"),
        *["acquired_at_home"] * (sources.study.file.design == "cohort"),
        *("counts", "max_log_likelihood", "likelihood_ratio", "onward_transmission"),
        *["aicc", "aicc_weight"] * maximised,
        *("dic", "dic_difference", "loo", "permutation", "simulation_p"),
    )


class _Estimates:
    """This builds the rows of a comparison that show estimates."""

    def __init__(
        self, item: Comparison, sources: Sources, summaries: list[Summary], by_size: bool
    ) -> None:
        self.item, self.sources, self.summaries, self.by_size = item, sources, summaries, by_size

    def rows(self, group: str) -> list[list[Cell]]:
        """Return the rows of one group of estimates, each as a heading and a cell for each fit."""
        rows = []
        for label, (name, cells) in self._cells_by_label(group).items():
            absent = [self._absent_cell(summary, name) for summary in self.summaries]
            if self.item.log_ratios and group in RATIOS:
                label += " (log)"
            profiles = {i: p for i in cells if (p := self._profile(self.summaries[i], name))}
            if profiles:
                heading = Cell(f"{label}, maximum likelihood")
                rows.append([heading, *(profiles.get(i, cell) for i, cell in enumerate(absent))])
            heading = Cell(
                label + ", posterior" * self.item.maximum_likelihood,
                [_ATTACK_RATE_NOTE] * (group == "secondary_attack_rate"),
            )
            rows.append([heading, *(cells.get(i, cell) for i, cell in enumerate(absent))])
        return rows

    def _absent_cell(self, summary: Summary, name: str) -> Cell:
        """Return the cell for a quantity that a fit does not have.

        A model without a covariate fixes its ratio at 1. One with other levels does not.
        """
        base, inner = split(name)
        columns = summary["settings"]["susceptibility"]
        lacks_it = not any(inner == c or inner.startswith(f"{c}=") for c in columns)
        fixed = base == "susceptibility" and lacks_it and not self.item.log_ratios
        return Cell("1" if fixed else NONE)

    def _cells_by_label(self, group: str) -> Rows:
        """Gather a group's cells by label, since a parameter's meaning may differ between forms."""
        found: Rows = {}
        for column, summary in enumerate(self.summaries):
            for name in quantities(summary):
                if self._belongs(name, group):
                    label = self.sources.labels.parameter(name, summary)
                    found.setdefault(label, (name, {}))[1][column] = self._cell(summary, name)
        if not self.item.maximum_likelihood:
            _repeat_over_groups(found)
        if group in ("rate", "rate_by_size", "secondary_attack_rate_by_size"):
            return dict(
                sorted(found.items(), key=lambda row: int(split(row[1][0])[1].rstrip("+") or 0))
            )
        return found

    def _belongs(self, name: str, group: str) -> bool:
        base, inner = split(name)
        if base == "secondary_attack_rate" and bool(inner) != group.endswith("by_size"):
            return False
        shown_by_size = (
            base == "rate" and inner and self.by_size and not self.item.maximum_likelihood
        )
        return base in _ESTIMATES[group] and not shown_by_size

    def _cell(self, summary: Summary, name: str) -> Cell:
        cell = estimate_cell(summary, name, self.item.log_ratios)
        tests = [
            t
            for key, t in summary["tests"].items()
            if name == key or name.startswith(f"{key[:-1]}=")
        ]
        if self.item.tests and tests and summary["inestimable"].get(name) != "confounded":
            return Cell(
                f"{cell.text}, {numbers.p_equals(tests[0]['p'])}", [*cell.notes, _TEST_NOTE]
            )
        if name == "rate" and len({s["settings"]["size"]["form"] for s in self.summaries}) > 1:
            return cell.noting(
                f"{Equation(SIZE_FORMS[summary['settings']['size']['form']].formula).plain}."
            )
        return cell

    def _profile(self, summary: Summary, name: str) -> Cell | None:
        profile = self.sources.analysis.get(summary["variant"], {}).get(name)
        return profile and profile_cell(summary, name, profile, self.item.log_ratios)


def _repeat_over_groups(found: Rows) -> None:
    """Copy a model's single estimate into each group's row, where other models split by group."""
    for label, (name, cells) in list(found.items()):
        groups = [other for other in found if other.startswith(f"{label}: ") and not split(name)[1]]
        for other in groups:
            found[other][1].update(cells)
        if groups:
            del found[label]
