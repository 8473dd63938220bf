"""Works out who infected whom.

Given the parameters, each source's chance is its share of the hazard on the day of onset.
Averaging those shares over the draws gives the posterior probability.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.checks.groups import groups
from homespread.checks.simulation import spread
from homespread.errors import line_text
from homespread.inference.results import interval
from homespread.models.abilities import HasRoutes
from homespread.models.model import Model
from homespread.models.outbreaks import COMMUNITY
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet, Covariate

KINDS = ("index", "other_member", "community")
DRAWS = 1000
_ROUTES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class InfectionRoutes:
    """Every route from a source to a case, sorted by case."""

    data: AnalysisSet
    case: Ints
    source: Ints
    probability: Floats
    counts: Ints
    """This counts the cases by draw and kind of source, with one source sampled for each case."""

    @property
    def kind(self) -> Ints:
        return kinds_of(self.data, self.source)

    def totals(self) -> dict[str, Any]:
        """Summarise how many cases came from each kind of source."""
        every = self.counts.sum(axis=1)  # This differs between draws if any status is hidden.
        if not every.any():
            return {"cases": 0}
        totals = spread(self.counts) | {
            "expected": np.bincount(self.kind, self.probability, len(KINDS)).round(4)
        }
        at_home = interval(1 - self.counts[every > 0, -1] / every[every > 0])
        return {"cases": max(1, round(float(every.mean()))), "at_home": at_home} | totals

    def matrix(self, column: Covariate) -> dict[str, Any]:
        """Sum the expected cases in each group (columns) from each group of sources (rows)."""
        everyone = np.ones(len(column.values), bool)
        found: dict[str | None, Any] = dict(groups(column, everyone).items())
        if np.isnan(column.values).any():
            found[None] = np.isnan(column.values)
        outside = self.source == COMMUNITY
        sources = [*(who[self.source] & ~outside for who in found.values()), outside]
        cells = [
            [float(self.probability[row & who[self.case]].sum()) for who in found.values()]
            for row in sources
        ]
        return {"groups": list(found), "cells": cells}

    def by_person(self) -> list[list[str]]:
        """Return a row for each case, named by their household and their line in the data."""
        data, (cases, number) = self.data, np.unique(self.case, return_inverse=True)
        shares = np.zeros((len(cases), len(KINDS)))
        np.add.at(shares, (number, self.kind), self.probability)
        ranked = np.lexsort([self.probability, number])
        likeliest = ranked[np.flatnonzero(np.diff(number[ranked], append=-1))]
        rows = [
            [
                "household",
                "line",
                "onset",
                *(f"p_{kind}" for kind in KINDS),
                "likeliest_source",
                "p_likeliest",
            ]
        ]
        for case, share, route in zip(cases.tolist(), shares, likeliest, strict=True):
            source, onset = self.source[route], data.illness[case]
            rows.append(
                [
                    *(data.identifiers[data.household[case]], line_text(data.line[case])),
                    data.day_text(onset).removeprefix("day ") if onset < UNKNOWN else "",
                    *(f"{p:.8g}" for p in share),
                    "community" if source == COMMUNITY else f"line {line_text(data.line[source])}",
                    f"{self.probability[route]:.8g}",
                ]
            )
        return rows


def kinds_of(data: AnalysisSet, source: Ints) -> Ints:
    """Return each source's position in `KINDS`."""
    index = data.dating.enrolled if data.dating else data.index
    return np.where(source == COMMUNITY, 2, np.where(index[source], 0, 1))


def find_infectors(model: Model, draws: Floats, rng: np.random.Generator) -> InfectionRoutes:
    """Find each source's probability for each case. They sum to the chance of being one."""
    assert isinstance(model, HasRoutes)
    case, source = model.routes()
    kind, probability = kinds_of(model.data, source), np.zeros(len(case))
    first = np.flatnonzero(np.diff(case, prepend=-1))
    counts = [np.zeros((0, len(KINDS)), np.int64)]
    step = max(1, _ROUTES_AT_ONCE // max(1, len(case)))
    for start in range(0, len(draws) * bool(len(case)), step):
        hazards = model.route_hazards(draws[start : start + step], case, source, rng)
        totals = np.add.reduceat(hazards, first, axis=1)
        shares = hazards / np.repeat(totals.clip(1e-300), np.diff(first, append=len(case)), axis=1)
        probability += shares.sum(axis=0) / len(draws)
        by_kind = np.stack([np.add.reduceat(shares * (kind == k), first, axis=1) for k in range(2)])
        drawn = (rng.random(totals.shape) >= np.cumsum(by_kind, axis=0)).sum(axis=0)
        drawn[totals == 0] = -1  # In this draw they are no case, or a co-primary one.
        counts.append(np.column_stack([(drawn == k).sum(axis=1) for k in range(len(KINDS))]))
    return InfectionRoutes(model.data, case, source, probability, np.vstack(counts))
