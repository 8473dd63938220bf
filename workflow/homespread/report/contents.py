"""Decides which tables and figures a study gets, from those it lists and the standard set."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import count
from typing import Any

from homespread.errors import InputError, Place, quote
from homespread.files import file_name
from homespread.study.exhibit import Exhibit, exhibit
from homespread.study.expressions import Call, Expression
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.study import Study
from homespread.study.variants import BASELINE

TABLES, FIGURES = "tables", "figures"
POWER = "power"
_LABEL = re.compile(r"^(.*?)(?:([0-9]{1,9})[a-z]?)?$", re.DOTALL)
"""This splits a label such as "Table S4" into its stem and its number, if it has one."""

Exhibits = dict[str, Exhibit]


@dataclass(frozen=True)
class Entry:
    """An entry is one table or figure of a study, with its section, name and label."""

    section: str
    name: str
    item: Exhibit
    label: str | None
    """The supplement shows this label. None means that the table is only written as a file."""
    axis: str | None = None
    """This names the sensitivity axis, if the entry is the table that every axis gets."""

    def place(self, study: Study, *keys: str | int) -> Place:
        """Return where this entry, or one of its keys, stands in the study file."""
        return study.document.place("report", self.section, self.name, *keys)

    def expressions(self, study: Study) -> dict[str, Expression]:
        """Return the entry's parsed expressions over the people, keyed by their text."""
        return self.item.expressions(study, partial(self.place, study))


@lru_cache(maxsize=64)
def contents(study: Study) -> dict[tuple[str, str], Entry]:
    """Return a study's tables and then its figures, in order, by their section and name."""
    chosen = study.file.report
    standard = not (chosen.tables or chosen.figures) if chosen.standard is None else chosen.standard
    tables: Exhibits = {**chosen.tables}
    figures: Exhibits = {**chosen.figures}
    always = _always_written(study)
    if standard:
        usual = {"participants": exhibit("participants")} | always
        tables |= _not_among(usual | _standard_tables(study), tables, always)
        figures |= _not_among(_standard_figures(study), figures)
        if "estimates" not in chosen.tables:
            del tables["estimates"]
    for items in (tables, figures) if study.file.power else ():
        items.setdefault(POWER, exhibit("power"))
    entries = []
    for section, items, labels in (
        (TABLES, tables, _further_labels("Table", tables, "Figure", figures)),
        (FIGURES, figures, _further_labels("Figure", figures, "Table", tables)),
    ):
        for name, item in (items | (always | items if section == TABLES else {})).items():
            label = (item.label or next(labels)) if name in items else None
            is_axis = item is always.get(name) and name in study.file.sensitivity
            entries.append(Entry(section, name, item, label, name if is_axis else None))
    _check_file_names(study, entries)
    return {(entry.section, entry.name): entry for entry in entries}


def _not_among(usual: Exhibits, listed: Exhibits, always: Exhibits | None = None) -> Exhibits:
    """Keep the usual items whose files would not be those of a listed or an ever-present one."""
    always = always or {}
    taken = {name.casefold() for name in [*listed, *always]}
    return {
        name: item
        for name, item in usual.items()
        if name.casefold() not in taken or (name in always and name not in listed)
    }


def _further_labels(word: str, items: Exhibits, other_word: str, others: Exhibits) -> Iterator[str]:
    """Yield labels for the items that have none, in the scheme of those that have.

    After "Table S4" comes "Table S5". Where no figure has a label, they then start at "Figure S1".
    """
    own, theirs = (
        [_LABEL.findall(item.label)[0] for item in each.values() if item.label]
        for each in (items, others)
    )
    stems = [stem for stem, number in own if number or stem.endswith(word)]
    stems = stems or [stem.replace(other_word, word) for stem, _ in theirs if other_word in stem]
    stem = max(stems, key=stems.count, default=word)
    last = max(
        (int(number or 1) for start, number in own if start.strip() == stem.strip()), default=0
    )
    return (f"{stem}{' ' if stem.endswith(word) else ''}{number}" for number in count(last + 1))


def _uncrossed_variants(study: Study) -> tuple[str, ...]:
    """Return the names of the variants that differ from the baseline on at most one axis."""
    return tuple(name for name, variant in study.variants.items() if not variant.is_crossed)


def _always_written(study: Study) -> Exhibits:
    """Return the tables that are written as files whether or not the supplement shows them."""
    return {
        "flow": exhibit("flow", variants=_uncrossed_variants(study)),
        **{
            axis: exhibit("comparison", variants=tuple(study.axis(axis)), tests=True)
            for axis in study.file.sensitivity
        },
        **({} if study.file.sensitivity else {BASELINE: exhibit("comparison", tests=True)}),
        "estimates": exhibit("estimates", variants=tuple(study.variants)),
    }


def _baseline_is_simulated(study: Study) -> bool:
    return BASELINE in study.checked and study.sampling.simulations > 0


