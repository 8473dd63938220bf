"""Formats results as plain text for the terminal."""

from __future__ import annotations

from collections.abc import Sequence

from homespread.errors import counted
from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Table, full_caption
from homespread.report.flags import (
    allows_lag_zero,
    estimate_cell,
    observed_counts,
    observed_text,
    quantities,
    second_peak,
    why_no_dic,
)
from homespread.report.labels import WATCHED, Labels
from homespread.study.quantities import QUANTITIES, kind_of

_DERIVED = (
    *(name for name, kind in QUANTITIES.items() if kind.is_headline),
    *("secondary_attack_rate", "community_attack_rate", "rate_over_recovery"),
)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Lay out rows as text, with the first column aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def as_text(table: Table) -> str:
    """Return a table as plain text, with its caption and the notes on the whole table."""
    rows = [[cell.text for cell in row] for row in [table.header, *table.rows]]
    return "\n".join([full_caption(table), "", aligned(rows), "", *table.notes])


def estimates(summary: Summary, labels: Labels) -> str:
    """Return one fit's estimates and diagnostics as plain text."""
    rows = [["", "Median (95% interval)", "ESS", "R-hat"]]
    notes: dict[str, int] = {}
    for name, values in quantities(summary).items():
        if name in summary["parameters"] or (
            kind_of(name).name in _DERIVED and not name.startswith("secondary_attack_rate[")
        ):
            cell = estimate_cell(summary, name)
            marks = "".join(f" [{notes.setdefault(note, len(notes) + 1)}]" for note in cell.notes)
            diagnostics = (
                [numbers.fixed(values["ess"], 0), numbers.fixed(values["r_hat"], 3)]
                if values.get("ess")
                else ["", ""]
            )
            rows.append([labels.parameter(name, summary), cell.text + marks, *diagnostics])
    for name, values in summary.get("hidden", {}).items():
        diagnostics = [numbers.fixed(values["ess"], 0), numbers.fixed(values["r_hat"], 3)]
        if values["ess"]:
            rows.append([WATCHED[name], numbers.estimate(values, 1, 0, ""), *diagnostics])
    households, at_risk, cases = summary["data"].values()
    observed = f"Observed attack rate ({observed_counts(summary)})"
    rows.insert(1, [observed, observed_text(summary), "", ""])
    has_dic = not (why_no_dic(summary) or allows_lag_zero(summary))
    return "\n".join(
        [
            f"{summary['study']}, {summary['variant']}: {counted(households, 'household')}, "
            f"{at_risk:,} at risk, {counted(cases, 'case')}"
            + (" (synthetic data)" if labels.study.file.synthetic else ""),
            "",
            aligned(rows),
            *(f"[{mark}] {note}" for note, mark in notes.items()),
            "",
            summary.get("why_no_maximum")
            or f"Maximum log-likelihood {numbers.fixed(summary['max_log_likelihood'], 2)}, DIC "
            f"{numbers.fixed(summary['dic'] if has_dic else None, 1)}.",
            *(
                [f"Second peak, below that maximum by: {second_peak(summary)}."]
                if "second_peak" in summary
                else []
            ),
            "The chains converged."
            if summary["converged"]
            else "NOT CONVERGED: do not rely on these estimates.",
        ]
    )
