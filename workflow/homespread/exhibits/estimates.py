"""Defines and builds the table of the kind `estimates`."""

from __future__ import annotations

from typing import Literal

from homespread.report.document import Table
from homespread.report.flags import quantities, why_cautious, why_inestimable
from homespread.report.sources import Sources
from homespread.study.exhibit import OfVariants


class Estimates(OfVariants):
    """This table gives every estimate as plain numbers, with a row for each."""

    kind: Literal["estimates"]
    reads_draws = False

    spans_a_cross = True


def table(item: Estimates, sources: Sources) -> Table:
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


KEYS = Estimates
