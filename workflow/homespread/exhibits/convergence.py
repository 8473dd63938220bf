"""Defines and builds the table of the kind `convergence`."""

from __future__ import annotations

from typing import Literal

from homespread.exhibits.shared.groups import coverage
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.labels import diagnosed
from homespread.report.sources import Sources
from homespread.study.exhibit import OfVariants


class Convergence(OfVariants):
    """This table shows the effective sample sizes and R-hat of each variant's fit."""

    kind: Literal["convergence"]


def table(item: Convergence, sources: Sources) -> Table:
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
    return Table.of(header, rows, "Convergence of the fits.", [note, *coverage(len(rows), sources)])


KEYS = Convergence
