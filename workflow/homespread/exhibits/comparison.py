"""Defines and builds the table of the kind `comparison`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.errors import InputError, Place, unknown
from homespread.exhibits.shared.measures import Measures
from homespread.exhibits.shared.shifts import what_moved
from homespread.features.catalogue import FEATURES
from homespread.features.pairs.spec import PAIR
from homespread.inference.results import Summary, read_summary
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, profile_cell, quantities
from homespread.report.forms import serial_intervals, sizes
from homespread.report.labels import likelihood_of
from homespread.report.numbers import NONE
from homespread.report.sources import INTERVALS, Sources
from homespread.study.exhibit import Expressions, Need, OfVariants
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline
from homespread.study.quantities import QUANTITIES, kind_of, split
from homespread.study.section import Several, Text

if TYPE_CHECKING:
    from homespread.analysis import Analysis

_ROW_GROUPS = (
    "prior_percentiles",
    *dict.fromkeys(kind.row for kind in QUANTITIES.values() if kind.row),
    "secondary_attack_rate_by_size",
    "acquired_at_home",
    "counts",
    "max_log_likelihood",
    "second_peak",
    "dic",
    "dic_difference",
    "loo",
    "aic",
    "aicc",
    "aicc_weight",
    "onward_transmission",
    "simulation_p",
    "timing_p",
    "permutation",
    "likelihood_ratio",
)
if TYPE_CHECKING:
    RowGroup = str
else:
    RowGroup = Literal[_ROW_GROUPS]
_ESTIMATES = {*(kind.row for kind in QUANTITIES.values()), "secondary_attack_rate_by_size"}
"""These groups of rows show estimates, and the others show measures of fit."""
_TEST_NOTE = (
    "p is from the likelihood-ratio test that drops the covariate. It ignores the prior, so it can "
    "disagree with the interval."
)
_SIZE_NOTE = (
    "Household size acts through a ratio in this model, so the figure for a size is not given."
)
_PAIR_NOTE = (
    "These models differ in their kinds of pair, or in whether contact is shared out, so this "
    "ratio does not mean the same in each."
)
_ABSENT_NOTE = "A dash or a bare 1 marks a ratio that the model does not have."
_JOINT_TEST_NOTE = "This likelihood-ratio test drops all the covariate's ratios together."
_ROW_NOTES = {
    "average_secondary_attack_rate": (
        "The chance that one case infects one other member, averaged over the study's own pairs."
    ),
    "average_community_attack_rate": (
        "The chance of infection from outside the household during follow-up, averaged over the "
        "people at risk."
    ),
    "secondary_attack_rate": (
        "The chance that one case infects one such contact, averaged over the sizes of the "
        "contacts' households."
    ),
}
_RATIO_GROUPS = [kind.row for kind in QUANTITIES.values() if kind.is_ratio]
_RATES = ("rate", "rate_by_size")
_PROFILE_NOTE = (
    "Maximum-likelihood estimates have 95% profile intervals, which stop at the priors' bounds. "
    "Posterior estimates are medians with central 95% credible intervals."
)
Rows = dict[str, tuple[str, dict[int, Cell]]]
"""This maps a row's label to its quantity's name, and to its cell in each column that has one."""


class Comparison(OfVariants):
    """This table shows estimates and measures of fit, with a column for each variant."""

    kind: Literal["comparison"]
    rows: Several[RowGroup] | None = None
    """These groups of rows are shown, in order. The default is a set that suits the variants."""
    against: Text | None = None
    """The other variants are compared with this one.

    The default is the baseline if it is shown, or else the first variant.
    """
    tests: bool = False
    """If true, each ratio gets the likelihood-ratio p-value from dropping its covariate."""
    log_ratios: bool = False
    """If true, relative susceptibility and infectivity are shown as logarithms."""
    maximum_likelihood: bool = False
    """If true, each parameter's maximum-likelihood estimate and profile interval are shown too."""

    def bootstrapped(self, study: StudyOutline) -> list[str]:
        """Return the variants whose bootstrap test of onward transmission the table shows."""
        wanted = self.rows is None or "onward_transmission" in self.rows
        return [
            v
            for v in self.shown(study)
            if wanted and study.variants[v].settings.secondary == "separate"
        ]

    def needs(self, study: StudyOutline) -> list[Need]:
        rows_from_checks = {"acquired_at_home", "loo", "simulation_p", "timing_p", "permutation"}
        wanted = self.rows is None or bool(rows_from_checks & set(self.rows))
        checked = [name for name in self.shown(study) if wanted and name in study.checked]
        stages = {
            "check": checked,
            "bootstrap": self.bootstrapped(study),
            "data": self.shown(study) * self.maximum_likelihood,
        }
        return super().needs(study) + [
            Need(stage, v) for stage, names in stages.items() for v in names
        ]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        if self.against not in (None, *self.shown(study)):
            cause = unknown("variant shown here", self.against, self.shown(study))
            raise InputError(cause, place("against"))


