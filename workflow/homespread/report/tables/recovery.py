"""Builds the tables of recovery studies, which fit data simulated at known values."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from homespread.errors import counted, refuse_unknown
from homespread.inference.results import LOG_LIKELIHOOD
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, quantities
from homespread.report.numbers import NONE
from homespread.report.quantities import is_ratio, value_text
from homespread.report.sources import INTERVALS, NOT_CONVERGED, Sources
from homespread.study.report.of_experiments import Coverage, OfRecovery, RecoveryTable

SIMULATED = "The trials use synthetic data, simulated at known values."


def _example_trials(item: OfRecovery, fitted: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Map each quantity that is to be shown to a trial that has it."""
    known = {name: trial for trial in fitted for name in quantities(trial)}
    if fitted:
        refuse_unknown("quantity", item.quantities, known)
    usual = [name for trial in fitted[:20] for name in trial["parameters"]]
    usual = [name for name in usual if not known[name]["parameters"][name].get("fixed")]
    return {name: known[name] for name in item.quantities or usual if name in known}


def recovery(item: RecoveryTable, sources: Sources) -> Table:
    """Build the table of each trial's estimates beside the true values."""
    result = sources.recovery(item.recovery)
    trials = {f"Trial {i}": trial for i, trial in enumerate(result["trials"][: item.trials], 1)}
    if "pooled" in result:
        trials[f"All {len(result['trials'])} pooled"] = result["pooled"]
    names = _example_trials(item, [trial for trial in trials.values() if "failed" not in trial])
    header = [Cell(""), Cell("True value")]
    header += [
        Cell(name, [NOT_CONVERGED] if trial.get("converged") is False else [])
        for name, trial in trials.items()
    ]
    rows = []
    for name, example in names.items():
        logged = item.log_ratios and is_ratio(name)
        label = sources.labels.parameter(name, example) + (" (log)" if logged else "")
        if name in example.get("realised", ()):
            realised = (_realised(*trial["realised"][name]) for trial in trials.values())
            rows.append([Cell(f"{label}, realised"), Cell(NONE), *map(Cell, realised)])
            label, truth = f"{label}, estimated", NONE
        elif len({trial["truth"].get(name) for trial in trials.values()}) > 1:
            truths = (
                _value_text(t["truth"].get(name), name, example, logged) for t in trials.values()
            )
            rows.append([Cell(f"{label}, true"), Cell(NONE), *map(Cell, truths)])
            label, truth = f"{label}, estimated", NONE
        else:
            truth = _value_text(example["truth"].get(name), name, example, logged)
        rows.append(
            [
                Cell(label),
                Cell(truth),
                *(_estimate(trial, name, logged) for trial in trials.values()),
            ]
        )
    grid = [header, *rows]
    if all(row[1].text == NONE for row in rows):
        grid = [row[:1] + row[2:] for row in grid]
    top, *body = zip(*grid, strict=True) if item.trials_as_rows else grid
    notes = [INTERVALS, *_simulation_notes(item, sources)]
    table = Table.of(top, body, "Estimates from data simulated at known values.", notes)
    held = [
        quantities(trial)[name]["lower"] <= trial["truth"][name] <= quantities(trial)[name]["upper"]
        for trial in trials.values()
        for name in names
        if "failed" not in trial and name in trial["truth"].keys() & quantities(trial).keys()
    ]
    comment = f"Of these {counted(len(held), 'interval')}, {sum(held):,} held the true value."
    return replace(table, comment=comment * bool(held))


def _simulation_notes(item: OfRecovery, sources: Sources) -> list[str]:
    study = sources.study.experiments[item.recovery]
    notes = [SIMULATED, *sources.fully_dated(study.variant)]
    community = sources.study.variants[study.variant].settings.community
    has_target = study.generator == "continuous_pairs" and community.chosen.made_from_cases
    if has_target and "community" in (item.quantities or ["community"]):
        notes.append("The simulation has no α, so its true value is an approximate target.")
    return notes


def _realised(events: int, chances: int) -> str:
    return f"{events}/{chances} = {100 * events / chances:.1f}%" if chances else NONE


def _estimate(trial: dict[str, Any], name: str, logged: bool) -> Cell:
    if "failed" in trial:
        return Cell("not fitted", [trial["failed"]])
    return estimate_cell(trial, name, logged) if name in quantities(trial) else Cell(NONE)


def _value_text(
    value: float | None, name: str, summary: dict[str, Any], logged: bool = False
) -> str:
    return value_text(name, summary, math.log(value) if logged and value else value)


def coverage(item: Coverage, sources: Sources) -> Table:
    """Build the table of each quantity's coverage and error over the converged trials."""
    result = sources.recovery(item.recovery)
    usable = [trial for trial in result["trials"] if trial.get("converged")]
    rows, coverages = [], {}
    is_calibration = sources.study.experiments[item.recovery].generator == "prior"
    for name, example in _example_trials(item, usable).items():
        found = result["performance"][name]
        if "coverage" in found:
            coverages[sources.labels.parameter(name, example)] = found["coverage"]
        covered = f"{100 * found['coverage']:.1f}%" if "coverage" in found else NONE
        figures = [_value_text(found.get(key), name, example) for key in ("truth", "mean")]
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
        *_simulation_notes(item, sources),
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
