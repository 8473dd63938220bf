"""Leaves out one household at a time, for cross-validation and for each household's influence."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import logsumexp

from homespread.arrays import Floats, Ints, distinct_rows
from homespread.inference.results import significant
from homespread.inference.reweighting import (
    INTEGRATED_DRAWS,
    WeightedMedians,
    every_quantity,
    limit_on_k,
    smoothed_weights,
    thinned,
)
from homespread.models.model import Integrated, Model
from homespread.prepare.analysis_set import AnalysisSet

MOST_LISTED = 100
"""The private list of influence names at most this many households."""
_TERMS_AT_ONCE = 8_000_000


@dataclass(frozen=True)
class LeftOut:
    """This holds what leaving out each household does. Like households are of one kind."""

    kind: Ints
    """This holds each household's kind, which is its row in the other arrays."""
    elpd: Floats
    """This holds the log predictive density of a household of each kind."""
    pareto_k: Floats
    k_limit: float
    """Reweighting this fit's number of draws is unreliable where Pareto k is above this."""
    medians: Floats
    """This holds each quantity's posterior median without one household of each kind."""
    quantities: WeightedMedians
    variance: float | None = None
    """This is the Monte Carlo variance of the sum of `elpd`, if times were integrated out."""

    def cross_validation(self) -> dict[str, Any]:
        """Return the LOOIC, its standard error, and each household's term."""
        elpd, pareto_k = self.elpd[self.kind], self.pareto_k[self.kind]
        return {
            "looic": round(-2 * elpd.sum(), 3),
            "se": round(2 * np.sqrt(len(elpd) * elpd.var()), 3),
            "high_k": int((pareto_k > self.k_limit).sum()),
            "k_limit": self.k_limit,
            "greatest_k": round(pareto_k.max(), 3),
            "elpd": elpd.round(6),
        } | (
            {} if self.variance is None else {"monte_carlo_error": round(2 * self.variance**0.5, 3)}
        )

    def influence(self) -> dict[str, dict[str, float]]:
        """Return how far each quantity's median can move, without naming a household."""
        shifts = np.abs(self.quantities.shifts(self.medians))
        return {
            name: {
                "median": significant(self.quantities.median[i]),
                "lower": significant(self.medians[:, i].min()),
                "upper": significant(self.medians[:, i].max()),
                "shift": significant(shifts[:, i].max(), 3),
                "pareto_k": round(self.pareto_k[shifts[:, i].argmax()], 3),
            }
            for i, name in enumerate(self.quantities.names)
        }

    def by_household(self, data: AnalysisSet) -> list[list[str]]:
        """Return a row for each of the most influential households, which it names."""
        shifts = np.abs(self.quantities.shifts(self.medians))
        ranked = np.argsort(-shifts.max(axis=1)[self.kind], kind="stable")[:MOST_LISTED]
        names = self.quantities.names
        return [
            ["household", "moves_most", "shift_in_sd", "pareto_k", *names],
            *(
                [
                    *(data.identifiers[household], names[shifts[kind].argmax()]),
                    *(f"{shifts[kind].max():.3f}", f"{self.pareto_k[kind]:.3f}"),
                    *(f"{median:.6g}" for median in self.medians[kind]),
                ]
                for household, kind in zip(ranked, self.kind[ranked], strict=True)
            ),
        ]


def leave_out(model: Model, draws: Floats, integrated: Integrated | None = None) -> LeftOut | None:
    """Reweight a fit's draws to leave out each household.

    A model with hidden values needs them `integrated` out, at `INTEGRATED_DRAWS` of these draws.
    Without that, the result is None.
    """
    if model.is_latent and not integrated:
        return None
    every = every_quantity(model, draws)
    if integrated:
        terms = integrated.log_likelihoods.T
        found = _left_out(np.arange(len(terms)), terms, WeightedMedians(every, INTEGRATED_DRAWS))
        return replace(found, variance=float(integrated.variance.sum()))
    draws = thinned(draws)
    probes = model.household_log_likelihoods(draws[:: max(1, len(draws) // 3)])
    kind, example = distinct_rows(probes.round(11), probes.shape[1])
    step = max(1, _TERMS_AT_ONCE // len(draws))
    parts = (example[first : first + step] for first in range(0, len(example), step))
    own = (terms for part in parts for terms in model.household_log_likelihoods(draws, part).T)
    return _left_out(kind, own, WeightedMedians(every))


def _left_out(
    kind: Ints, log_likelihoods: Iterable[Floats], quantities: WeightedMedians
) -> LeftOut:
    """Leave out each kind of household in turn, given its log-likelihood at each draw."""
    rows = []
    for own in log_likelihoods:
        weights, pareto_k = smoothed_weights(own)
        rows.append((logsumexp(own, b=weights), pareto_k, quantities.under(weights)))
    elpd, pareto_ks, medians = map(np.array, zip(*rows, strict=True))
    return LeftOut(kind, elpd, pareto_ks, limit_on_k(len(own)), medians, quantities)
