"""Shuffles outcomes among the people at risk, each onset staying inside its owner's follow-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Ints
from homespread.models.jit.kernel import kernel
from homespread.prepare.analysis_set import NEVER, AnalysisSet


class Shuffle(NamedTuple):
    """The current arrangement of the outcomes among the people at risk."""

    at_risk: Ints
    first: Ints
    last: Ints
    day_zero: Ints
    """An onset keeps its distance from this day: the index case's onset, or a cohort's day 0."""
    onset: Ints
    donor: Ints
    """Each person now has this person's outcome, and so their symptoms."""
    cases: Ints
    """These people now have the observed cases' onsets."""
    slot: Ints
    """Each person who now has an onset stands at this position in `cases`."""
    household: Ints
    spare_cases: Ints
    """Each household may lose this many more cases. One found through a case must keep one."""


def shuffle_of(data: AnalysisSet, keeps_a_case: bool = False) -> Shuffle:
    """Start a shuffle from the observed outcomes. With `keeps_a_case`, every household does."""
    onset, people = data.onset.copy(), np.arange(len(data.onset))
    cases = np.flatnonzero(data.at_risk & data.case)
    slot = np.zeros(len(onset), np.int64)
    slot[cases] = np.arange(len(cases))
    spare = np.bincount(data.household[cases], minlength=len(data.sizes)) - keeps_a_case
    windows = data.first, data.last, data.index_onset
    return Shuffle(
        people[data.at_risk], *windows, onset, people, cases, slot, data.household, spare
    )


@kernel
def swap_outcomes(shuffle: Shuffle, sweeps: int, rng: np.random.Generator) -> None:
    """Offer each case a swap with a random person, `sweeps` times.

    Swaps are symmetric, so in the long run every allowed arrangement is equally likely.
    """
    for _ in range(sweeps):
        for slot in range(len(shuffle.cases)):
            one, other = (
                shuffle.cases[slot],
                shuffle.at_risk[int(rng.random() * len(shuffle.at_risk))],
            )
            shift = shuffle.day_zero[other] - shuffle.day_zero[one]
            given, taken = shuffle.onset[one] + shift, shuffle.onset[other]
            if not shuffle.first[other] <= given <= shuffle.last[other]:
                continue
            if taken != NEVER:
                taken -= shift
                if not shuffle.first[one] <= taken <= shuffle.last[one]:
                    continue
                shuffle.cases[shuffle.slot[other]] = one
            elif shuffle.household[one] != shuffle.household[other]:
                if shuffle.spare_cases[shuffle.household[one]] == 0:
                    continue
                shuffle.spare_cases[shuffle.household[one]] -= 1
                shuffle.spare_cases[shuffle.household[other]] += 1
            shuffle.cases[slot] = other
            shuffle.onset[one], shuffle.onset[other] = taken, given
            shuffle.donor[one], shuffle.donor[other] = shuffle.donor[other], shuffle.donor[one]
            shuffle.slot[one], shuffle.slot[other] = shuffle.slot[other], shuffle.slot[one]