def analyse(item: Comparison, analysis: Analysis, expressions: Expressions) -> Any:
    """Find the maxima and the profile intervals, if the table asks for those."""
    from homespread.inference.profile import maximum_from, profile_intervals

    if not item.maximum_likelihood:
        return {}

    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    profiles = {}
    for variant, sampled in models.items():
        if (model := sampled.summed_out() if sampled.gives(Gives.MAXIMUM) else None) is None:
            continue
        stored = read_summary(analysis.layout.fit(variant))["parameters"]
        maximum = maximum_from(model, np.array([stored[name]["mle"] for name in model.names]))
        profiles[variant] = profile_intervals(model, maximum)
    return profiles


def table(item: Comparison, sources: Sources) -> Table:
    """Build the table of estimates and measures of fit, with a column for each variant."""
    measures = Measures(item, sources, item.against)
    groups = item.rows or _usual_rows(measures.summaries, sources)
    estimates = _Estimates(item, sources, measures.summaries, "rate_by_size" in groups)
    by_group = {g: (estimates if g in _ESTIMATES else measures).rows(g) for g in groups}
    shown = [group for group, rows in by_group.items() if rows]
    header = [Cell(""), *sources.headings(measures.variants, item.headings)]
    table = Table.of(
        header,
        (row for rows in by_group.values() for row in rows),
        "Estimates and fit under each model." if len(header) > 2 else "Estimates and fit.",
        [_PROFILE_NOTE if item.maximum_likelihood else INTERVALS, *estimates.notes(shown)],
    )
    ratios = [row for group in _RATIO_GROUPS for row in by_group.get(group, ())]
    if any(cell.text in ("1", NONE) for row in ratios for cell in row[1:]):
        table = replace(table, notes=[*table.notes, _ABSENT_NOTE])
    headings = dict(zip(measures.variants, (cell.text for cell in header[1:]), strict=True))
    return replace(
        table,
        comment=what_moved(sources, estimates.names, measures.reference["variant"], headings),
        measures=[
            *(group for group in shown if group not in _ESTIMATES),
            *(["likelihood_ratio"] if estimates.is_tested else []),
            *(["profile"] if item.maximum_likelihood else []),
        ],
    )


def _usual_rows(summaries: list[Summary], sources: Sources) -> tuple[str, ...]:
    """Return the groups of rows that suit these fits, for a table that lists none."""
    forms = {summary["settings"]["size"]["form"] for summary in summaries}
    priors = {str(summary["priors"].get("effects")) for summary in summaries} - {"None"}
    maximised = all(likelihood_of(summary).usually_maximised for summary in summaries)
    is_split = any(summary["settings"]["community"]["by"] for summary in summaries)

    of_features = [kind.row for feature in FEATURES for kind in feature.quantities]

    def is_for_one_group(name: str) -> bool:
        """Return whether an attack rate is for a reference group, the same one in every fit."""
        groups = {sources.labels.for_whom(name, summary) for summary in summaries}
        return len(groups) == 1 and "" not in groups

    return (
        *(["prior_percentiles"] if len(priors) > 1 else []),
        *("size_exponent", "rate"),
        *(["rate_by_size"] if forms not in ({"constant"}, {"per_size"}) else []),
        "average_secondary_attack_rate",
        *(["secondary_attack_rate"] if is_for_one_group("secondary_attack_rate") else []),
        *("generation_time", "serial_interval"),
        *dict.fromkeys(
            rows for words in serial_intervals.WORDS.values() for rows in words.usual_rows
        ),
        *("community", "average_community_attack_rate"),
        *(
            ["community_attack_rate"]
            if is_for_one_group("community_attack_rate") or is_split
            else []
        ),
        *dict.fromkeys([*_RATIO_GROUPS, "infectious_period", "illness", *of_features]),
        *(["acquired_at_home"] if sources.study.file.design == "cohort" else []),
        *("counts", "max_log_likelihood", "second_peak", "likelihood_ratio", "onward_transmission"),
        *(["aicc", "aicc_weight"] if maximised else []),
        *("dic", "dic_difference", "loo", "permutation", "simulation_p", "timing_p"),
    )


