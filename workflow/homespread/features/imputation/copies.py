"""Lists the ways to complete the households that lack an onset, a status or a covariate.

Such a household is replaced by copies, one for each way to complete it, and its likelihood is
their sum weighted by the chance of each completion. Where a person's unknowns touch only their own
term, they are summed for that person alone, as options, which keeps the copies few. Where the
copies would still be too many, a random sample of them can stand for all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_lists, distinct_rows, starts
from homespread.features.imputation.block import Unknown
from homespread.features.imputation.model import CERTAIN, Imputation
from homespread.prepare.analysis_set import NEVER, UNKNOWN
from homespread.seeds import stream


class Mixture(NamedTuple):
    """Some kinds of incomplete household, their copies, and the options of each copy's members."""

    weight: Floats
    """This counts the households of each kind."""
    copy_start: Ints
    copy_categories: Ints
    option_start: Ints
    option_profile: Ints
    option_categories: Ints


@dataclass(frozen=True)
class Copies:
    """The completed copies of some incomplete households, laid out like an analysis set."""

    mixture: Mixture
    start: Ints
    person: Ints
    """Each member of a copy stands for this person of the analysis set."""
    onset: Ints
    profile: Ints
    log_weight: Floats
    """Each copy counts this much in its sum. It is 0 unless the copy is one of a random sample."""


Choice = tuple[int, int]
"""A choice is the number of an unknown, with a person who lacks it."""


class _Gaps(NamedTuple):
    """All that one household lacks."""

    choices: dict[int, list[Choice]]
    """This holds each member's choices."""
    together: list[Choice]
    """These choices touch other members' terms, so each makes copies."""
    days: dict[int, list[int]]
    """This holds each possible onset of the members who have none, which may be `NEVER`."""