def _standard_tables(study: Study) -> Exhibits:
    baseline = study.variants[BASELINE].settings
    groups = baseline.susceptibility
    tables: Exhibits = {}
    if baseline.descriptor.usually_maximised:
        rows: Any = (
            "size_exponent",
            "rate",
            "community",
            "susceptibility",
            "infectivity",
            "pairs",
            "infectious_period",
            "test_accuracy",
            "max_log_likelihood",
            "aic",
            "aicc",
        )
        caption = "The baseline by maximum likelihood, beside its posterior."
        tables["maximum-likelihood"] = exhibit(
            "comparison", rows=rows, maximum_likelihood=True, caption=caption
        )
    if groups:
        tables["attack-rates"] = exhibit("attack_rates", by=groups)
    switching = tuple(name for name in groups if _switches_on(study, name))
    if switching and not baseline.descriptor.dates_infections:  # A Cox model needs every onset.
        tables["effectiveness"] = exhibit("effectiveness", covariates=switching)
    if Gives.INFECTORS in baseline.descriptor.gives and BASELINE in study.checked:
        tables["infectors"] = exhibit("infectors")
        if groups:
            tables["infectors-by-group"] = exhibit("infector_matrix", by=groups[0])
    tables |= _attack_matrix(study)
    uncrossed = _uncrossed_variants(study)
    if dated := tuple(v for v in _dating_variants(study) if v in study.checked):
        tables["hidden-infections"] = exhibit("hidden_infections", variants=dated)
    if doubtful := tuple(v for v in uncrossed if _expects_unseen_infections(study, v)):
        tables["missed-infections"] = exhibit("missed_infections", variants=doubtful)
    if _baseline_is_simulated(study):
        tables["cases-by-size"] = exhibit("cases_by_size")
    if _baseline_is_simulated(study) and _is_cohort_with_times(study):
        tables["order-of-infection"] = exhibit("order_of_infection")
    for number in range(1, len(study.file.cross) + 1):
        tables[_numbered("cross", number)] = exhibit("cross", cross=number)
    for name, recovery in study.file.recovery.items():
        if recovery.generator != "prior":
            tables[f"recovery-{name}"] = exhibit("recovery", recovery=name)
        tables[f"coverage-{name}"] = exhibit("coverage", recovery=name)
    if BASELINE in study.checked:
        tables["prior-sensitivity"] = exhibit("prior_sensitivity")
        tables["influence"] = exhibit("influence")
    tables["convergence"] = exhibit("convergence", variants=_uncrossed_variants(study))
    return {name: item for name, item in tables.items() if name not in study.file.sensitivity}


def _standard_figures(study: Study) -> Exhibits:
    has_times = Gives.TIMES in study.variants[BASELINE].settings.descriptor.gives
    figures: Exhibits = {"flow-diagram": exhibit("flow_diagram")}
    if has_times:
        figures["epidemic-curve"] = exhibit("epidemic_curve")
        figures["timelines"] = exhibit("timelines")
    if any(v.settings.has_ratios for v in study.variants.values()):
        figures["forest"] = exhibit("forest", variants=_uncrossed_variants(study))
    figures |= _attack_matrix(study)
    if "serial_interval" in study.variants[BASELINE].settings.descriptor.keys:
        figures["serial-interval"] = exhibit("serial_interval")
    for variant in _dating_variants(study)[:1]:
        figures["generation-time"] = exhibit("generation_time", variant=variant)
    if _baseline_is_simulated(study):
        figures["cases-by-size"] = exhibit("cases_by_size")
    if _baseline_is_simulated(study) and has_times:
        figures["timing"] = exhibit("timing")
    if _baseline_is_simulated(study) and _is_cohort_with_times(study):
        figures["weekly"] = exhibit("weekly")
        if Gives.SHUFFLES in study.variants[BASELINE].settings.descriptor.gives:
            figures["permutation"] = exhibit("permutation")
    ratios = study.variants[BASELINE].settings.susceptibility
    for number in range(1, len(study.file.cross) + 1):
        quantity = f"susceptibility[{ratios[0]}]" if ratios else "average_secondary_attack_rate"
        curve = exhibit("specification_curve", cross=number, quantity=quantity)
        figures[_numbered("specification-curve", number)] = curve
    for name, recovery in study.file.recovery.items():
        if recovery.generator == "prior":
            figures[f"ranks-{name}"] = exhibit("ranks", recovery=name)
    figures["prior-posterior"] = exhibit("prior_posterior")
    figures["traces"] = exhibit("traces")
    return figures


def _expects_unseen_infections(study: Study, variant: str) -> bool:
    """Return whether a variant has tests, or the study file itself asks it to impute statuses."""
    settings = study.variants[variant].settings
    imputes = settings.gives("missing_status") and settings.missing_status == "impute"
    return bool(settings.tests) or imputes


def _dating_variants(study: Study) -> list[str]:
    """Name the uncrossed variants whose likelihood dates the infections."""
    names = _uncrossed_variants(study)
    return [name for name in names if study.variants[name].settings.descriptor.dates_infections]


def _attack_matrix(study: Study) -> Exhibits:
    """Return the matrix of attack rates for the first variant that has kinds of pair, if any."""
    with_pairs = [v for v in _uncrossed_variants(study) if study.variants[v].settings.pairs]
    if not with_pairs:
        return {}
    return {"attack-matrix": exhibit("attack_matrix", variant=with_pairs[0])}


def _numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name}-{number}"


def _is_cohort_with_times(study: Study) -> bool:
    """Return whether the study is a cohort whose baseline models the times of infection."""
    gives = study.variants[BASELINE].settings.descriptor.gives
    return study.file.design == "cohort" and Gives.TIMES in gives


def _switches_on(study: Study, column: str) -> bool:
    """Return whether a column is defined by `since()`, in a cohort with times of infection."""
    tree = study.columns[column].tree if column in study.columns else None
    return _is_cohort_with_times(study) and isinstance(tree, Call) and tree.function == "since"


def _check_file_names(study: Study, entries: list[Entry]) -> None:
    seen: dict[tuple[str, str], str] = {}
    for entry in entries:
        other = seen.setdefault((entry.section, file_name(entry.name).casefold()), entry.name)
        if other != entry.name or not entry.name:
            cause = (
                f"the {entry.section} {quote(entry.name)} and {quote(other)} would share a file."
            )
            raise InputError(cause, study.document.place("report", entry.section, other))
