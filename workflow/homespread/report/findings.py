"""Builds the supplement's first page: what was studied, and the main estimates."""

from __future__ import annotations

from dataclasses import replace

from homespread.errors import counted, placed, refuse_unknown
from homespread.inference.results import notices_of
from homespread.notices import Concern
from homespread.report import numbers
from homespread.report.document import Block, Cell, Paragraph, Table
from homespread.report.flags import (
    WHOLE_CASES,
    estimate_cell,
    observed_counts,
    observed_text,
    quantities,
    share_cell,
)
from homespread.report.labels import likelihood_of
from homespread.report.methods.wording import Wording
from homespread.report.numbers import NONE
from homespread.report.quantities import is_ratio, value_text
from homespread.report.sources import NOT_CONVERGED, POOLED, Sources
from homespread.study.quantities import AVERAGES
from homespread.study.report import ACQUIRED_AT_HOME, FROM_CHECKS
from homespread.study.variants import BASELINE

_INTERVALS = (
    "The observed attack rate has a 95% confidence interval that allows for clustering by "
    "household. Other estimates are posterior medians with central 95% credible intervals."
)


def findings(sources: Sources) -> list[Block]:
    """Return the opening paragraph, the main estimates, and those of any separate analyses."""
    study = sources.study
    report, variants = study.file.report, study.variants
    separate = [n for n, v in variants.items() if report.is_separate(v) and len(v.levels) == 1]
    tests = [n for n, v in variants.items() if not report.is_separate(v)]
    tables = [_main_estimates(sources, tests)]
    tables += [_separate_analyses(sources, separate)] if separate else []
    return [
        Paragraph(_opening(sources, len(variants) - len(separate) - 1, len(separate))),
        *(replace(table, synthetic=study.file.synthetic) for table in tables),
    ]


def _opening(sources: Sources, sensitivity: int, separate: int) -> str:
    study, summary = sources.study, sources.summary(BASELINE)
    counts, is_cohort = summary["data"], study.file.design == "cohort"
    name = f" (“{sources.labels.variant(BASELINE)}”)" if BASELINE in sources.labels.chosen else ""
    households = counted(counts["households"], "household")
    nouns = ("contact",) if study.has_index_cases() else ("person", "people")
    at_risk = counted(counts["at_risk"], *nouns)
    text = (
        f"The baseline analysis{name} models the {likelihood_of(summary).outcome} in "
        f"{f'a cohort of {households}' if is_cohort else f'{households} enrolled through a case'}, "
        f"where {counts['cases']:,} of {at_risk} at risk "
        f"{Wording(study).became_cases(study.variants[BASELINE].settings)}."
    )
    if coprimary := summary["not_at_risk"]["coprimary"]:
        text += (
            f" Another {counted(coprimary, 'contact')} fell ill on the same day as the index case, "
            "and so counted as co-primary and not as at risk."
        )
    text += _on_unknown_status(sources)
    text += "".join(
        f" {n.text}" for n in notices_of(summary) if n.concern == Concern.LATE_ENROLMENT
    )
    further = [
        counted(count, f"{kind} analysis", f"{kind} analyses")
        for kind, count in (("sensitivity", sensitivity), ("separate", separate))
        if count
    ]
    return text + (f" We also made {' and '.join(further)}." if further else "")


def _on_unknown_status(sources: Sources) -> str:
    """Say what the baseline makes of those whose infection is in doubt, if there are any."""
    summary, settings = sources.summary(BASELINE), sources.study.variants[BASELINE].settings
    if ignored := summary["not_at_risk"].get("ignored"):
        return f" Another {counted(ignored, 'person', 'people')} of unknown status did not count."
    unassessed = counted(summary.get("unassessed", 0), "person", "people")
    if settings.tests:
        return (
            " The model allows for errors in the tests, so its attack rates are those of "
            "infection, whether or not it was detected."
            + (
                f" Those at risk include {unassessed} with no result."
                if summary["unassessed"]
                else ""
            )
        )
    text = f" Those at risk include {unassessed} of unknown status, who may have been infected."
    return text * ("unassessed" in summary)


def _main_estimates(sources: Sources, variants: list[str]) -> Table:
    """Build the table of the baseline's main quantities, and of ratios that only others have."""
    study, baseline = sources.study, sources.summary(BASELINE)
    usual = sources.headline_names(variants)
    usual = [name for name in usual if name in quantities(baseline) or is_ratio(name)]
    chosen = study.file.report.headline
    with placed(study.document.place("report", "headline")):
        refuse_unknown("quantity", chosen, [*sources.quantity_names(study.variants), *FROM_CHECKS])
    own = [name for name in usual if name in quantities(baseline)]
    observed = Cell(f"Observed attack rate ({observed_counts(baseline)})", _observed_notes(sources))
    rows = [[observed, Cell(observed_text(baseline)), Cell(NONE)]]
    for name in dict.fromkeys([*own, *chosen, *usual]):
        rows.append((_from_checks if name in FROM_CHECKS else _row)(sources, name))
    has_ranges = any(row[2].text != NONE for row in rows)
    header = ["", "Estimate (95% interval)", "Range across models"]
    notes = [_INTERVALS, *_definitions(sources, own), *([POOLED] if has_ranges else [])]
    width = 2 + has_ranges
    return Table.of(header[:width], (row[:width] for row in rows), "Main estimates.", notes)


