"""Runs Gordon's validation, which sets each group's observed risk against simulated epidemics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.descriptive import each_group
from homespread.checks.simulation import simulated_counts, spread
from homespread.models.model import Model
from homespread.models.outbreaks import Outbreaks
from homespread.prepare.analysis_set import NEVER


class _CasesInGroups:
    """This counts each simulated replicate's cases in each group of people."""

    def __init__(self, members: Sequence[Bools]) -> None:
        self.members = members

    def count(self, outbreaks: Outbreaks) -> Ints:
        replicates = (outbreaks.replicate[in_group[outbreaks.person]] for in_group in self.members)
        return np.column_stack(
            [np.bincount(found, minlength=outbreaks.count) for found in replicates]
        )


def risk_by_group(
    model: Model, draws: Floats, by: Sequence[str], rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Return each group's observed risk, with the mean, median and 95% range of simulated ones."""
    data = model.data
    seen = replace(data, onset=np.where(data.apparent_case, 0, NEVER))
    rows, members = zip(*each_group(seen, by, model.redrawn & ~data.unassessed), strict=True)
    (counts,) = simulated_counts(model, draws, [_CasesInGroups(members)], rng)
    risks = spread(counts / [row["people"] for row in rows])
    return [
        row | {key: float(values[i]) for key, values in risks.items()} for i, row in enumerate(rows)
    ]
