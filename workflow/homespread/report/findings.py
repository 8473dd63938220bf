"""Builds the supplement's first page, with the answers and any reasons to be wary of them."""

from __future__ import annotations

from dataclasses import replace

from homespread.errors import counted, listing
from homespread.inference.results import Summary, notices_of
from homespread.notices import Concern, Notice
from homespread.report import numbers
from homespread.report.document import Block, Bullets, Cell, Paragraph, Table
from homespread.report.labels import is_ratio, scale_of
from homespread.report.sources import (
    INTERVALS,
    LAG_ZERO,
    NOT_CONVERGED,
    Sources,
    estimate_cell,
    quantities,
)
from homespread.report.tables.measures import HIGH_PARETO_K
from homespread.study.variants import BASELINE, variant_name

_POOR_FIT = 0.05
_MOST_NAMED = 5
_ELSEWHERE = "The baseline has no such ratio. This is from the first sensitivity analysis that has."
_CAUTIONS = {
    "mostly_prior": "is mostly its prior",
    "upper_bound": "presses against the upper bound of its prior",
    "beyond_follow_up": (
        "may lie beyond the end of follow-up, in which case the rates are not identified"
    ),
}


def findings(sources: Sources) -> list[Block]:
    """Return the first page's blocks: an opening paragraph, the main estimates and any warnings."""
    baseline, variants = sources.summary(BASELINE), list(sources.study.variants)
    households, at_risk, cases = baseline["data"].values()
    opening = (
        f"The baseline analysis covers {counted(households, 'household')}, with "
        f"{counted(at_risk, 'person', 'people')} at risk, "
        f"of whom {cases:,} became cases."
    )
    if len(variants) > 1:
        opening += (
            " It is set against "
            f"{counted(len(variants) - 1, 'sensitivity analysis', 'sensitivity analyses')}."
        )
    warnings, explained = _warnings(sources), []
    for notice, scope in _notices(sources).items():
        if reason := notice.reason(sources.study.file.acknowledge):
            explained.append(f"{notice.text}{scope} The authors' explanation: {reason}")
        elif notice.heading == "Note":
            explained.append(notice.text + scope)
        else:
            warnings.append(f"{notice.text}{scope} {notice.cure}")
    none = f"Every fit converged, and there are no warnings{' but those below' * bool(explained)}."
    verdict: Block = Bullets(warnings, warning=True) if warnings else Paragraph(none)
    notes: list[Block] = [Paragraph("Notes on the data and the fits:"), Bullets(explained)]
    return [Paragraph(opening), _headlines(sources, baseline), verdict, *notes * bool(explained)]


def _headlines(sources: Sources, baseline: Summary) -> Table:
    """Build the table of the baseline's main quantities, and ratios that only other models have."""
    variants, rows = list(sources.study.variants), []
    for name in sources.headline_names(variants):
        example = next(s for s in map(sources.summary, variants) if name in quantities(s))
        if example is baseline or is_ratio(name):
            estimate = estimate_cell(example, name)
            if example is not baseline:
                estimate = estimate.noting(
                    _ELSEWHERE, *[NOT_CONVERGED] * (not example["converged"])
                )
            usable = [sources.summary(v) for v in sources.able_to_estimate(name, variants)]
            row = [Cell(sources.labels.parameter(name, example)), estimate]
            rows.append(row + _range(name, usable) * (len(variants) > 1))
    header = ["", "Baseline (95% interval)", "Range of medians across models", "Models"]
    notes = [
        INTERVALS,
        "The secondary attack rate is the chance that one case infects one reference contact "
        "(every ratio's "
        "covariate at 0 or at its reference level), averaged over the contacts' household sizes.",
    ]
    if len(variants) > 1:
        notes.append(
            "The range is over the converged models that can estimate the quantity against the "
            "same reference."
        )
    table = Table.of(header[: 4 if len(variants) > 1 else 2], rows, "Main estimates.", notes)
    return replace(table, synthetic=sources.study.file.synthetic)


def _range(name: str, usable: list[Summary]) -> list[Cell]:
    if not usable:
        return [Cell(numbers.NONE), Cell("0")]
    scale, unit = scale_of(name, usable[0])
    medians = [quantities(summary)[name]["median"] * scale for summary in usable]
    decimals = 2 if is_ratio(name) else 1
    lower, upper = (numbers.number(end, decimals) for end in (min(medians), max(medians)))
    return [
        Cell((lower if lower == upper else numbers.span(lower, upper)) + unit),
        Cell(str(len(usable))),
    ]


def _warnings(sources: Sources) -> list[str]:
    """Return each warning once, with the models that it holds for."""
    found: dict[str, list[str]] = {}
    for variant in sources.study.variants:
        for warning in _warnings_of(sources, variant):
            found.setdefault(warning, []).append(variant)
    lines = [warning + _scope(sources, variants) for warning, variants in found.items()]
    return sorted(lines, key=lambda line: not line.startswith("Not converged"))


def _notices(sources: Sources) -> dict[Notice, str]:
    """Return each notice that the fits stored, with a sentence on the models that it holds for."""
    found: dict[Notice, list[str]] = {}
    for variant in sources.study.variants:
        for notice in notices_of(sources.summary(variant)):
            found.setdefault(notice, []).append(variant)
    return {notice: _scope(sources, variants) for notice, variants in found.items()}


def _scope(sources: Sources, variants: list[str]) -> str:
    """Return a sentence that says which models a warning holds for, or "" if it holds for all.

    A few models are named. Many are counted, with the choices that they all make.
    """
    study, labels = sources.study, sources.labels
    levels = [study.variants[variant].levels for variant in variants]
    if len(variants) == len(study.variants):
        return ""
    if sum(max(1, len(own)) for own in levels) <= _MOST_NAMED:
        return f" In {listing([f'“{labels.variant(variant)}”' for variant in variants])}."
    shared = [variant_name([level]) for level in levels[0] if all(level in own for own in levels)]
    about = "the baseline among them" if BASELINE in variants else "but not in the baseline"
    if shared:
        about = f"all with {listing([f'“{labels.variant(level)}”' for level in shared])}"
    return f" In {len(variants):,} of the {len(study.variants):,} models, {about}."


def _warnings_of(sources: Sources, variant: str) -> list[str]:
    summary = sources.summary(variant)
    warnings = (
        [] if summary["converged"] else ["Not converged: the estimates should not be relied on."]
    )
    checks = sources.checks(variant) if variant in sources.study.checked else {}
    if checks.get("cases_by_size", {}).get("p", 1) < _POOR_FIT:
        warnings.append(
            "Poor fit: the numbers of cases by household size differ from those simulated (p < "
            f"{_POOR_FIT})."
        )
    if (checks.get("loo") or {}).get("high_k"):
        warnings.append(HIGH_PARETO_K)
    lags = summary["settings"]["serial_interval"]["lags"]
    warnings += [LAG_ZERO] if lags and lags[0] == 0 else []
    reasons = summary["inestimable"]
    if "ridge" in reasons.values():
        warnings.append("Only the ratio β/γ is identified. Neither β nor γ is a finding.")
    told = any(notice.concern == Concern.SHORT_FOLLOW_UP for notice in notices_of(summary))
    cautions = {n: c for n, c in summary["cautions"].items() if not told or c != "beyond_follow_up"}
    for name in summary["parameters"]:
        label = f"“{sources.labels.parameter(name, summary)}”"
        if reasons.get(name, "ridge") != "ridge":
            warnings.append(f"{label} cannot be estimated.")
        elif name in cautions and name not in reasons:
            warnings.append(f"{label} {_CAUTIONS[cautions[name]]}.")
    return warnings
