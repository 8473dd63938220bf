"""Words the trials of a recovery study, for several exhibits."""

from __future__ import annotations

import math
from typing import Any

from homespread.errors import refuse_unknown
from homespread.exhibits.shared.keys import OfRecovery
from homespread.report.flags import quantities
from homespread.report.quantities import value_text
from homespread.report.sources import Sources

SIMULATED = "The trials use synthetic data, simulated at known values."


def example_trials(item: OfRecovery, fitted: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Map each quantity that is to be shown to a trial that has it."""
    known = {name: trial for trial in fitted for name in quantities(trial)}
    if fitted:
        refuse_unknown("quantity", item.quantities, known)
    usual = [name for trial in fitted[:20] for name in trial["parameters"]]
    usual = [name for name in usual if not known[name]["parameters"][name].get("fixed")]
    return {name: known[name] for name in item.quantities or usual if name in known}


def simulation_notes(item: OfRecovery, sources: Sources) -> list[str]:
    study = sources.study.experiments[item.recovery]
    notes = [SIMULATED, *sources.fully_dated(study.variant)]
    community = sources.study.variants[study.variant].settings.community
    has_target = study.generator == "continuous_pairs" and community.chosen.made_from_cases
    if has_target and "community" in (item.quantities or ["community"]):
        notes.append("The simulation has no α, so its true value is an approximate target.")
    return notes


def trial_value(
    value: float | None, name: str, summary: dict[str, Any], logged: bool = False
) -> str:
    return value_text(name, summary, math.log(value) if logged and value else value)