class _Estimates:
    """This builds the rows of a comparison that show estimates."""

    def __init__(
        self, item: Comparison, sources: Sources, summaries: list[Summary], by_size: bool
    ) -> None:
        self.item, self.sources, self.summaries, self.by_size = item, sources, summaries, by_size
        self.names: list[str] = []
        """The rows that have been built so far show these quantities."""
        self.is_tested = False
        """Some row that has been built so far shows a test of a covariate."""

    def rows(self, group: str) -> list[list[Cell]]:
        """Return the rows of one group of estimates, each as a heading and a cell for each fit."""
        rows = []
        found = self._cells_by_label(group)
        for position, (name, cells) in enumerate(found.values()):
            self.names.append(name)
            label = self._label(name, cells, list(found)[position])
            absent = [self._absent_cell(summary, name) for summary in self.summaries]
            if self.item.log_ratios and group in _RATIO_GROUPS:
                label += " (log)"
            profiles = {i: p for i in cells if (p := self._profile(self.summaries[i], name))}
            if profiles:
                heading = Cell(f"{label}, maximum likelihood")
                rows.append([heading, *(profiles.get(i, cell) for i, cell in enumerate(absent))])
            notes = [_ROW_NOTES[group]] if group in _ROW_NOTES else []
            heading = Cell(label + (", posterior" if self.item.maximum_likelihood else ""), notes)
            rows.append([heading, *(cells.get(i, cell) for i, cell in enumerate(absent))])
            later = [other for other, _ in list(found.values())[position + 1 :]]
            rows += self._joint_tests(name, later)
        return rows

    def notes(self, groups: list[str]) -> list[str]:
        """Return a note on whom the rates are for, if these groups of rows need one."""
        labels = self.sources.labels
        whom = {labels.for_whom("secondary_attack_rate", summary) for summary in self.summaries}
        if whom == {""} or not set(groups) & {*_RATES, "community"}:
            return []
        is_scaled = any(s["settings"]["community"]["susceptibility"] for s in self.summaries)
        rates = ["transmission rates"] if set(groups) & set(_RATES) else []
        if is_scaled and "community" in groups:
            rates.append("community risks")
        people = whom.pop() if len(whom) == 1 else " in each model's own reference group"
        people = (" in the reference group" if people.startswith(" (") else "") + people
        return [f"The {' and '.join(rates)} are those{people}."] if rates else []

    def _label(self, name: str, cells: dict[int, Cell], short: str) -> str:
        """Return a row's label with its reference. If the fits differ in that, note it by cell."""
        labels = self.sources.labels
        against = {i: labels.against(name, self.summaries[i]) for i in cells}
        if not any(against.values()):
            return short
        if len(set(against.values())) == 1:
            return labels.parameter(name, self.summaries[next(iter(cells))])
        cells |= {
            i: cells[i].noting(f"Reference group: {who}.") for i, who in against.items() if who
        }
        return short

    def _test_of(self, summary: Summary, name: str) -> tuple[str, bool] | None:
        """Return the key of the test that drops a ratio, and whether it drops others too."""
        if not self.item.tests or summary["inestimable"].get(name) == "confounded":
            return None
        for key in summary["tests"]:
            own = [p for p in summary["parameters"] if p == key or p.startswith(f"{key[:-1]}=")]
            if name in own:
                return key, len(own) > 1
        return None

    def _joint_tests(self, name: str, later: list[str]) -> list[list[Cell]]:
        """Return a row for the test of a covariate with several ratios, after the last of them."""
        tests = [self._test_of(summary, name) for summary in self.summaries]
        key = next((test[0] for test in tests if test and test[1]), None)
        if key is None or any(other.startswith(f"{key[:-1]}=") for other in later):
            return []
        self.is_tested = True
        label = Cell(f"Joint test of {self.sources.labels.name(split(key)[1])}", [_JOINT_TEST_NOTE])
        found = (summary["tests"].get(key) for summary in self.summaries)
        return [[label, *(Cell(numbers.p_equals(test["p"]) if test else NONE) for test in found)]]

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
                    label = self.sources.labels.parameter(name, summary, short=True)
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
        return (
            kind_of(name).row == group.replace("attack_rate_by_size", "attack_rate")
            and not shown_by_size
        )

    def _cell(self, summary: Summary, name: str) -> Cell:
        from homespread.report.methods.wording import size_covariates  # This imports pandas.

        cell = estimate_cell(summary, name, self.item.log_ratios)
        if (test := self._test_of(summary, name)) and not test[1]:
            self.is_tested, p = True, numbers.p_equals(summary["tests"][test[0]]["p"])
            return Cell(f"{cell.text}, {p}", [*cell.notes, _TEST_NOTE])
        settings = self.sources.study.variants[summary["variant"]].settings
        having = [other for other in self.summaries if name in other["parameters"]]
        is_by_size = name.startswith(("rate_at_size[", "secondary_attack_rate["))
        if is_by_size and size_covariates(self.sources.study, settings):
            return Cell(NONE, [_SIZE_NOTE])
        if is_by_size and settings.pairs and settings.size.chosen.shared:
            cell = cell.noting("This is for a household in which every pair is ordinary.")
        if kind_of(name).name == PAIR and len({self.sources.meaning(name, s) for s in having}) > 1:
            cell = cell.noting(_PAIR_NOTE)
        if name == "rate" and settings.secondary != "same":
            cell = cell.noting("This is the rate of the index cases alone.")
        if name == "rate" and len({s["settings"]["size"]["form"] for s in self.summaries}) > 1:
            form = sizes.WORDS[summary["settings"]["size"]["form"]]
            return cell.noting(f"Here g(n) {form.ending}. The methods give its formula.")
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


KEYS = Comparison
