"""The base of the models that sum over what a household lacks, or sample it where that is quicker.

Either way the posterior is the same. The maximum likelihood always comes from the sum.
"""

from __future__ import annotations

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.copies import Copies, Incomplete
from homespread.models.jit.binding import call_with_state
from homespread.models.jit.llvm import unpacked
from homespread.models.model import Integrated, Model
from homespread.models.observed import ObservedModel

MOST_COMPLETIONS = 100_000
"""With more ways than this to complete the households, a sum would take too long."""
_SAMPLING_COST, _FEW_COPIES = 3, 300
"""To sample the gaps takes about so many times the evaluations. So few copies cost nothing."""
_MOST_FOR_CHECKS = 1000
"""The checks take a random sample of this many copies, where a household has more."""
_TERMS_AT_ONCE = 4_000_000
FIRST_STEPS, STEPS_BETWEEN_DRAWS = 50, 4
"""To fill the gaps at stored draws of θ, so many latent steps are taken at first and at each."""


def update_sampled(terms: Any, theta: Floats, state: Floats, rng: np.random.Generator) -> float:
    """Take a summed model's latent step, which its terms hold as `update`."""
    return call_with_state(unpacked(terms).update, theta, state, rng)


class SummedModel(ObservedModel):
    """A likelihood in which each incomplete household is a weighted sum of its completed copies."""

    why_no_maximum = (
        f"The missing values can be completed in over {MOST_COMPLETIONS:,} ways, which is "
        "too many to sum over, so they were sampled and the likelihood was not maximised."
    )

    def _choose_what_to_sum(
        self, joint: Sequence[Bools], timeless: bool, others: int = 0, ease: int = 1
    ) -> None:
        """Sum over every gap, unless it is quicker to sample those that have many values.

        `others` counts the households' terms that an evaluation takes besides. A summed term is
        `ease` times as quick as a sampled one. The other arguments are those of `Incomplete`.
        """
        self._incomplete = incomplete = Incomplete(self.imputation, joint, timeless)
        counts, weight = incomplete.counts, incomplete.weight
        if_sampled = _SAMPLING_COST * (np.minimum(counts, weight).sum() + others) + _FEW_COPIES
        self._is_sampled = counts > MOST_COMPLETIONS
        if counts.sum() + others > ease * if_sampled or self._is_sampled.any():
            self._is_sampled |= counts > 2 * weight
        self.is_latent = bool(self._is_sampled.any())

    @cached_property
    def _copies(self) -> Copies:
        """These are the copies of the households that are summed over."""
        return self._incomplete.copies(np.flatnonzero(~self._is_sampled))

    @property
    def _sampled_households(self) -> Ints:
        return self._incomplete.households[self._is_sampled[self._incomplete.kind]]

    def summed_out(self) -> Model | None:
        if not self.is_latent:
            return self
        if self._incomplete.counts[self._is_sampled].sum() > MOST_COMPLETIONS:
            return None
        summed = copy.copy(self)
        for name in ("terms", "_copies"):
            vars(summed).pop(name, None)
        summed._is_sampled, summed.is_latent = np.zeros_like(self._is_sampled), False
        return summed

    @property
    def is_costly(self) -> bool:
        return not self.is_latent and self._incomplete.counts.sum() > _FEW_COPIES

    @abstractmethod
    def _terms_of_copies(self, copies: Copies) -> Callable[[Floats], Floats]:
        """Return a function that gives, by draw and copy, the log chance of the copy's values."""

    def household_log_likelihoods(self, draws: Floats, households: Ints | None = None) -> Floats:
        households = np.arange(len(self.data.sizes)) if households is None else households
        return self._by_household(draws, households).log_likelihoods

    def integrated(self, draws: Floats, rng: np.random.Generator) -> Integrated | None:
        return (
            self._by_household(draws, np.arange(len(self.data.sizes))) if self.is_latent else None
        )

    def _by_household(self, draws: Floats, households: Ints) -> Integrated:
        """Return the log chance of each household's outcomes, given its known covariates."""
        incomplete, imputation = self._incomplete, self.imputation
        lacks = np.isin(households, incomplete.households)
        out, variance = np.empty((len(draws), len(households))), np.zeros(len(households))
        if not lacks.all():
            out[:, ~lacks] = self.log_likelihoods_of_complete(draws, households[~lacks])
        if lacks.any():
            own = incomplete.kind[np.searchsorted(incomplete.households, households[lacks])]
            kinds, kind = np.unique(own, return_inverse=True)
            sums = self._sum_copies(draws, kinds)
            out[:, lacks], variance[lacks] = sums.log_likelihoods[:, kind], sums.variance[kind]
        if imputation.coprimary_position >= 0:
            first = imputation.coprimary_category
            chances = imputation.category_chances(draws)[first : first + 2].clip(1e-300)
            out += np.log(chances.T) @ imputation.coprimary_counts[:, households]
        return Integrated(out, variance)

    def _sum_copies(self, draws: Floats, kinds: Ints) -> Integrated:
        """Sum the copies of some kinds of household, and give the error of any random sample."""
        most = _MOST_FOR_CHECKS if self.is_latent else np.inf
        copies = self._incomplete.copies(kinds, most)
        terms_of, start = self._terms_of_copies(copies), copies.mixture.copy_start
        lengths, step = np.diff(start), max(1, _TERMS_AT_ONCE // start[-1])
        sums, squares = [], np.zeros(len(kinds))
        for first in range(0, len(draws), step):
            terms = terms_of(np.ascontiguousarray(draws[first : first + step])) + copies.log_weight
            top = np.maximum.reduceat(terms, start[:-1], axis=1).clip(-1e300)
            weights = np.exp(terms - np.repeat(top, lengths, axis=1))
            total = np.add.reduceat(weights, start[:-1], axis=1)
            with np.errstate(divide="ignore", invalid="ignore"):
                sums.append(top + np.log(total))
                squares += (np.add.reduceat(weights**2, start[:-1], axis=1) / total**2).sum(axis=0)
        variance = np.where(
            self._incomplete.counts[kinds] > most, squares / len(draws) - 1 / most, 0
        )
        return Integrated(np.vstack(sums), variance)
