"""Compares the observed outbreaks with those that the fitted model simulates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from homespread.arrays import Floats, Ints, starts
from homespread.inference.results import significant
from homespread.models.model import Model
from homespread.models.outbreaks import Outbreaks
from homespread.seeds import stream
from homespread.study.schema import Sampling


class Counter(Protocol):
    """A counter counts something in each simulated replicate."""

    def count(self, outbreaks: Outbreaks) -> Ints:
        """Return the counts, with a row for each replicate and a column for each cell."""


def check_stream(purpose: str, model: Model, sampling: Sampling) -> np.random.Generator:
    """Return the random stream of one check, which depends on the seed and the model's settings."""
    return stream(purpose, sampling.seed, model.settings.model_dump(mode="json"))


def some_draws(draws: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Pick `count` draws at random, using each of the given draws as evenly as possible."""
    return draws[np.resize(rng.permutation(len(draws)), count)]


def simulated_counts(
    model: Model, draws: Floats, counters: Iterable[Counter], rng: np.random.Generator
) -> list[Ints]:
    """Simulate once for each draw, and return each counter's counts of what a study would see."""
    counters = list(counters)
    seen = (outbreaks.as_seen(model.data) for outbreaks in model.simulate(draws, rng))
    parts = [[counter.count(outbreaks) for counter in counters] for outbreaks in seen]
    return [np.vstack(counts) for counts in zip(*parts, strict=True)]


def tally(replicate: Ints, cell: Ints, replicates: int, cells: int) -> Ints:
    """Count items into a table with a row for each replicate and a column for each cell."""
    return np.bincount(replicate * cells + cell, minlength=replicates * cells).reshape(
        replicates, cells
    )


def chi_squared_test(observed: Ints, simulated: Ints) -> dict[str, float]:
    """Test the observed χ² = Σ (O − E)² / E against the same statistic in each replicate.

    A cell that no replicate filled is given the E of a cell that just one did.
    """
    expected = simulated.mean(axis=0)
    divisor = np.maximum(expected, 1 / len(simulated))
    own = (np.square(simulated - expected) / divisor).sum(axis=1)
    statistic = (np.square(observed - expected) / divisor).sum()
    return {"chi_squared": significant(statistic), "p": simulation_p(statistic, own)}


def simulation_p(observed: float, simulated: Floats) -> float:
    """Return (1 + b) / (1 + B), where b of B simulated statistics reach the observed one."""
    as_large = int((simulated >= observed * (1 - 1e-12)).sum())
    return significant((1 + as_large) / (1 + len(simulated)))


def spread(simulated: np.ndarray) -> dict[str, Any]:
    """Return each cell's simulated mean, median and central 95% range."""
    median, lower, upper = np.quantile(
        simulated, [0.5, 0.025, 0.975], axis=0, method="inverted_cdf"
    )
    return {
        "expected": simulated.mean(axis=0).round(6),
        "median": median,
        "lower": lower,
        "upper": upper,
    }


class CasesBySizeCounter:
    """This counts households by their size and their number of cases, index cases aside."""

    def __init__(self, model: Model) -> None:
        data = self.data = model.data
        sizes, size_class = np.unique(data.true_sizes, return_inverse=True)
        most = np.zeros(len(sizes), np.int64)
        np.maximum.at(most, size_class, self._per_household(~model.starters))
        self.size = np.repeat(sizes, most + 1)
        self.cases = np.concatenate([np.arange(k + 1) for k in most])
        first_cell = starts(most + 1)[size_class]
        cases = data.apparent_case & ~model.starters
        self._given = first_cell + self._per_household(cases & ~model.redrawn)
        self.observed = np.bincount(
            first_cell + self._per_household(cases), minlength=len(self.size)
        )

    def _per_household(self, people: np.ndarray) -> Ints:
        return np.bincount(self.data.household[people], minlength=len(self.data.sizes))

    def count(self, outbreaks: Outbreaks) -> Ints:
        """Count each replicate's households by size and number of cases.

        Each household starts in the cell that its given cases put it in, and only those with a
        simulated case are moved.
        """
        household, cells = self.data.household[outbreaks.person], len(self.size)
        key = outbreaks.replicate * len(self._given) + household
        first = np.flatnonzero(np.diff(key, prepend=-1))
        replicate, before = outbreaks.replicate[first], self._given[household[first]]
        after = before + np.diff(first, append=len(key))
        moved = tally(replicate, after, outbreaks.count, cells) - tally(
            replicate, before, outbreaks.count, cells
        )
        return np.bincount(self._given, minlength=cells) + moved

    def result(self, simulated: Ints) -> dict[str, Any]:
        """Return each cell's observed and simulated counts, with a χ² test of the difference."""
        cells = {"size": self.size, "cases": self.cases, "observed": self.observed}
        return cells | spread(simulated) | chi_squared_test(self.observed, simulated)
