"""Simulated outbreaks with their hidden times, and what a study would have seen of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.outbreaks import Outbreaks
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet, dating_of

_WELL_BEFORE = 30


@dataclass(frozen=True, kw_only=True)
class DatedOutbreaks(Outbreaks):
    """The infections that arose in some replicates. The arrays here are by replicate and person."""

    redrawn: Bools
    time: Floats
    generations: Ints
    case: Bools
    """This marks the people who met the case definition, or with tests, had a positive result."""
    illness: Ints
    swab_positive: Bools
    """This marks the positive results, by replicate and result."""

    @classmethod
    def of(
        cls,
        first: int,
        redrawn: Bools,
        hidden: tuple[Floats, Ints, Ints, Ints],
        seen: tuple[Bools, Ints, Bools],
    ) -> DatedOutbreaks:
        """List the infections, from their times, infectors, generations and donors."""
        (time, infector, generation, donor), (case, illness, positive) = hidden, seen
        at = np.nonzero((time < np.inf) & redrawn)
        return cls(
            first,
            len(time),
            at[0],
            at[1],
            np.minimum(illness[at], UNKNOWN),
            infector[at],
            generation[at],
            donor[at],
            redrawn=redrawn,
            time=time,
            generations=generation,
            case=case,
            illness=illness,
            swab_positive=positive,
        )

    def _listed(self, marked: Bools) -> Outbreaks:
        replicate, person = at = np.nonzero(marked & self.redrawn)
        onset, generation = np.minimum(self.illness[at], UNKNOWN), self.generations[at]
        return Outbreaks(
            self.first, self.count, replicate, person, onset, person, generation, person
        )

    def as_seen(self, data: AnalysisSet) -> Outbreaks:
        return replace(self._listed(self.case), illnesses=self._listed(self.illness != NEVER))

    def times(self, replicate: int) -> Floats | None:
        return np.asarray(self.time[replicate])

    def _loose_bounds(self, data: AnalysisSet, replicate: int) -> Floats:
        """Give a time well before the outbreak to each case who may be first and has no onset.

        A fit needs that, as it did of any such case in the real data, unless follow-up has no end.
        """
        dating, time = dating_of(data), self.time[replicate]
        is_loose = self.case[replicate] & (self.illness[replicate] == NEVER) & (dating.end < np.inf)
        bound = np.where(dating.after > -np.inf, dating.after, dating.illness - _WELL_BEFORE)
        bound = np.where(dating.primary, np.minimum(bound, np.floor(time)), np.inf)
        own = np.minimum.reduceat(bound, data.start[:-1])[data.household]
        return np.where(is_loose & dating.primary_is_earliest, own, -np.inf)

    def analysis_set(self, data: AnalysisSet, redrawn: np.ndarray, replicate: int) -> AnalysisSet:
        dating, illness = dating_of(data), self.illness[replicate]
        swabs = dating.swabs._replace(positive=self.swab_positive[replicate]).in_order()
        index = dating.primary if dating.primary_is_earliest else data.index
        # A bound tells of the observed infection, so only the primary cases keep theirs.
        dating = replace(
            dating,
            illness=illness,
            after=np.where(redrawn, self._loose_bounds(data, replicate), dating.after),
            before=np.where(redrawn, np.inf, dating.before),
            enrolled=index,
            swabs=swabs,
        )
        return replace(
            super().analysis_set(data, redrawn, replicate),
            index=index,
            at_risk=redrawn,
            coprimary=data.coprimary,
            onset=np.where(self.case[replicate], np.minimum(illness, UNKNOWN), NEVER),
            results=swabs.by_person(data.results, redrawn),
            dating=dating,
        )