def _observed_notes(sources: Sources) -> list[str]:
    """Return a note on what the observed attack rate counts, where that could mislead."""
    summary, settings = sources.summary(BASELINE), sources.study.variants[BASELINE].settings
    notes = {
        "This counts the case through whom each household was found, so it overstates the risk.": (
            settings.ascertainment.through_any_case
        ),
        "This counts only those who met the case definition.": bool(settings.tests),
        "This is among those whose status is known.": (
            summary["observed_attack_rate"]["people"] < summary["data"]["at_risk"]
        ),
    }
    return [note for note, applies in notes.items() if applies]


def _definitions(sources: Sources, names: list[str]) -> list[str]:
    """Return a note on each of the average attack rates that is among these quantities."""
    pairs = "index cases and contacts at risk"
    if not sources.study.has_index_cases():
        pairs = "housemates"
    notes = (
        "The average secondary attack rate is the chance that one case infects one other member, "
        f"averaged over the study's own pairs of {pairs}. The observed rate counts the cases from "
        "every source.",
        "The average community attack rate is a person's chance of infection from outside the "
        "household during follow-up, averaged over the people at risk.",
    )
    found = [note for name, note in zip(AVERAGES, notes, strict=True) if name in names]
    if likelihood_of(sources.summary(BASELINE)).dates_infections:
        found.append(
            "The generation time runs from a person's infection to an infection that they would "
            "cause, were nobody infected already."
            + (
                (
                    " The serial interval, from onset to onset, and the share before onset "
                    "follow from it and from the incubation period that we assumed."
                )
                if sources.study.variants[BASELINE].settings.incubation
                else ""
            )
        )
    return found


def _row(sources: Sources, name: str) -> list[Cell]:
    """Return a quantity's row, from the baseline or else from the first model that has it."""
    study = sources.study
    groups = sources.poolable(name, study.variants)
    group = min(groups, key=lambda group: study.file.report.is_separate(study.variants[group[0]]))
    summary = sources.summary(group[0])
    estimate = estimate_cell(summary, name).noting(
        *([NOT_CONVERGED] if not summary["converged"] else [])
    )
    label = sources.labels.parameter(name, summary) + _from_model(sources, group[0])
    medians = [
        quantities(sources.summary(variant))[name]["median"]
        for variant in sources.unflagged(name, group)
    ]
    if len(medians) < 2:
        return [Cell(label), estimate, Cell(NONE)]
    lower, upper = (value_text(name, summary, end) for end in (min(medians), max(medians)))
    ends = upper if lower == upper else numbers.span(lower.removesuffix("%"), upper)
    return [Cell(label), estimate, Cell(f"{ends} ({len(medians):,} models)")]


def _from_model(sources: Sources, variant: str) -> str:
    return "" if variant == BASELINE else f", from “{sources.labels.variant(variant)}”"


def _from_checks(sources: Sources, name: str) -> list[Cell]:
    """Return the row of the share acquired at home, or of the test of onward transmission."""
    if name == ACQUIRED_AT_HOME:
        share = share_cell(sources.summary(BASELINE), sources.checks(BASELINE)["infectors"])
        return [Cell("Share of cases acquired at home", [WHOLE_CASES]), share, Cell(NONE)]
    variant, *_ = tested = sources.study.file.report.onward_variants(sources.study)
    alike = [name for name in tested if sources.outcome(name) == sources.outcome(variant)]
    p, *_ = found = [sources.onward(name).get("bootstrap_p") for name in alike]
    bootstraps = sources.study.sampling.bootstraps
    note = (
        "This tests the hypothesis that only index cases transmit, by a parametric bootstrap. With "
        f"{counted(bootstraps, 'replicate')}, no p can be under 1 in {bootstraps + 1:,}."
    )
    if p is None:
        note = "A model that samples missing values, or fixes that rate, cannot be tested."
    found = [each for each in found if each is not None]
    span = NONE
    if len(found) > 1:
        span = (
            f"{numbers.span(*map(numbers.p_value, (min(found), max(found))))} ({len(found)} models)"
        )
    return [
        Cell(f"Test of onward transmission by contacts{_from_model(sources, variant)}"),
        Cell(NONE if p is None else numbers.p_equals(p), [note]),
        Cell(span, ["This range is of p-values."] if span != NONE else []),
    ]


def _separate_analyses(sources: Sources, variants: list[str]) -> Table:
    """Build the table that gives each separate analysis a row of its own."""
    names = [name for name in AVERAGES if name in sources.quantity_names(variants)]
    rows = []
    for variant in variants:
        summary = sources.summary(variant)
        counts = f" ({observed_counts(summary)})"
        estimates = (estimate_cell(summary, n) if n in quantities(summary) else NONE for n in names)
        heading = sources.heading(variant, sources.labels.variant(variant) + counts)
        rows.append([heading, observed_text(summary), *estimates])
    labels = [sources.labels.parameter(name, sources.summary(variants[0])) for name in names]
    header = ["Analysis (cases among those at risk)", "Observed attack rate", *labels]
    return Table.of(
        header, rows, "Separate analyses, with 95% intervals. They join no range above."
    )
