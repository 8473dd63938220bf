"""Defines and builds the table of the kind `prior_sensitivity`."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from homespread.errors import counted, listing
from homespread.exhibits.shared.keys import OfEstimates
from homespread.exhibits.shared.measures import NOT_INTEGRATED
from homespread.exhibits.shared.robustness import ROUGH, shown_names
from homespread.report import numbers, papers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, has_estimate, quantities
from homespread.report.methods.measures import OF_ROBUSTNESS, Explanation
from homespread.report.numbers import NONE
from homespread.report.quantities import value_text
from homespread.report.sources import Sources

SENSITIVE = 0.05
"""A power-scaling sensitivity of at least this calls for a look (Kallioinen et al. 2023)."""


class PriorSensitivity(OfEstimates):
    """This table shows how each estimate moves under a weaker and a stronger prior."""

    kind: Literal["prior_sensitivity"]


def table(item: PriorSensitivity, sources: Sources) -> Table:
    """Build the table of each estimate under a weaker and a stronger prior."""
    summary, found = sources.summary(item.variant), sources.checks(item.variant)["power_scaling"]
    usual = [*sources.headline_names([item.variant]), *summary["parameters"]]
    rough = [([ROUGH] if k is None or k > found["k_limit"] else []) for k in found["pareto_k"]]
    rows: list[list[Cell | str]] = []
    sensitive: list[str] = []
    for name in shown_names(item, sources, usual):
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


KEYS = PriorSensitivity
EXPLANATION = (
    OF_ROBUSTNESS,
    Explanation(
        ("prior_sensitivity",),
        "We measured each estimate's sensitivity to the prior by power-scaling. That raises the "
        "prior, or the likelihood, to a power, and reweights the posterior draws. The prior was "
        "taken as a density of each positive parameter's logarithm, and its bounds stayed fixed.",
        papers.KALLIOINEN,
    ),
)
