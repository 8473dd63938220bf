"""Runs the infections model forward in the observed households, and notes what a study would see.

It shares only the rates with the likelihood, so each tests the other: it takes its distributions
from scipy, and works on all the replicates at once. Hazards add, so each source is an independent
Poisson process, and a contact is infected at the first event of any of them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.model import Imputation
from homespread.features.tests.model import Accuracies
from homespread.models.averages import running_total
from homespread.models.hazard.pair_design import block_values
from homespread.models.infections.outbreaks import DatedOutbreaks
from homespread.models.outbreaks import NOBODY
from homespread.models.parameters import ABSENT
from homespread.prepare.analysis_set import NEVER, dating_of
from homespread.study.forms.duration import GENERATION_SD
from homespread.study.forms.illness import OTHER_ILLNESS, SYMPTOMATIC_SHARE

_TRIES, _GRID, _BISECTIONS = 200, 400, 45
_USUAL_WAIT = 6.0
"""A primary case whom nothing holds in time was infected within so many days of the first sign."""

OfSome = Callable[[Ints, Floats], Floats]
"""This is a function of time, or its inverse, for some of the processes being drawn."""

Stretch = Callable[[Ints, Floats], tuple[Floats, Floats]]
"""This gives some processes' daily ratios at some times, and when each next changes."""


