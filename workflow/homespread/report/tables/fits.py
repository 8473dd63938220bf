"""Builds the tables of the data's flow, the estimates, convergence and goodness of fit."""

from __future__ import annotations

from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.sources import Sources, quantities, why_cautious, why_inestimable
from homespread.study.report.of_fits import CasesBySize, Convergence, Estimates, FlowTable

NOT_SIMULATED = 'No replicates were simulated, since "simulations" is 0.'


def flow(item: FlowTable, sources: Sources) -> Table:
    """Build the table that accounts for every household, from the data to the analysis.

    `sources.analysis` maps each variant to its steps. Variants with the same steps share rows.
    """
    alike: dict[tuple[tuple[str, int, int], ...], list[str]] = {}
    for variant, steps in sources.analysis.items():
        alike.setdefault(tuple(steps), []).append(variant)
    rows = []
    for position, (steps, variants) in enumerate(alike.items()):
        names = [item.headings.get(name) or sources.labels.variant(name) for name in variants]
        models = "; ".join(names)
        if position == 0 and len(names) > 1:
            models = (
                "All models" if len(alike) == 1 else f"{names[0]}, and each model not named below"
            )
        for i, (step, households, people) in enumerate(steps):
            rows.append([models if i == 0 else "", step, str(households), str(people)])
    caption = "Every household, from the data to the analysis."
    shown, every = len(sources.analysis), len(sources.study.variants)
    note = f"This covers {shown:,} of the {every:,} models. Each fit's summary has its own flow."
    notes = [note] * (shown < every)
    return Table.of(["Model", "Step", "Households", "People"], rows, caption, notes, stub=2)


def estimates(item: Estimates, sources: Sources) -> Table:
    """Build the table of every estimate of each variant, in a form that programs can read."""
    keys = ("median", "lower", "upper", "mle", "ess", "r_hat")
    rows = []
    for variant in item.shown(sources.study):
        summary = sources.summary(variant)
        for name, values in quantities(summary).items():
            reason = why_inestimable(summary, name)
            figures = [
                "" if reason or values.get(key) is None else f"{values[key]:g}" for key in keys
            ]
            caution = reason or why_cautious(summary, name) or ""
            rows.append([variant, name, *figures, str(summary["converged"]).lower(), caution])
    header = ["variant", "quantity", *keys, "converged", "caution"]
    return Table.of(header, rows, "Every estimate of every model.", stub=2)


def convergence(item: Convergence, sources: Sources) -> Table:
    """Build the table of each fit's iterations, least ESS and greatest R-hat."""
    variants, rows = item.shown(sources.study), []
    for variant, heading in zip(
        variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        summary = sources.summary(variant)
        diagnosed = [p for p in summary["parameters"].values() if p["ess"] is not None]
        rows.append(
            [
                heading,
                str(summary["n_parameters"]),
                str(summary["sampler"]["iterations"]),
                numbers.fixed(min((p["ess"] for p in diagnosed), default=None), 0),
                numbers.fixed(max((p["r_hat"] or 99 for p in diagnosed), default=None), 3),
                "yes" if summary["converged"] else "NO: not converged",
            ]
        )
    sampling = sources.study.sampling
    note = (
        f"A fit has converged when, over its {sampling.chains} chains, every parameter has a "
        "bulk effective "
        f"sample size (ESS) of at least {sampling.min_ess:,} and a rank-normalised split R-hat "
        f"of at most {sampling.max_r_hat:g}."
    )
    header = [
        "Model",
        "Parameters",
        "Iterations per chain",
        "Least ESS",
        "Greatest R-hat",
        "Converged",
    ]
    return Table.of(header, rows, "Convergence of each fit.", [note])


def cases_by_size(item: CasesBySize, sources: Sources) -> Table:
    """Build the table of observed and expected households, by size and number of cases."""
    variants = item.shown(sources.study)
    caption = "Observed and expected numbers of households, by size and number of cases."
    checks = [sources.checks(variant).get("cases_by_size") for variant in variants]
    if not checks[0]:
        return Table.of([""], [[NOT_SIMULATED]], caption)
    header, notes = [Cell("Household size"), Cell("Cases")], []
    found: dict[tuple[int, int], dict[int, list[str]]] = {}
    for column, (heading, check) in enumerate(
        zip(sources.headings(variants, item.headings), checks, strict=True)
    ):
        assert check
        prefix = f"{heading.text}: " if len(variants) > 1 or heading.notes else ""
        header += [Cell(f"{prefix}Observed"), Cell(f"{prefix}Expected (95% range)", heading.notes)]
        notes.append(
            f"{prefix}χ² = {check['chi_squared']:.1f}, simulation {numbers.p_equals(check['p'])}."
        )
        for i, cell in enumerate(zip(check["size"], check["cases"], strict=True)):
            if check["observed"][i] or check["expected"][i] >= 0.05:
                expected = f"{check['expected'][i]:.1f} ({check['lower'][i]}–{check['upper'][i]})"
                found.setdefault(cell, {})[column] = [str(check["observed"][i]), expected]
    rows = [
        [
            str(size),
            str(cases),
            *(text for i in range(len(variants)) for text in by_column.get(i, [numbers.NONE] * 2)),
        ]
        for (size, cases), by_column in sorted(found.items())
    ]
    notes.append(
        "Index cases are not counted. Rows with none observed and under 0.05 expected are left "
        "out here, but not from the test."
    )
    return Table.of(header, rows, caption, notes, stub=2)