class Incomplete:
    """The incomplete households of an analysis set. Those that are the same are of one kind.

    `joint` marks, for each unknown, the people whose class touches other members' terms. With
    `timeless` hazards, households that differ only in their dates are the same.
    """

    def __init__(self, imputation: Imputation, joint: Sequence[Bools], timeless: bool) -> None:
        self.imputation, self._joint = imputation, joint
        self._data, self._design = imputation.data, imputation.design
        self._undated = self._design.undated
        self.households, number = self._numbered_households(timeless)
        _, first, self.kind, self.weight = np.unique(
            number, return_index=True, return_inverse=True, return_counts=True
        )
        self._gaps = [self._gaps_of(home) for home in self.households[first].tolist()]
        self.counts = np.array([math.prod(map(len, self._axes(g)), start=1.0) for g in self._gaps])
        """This counts the ways to complete a household of each kind."""

    def _numbered_households(self, timeless: bool) -> tuple[Ints, Ints]:
        """List the incomplete households, with a number that those which are the same share."""
        data, design = self._data, self._design
        if not len(people := np.flatnonzero(design.incomplete)):
            return people, people

        def since_the_index(day: np.ndarray) -> np.ndarray:
            return np.where(day >= UNKNOWN, day, day - data.index_onset * timeless)

        windows = (data.first, data.last, *data.possible_onsets)
        traits = [
            *(data.index, data.at_risk, data.uncertain, *data.results.values()),
            *(design.profile, design.links.view, (data.true_sizes - data.sizes)[data.household]),
            *(since_the_index(day) * data.at_risk for day in windows),
            since_the_index(data.onset),
        ]
        for ratios in (design.susceptibility, design.infectivity):
            until, patterns = ratios.timeline.side_by_side(np.arange(len(data.onset)))
            traits += [*map(since_the_index, until.T), *patterns.T] if len(ratios.daily) else []
        if data.completions:
            traits.append(design.kind_of_gap)
            traits += [unknown.state == Unknown.MISSING for unknown in self.imputation.unknowns]
        kind = distinct_rows([trait[people] for trait in traits], len(people))[0]
        households, owner = np.unique(data.household[people], return_inverse=True)
        return households, distinct_lists(owner, kind, len(households))

    def _gaps_of(self, household: int) -> _Gaps:
        data, unknowns = self._data, self.imputation.unknowns
        members = range(data.start[household], data.start[household + 1])
        lacks = {
            p: [u for u, unknown in enumerate(unknowns) if unknown.state[p] == Unknown.MISSING]
            for p in members
        }
        # One member stands for all in an unknown that the household shares.
        speaker = {u: p for p in members for u in lacks[p] if unknowns[u].shared}
        choices = {p: [(u, speaker.get(u, p)) for u in lacks[p]] for p in members}
        together = {
            c for p in members for c in choices[p] if self._joint[c[0]][p] or c[0] in speaker
        }
        days = {p: self._possible_onsets(p) for p in members if self._undated[p]}
        return _Gaps(choices, sorted(together), days)

    def _possible_onsets(self, person: int) -> list[int]:
        first, last = (int(day[person]) for day in self._data.possible_onsets)
        if self._data.uncertain[person]:
            return [*range(first, last + 1), NEVER]
        return list(range(first - (self.imputation.coprimary_position >= 0), last + 1))

    def _axes(self, gaps: _Gaps) -> list[Sequence[int]]:
        """List the values of each gap that makes copies: the classes first, and then the onsets."""
        return [*self._classes(gaps.together), *gaps.days.values()]

    def _classes(self, choices: Iterable[Choice]) -> list[range]:
        return [range(len(self.imputation.unknowns[u].classes)) for u, _ in choices]

    def copies(self, kinds: Ints, most: float = math.inf) -> Copies:
        """Expand a household of each of some kinds, by a random sample if it needs over `most`."""
        rng, lengths = stream("copies"), []
        log_weights: list[Floats] = [np.zeros(0)]
        people: list[int] = []
        onsets: list[int] = []
        of_copies: list[list[int]] = []
        options: list[list[tuple[int, list[int]]]] = []
        for gaps in (self._gaps[kind] for kind in kinds.tolist()):
            ways, log_weight = self._ways(gaps, most, rng)
            lengths.append((len(ways), len(gaps.choices)))
            log_weights.append(log_weight)
            known, by_classes = {p: int(self._data.onset[p]) for p in gaps.choices}, {}
            for way in ways:
                classes = tuple(way[: len(gaps.together)])
                chosen = dict(zip(gaps.together, classes, strict=True))
                if classes not in by_classes:
                    by_classes[classes] = [
                        self._options(p, own, chosen) for p, own in gaps.choices.items()
                    ]
                days = dict(zip(gaps.days, way[len(classes) :], strict=True))
                of_copies.append(self._categories(chosen) + self._coprimary(days))
                people += known
                onsets += (known | days).values()
                options += by_classes[classes]
        count, size = np.array(lengths, np.int64).reshape(-1, 2).T
        mixture = Mixture(
            weight=self.weight[kinds] * 1.0,
            copy_start=starts(count),
            copy_categories=_padded(of_copies),
            option_start=starts([len(own) for own in options]),
            option_profile=np.array([profile for own in options for profile, _ in own], np.int64),
            option_categories=_padded([categories for own in options for _, categories in own]),
        )
        return Copies(
            mixture,
            start=starts(np.repeat(size, count)),
            person=np.array(people, np.int64),
            onset=np.array(onsets, np.int64),
            profile=mixture.option_profile[mixture.option_start[:-1]],
            log_weight=np.concatenate(log_weights),
        )

    def _ways(
        self, gaps: _Gaps, most: float, rng: np.random.Generator
    ) -> tuple[Sequence[Sequence[int]], Floats]:
        """List every way to fill some gaps, or else `most` likely ones, with their log weights."""
        axes = self._axes(gaps)
        if math.prod(map(len, axes)) <= most:
            every = list(itertools.product(*axes))
            return every, np.zeros(len(every))
        first = (self.imputation.first_category[u][p] for u, p in gaps.together)
        chances = [self._usual_chances[f : f + len(a)] for f, a in zip(first, axes, strict=False)]
        chances += [self._usual_days(person, days) for person, days in gaps.days.items()]
        values, log_weight = [], np.full(int(most), -math.log(most))
        for axis, own in zip(axes, chances, strict=True):
            picked = rng.choice(len(axis), int(most), p=own / own.sum())
            values.append(np.asarray(axis)[picked])
            log_weight -= np.log(own[picked] / own.sum())
        return np.transpose(values).tolist(), log_weight

    @cached_property
    def _usual_chances(self) -> Floats:
        guess = np.array([[parameter.guess for parameter in self._design.parameters]])
        return self.imputation.category_chances(guess)[:, 0] + 0.01

    @cached_property
    def _first_onsets(self) -> tuple[Ints, Ints]:
        """These are the first onset in each person's household, and the sorted waits after it."""
        data = self._data
        first = np.minimum.reduceat(data.onset, data.start[:-1])[data.household]
        return first, np.sort((data.onset - first)[(first < data.onset) & (data.onset < UNKNOWN)])

    def _usual_days(self, person: int, days: list[int]) -> Floats:
        """Weigh someone's possible onsets, half evenly and half as the known onsets fall."""
        first, waits = self._first_onsets
        own = np.array([day for day in days if day != NEVER]) - first[person]
        seen = np.searchsorted(waits, own, "right") - np.searchsorted(waits, own)
        chances = 1 / len(own) + seen / max(1, seen.sum())
        return np.append(chances, [2 * chances.sum()] if days[-1] == NEVER else [])

    def _categories(self, chosen: dict[Choice, int]) -> list[int]:
        return [self.imputation.first_category[u][p] + k for (u, p), k in chosen.items()]

    def _coprimary(self, onsets: dict[int, int]) -> list[int]:
        """List whether each undated case is co-primary. Someone who is in doubt never is."""
        first, data = self.imputation.coprimary_category, self._data
        if first < 0:
            return []
        return [first + (day >= data.first[p]) for p, day in onsets.items() if data.case[p]]

    def _options(
        self, person: int, choices: list[Choice], chosen: dict[Choice, int]
    ) -> list[tuple[int, list[int]]]:
        """List the profile and the categories of each way to fill one person's own gaps."""
        design, completions = self._design, self._data.completions
        if not choices or completions is None:
            return [(design.profile[person], [])]
        own, options = [choice for choice in choices if choice not in chosen], []
        for classes in itertools.product(*self._classes(own)):
            mine = dict(zip(own, classes, strict=True))
            by_unknown = {u: (chosen | mine)[u, p] for u, p in choices}
            combination = 0
            for u, unknown in enumerate(self.imputation.unknowns):
                combination = combination * len(unknown.classes) + by_unknown.get(u, 0)
            profile = design.completed_profile[combination, completions.slot[person]]
            options.append((profile, self._categories(mine)))
        return options


def _padded(lists: Sequence[Sequence[int]]) -> Ints:
    width = max(map(len, lists), default=0)
    rows = [[*row, *[CERTAIN] * (width - len(row))] for row in lists]
    return np.array(rows, np.int64).reshape(len(lists), width)
