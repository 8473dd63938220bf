"""Builds the tables of the data's flow, the estimates, convergence and goodness of fit."""

from __future__ import annotations

from dataclasses import replace

from homespread.inference.comparison import nested_test, same_data
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import quantities, why_cautious, why_inestimable, why_no_dic
from homespread.report.labels import diagnosed, in_roles
from homespread.report.sources import Sources
from homespread.report.tables.measures import BOUNDARY
from homespread.study.report.of_fits import (
    CasesBySize,
    Convergence,
    Estimates,
    FlowTable,
    NestedTests,
)

NOT_SIMULATED = "No replicates were simulated, since the study asks for none."
_NOT_COMPARABLE = "These two fits are not of the same data, or one is compared with no other."
_NOT_NESTED = "Neither model is a special case of the other, so there is no such test."


def flow(item: FlowTable, sources: Sources) -> Table:
    """Build the table that accounts for every household, from the data to the analysis.

    `sources.analysis` maps each variant to its steps, and to its count of people in each role.
    Variants with the same steps share rows.
    """
    alike: dict[tuple[tuple[str, int, int], ...], list[str]] = {}
    for variant, (steps, _) in sources.analysis.items():
        alike.setdefault(tuple(steps), []).append(variant)
    rows, uncrossed = [], {n for n, v in sources.study.variants.items() if not v.is_crossed}
    for position, (steps, variants) in enumerate(alike.items()):
        names = [item.headings.get(name) or sources.labels.variant(name) for name in variants]
        models = "; ".join(names)
        if position == 0 and len(names) > 1 and uncrossed <= sources.analysis.keys():
            models = (
                "All models" if len(alike) == 1 else f"{names[0]}, and each model not named below"
            )
        for i, (step, households, people) in enumerate(steps):
            rows.append(
                [
                    models if i == 0 else "",
                    sources.labels.in_words(step),
                    str(households),
                    str(people),
                ]
            )
    caption = "Every household, from the data to the analysis."
    notes = _coverage(len(sources.analysis), sources)
    first, (_, roles) = next(iter(sources.analysis.items()))
    if roles["coprimary"] or roles["others"]:
        notes.append(
            f"In “{sources.labels.variant(first)}”, the people analysed are {in_roles(roles)}."
        )
    return Table.of(["Model", "Step", "Households", "People"], rows, caption, notes, stub=2)


def _coverage(shown: int, sources: Sources) -> list[str]:
    """Return a note on how many of the study's models a table covers, unless it covers all."""
    every = len(sources.study.variants)
    return [f"This covers {shown:,} of the {every:,} models."] if shown < every else []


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
            caution = reason or why_cautious(summary, name) or "fixed" * values.get("fixed", 0)
            rows.append([variant, name, *figures, str(summary["converged"]).lower(), caution])
    header = ["variant", "quantity", *keys, "converged", "caution"]
    return Table.of(header, rows, "Every estimate of every model.", stub=2)


def nested_tests(item: NestedTests, sources: Sources) -> Table:
    """Build the table of likelihood-ratio tests, with a row for each pair of variants."""
    rows: list[list[Cell | str]] = []
    for label, pair in item.pairs.items():
        small, large = sorted(map(sources.summary, pair), key=lambda fit: fit["n_parameters"])
        if not same_data(small, large):
            rows.append([label, Cell(numbers.NONE, [_NOT_COMPARABLE]), *[numbers.NONE] * 3])
            continue
        tested: list[Cell | str] = [Cell(numbers.NONE, [_NOT_NESTED]), numbers.NONE, numbers.NONE]
        if test := nested_test(small, large):
            p = Cell(numbers.p_value(test["p"]), [BOUNDARY] * test["boundary"])
            tested = [numbers.fixed(test["statistic"], 2), str(test["df"]), p]
        reason = why_no_dic(small) or why_no_dic(large)
        gain = (
            Cell(numbers.NONE, [reason])
            if reason
            else numbers.fixed(large["dic"] - small["dic"], 1)
        )
        rows.append([label, *tested, gain])
    header = [
        "Test of",
        "χ²",
        "Degrees of freedom",
        "p",
        "DIC of the larger model less the smaller's",
    ]
    notes = sources.unconverged(item.shown(sources.study))
    table = Table.of(header, rows, "Likelihood-ratio tests between nested models.", notes)
    return replace(table, measures=["likelihood_ratio", "dic"])


def convergence(item: Convergence, sources: Sources) -> Table:
    """Build the table of each fit's iterations, least ESS and greatest R-hat."""
    variants, rows = item.shown(sources.study), []
    for variant, heading in zip(
        variants, sources.labels.headings(variants, item.headings), strict=True
    ):
        summary = sources.summary(variant)
        series = diagnosed(summary)
        r_hats = [p["r_hat"] for p in series]
        rows.append(
            [
                heading,
                str(summary["n_parameters"]),
                str(summary["sampler"]["iterations"]),
                numbers.fixed(min((p["ess"] for p in series), default=None), 0),
                numbers.fixed(None if None in r_hats else max(r_hats, default=None), 3),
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
    if any("hidden" in sources.summary(variant) for variant in variants):
        note += (
            " Where hidden values were sampled, so must the log-likelihood at those values, and "
            "any number infected."
        )
    header = [
        "Model",
        "Parameters",
        "Iterations per chain",
        "Least ESS",
        "Greatest R-hat",
        "Converged",
    ]
    return Table.of(
        header, rows, "Convergence of the fits.", [note, *_coverage(len(rows), sources)]
    )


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
        "Rows with none observed and under 0.05 expected are left out here, but not from the test."
    )
    notes += sources.cases_counted(variants)
    return Table.of(header, rows, caption, notes, stub=2)
