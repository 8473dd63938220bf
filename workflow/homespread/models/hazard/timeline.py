"""Gives each person's covariates as they change from day to day.

A person's time is cut into segments, within each of which their daily covariates stay the same.
With no such covariate, everyone has one segment.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, runs, starts
from homespread.models.jit.kernel import inner_kernel


class Timeline(NamedTuple):
    """Some people's segments, which follow each other from −∞ to ∞."""

    first: Ints
    last: Ints
    """Person p has the segments from first[p] to last[p]."""
    until: Floats
    """Each segment ends, and the next begins, at the start of this day."""
    pattern: Ints
    """Each segment has this row of the daily covariates' distinct values."""

    @classmethod
    def of(cls, counts: Ints, until: Floats, pattern: Ints) -> Timeline:
        """Lay out the segments of one person after another, who each have so many."""
        start = starts(counts)
        return cls(start[:-1], start[1:] - 1, until, pattern.astype(np.int64))

    def of_people(self, people: Ints) -> Timeline:
        """Return the timeline of some people, each included as often as they are named."""
        return self._replace(first=self.first[people], last=self.last[people])

    def segments_at(self, people: Ints, times: Floats | Ints) -> Ints:
        """Find the segment that holds a time, for each of some people, as `segment_at` does."""
        low, high = self.first[people], self.last[people]
        while (is_open := low < high).any():
            is_later = self.until[middle := (low + high) // 2] <= times
            low, high = (
                np.where(is_open & is_later, middle + 1, low),
                np.where(is_later, high, middle),
            )
        return low

    def between(self, people: Ints, first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
        """Cut some people's runs of days where segments end, and give each part's run and days."""
        low = self.segments_at(people, first)
        run, place = runs(self.segments_at(people, last) - low + 1)
        begins = np.where(place > 0, self.until[low[run] + place - 1], first[run])
        ends = np.minimum(self.until[low[run] + place] - 1, last[run])
        return run, begins.astype(np.int64), ends.astype(np.int64)

    def side_by_side(self, people: Ints) -> tuple[Floats, Ints]:
        """Give the ends and the patterns of each person's segments in a row, the last repeated."""
        first, last = self.first[people, None], self.last[people, None]
        segments = np.minimum(first + np.arange((last - first).max(initial=0) + 1), last)
        return self.until[segments], self.pattern[segments]


@inner_kernel
def segment_at(timeline: Timeline, person: int, time: float) -> int:
    """Find the segment that holds a time, by bisection."""
    low, high = timeline.first[person], timeline.last[person]
    while low < high:
        middle = (low + high) // 2
        if timeline.until[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)
