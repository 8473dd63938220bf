"""Sorts pairs or people into few kinds, over which a risk can be averaged as well as over them all.

Those who are alike are one kind. A continuous covariate leaves nobody alike, but a risk is a smooth
function of it. So a few values, the Chebyshev nodes of its range, can stand for everyone who is
otherwise alike, with weights that reproduce the sum to rounding error.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows

_ERROR = 1e-16


class Kinds(NamedTuple):
    """Each kind is like one `example`, but may take a node as its value of one covariate."""

    example: Ints
    weight: Floats
    column: int = 0
    nodes: Floats | None = None

    def rows(self, row: Ints, patterns: Floats) -> tuple[Ints, Floats]:
        """Given the examples' rows among some patterns of covariates, return the kinds' own."""
        if self.nodes is None:
            return row, patterns
        own = patterns[row]
        own[:, self.column] = self.nodes
        return np.arange(len(row)), own


def kinds_of(
    traits: Sequence[Ints], row: Ints, patterns: Floats, ratios: Floats, may_vary: Bools
) -> Kinds:
    """Sort by some traits and by a row of patterns, whose columns have these ratios by draw.

    Only a column that is marked `may_vary` can be replaced by nodes.
    """
    kind, example = distinct_rows([*traits, row], len(row))
    plain = Kinds(example, np.bincount(kind) * 1.0)
    may_vary = may_vary & ~np.isnan(patterns).any(axis=0) & (ratios > 0).all(axis=0)
    counts = [len(np.unique(x)) * free for x, free in zip(patterns.T, may_vary, strict=True)]
    if max(counts, default=0) <= 2 or not len(ratios):
        return plain
    column = int(np.argmax(counts))
    x, others = patterns[:, column], np.delete(patterns, column, axis=1)
    middle, half = (x.max() + x.min()) / 2, np.ptp(x) / 2
    count = _nodes_needed(half * np.abs(np.log(ratios[:, column])).max())
    coarse = np.unique(np.nan_to_num(others, nan=np.inf), axis=0, return_inverse=True)[1].ravel()
    group, example = distinct_rows([*traits, coarse[row]], len(row))
    if 2 * count * len(example) > len(plain.example):
        return plain
    angles = np.arccos(((x[row] - middle) / half).clip(-1, 1))
    moments = np.array([np.bincount(group, np.cos(degree * angles)) for degree in range(count)])
    moments[0] /= 2
    at = (np.arange(count) + 0.5) * np.pi / count
    weights = moments.T @ np.cos(np.outer(np.arange(count), at)) * 2 / count
    nodes = np.tile(middle + half * np.cos(at), len(example))
    return Kinds(np.repeat(example, count), weights.ravel(), column, nodes)


def _nodes_needed(steepest: float) -> int:
    """Count the nodes for a covariate that moves a log rate by so much from its middle value.

    Every chance of infection is at most 2 in size wherever the rate's real part is positive. That
    holds in a strip about the real line, whose width gives the rate at which the error falls.
    """
    width = np.pi / 2 / max(steepest, 1e-3)
    return 2 + math.ceil(-math.log(_ERROR) / math.asinh(width))
