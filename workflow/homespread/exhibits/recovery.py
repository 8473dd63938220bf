"""Defines and builds the table of the kind `recovery`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from homespread.errors import counted
from homespread.exhibits.shared.keys import OfRecovery
from homespread.exhibits.shared.trials import example_trials, simulation_notes, trial_value
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, quantities
from homespread.report.numbers import NONE
from homespread.report.quantities import is_ratio
from homespread.report.sources import INTERVALS, NOT_CONVERGED, Sources
from homespread.study.section import Count


class RecoveryTable(OfRecovery):
    """This table shows a recovery study's true values, first trials' estimates and pooled fit."""

    kind: Literal["recovery"]
    trials: Count = 5
    """The table shows the estimates of this many trials, starting from the first."""
    trials_as_rows: bool = False
    """If true, each trial gets a row instead of a column."""
    log_ratios: bool = False
    """If true, relative susceptibility and infectivity are shown as logarithms."""


def table(item: RecoveryTable, sources: Sources) -> Table:
    """Build the table of each trial's estimates beside the true values."""
    result = sources.recovery(item.recovery)
    trials = {f"Trial {i}": trial for i, trial in enumerate(result["trials"][: item.trials], 1)}
    if "pooled" in result:
        trials[f"All {len(result['trials'])} pooled"] = result["pooled"]
    names = example_trials(item, [trial for trial in trials.values() if "failed" not in trial])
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
                trial_value(t["truth"].get(name), name, example, logged) for t in trials.values()
            )
            rows.append([Cell(f"{label}, true"), Cell(NONE), *map(Cell, truths)])
            label, truth = f"{label}, estimated", NONE
        else:
            truth = trial_value(example["truth"].get(name), name, example, logged)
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
    notes = [INTERVALS, *simulation_notes(item, sources)]
    table = Table.of(top, body, "Estimates from data simulated at known values.", notes)
    held = [
        quantities(trial)[name]["lower"] <= trial["truth"][name] <= quantities(trial)[name]["upper"]
        for trial in trials.values()
        for name in names
        if "failed" not in trial and name in trial["truth"].keys() & quantities(trial).keys()
    ]
    comment = f"Of these {counted(len(held), 'interval')}, {sum(held):,} held the true value."
    return replace(table, comment=comment * bool(held))


def _realised(events: int, chances: int) -> str:
    return f"{events}/{chances} = {100 * events / chances:.1f}%" if chances else NONE


def _estimate(trial: dict[str, Any], name: str, logged: bool) -> Cell:
    if "failed" in trial:
        return Cell("not fitted", [trial["failed"]])
    return estimate_cell(trial, name, logged) if name in quantities(trial) else Cell(NONE)


KEYS = RecoveryTable
