"""The base of the models in which an infection has no hidden time, so outcomes can be shuffled."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.model import Model, Simulator
from homespread.models.outbreaks import Outbreaks, Recipe
from homespread.models.shuffle import Shuffle, shuffle_of, swap_outcomes
from homespread.prepare.analysis_set import AnalysisSet

_FIRST_SWEEPS, _SWEEPS = 100, 4
SimulationKernel = Callable[[Floats, Recipe, np.random.Generator, Ints], int]
"""This simulates once for each draw, and counts the cases that it lists."""


class ObservedModel(Model):
    """A likelihood of onsets or statuses as they were seen, which one kernel simulates."""

    def _compiled_simulator(self, kernel: SimulationKernel, most: int) -> Simulator:
        """Turn a kernel that lists simulated cases into a simulator of up to `most` replicates."""
        donors, people = self.data.donors, len(self.data.onset)
        out = np.empty((6, most * people), np.int64)

        def simulate(first: int, draws: Floats, rng: np.random.Generator) -> Outbreaks:
            incomplete, profiles = self.imputation.draw_profiles(draws, rng)
            generation, infector = np.zeros((2, people), np.int64)
            recipe = Recipe(
                donors=donors,
                incomplete=incomplete,
                profiles=profiles,
                coprimary_position=self.imputation.coprimary_position,
                in_doubt=self.data.uncertain,
                generation=generation,
                infector=infector,
                time=np.zeros(people),
            )
            rows = kernel(draws, recipe, rng, out)
            return self._tested(Outbreaks(first, len(draws), *out[:, :rows].copy()), draws, rng)

        return simulate

    def _tested(self, outbreaks: Outbreaks, draws: Floats, rng: np.random.Generator) -> Outbreaks:
        """Add the results of the study's tests, if it has any, to some simulated outbreaks."""
        return outbreaks

    def shuffled_log_likelihoods(self, draws: Floats, rng: np.random.Generator) -> Floats:
        """Shuffle the complete households' outcomes for each draw, and return their likelihood."""
        complete = self._outcomes.of_households(self.complete[0])
        shuffle = shuffle_of(complete, self.settings.ascertainment.through_any_case)
        swap_outcomes(shuffle, _FIRST_SWEEPS, rng)
        return self._shuffled(np.ascontiguousarray(draws), shuffle, _SWEEPS, rng)

    @property
    def _outcomes(self) -> AnalysisSet:
        """These are the data, in which each outcome that a shuffle must move has an onset."""
        return self.data

    @abstractmethod
    def _shuffled(
        self, draws: Floats, shuffle: Shuffle, sweeps: int, rng: np.random.Generator
    ) -> Floats:
        """Return the log-likelihood at each draw, after some more sweeps of the shuffle."""
