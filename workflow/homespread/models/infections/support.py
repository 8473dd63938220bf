"""Works out when each person can have been infected, and finds the households that are impossible.

Nothing here is compiled, so `homespread check` can tell of such a household at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import inf

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, counted, lines_text, listing, quote, raise_together
from homespread.features.tests.model import SENSITIVITY, SPECIFICITY, Accuracies
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import NEVER, AnalysisSet, dating_of
from homespread.study.forms.illness import OTHER_ILLNESS
from homespread.study.settings import Settings

Spans = list[tuple[float, float]]
"""These are the spans of time in which someone can have been infected, in rising order."""
LONG_AGO = -1e6
"""A household that nothing holds in time stands about here, which is the limit of its drift."""
_USUAL_WAIT = 3.0
"""Where nothing says better, an infection is first looked for so many days before its sign."""
_MOST_FAULTS = 10
_GIVE_A_BOUND = (
    'Give them an onset, or a last day before the infection in a column "infected_after".'
)


class Support:
    """The bounds on each person's time of infection, and a likely time within them."""

    def __init__(self, data: AnalysisSet, settings: Settings, accuracies: Accuracies) -> None:
        self.data, self._settings, self._known = data, settings, accuracies.known
        self.dating = dating = dating_of(data)
        self._curves = [test.curve for test in settings.tests.values()]
        self._swab_start = dating.swabs.starts(len(data.onset))
        is_cohort, self._is_ill = data.design == "cohort", dating.illness != NEVER
        self.certain = dating.primary if settings.tests else data.case
        """This marks the people whom the design takes to be infected, whatever else was seen."""
        self.may_lead = self.certain if dating.primary_is_earliest else dating.primary
        self.exposed = data.at_risk | (data.index & dating.primary_is_earliest)
        self.entry = np.where(data.at_risk & is_cohort, data.first, -inf)
        self.others_from = data.first if is_cohort else data.index_onset
        """Causes of illness other than the infection count from this day, which is t₀."""
        self.has_other_causes = dating.illness_counts and settings.fixed.get(OTHER_ILLNESS.key) != 0
        incubation = settings.incubation
        self._wait = incubation.mean if incubation else _USUAL_WAIT
        self.incubation_sd = incubation.sd if incubation else inf

        is_other = data.at_risk & self.has_other_causes & (dating.illness >= self.others_from)
        self._onset_is_infection = self._is_ill & ~is_other
        self.must = self.certain | self._onset_is_infection
        unseen = data.at_risk & dating.found_by_onset & (dating.end < inf)
        self.lower = np.maximum(dating.after, self.entry)
        self.upper = np.minimum(dating.before, dating.end)
        self.upper[self._onset_is_infection] = np.minimum(self.upper, dating.illness + 1)[
            self._onset_is_infection
        ]
        self.upper[~(self.must | data.uncertain | unseen)] = -inf
        self._spans: dict[int, Spans] = {}
        self._apply_exact_results()
        self._hold_primary_cases_by_their_results()
        self._is_held: Bools = self.must & (self._onset_is_infection | (self.lower > -inf))
        self.floating = ~np.logical_or.reduceat(self._is_held, data.start[:-1]) & (not is_cohort)
        """This marks the households in which nothing says how long ago the infections were."""
        self.centre, self.width = self._likely_times()

    def spans(self, person: int) -> Spans:
        """Return the spans of time in which a person can have been infected."""
        lower, upper = float(self.lower[person]), float(self.upper[person])
        every = ((max(a, lower), min(b, upper)) for a, b in self._spans.get(person, [(-inf, inf)]))
        return [(a, b) for a, b in every if a < b]

    def _chance_of_a_positive(self, test: int, days: Floats) -> Floats:
        """Return a test's sensitivity, of which it matters only whether it is 0, 1 or between."""
        known = np.nan_to_num(self._known[test, SENSITIVITY], nan=0.5)
        curve = self._curves[test] or {0.0: known}
        return np.asarray(np.interp(days, list(curve), list(curve.values()), left=0))

    def _apply_exact_results(self) -> None:
        """Narrow the bounds by each result that a specificity or sensitivity of 1 makes exact."""
        swabs = self.dating.swabs
        accuracy = self._known[swabs.test, np.where(swabs.positive, SPECIFICITY, SENSITIVITY)]
        is_exact = accuracy == 1
        self.must[swabs.person[is_exact & swabs.positive]] = True
        for person in np.unique(swabs.person[is_exact]).tolist():
            rows = np.arange(self._swab_start[person], self._swab_start[person + 1])
            own = list(zip(*swabs.where(rows[is_exact[rows]])[1:], strict=True))
            turns = {
                day + 0.5 - days for test, day, _ in own for days in self._curves[test] or [0.0]
            }
            edges = np.array([-inf, *sorted(turns - {inf}), inf])
            inner = edges.clip(-2 * abs(LONG_AGO), 2 * abs(LONG_AGO))
            middles, is_possible = (inner[:-1] + inner[1:]) / 2, np.ones(len(edges) - 1, bool)
            for test, day, positive in own:
                chance = self._chance_of_a_positive(test, day + 0.5 - middles)
                is_possible &= chance > 0 if positive else chance < 1
            pieces = pairwise(edges.tolist())
            self._spans[person] = [span for span, ok in zip(pieces, is_possible, strict=True) if ok]
            spans = self.spans(person)
            self.lower[person], self.upper[person] = (
                (spans[0][0], spans[-1][1]) if spans else (inf, -inf)
            )

    def _hold_primary_cases_by_their_results(self) -> None:
        """Take one positive result to be true, where nothing else holds a primary case in time."""
        swabs = self.dating.swabs
        lasts = [max(c) if c and c[max(c)] == 0 else inf for c in self._curves]
        is_loose = self.may_lead & ~self._is_ill & (self.lower == -inf)
        own = swabs.where(swabs.positive & is_loose[swabs.person] & (swabs.day < inf))
        since = own.day + 0.5 - np.array(lasts)[own.test]
        earliest = np.full(len(is_loose), np.nan)
        np.fmin.at(earliest, own.person[since > -inf], since[since > -inf])
        self.lower = np.fmax(self.lower, earliest)

    def _likely_times(self) -> tuple[Floats, Floats]:
        """Return a time near which each person was likely infected, if at all, and how near."""
        data, dating, swabs = self.data, self.dating, self.dating.swabs
        sign = np.full(len(data.onset), inf)
        np.minimum.at(sign, swabs.person[swabs.positive], swabs.day[swabs.positive] - 1)
        sign = np.where(self._is_ill, np.minimum(sign, dating.illness + 0.5 - self._wait), sign)
        sign = np.where(sign == inf, dating.before - _USUAL_WAIT, sign)
        first_sign = np.minimum.reduceat(np.where(self.must, sign, inf), data.start[:-1])
        usual = np.where(
            first_sign < inf, first_sign, np.maximum.reduceat(data.first, data.start[:-1])
        )
        centre = np.where(sign < inf, sign, usual[data.household] + _USUAL_WAIT * ~dating.primary)
        width = np.where(sign < inf, _USUAL_WAIT, 2 * _USUAL_WAIT)
        is_between = (
            (sign == inf) & (self.lower > -inf) & (self.lower < self.upper) & (self.upper < inf)
        )
        lower, upper = self.lower[is_between], self.upper[is_between]
        centre[is_between], width[is_between] = (lower + upper) / 2, (upper - lower) / 2
        is_unseen = ~self.must & ~data.uncertain & (dating.end < inf)
        centre[is_unseen], width[is_unseen] = dating.end[is_unseen] - self._wait / 2, self._wait / 3
        centre[self.floating[data.household]] = LONG_AGO
        return centre, width

    def likely_state(self) -> Floats:
        """Return possible times, with as few people infected as may be, or raise the faults."""
        data, times, faults = self.data, np.full(len(self.centre), inf), list(self._loose_cases())
        must = np.flatnonzero(self.must)
        for members in np.split(must, np.flatnonzero(np.diff(data.household[must])) + 1):
            if len(faults) < _MOST_FAULTS and len(members):
                try:
                    times[members] = self._possible_times(members.tolist())
                except InputError as fault:
                    faults.append(fault)
        raise_together(faults[:_MOST_FAULTS])
        return times

    def _possible_times(self, members: list[int]) -> list[float]:
        """Place one household's certain infections, with one who may lead before all the rest."""
        spans = {person: self.spans(person) for person in members}
        for person in (person for person in members if not spans[person]):
            raise self.fault(person, f"no time of infection agrees with {self._told(person)}.")
        # Housemates must not tie, or neither could have infected the other.
        likely = {p: float(self.centre[p]) + 1e-3 * i for i, p in enumerate(members)}
        leaders = [person for person in members if self.may_lead[person]]
        if self.data.design == "cohort" and self._settings.community.chosen.has_rate:
            return [_within(spans[person], likely[person]) for person in members]
        if not leaders:
            cause = (
                "the model has no community risk, and nobody in the household fell ill before "
                '"first_day", so nothing can have infected this person.'
            )
            raise self.fault(members[0], cause)
        leader = min(leaders, key=lambda person: (spans[person][0][0], likely[person]))
        led = [p for p in members if p != leader and self.exposed[p]]
        soonest = min(led, key=lambda person: spans[person][-1][1], default=None)
        deadline = inf if soonest is None else spans[soonest][-1][1]
        if soonest is not None and deadline <= spans[leader][0][0]:
            cause = (
                f"by {self._told(soonest)}, this person was infected before the primary case can "
                f"have been, by {self._told(leader)}."
            )
            raise self.fault(soonest, cause)
        target = min([likely[leader], *(likely[person] - 1 for person in led)])
        start = _within(spans[leader], target, below=deadline)
        return [
            start if p == leader else _within(spans[p], likely[p], start if p in led else -inf)
            for p in members
        ]

    def _told(self, person: int) -> str:
        """List a person's evidence for a message."""
        data, dating = self.data, self.dating
        days = {
            "an onset on": dating.illness[person] if self._is_ill[person] else inf,
            '"infected_after"': dating.after[person] - 1,
            '"infected_by"': dating.before[person] - 1,
            "follow-up from": self.entry[person],
            "follow-up to": dating.end[person] - 1,
        }
        told = [f"{what} {data.day_text(int(day))}" for what, day in days.items() if abs(day) < inf]
        if person in self._spans:
            tests = dating.swabs.test[self._swab_start[person] : self._swab_start[person + 1]]
            names = listing([quote(list(self._settings.tests)[t]) for t in np.unique(tests)])
            told.append(f"results of {names} (which an accuracy of 1 makes exact)")
        return listing(told)

    def fault(self, person: int, cause: str) -> InputError:
        """Return an error that names a person's household and its lines."""
        data, household = self.data, self.data.household[person]
        name = f" {quote(data.identifiers[household])}" if len(data.identifiers) else ""
        lines = data.line[data.start[household] : data.start[household + 1]]
        where = f" ({lines_text(lines)})" if len(lines) else ""
        return InputError(f"in the household{name}{where}, {cause}", data.place(person))

    def _loose_cases(self) -> Iterator[InputError]:
        """Yield a fault for each primary case whose drift into the past would do harm."""
        data, is_loose = self.data, self.may_lead & ~self._is_held
        if self._settings.community.chosen.has_rate:
            harm = "take the community rate with it"
        else:
            harm = "leave the household's other index case to explain every infection"
            leaders = np.add.reduceat(self.may_lead * 1, data.start[:-1])[data.household]
            is_loose &= (leaders > 1) & (not self.dating.primary_is_earliest)
        cure = _GIVE_A_BOUND
        if self.dating.primary_is_earliest and (is_loose & ~self.dating.enrolled).any():
            cure += ' With "primary: index", only the index cases need one.'
        for person in np.flatnonzero(is_loose)[:_MOST_FAULTS].tolist():
            cause = (
                "this person may be a primary case, but nothing says how long ago they were "
                f"infected. Their time would drift into the past, and {harm}. {cure}"
            )
            yield self.fault(person, cause)

    def notices(self) -> list[Notice]:
        """Warn of the floating households, whose days of follow-up then count for nothing."""
        data, dating = self.data, self.dating
        has_days = data.at_risk & (dating.end < inf)
        has_days[dating.swabs.person[dating.swabs.day < inf]] = True
        if not (harmed := self.floating & np.logical_or.reduceat(has_days, data.start[:-1])).any():
            return []
        text = (
            f"In {counted(int(harmed.sum()), 'household')}, nothing says how long ago the "
            "infections were, so the model took them to be long over by the days of follow-up."
        )
        where = str(data.place(data.start[harmed.argmax()]))
        cure = 'Give each primary case an onset, or a day in a column "infected_after".'
        return [Notice(Concern.UNDATED_HOUSEHOLD, text, where, cure)]


def _within(spans: Spans, target: float, above: float = -inf, below: float = inf) -> float:
    """Return the time nearest to a target that lies well inside some spans and two bounds."""
    parts = [(max(a, above), min(b, below)) for a, b in spans]
    margins = [(a, b, min((b - a) / 3, 0.5)) for a, b in parts if a < b]
    times = [min(max(target, a + margin), b - margin) for a, b, margin in margins]
    return min(times, key=lambda time: abs(time - target))
