"""Shuffles outcomes among the people at risk, each onset staying inside its owner's follow-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Ints
from homespread.models.kernel import kernel
from homespread.prepare.analysis_set import NEVER, AnalysisSet


class Shuffle(NamedTuple):
    at_risk: Ints
    first: Ints
    last: Ints
    day_zero: Ints
    """An onset keeps its distance from this day: the index case's onset, or a cohort's day 0."""
    onset: Ints
    donor: Ints
    """Whose outcome, and so whose symptoms, each person now has."""
    cases: Ints
    """The people who now have the observed cases' onsets."""
    slot: Ints
    """Each such person's position in `cases`."""


def shuffle_of(data: AnalysisSet) -> Shuffle:
    """A shuffle that starts from the observed outcomes."""
    onset = data.onset.copy()
    cases = np.flatnonzero(data.at_risk & data.case)
    slot = np.zeros(len(onset), np.int64)
    slot[cases] = np.arange(len(cases))
    people = np.arange(len(onset))
    return Shuffle(
        people[data.at_risk], data.first, data.last, data.index_onset, onset, people, cases, slot
    )


@kernel
def swap_outcomes(s: Shuffle, sweeps: int, rng: np.random.Generator) -> None:
    """Offer each case a swap with a random person, `sweeps` times.

    Swaps are symmetric, so in the long run every allowed arrangement is equally likely.
    """
    for _ in range(sweeps):
        for slot in range(len(s.cases)):
            one, other = s.cases[slot], s.at_risk[int(rng.random() * len(s.at_risk))]
            shift = s.day_zero[other] - s.day_zero[one]
            given, taken = s.onset[one] + shift, s.onset[other]
            if not s.first[other] <= given <= s.last[other]:
                continue
            if taken != NEVER:
                taken -= shift
                if not s.first[one] <= taken <= s.last[one]:
                    continue
                s.cases[s.slot[other]] = one
            s.cases[slot] = other
            s.onset[one], s.onset[other] = taken, given
            s.donor[one], s.donor[other] = s.donor[other], s.donor[one]
            s.slot[one], s.slot[other] = s.slot[other], s.slot[one]
