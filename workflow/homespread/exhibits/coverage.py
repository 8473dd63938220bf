"""Defines and builds the table of the kind `coverage`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from homespread.errors import counted
from homespread.exhibits.shared.keys import OfRecovery
from homespread.exhibits.shared.trials import example_trials, simulation_notes, trial_value
from homespread.inference.results import LOG_LIKELIHOOD
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.numbers import NONE
from homespread.report.sources import Sources


class Coverage(OfRecovery):
    """This table shows coverage and mean percent error over all of a recovery study's trials."""

    kind: Literal["coverage"]


def table(item: Coverage, sources: Sources) -> Table:
    """Build the table of each quantity's coverage and error over the converged trials."""
    result = sources.recovery(item.recovery)
    usable = [trial for trial in result["trials"] if trial.get("converged")]
    rows, coverages = [], {}
    is_calibration = sources.study.experiments[item.recovery].generator == "prior"
    for name, example in example_trials(item, usable).items():
        found = result["performance"][name]
        if "coverage" in found:
            coverages[sources.labels.parameter(name, example)] = found["coverage"]
        covered = f"{100 * found['coverage']:.1f}%" if "coverage" in found else NONE
        figures = [trial_value(found.get(key), name, example) for key in ("truth", "mean")]
        error = numbers.fixed(found.get("percent_error"), 1)
        rows.append(
            [
                sources.labels.parameter(name, example),
                *figures,
                covered,
                error,
                str(found["trials"]),
                *(_calibration(found) if is_calibration else ()),
            ]
        )
    notes = [
        *simulation_notes(item, sources),
        "Coverage is the share of 95% intervals that hold the true value. The error is that of "
        "the posterior median.",
    ]
    if usable and "realised" in usable[0]:
        notes.append(
            "An attack rate's true value is the one realised in each trial. Its mean is shown."
        )
    if is_calibration:
        notes.append("Each trial's true values were drawn from the prior. Their means are shown.")
        if found := result["performance"].get(LOG_LIKELIHOOD):
            rows.append(["Log-likelihood", *[NONE] * 4, str(found["trials"]), *_calibration(found)])
    elif usable and "growth" in usable[0]["truth"]:
        notes.append("The true initial community risk is that on each trial's first day of onset.")
    if lost := len(result["trials"]) - len(usable):
        notes.append(
            f"Left out: {counted(lost, 'trial')} that could not be fitted or did not converge."
        )
    header = ["", "True value", "Mean estimate", "Coverage", "Mean percent error", "Trials"]
    if is_calibration:
        header += ["Interval's width, as a share of the prior's", "Uniform ranks: p"]
    table = Table.of(header, rows, "Coverage and error over the simulated trials.", notes)
    if not coverages:
        return table
    lowest = min(coverages, key=coverages.__getitem__)
    comment = f"Against a nominal 95%, coverage was lowest for “{lowest}”: {coverages[lowest]:.1%}."
    return replace(table, comment=comment)


def _calibration(found: dict[str, Any]) -> list[str]:
    """Return how much narrower than the prior the intervals were, and the test of the ranks."""
    share, ranks = found.get("share_of_prior_width"), found.get("ranks", {})
    return [NONE if share is None else f"{share:.0%}", numbers.p_value(ranks.get("p"))]


KEYS = Coverage
