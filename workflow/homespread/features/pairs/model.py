"""Adds a ratio for each kind of pair to the rate between two members."""

from __future__ import annotations

from homespread.arrays import Floats
from homespread.features.pairs.spec import PAIR
from homespread.models.parameters import ParameterList
from homespread.prepare.analysis_set import AnalysisSet


def pair_columns(data: AnalysisSet, parameters: ParameterList) -> dict[int, Floats]:
    """Add each kind's ratio, whose column is 1 for the pairs of that kind and otherwise 0."""
    columns = {}
    for name, meets in data.blocks["pairs"].meets.items() if "pairs" in data.blocks else ():
        columns[parameters.add_ratio(f"{PAIR}[{name}]", meets)] = meets * 1.0
    return columns
