"""Builds the tables of how far the estimates rest on single households, and on the prior."""

from __future__ import annotations

from dataclasses import replace

from homespread.errors import counted, listing, refuse_unknown
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, has_estimate, quantities
from homespread.report.numbers import NONE
from homespread.report.quantities import value_text
from homespread.report.sources import Sources
from homespread.report.tables.measures import NOT_INTEGRATED
from homespread.study.report.of_robustness import Influence, OfEstimates, PriorSensitivity

SENSITIVE = 0.05
"""A power-scaling sensitivity of at least this calls for a look (Kallioinen et al. 2023)."""
_ROUGH = "Pareto k is above its limit, so this figure is rough, and only a refit can confirm it."


def _names(item: OfEstimates, sources: Sources, usual: list[str]) -> list[str]:
    """Return the quantities to show, less any usual ones that the model's assumptions fix."""
    known = quantities(sources.summary(item.variant))
    refuse_unknown("quantity", item.quantities, known)
    varying = [
        name for name in usual if name in known and known[name]["lower"] < known[name]["upper"]
    ]
    return list(item.quantities or dict.fromkeys(varying))


def influence(item: Influence, sources: Sources) -> Table:
    """Build the table of how far each main estimate moves when one household is left out."""
    caption = "Influence of single households on the main estimates."
    summary, found = sources.summary(item.variant), sources.checks(item.variant)["influence"]
    if not found:
        return Table.of([""], [[NOT_INTEGRATED]], caption)
    usual = [*sources.headline_names([item.variant]), *sources.study.file.report.headline]
    rows: list[list[Cell | str]] = []
    shifts, loo = {}, sources.checks(item.variant)["loo"]
    for name in _names(item, sources, usual):
        label, own = sources.labels.parameter(name, summary), found[name]
        row: list[Cell | str] = [NONE] * 3
        if has_estimate(summary, name):
            rough = [_ROUGH] if own["pareto_k"] is None or own["pareto_k"] > loo["k_limit"] else []
            row = [value_text(name, summary, own[end]) for end in ("lower", "upper")]
            row.append(Cell(numbers.fixed(own["shift"], 2), rough))
            shifts[label] = own["shift"] or 0
        rows.append([label, estimate_cell(summary, name), *row])
    header = [
        "",
        "With every household",
        "Lowest median",
        "Highest median",
        "Greatest shift, in posterior SDs",
    ]
    notes = [
        "The lowest and highest medians are over the analyses that each leave out one household. "
        "An average attack rate is still taken over all the study's people. A shift is measured on "
        "the scale on which the posterior is normal, such as roughly the logarithm of a ratio.",
        *sources.unconverged([item.variant]),
    ]
    table = replace(Table.of(header, rows, caption, notes), measures=["left_out"])
    if not shifts:
        return table
    most = max(shifts, key=shifts.__getitem__)
    comment = (
        f"Leaving out any one household moved no estimate by more than {shifts[most]:.2f} "
        f"posterior standard deviations (SDs). “{most}” moved most. "
    )
    comment += (
        f"For {counted(loo['high_k'], 'household')} Pareto k is above {loo['k_limit']:.2f}, so the "
        "true shift may be greater."
        if loo["high_k"]
        else f"The greatest Pareto k was {loo['greatest_k']:.2f}."
    )
    return replace(table, comment=comment)


def prior_sensitivity(item: PriorSensitivity, sources: Sources) -> Table:
    """Build the table of each estimate under a weaker and a stronger prior."""
    summary, found = sources.summary(item.variant), sources.checks(item.variant)["power_scaling"]
    usual = [*sources.headline_names([item.variant]), *summary["parameters"]]
    rough = [([_ROUGH] if k is None or k > found["k_limit"] else []) for k in found["pareto_k"]]
    rows: list[list[Cell | str]] = []
    sensitive: list[str] = []
    for name in _names(item, sources, usual):
        label, own = sources.labels.parameter(name, summary), found["quantities"][name]
        own = own | {"median": quantities(summary)[name]["median"]}
        medians = [
            Cell(value_text(name, summary, own[key]), notes)
            for key, notes in (("weaker", rough[0]), ("median", []), ("stronger", rough[1]))
        ]
        if not has_estimate(summary, name):
            medians = [Cell(NONE), estimate_cell(summary, name), Cell(NONE)]
        if own["prior"] >= SENSITIVE:
            sensitive.append(f"“{label}”")
        missing = [NOT_INTEGRATED] if own["likelihood"] is None else []
        likelihood = Cell(numbers.fixed(own["likelihood"], 3), missing)
        rows.append([label, *medians, numbers.fixed(own["prior"], 3), likelihood])
    weaker, stronger = found["powers"]
    header = ["", "Weaker prior", "Own prior", "Stronger prior"]
    header += ["Sensitivity to the prior", "Sensitivity to the likelihood"]
    note = (
        f"The first three columns are posterior medians, with the prior raised to the powers "
        f"{weaker}, 1 and {stronger}. A sensitivity is the rate at which the whole posterior "
        f"moves as the power changes, and one of {SENSITIVE} or more is notable. High sensitivity "
        "to the prior with little to the likelihood means that the data say little."
    )
    scale = (
        "The power applies to the prior of a parameter's logarithm. For a uniform prior, a higher "
        "power therefore favours larger values, and the sensitivity says how much the choice of a "
        "flat scale matters. The bounds of the priors are not tested."
    )
    comment = f"No quantity's sensitivity to the prior reached {SENSITIVE}."
    if sensitive:
        comment = (
            f"Sensitivity to the prior reached {SENSITIVE} for {len(sensitive)} of the "
            f"{counted(len(rows), 'quantity', 'quantities')}: {listing(sensitive, 6)}."
        )
    notes = [note, scale, *sources.unconverged([item.variant])]
    return replace(Table.of(header, rows, "Sensitivity to the prior.", notes), comment=comment)