class Simulator:
    """Simulates one analysis set. Each household keeps its primary cases, and each test its day."""

    def __init__(self, imputation: Imputation, accuracies: Accuracies, first_mean: int) -> None:
        self.imputation, self.accuracies, self.first_mean = imputation, accuracies, first_mean
        self.design, self.data = imputation.design, imputation.data
        self.dating, self.settings = dating_of(self.data), self.design.settings
        self.redrawn = (self.data.at_risk | self.data.index) & ~self.dating.primary
        self.position = {p.name: i for i, p in enumerate(self.design.parameters)}

    def __call__(self, first: int, draws: Floats, rng: np.random.Generator) -> DatedOutbreaks:
        spread = _Spread(self, draws, rng)
        illness = self._illnesses(spread, rng)
        positive = self._results(spread.time, draws, rng)
        infected = spread.time < np.inf
        if self.settings.tests:
            case = np.zeros(infected.shape, bool)
            replicate, row = np.nonzero(positive)
            case[replicate, self.dating.swabs.person[row]] = True
        else:
            case = (
                illness != NEVER if self.dating.found_by_onset else infected
            ) & ~self.data.uncertain
            illness[~case | (self.dating.illness[spread.donor] == NEVER)] = NEVER
        given = ~self.redrawn
        illness[:, given], case[:, given] = self.dating.illness[given], self.data.case[given]
        return DatedOutbreaks.of(
            first,
            self.redrawn,
            (spread.time, spread.infector, spread.generation, spread.donor),
            (case, illness, positive),
        )

    def incubations(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Draw incubation periods. They never end in a model that has none."""
        if (incubation := self.settings.incubation) is None:
            return np.full(shape, np.inf)
        family, form, scale = incubation.chosen.in_scipy(incubation.mean, incubation.sd)
        return np.asarray(family.rvs(form, scale=scale, size=shape, random_state=rng))

    def _illnesses(self, spread: _Spread, rng: np.random.Generator) -> Ints:
        """Draw the day on which each person would be seen to fall ill, or `NEVER`."""
        time, data, draws = spread.time.copy(), self.data, spread.draws
        infected = time < np.inf
        time[infected] += self.incubations((int(infected.sum()),), rng)
        if self.dating.illness_counts:
            share, rate = (
                draws[:, [self.position[g.key]]] for g in (SYMPTOMATIC_SHARE, OTHER_ILLNESS)
            )
            start = data.first if data.design == "cohort" else data.index_onset
            with np.errstate(divide="ignore"):
                otherwise = start + rng.standard_exponential(time.shape) / rate
            time = np.minimum(np.where(rng.random(time.shape) < share, time, np.inf), otherwise)
        elif self.settings.tests:
            time[:] = np.inf
        return np.floor(np.where(time < self.dating.end, time, NEVER)).astype(np.int64)

    def chances_of_positives(self, rows: Ints, times: Floats, draws: Floats) -> Floats:
        """Return the chance that some results are positive, given times by draw and result."""
        swabs, accuracies = self.dating.swabs, self.accuracies
        accuracy = np.where(
            accuracies.position == ABSENT, accuracies.known, draws[:, accuracies.position]
        )
        chances = 1 - accuracy[:, swabs.test[rows], 1]
        for number, test in enumerate(self.settings.tests.values()):
            draw, row = np.nonzero((times < np.inf) & (swabs.test[rows] == number))
            days = swabs.day[rows][row] + 0.5 - times[draw, row]
            sensitivity = accuracy[draw, number, 0] * (days >= 0)
            if test.curve:
                sensitivity = np.interp(days, list(test.curve), list(test.curve.values()), left=0)
            chances[draw, row] = np.maximum(chances[draw, row], sensitivity)
        return np.asarray(chances)

    def _results(self, time: Floats, draws: Floats, rng: np.random.Generator) -> Bools:
        """Take every test again. A primary case with no onset keeps the results that date them."""
        swabs, dating = self.dating.swabs, self.dating
        chances = self.chances_of_positives(np.arange(len(swabs.day)), time[:, swabs.person], draws)
        is_kept = (dating.primary & (dating.illness == NEVER))[swabs.person]
        return np.where(is_kept, swabs.positive, rng.random(chances.shape) < chances)

    def primary_times(self, draws: Floats, rng: np.random.Generator) -> Floats:
        """Draw each primary case's time from their own evidence, by draw and person."""
        dating, people = self.dating, np.flatnonzero(self.dating.primary)
        lower, upper = dating.after[people], np.minimum(dating.before, dating.end)[people]
        onset, is_ill = dating.illness[people], dating.illness[people] != NEVER
        times = np.zeros((len(draws), len(people)))
        draw, column = np.nonzero(np.tile(is_ill, (len(draws), 1)))
        for _ in range(_TRIES):
            if len(draw):
                new = onset[column] + rng.random(len(draw)) - self.incubations(draw.shape, rng)
                times[draw, column] = new
                is_outside = (new < lower[column]) | (new >= upper[column])
                draw, column = draw[is_outside], column[is_outside]
        # What is left lies far out in a tail, and so within a day of the nearer bound.
        is_early = times[draw, column] < lower[column]
        inward = rng.random(len(draw))
        times[draw, column] = np.where(is_early, lower[column] + inward, upper[column] - inward)
        for i in np.flatnonzero(~is_ill).tolist():
            times[:, i] = self._undated_times(int(people[i]), lower[i], upper[i], draws, rng)
        return times

    def _undated_times(
        self, person: int, lower: float, upper: float, draws: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw the time of a primary case who has no onset, from their bounds and their results."""
        data, swabs = self.data, self.dating.swabs
        rows = np.arange(*np.searchsorted(swabs.person, [person, person + 1]))
        positives = swabs.day[rows[swabs.positive[rows]]]
        members = data.members(data.household[[person]])
        first_sign = min(data.first[members].max(), self.dating.illness[members].min())
        if upper == np.inf:
            upper = max(first_sign, lower, *positives[positives < np.inf]) + 1
        if lower == -np.inf and len(positives) and positives.min() < np.inf:
            longest = max(
                max(test.curve, default=_USUAL_WAIT) for test in self.settings.tests.values()
            )
            lower = min(positives.min() + 0.5, upper) - longest
        elif lower == -np.inf:
            upper = min(upper, first_sign)
            lower = upper - _USUAL_WAIT
        step = (upper - lower) / _GRID
        grid = lower + step * (np.arange(_GRID) + 0.5)
        usual = np.tile(draws.mean(axis=0), (_GRID, 1))
        chances = self.chances_of_positives(rows, np.tile(grid[:, None], len(rows)), usual)
        weights = np.where(swabs.positive[rows], chances, 1 - chances).prod(axis=1) + 1e-300
        chosen = rng.choice(grid, len(draws), p=weights / weights.sum())
        return np.asarray(chosen + step * (rng.random(len(draws)) - 0.5))


class _Spread:
    """Who was infected when, and by whom, in some replicates. The arrays are by draw and person."""

    def __init__(self, simulator: Simulator, draws: Floats, rng: np.random.Generator) -> None:
        self.simulator, self.draws, self.rng = simulator, draws, rng
        self.design, self.data = design, data = simulator.design, simulator.data
        shape, primary = (len(draws), len(data.onset)), simulator.dating.primary
        self.profile = np.tile(design.profile, (len(draws), 1))
        incomplete, profiles = simulator.imputation.draw_profiles(draws, rng)
        self.profile[:, incomplete] = profiles
        self.size, _, self.susceptibility, self.link = design.pairs.factors(draws)
        self.daily = [
            block_values(draws, role.daily_block())
            for role in (design.susceptibility, design.infectivity)
        ]
        """These are the contacts' and the sources' daily ratios, by pattern and draw."""
        self.time, self.infector = np.full(shape, np.inf), np.full(shape, NOBODY)
        self.generation = np.zeros(shape, np.int64)
        self.donor = np.tile(np.arange(shape[1]), (len(draws), 1))
        self.time[:, primary] = simulator.primary_times(draws, rng)
        self.entry = np.where(data.design == "cohort", data.first, -np.inf)
        if design.community.rate_position != ABSENT:
            self._infect_from_the_community()
        self._is_done = np.zeros(shape, bool)
        draw, person = np.nonzero(self.time < np.inf)
        while len(draw):
            draw, person = self._take_the_next_infections(draw, person)

    def _infect_from_the_community(self) -> None:
        data, design, risk = self.data, self.design, self.design.community
        draw, person = np.nonzero(np.tile(self.simulator.redrawn, (len(self.draws), 1)))
        profile = self.profile[draw, person]
        rate = self.draws[draw, risk.rate_position + design.group("community").clip(0)[profile]]
        rate = rate * (self.susceptibility[profile, draw] if risk.scaled else 1)
        start = self.entry[person]
        if data.design != "cohort":
            start = np.minimum.reduceat(self.time, data.start[:-1], axis=1)[
                draw, data.household[person]
            ]
        stop, total = self.simulator.dating.end[person], running_total(design, self.draws)

        def integral(some: Ints, time: Floats) -> Floats:
            day, column = time.clip(0, len(total) - 2).astype(np.int64), draw[some] % total.shape[1]
            before = total[day, column]
            return np.asarray(before + (time - day) * (total[day + 1, column] - before))

        def inverse(some: Ints, wanted: Floats) -> Floats:
            low, high = start[some], stop[some]
            for _ in range(_BISECTIONS):
                is_late = integral(some, middle := (low + high) / 2) > wanted
                low, high = np.where(is_late, low, middle), np.where(is_late, middle, high)
            return low

        stretch = self._stretch(draw, [person] if risk.scaled else [])
        self.time[draw, person] = _first_events(
            self._thresholds(rate), start, stop, stretch, integral, inverse
        )

    def _take_the_next_infections(self, draw: Ints, person: Ints) -> tuple[Ints, Ints]:
        """Let the earliest of each outbreak's pending infections spread, and list those pending."""
        data, time = self.data, self.time[draw, person]
        outbreak = draw * len(data.sizes) + data.household[person]
        earliest = np.full(len(self.draws) * len(data.sizes), np.inf)
        np.minimum.at(earliest, outbreak, time)
        is_next = time == earliest[outbreak]
        new_draw, new_person = self._spread_from(draw[is_next], person[is_next])
        return np.append(draw[~is_next], new_draw), np.append(person[~is_next], new_person)

    def _spread_from(self, draw: Ints, source: Ints) -> tuple[Ints, Ints]:
        """Expose the housemates of some sources, and list those newly due to be infected."""
        data, design, simulator = self.data, self.design, self.simulator
        self._is_done[draw, source] = True
        infector = self.infector[draw, source]
        self.generation[draw, source] = (self.generation[draw, infector] + 1) * (infector != NOBODY)
        infectivity, group = self._become_infectious(draw, source)
        size_row = design.pairs.size_row[data.true_sizes[data.household[source]]]
        from_source = self.size[size_row, draw] * infectivity

        pair, contact = data.pairs(source)
        is_open = simulator.redrawn[contact] & ~self._is_done[draw[pair], contact]
        pair, contact = pair[is_open], contact[is_open]
        rate = (
            from_source[pair] * self.susceptibility[self.profile[draw[pair], contact], draw[pair]]
        )
        rate *= self.link[design.links.between(source[pair], contact), draw[pair]]
        threshold, highest = (
            self._thresholds(rate),
            self.daily[0].max(axis=0) * self.daily[1].max(axis=0),
        )
        # The density sums to 1, so most pairs can be passed over without evaluating it.
        may_hit = threshold < highest[draw[pair]]
        pair, contact = pair[may_hit], contact[may_hit]
        draw, source, group = draw[pair], source[pair], group[pair]
        since = self.time[draw, source]
        family, shape, scale = simulator.settings.generation_time.chosen.in_scipy(
            self.draws[draw, simulator.first_mean + group],
            self.draws[draw, simulator.position[GENERATION_SD.key]],
        )
        time = _first_events(
            threshold[may_hit],
            np.maximum(since, self.entry[contact]),
            simulator.dating.end[contact],
            self._stretch(draw, [contact, source]),
            lambda some, t: family.cdf(t - since[some], shape[some], scale=scale[some]),
            lambda some, y: since[some] + family.ppf(y, shape[some], scale=scale[some]),
        )
        time = np.maximum(time, np.nextafter(since, np.inf))
        is_sooner = time < self.time[draw, contact]
        draw, source, contact = draw[is_sooner], source[is_sooner], contact[is_sooner]
        is_new = self.time[draw, contact] == np.inf
        self.time[draw, contact], self.infector[draw, contact] = time[is_sooner], source
        return draw[is_new], contact[is_new]

    def _become_infectious(self, draw: Ints, person: Ints) -> tuple[Floats, Ints]:
        """Give some new cases their donors, and return their infectivity and their groups."""
        design, donors = self.design, self.data.donors
        borrows = self.simulator.redrawn[person] & bool(len(donors))
        lenders = self.rng.choice(donors, int(borrows.sum())) if len(donors) else donors
        self.donor[draw[borrows], person[borrows]] = lenders
        own, lent = self.profile[draw, person], self.profile[draw, self.donor[draw, person]]
        ratios, groups = design.infectivity, design.group("generation_time")
        x = np.where(np.isnan(ratios.x[own]) | ratios.symptom, ratios.x[lent], ratios.x[own])
        is_symptom = any(column.symptom for column in self.data.with_role("generation_time"))
        group = np.where(is_symptom | (groups[own] < 0), groups[lent], groups[own])
        return ratios.product(self.draws[draw], x), group.clip(0)

    def _thresholds(self, rate: Floats) -> Floats:
        """Draw how much of its curve each process must pass before its first event."""
        with np.errstate(divide="ignore"):
            return self.rng.standard_exponential(len(rate)) / rate

    def _stretch(self, draw: Ints, people: Sequence[Ints]) -> Stretch:
        """Return the walk along the timelines of some processes' contacts, and then any sources."""
        timelines = self.design.susceptibility.timeline, self.design.infectivity.timeline

        def stretch(some: Ints, time: Floats) -> tuple[Floats, Floats]:
            ratio, until = np.ones(len(some)), np.full(len(some), np.inf)
            for who, timeline, ratios in zip(people, timelines, self.daily, strict=False):
                segment = timeline.segments_at(who[some], time)
                ratio *= ratios[timeline.pattern[segment], draw[some]]
                until = np.minimum(until, timeline.until[segment])
            return ratio, until

        return stretch


def _first_events(
    threshold: Floats,
    start: Floats,
    stop: Floats,
    stretch: Stretch,
    integral: OfSome,
    inverse: OfSome,
) -> Floats:
    """Return the time of each process's first event between `start` and `stop`, or else ∞."""
    times, now, left = np.full(len(start), np.inf), start * 1.0, threshold.copy()
    some = np.flatnonzero(start < stop)
    while len(some):
        ratio, until = stretch(some, now[some])
        until, before = np.minimum(until, stop[some]), integral(some, now[some])
        mass = ratio * (integral(some, until) - before)
        hit = left[some] < mass
        times[some[hit]] = inverse(some[hit], before[hit] + left[some[hit]] / ratio[hit])
        left[some] -= mass
        now[some] = until
        some = some[~hit & (until < stop[some])]
    return times
