"""Excludes households step by step, and accounts for every one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools
from homespread.errors import InputError, Place
from homespread.prepare.analysis_set import FlowStep
from homespread.prepare.people import People


@dataclass(frozen=True)
class Loss:
    """A loss is one step's excluded people, and those among them who caused it."""

    reason: str
    people: Bools
    culprits: Bools
    cure: str
    """This says how the households could be kept. It is empty if the study chose to lose them."""
    key: str
    """This key of the model can choose the loss. It is empty if none can."""
    breaks_the_design: bool
    """The households broke a rule of the design, and did not merely lack a value."""


class Flow:
    """A flow tracks who is still in the analysis, and why each household was excluded."""

    def __init__(self, people: People, place: Place) -> None:
        self.people, self.place = people, place
        self.kept: Bools = np.ones(len(people), bool)
        self.losses: list[Loss] = []
        self._steps = [FlowStep("In the data", self._households(self.kept).size, len(people))]

    def exclude(
        self,
        culprits: Bools,
        reason: str,
        cure: str = "",
        key: str = "",
        breaks_the_design: bool = False,
    ) -> None:
        """Exclude the households of the people marked in `culprits`, and record the reason."""
        if not (culprits & self.kept).any():
            return
        self._refuse_loss_by_the_unlisted(culprits & self.kept, reason)
        leaving = self.people.in_household(culprits & self.kept)
        names = [self.people.households.levels[h] for h in self._households(leaving)]
        self._steps.append(FlowStep(f"Excluded: {reason}", len(names), int(leaving.sum()), names))
        self.losses.append(Loss(reason, leaving, culprits & leaving, cure, key, breaks_the_design))
        self.kept = self.kept & ~leaving
        if not self.kept.any():
            steps = "; ".join(f"{step.step}: {step.households:,}" for step in self._steps)
            raise InputError(f"no households are left. {steps}.", self.place)

    def _refuse_loss_by_the_unlisted(self, culprits: Bools, reason: str) -> None:
        """Refuse to lose a household only because someone in it stayed well, and so has no row."""
        if (culprits & ~self.people.in_household(culprits & ~self.people.unlisted)).any():
            cause = (
                f"{reason} for the members who have no row, and to leave out their households "
                "would keep only those in which everyone fell ill. Give everyone a row, or use "
                "only columns that are the same on all of a household's rows."
            )
            raise InputError(cause, self.place)

    def steps(self) -> tuple[FlowStep, ...]:
        """Return the counts of households and people that were read, excluded and analysed."""
        analysed = FlowStep("Analysed", self._households(self.kept).size, int(self.kept.sum()))
        return (*self._steps, analysed)

    def _households(self, people: Bools) -> np.ndarray:
        return np.flatnonzero(np.bincount(self.people.household[people]))
