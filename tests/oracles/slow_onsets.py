"""The onsets likelihood, person by person and day by day, straight from its definition.

It imports nothing from homespread. Rows are dicts with the columns household, index, ill,
onset, recruitment, first_day, last_day and any covariates. Settings are a `baseline` section.
Parameters are looked up by the names that a fit reports.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from oracles.slow_rates import Rates
from scipy import special


@dataclass
class Person:
    row: dict
    onset: int | None
    window: range
    """The days of follow-up. Empty for someone who adds no term."""

    @property
    def days_at_risk(self):
        return [day for day in self.window if self.onset is None or day <= self.onset]


class SlowOnsets:
    """`since` maps a since() covariate to its column of days. `series` lists (last day, value)."""

    def __init__(self, rows, settings, design="case_ascertained", since=None, series=()):
        self.settings, self.design, self.since, self.series = settings, design, since or {}, series
        self.community = settings.get("community", {"form": "constant"})
        self.interval = settings.get("serial_interval", {"form": "weibull"})
        grouped = defaultdict(list)
        for row in rows:
            grouped[row["household"]].append(row)
        followed = {name: self.follow(members) for name, members in grouped.items()}
        self.households = {name: members for name, members in followed.items() if members}
        self.people = [person for members in self.households.values() for person in members]
        self.at_risk = [person for person in self.people if person.window]

    @property
    def counts(self):
        cases = sum(person.onset is not None for person in self.at_risk)
        return {"households": len(self.households), "at_risk": len(self.at_risk), "cases": cases}

    def _is_index(self, row):
        return self.design == "case_ascertained" and row["index"] == 1

    def _is_case(self, row):
        return self._is_index(row) or row["ill"] == 1

    def _is_ignored(self, row):
        ignores = self.settings.get("missing_status") == "ignore"
        return ignores and row["ill"] is None and not self._is_index(row)

    def _lacks_a_value(self, row):
        needed = []
        if self._is_case(row):
            needed += ["onset", *self.settings.get("infectivity", ()), self.interval.get("by")]
        if not (self._is_index(row) or self._is_ignored(row)):
            needed += [*self.settings.get("susceptibility", ()), self.community.get("by")]
        return any(row[name] is None for name in needed if name and name not in self.since)

    def follow(self, rows):
        """A household's people, or None if it is excluded."""
        if any(map(self._lacks_a_value, rows)):
            return None
        if self.design == "cohort":
            return [self._person(row, row["first_day"], row["last_day"]) for row in rows]
        if not any(map(self._is_index, rows)):
            return None
        day_zero = min(row["onset"] for row in rows if self._is_index(row))
        rule, people = self.settings.get("follow_up", {}), []
        for row in rows:
            if self._is_index(row):
                people.append(Person(row, row["onset"], range(0)))
                continue
            onset = row["onset"] if self._is_case(row) else math.inf
            if rule.get("from") == "recruitment":
                first, too_early = row["recruitment"] + 1, onset <= row["recruitment"]
            else:
                first, too_early = day_zero + 1, onset < day_zero
            if too_early:
                return None
            last = min(row["last_day"], day_zero + rule.get("days", math.inf))
            people.append(self._person(row, first, last))
        return people

    def _person(self, row, first, last):
        onset = row["onset"] if self._is_case(row) else None
        if self._is_ignored(row) or last < first or (onset is not None and onset < first):
            return Person(row, onset, range(0))
        escaped = onset is None or onset > last
        return Person(row, None if escaped else onset, range(first, last + 1))

    def log_likelihood(self, theta):
        return sum(self.household_log_likelihood(theta, name) for name in self.households)

    def household_log_likelihood(self, theta, name):
        return self.members_log_likelihood(theta, self.households[name])

    def members_log_likelihood(self, theta, members):
        total = 0.0
        for person in members:
            for day in person.days_at_risk:
                hazard = self.hazard(theta, members, person, day)
                if day != person.onset:
                    total -= hazard
                else:
                    total += math.log(-math.expm1(-hazard)) if hazard > 0 else -math.inf
        return total

    def hazard(self, theta, members, person, day):
        susceptibility = self._ratio(theta, "susceptibility", person, day)
        outside = self._community(theta, person, day)
        if self.community.get("susceptibility"):
            outside *= susceptibility
        rates, pressure = Rates([member.row for member in members], self.settings, theta), 0.0
        for case in members:
            is_source = case is not person and case.onset is not None
            if is_source and (mass := self.f(theta, case, day - case.onset)):
                infectivity = self._ratio(theta, "infectivity", case, day)
                pressure += infectivity * mass * rates.between(case.row, person.row)
        return outside + susceptibility * pressure

    def _ratio(self, theta, role, person, day):
        product = 1.0
        for name in self.settings.get(role, ()):
            if name in self.since:
                switch = person.row[self.since[name]]
                value = switch is not None and day >= switch
            else:
                value = person.row[name]
            if isinstance(value, str):  # The reference level has no parameter.
                product *= theta.get(f"{role}[{name}={value}]", 1.0)
            else:
                product *= theta[f"{role}[{name}]"] ** value
        return product

    def f(self, theta, case, lag):
        interval = self.interval
        if interval["form"] == "fixed":
            return dict(enumerate(interval["probabilities"], 1)).get(lag, 0.0)
        if interval["form"] == "exponential":
            gamma = theta["recovery"]
            return (math.exp(-gamma * (lag - 1)) - math.exp(-gamma * lag)) / gamma * (lag >= 1)
        first, last = interval.get("lags", (1, math.inf))
        if not first <= lag <= last:
            return 0.0
        stem = "weibull" if interval["form"] == "weibull" else "serial_interval"
        scale, shape = theta[f"{stem}_scale" + _level(interval, case)], theta[f"{stem}_shape"]
        survival = {
            "weibull": lambda x: math.exp(-((x / scale) ** shape)),
            "gamma": lambda x: special.gammaincc(shape, x / scale),
            "lognormal": lambda x: special.ndtr(-shape * math.log(x / scale)) if x else 1,
        }[interval["form"]]
        x = lag - interval.get("origin", 1)
        return survival(x) - survival(x + 1)

    def _community(self, theta, person, day):
        form = self.community["form"]
        if form == "none":
            return 0.0
        alpha = theta["community" + _level(self.community, person)]
        if form == "exponential":
            return alpha * math.exp(theta["growth"] * (day - self.earliest_onset))
        if form == "series":
            return alpha * self._activity(day) / self._peak
        if form == "cohort":
            return -alpha * math.log(1 - self.share_ill(day))
        return alpha

    @cached_property
    def earliest_onset(self):
        return min(person.onset for person in self.people if person.onset is not None)

    def _activity(self, day):
        return next(value for last_day, value in sorted(self.series) if day <= last_day)

    @cached_property
    def _peak(self):
        return max(self._activity(day) for person in self.at_risk for day in person.window)

    def share_ill(self, day):
        """Cases on a day, over the people at risk on it."""
        onsets = [p.onset for p in self.at_risk if day in p.window]
        return onsets.count(day) / sum(onset is None or onset >= day for onset in onsets)


def _level(section, person):
    return f"[{section['by']}={person.row[section['by']]}]" if section.get("by") else ""
