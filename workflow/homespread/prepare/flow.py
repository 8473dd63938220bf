"""Excludes households step by step, and accounts for every one."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools
from homespread.errors import InputError, Place
from homespread.prepare.analysis_set import FlowStep
from homespread.prepare.people import People


class Flow:
    """A flow tracks who is still in the analysis, and why each household was excluded."""

    def __init__(self, people: People, place: Place) -> None:
        self.people, self.place = people, place
        self.kept: Bools = np.ones(len(people), bool)
        self._steps = [FlowStep("In the data", self._households(self.kept).size, len(people))]

    def exclude(self, culprits: Bools, reason: str) -> None:
        """Exclude the households of the people marked in `culprits`, and record the reason."""
        leaving = self.people.in_household(culprits & self.kept)
        if not leaving.any():
            return
        names = [self.people.households.levels[h] for h in self._households(leaving)]
        self._steps.append(FlowStep(f"Excluded: {reason}", len(names), int(leaving.sum()), names))
        self.kept = self.kept & ~leaving
        if not self.kept.any():
            steps = "; ".join(f"{step.step}: {step.households:,}" for step in self._steps)
            raise InputError(f"no households are left. {steps}.", self.place)

    def steps(self) -> tuple[FlowStep, ...]:
        """Return the counts of households and people that were read, excluded and analysed."""
        analysed = FlowStep("Analysed", self._households(self.kept).size, int(self.kept.sum()))
        return (*self._steps, analysed)

    def _households(self, people: Bools) -> np.ndarray:
        return np.flatnonzero(np.bincount(self.people.household[people]))
