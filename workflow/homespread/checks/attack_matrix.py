"""Averages the secondary attack rate from each group of people to each group."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Floats, Ints, distinct_rows
from homespread.checks.descriptive import groups
from homespread.inference.results import interval
from homespread.models.model import Model
from homespread.prepare.analysis_set import AnalysisSet

MOST_GROUPS = 12


def attack_matrix(model: Model, draws: Floats) -> dict[str, Any]:
    """Return the groups that the analysis set's extra columns make, and a cell for each pair.

    A cell is None if nobody in the row's group lives with someone at risk in the column's.
    With too many groups there are no cells.
    """
    data = model.data
    names, group = _crossed(data)
    cells = []
    if len(names) <= MOST_GROUPS:
        for source in range(len(names)):
            rates = (
                model.attack_rate_between(draws, group == source, group == contact)
                for contact in range(len(names))
            )
            cells.append(
                [interval(risks) | {"pairs": pairs} if pairs else None for pairs, risks in rates]
            )
    return {"groups": names, "cells": cells}


def _crossed(data: AnalysisSet) -> tuple[list[dict[str, str | None]], Ints]:
    """Cross the columns, and return each group's level of each column with each person's group.

    A column that adds nothing to the others is left out, as "child" is beside an age group.
    """
    counted, columns = ~data.ignored, {}
    for name, column in data.extras.items():
        found = groups(column, counted)
        code = np.full(len(counted), len(found))
        for position, members in enumerate(found.values()):
            code[members] = position
        columns[name] = ([*found, None], code[counted])

    def numbered(names: list[str]) -> tuple[Ints, Ints]:
        return distinct_rows([columns[name][1] for name in names], int(counted.sum()))

    kept, count = list(columns), len(numbered(list(columns))[1])
    for name in sorted(kept, key=lambda name: (len(columns[name][0]), -kept.index(name))):
        others = [other for other in kept if other != name]
        if others and len(numbered(others)[1]) == count:
            kept = others
    group = np.full(len(counted), -1)
    group[counted], examples = numbered(kept)
    levels = [{n: columns[n][0][columns[n][1][person]] for n in kept} for person in examples]
    return levels, group
