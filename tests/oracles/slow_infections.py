"""The infections likelihood at given times, straight from its definition.

It imports nothing from homespread. Rows are dicts with the columns household, index, ill, onset,
first_day, last_day, any bounds and any covariates. A test's `result` and `day` each name a column,
which for a test with a `table` is one of `swabs`, whose rows name a person's `id`. Times may be
arrays that broadcast against each other, and never is ∞.
"""

import functools
import itertools
import math
from collections import defaultdict

import numpy as np
from oracles.slow_rates import CONDITIONS, Rates
from scipy import optimize, special, stats

DAYS = np.arange(-400, 100)


@functools.cache
def distribution(form, mean, sd):
    if form == "gamma":
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    if form == "lognormal":
        variance = math.log(1 + (sd / mean) ** 2)
        return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    shape = optimize.brentq(
        lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - (sd / mean) ** 2,
        0.05,
        200,
        xtol=1e-14,
    )
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def _or(value, otherwise):
    return otherwise if value is None else value


class SlowInfections:
    def __init__(self, rows, settings, design="case_ascertained", swabs=(), series=()):
        self.settings, self.is_cohort, self.swabs = settings, design == "cohort", swabs
        self.series, self.tests = sorted(series), settings.get("tests", {})
        self.community = {"form": "constant"} | settings.get("community", {})
        self.generation = {"form": "gamma"} | settings.get("generation_time", {})
        rule = settings.get("primary", "index" if self.tests else "earliest")
        self.is_earliest = rule == "earliest" and not self.is_cohort
        self.on_status = "not_ill" if self.tests else settings.get("missing_status", "impute")
        grouped = defaultdict(list)
        for row in rows:
            grouped[row["household"]].append(dict(row, index=row["index"] and not self.is_cohort))
        kept = [self._followed(members) for members in grouped.values() if self._is_kept(members)]
        kept = [members for members in kept if self._has_begun(members)]
        self.illness_counts = bool(self.tests) and any(
            row["at_risk"] and row["seen"] is not None for members in kept for row in members
        )
        needs_zero = not self.is_cohort and (self._days or self.illness_counts)
        self.households = {
            members[0]["household"]: members
            for members in kept
            if not (needs_zero and members[0]["zero"] is None)
            and not any(r["case"] and r["onset"] is None and r["empty"] for r in members)
        }
        self.people = [row for members in self.households.values() for row in members]
        dated = [row["onset"] is not None for row in self.people if row["case"]]
        are_dated = all(r["onset"] is not None for r in self.people if r["case"] and not r["index"])
        usual = "onset" if are_dated and any(dated) else "test"
        self.by_onset = not self.tests and settings.get("cases_found_by", usual) == "onset"

    @property
    def _days(self):
        return self.settings.get("follow_up", {}).get("days")

    @property
    def _until(self):
        until = self.settings.get("follow_up", {}).get("until", "complete")
        return math.inf if until == "complete" else until

    def _has_begun(self, members):
        followed = [row for row in members if not (row["index"] or self._is_ignored(row))]
        firsts = (r["first_day"] if self.is_cohort else _or(r["zero"], -1) + 1 for r in followed)
        return min(firsts, default=0) <= self._until

    def _is_ignored(self, row):
        return self.on_status == "ignore" and row["ill"] is None and not row["index"]

    def _is_exposed(self, row):
        return not self._is_ignored(row) and (self.is_earliest or not row["index"])

    def _is_kept(self, members):
        settings = self.settings
        is_shared = settings.get("size", {}).get("form") == "shared"
        for row in members:
            lacks_status = row["ill"] is None and not row["index"]
            may_infect = row["index"] or row["ill"] == 1 or self.tests
            may_infect = may_infect or (lacks_status and self.on_status == "impute")
            needed = list(settings.get("susceptibility", ())) * self._is_exposed(row)
            needed += list(settings.get("infectivity", ())) * bool(may_infect)
            needed *= settings.get("missing_covariates") == "exclude"
            if any(row[name] is None for name in needed if name != "dosed"):
                return False
            if lacks_status and self.on_status == "exclude":
                return False
        return ("include" not in settings or members[0]["wanted"]) and not any(
            CONDITIONS[text](source, contact) is None
            for text in settings.get("pairs", {}).values()
            for source, contact in itertools.permutations(members, 2)
            if self._is_exposed(contact) and (is_shared or not self._is_ignored(source))
        )

    def _followed(self, members):
        """Add each member's role, and the end of their follow-up."""
        zero = min(
            (r["onset"] for r in members if r["index"] and r["onset"] is not None), default=None
        )
        for row in members:
            last, onset = min(_or(row.get("last_day"), math.inf), self._until), row.get("onset")
            if self._days and zero is not None:
                last = min(last, zero + self._days)
            is_case = bool(row["index"] or row["ill"] == 1)
            is_early = self.is_cohort and onset is not None and onset < row["first_day"]
            primary = is_case and is_early if self.is_cohort else bool(row["index"])
            is_late = not primary and onset is not None and onset > last
            empty = self.is_cohort and last < row["first_day"] and not self._is_ignored(row)
            row |= {
                "onset": onset,
                "zero": zero,
                "end": last + 1,
                "primary": primary,
                "empty": empty,
                "case": is_case and not is_late,
                "seen": None if is_late else onset,
                "at_risk": not (primary or empty or self._is_ignored(row)),
            }
        return members

    def is_certain(self, row):
        return row["primary"] if self.tests else row["case"]

    def chance(self, theta, members, times):
        """Return the complete-data likelihood of one household."""
        with np.errstate(invalid="ignore", over="ignore"):
            begin, total = functools.reduce(np.minimum, times), 1.0
            for row, time in zip(members, times, strict=True):
                total = total * self._evidence(theta, row, time)
                is_first = (time == begin) & (not self.is_cohort)
                may_lead = self.is_certain(row) if self.is_earliest else row["primary"]
                own = 1.0
                if row["at_risk"] or (row["index"] and self.is_earliest):
                    start = row["first_day"] if self.is_cohort else begin
                    own = self._own_term(theta, members, times, row, time, start)
                total = total * np.where(is_first, float(may_lead), own)
        return np.nan_to_num(total)

    def _own_term(self, theta, members, times, row, time, start):
        stop, rates = np.minimum(time, row["end"]), Rates(members, self.settings, theta)
        outside = np.array([self._community(theta, row, day) for day in DAYS])
        running = np.append(0, outside.cumsum()), np.append(DAYS, DAYS[-1] + 1)
        exposure = np.interp(stop, *running[::-1]) - np.interp(start, *running[::-1])
        hazard = outside[np.searchsorted(DAYS, time, "right") - 1]
        for source, since in zip(members, times, strict=True):
            if source is row or np.all(since == math.inf):
                continue
            spread, rate = self._generation_time(theta, source), rates.between(source, row)
            switches = [r["dose"] for r in (source, row) if r.get("dose") is not None]
            entry = row["first_day"] if self.is_cohort else -math.inf
            for a, b in itertools.pairwise([-math.inf, *sorted(switches), math.inf]):
                ratio = rate * self._ratio(theta, "infectivity", source, a)
                ratio *= self._ratio(theta, "susceptibility", row, a)
                mass = spread.cdf(np.minimum(b, stop) - since) - spread.cdf(max(a, entry) - since)
                exposure = exposure + ratio * np.maximum(mass, 0)
                density = np.where(time > since, spread.pdf(time - since), 0)
                hazard = hazard + ratio * np.where((a <= time) & (time < b), density, 0)
        return np.exp(-exposure) * np.where(time < math.inf, hazard * (time >= start), 1)

    def _generation_time(self, theta, source):
        by, form = self.generation.get("by"), self.generation["form"]
        means = [value for name, value in theta.items() if name.startswith("generation_time_mean")]
        mean = theta.get(f"generation_time_mean[{by}={source.get(by)}]", means[0])
        return distribution(form, mean, theta["generation_time_sd"])

    def _ratio(self, theta, role, row, day):
        product = 1.0
        for name in self.settings.get(role, ()):
            value = row["dose"] is not None and day >= row["dose"] if name == "dosed" else row[name]
            if isinstance(value, str):  # The reference level has no parameter.
                product *= theta.get(f"{role}[{name}={value}]", 1.0)
            else:
                product *= theta[f"{role}[{name}]"] ** _or(value, 0)
        return product

    def _community(self, theta, row, day):
        form, by = self.community["form"], self.community.get("by")
        if form == "none":
            return 0.0
        rate = theta[f"community[{by}={row[by]}]" if by else "community"]
        if self.community.get("susceptibility"):
            rate *= self._ratio(theta, "susceptibility", row, day)
        if form == "exponential":
            return rate * math.exp(theta["growth"] * (day - self._earliest_onset))
        return rate * self._activity(day) / self._peak if form == "series" else rate

    @functools.cached_property
    def _earliest_onset(self):
        return min(r["onset"] for r in self.people if r["case"] and r["onset"] is not None)

    def _activity(self, day):
        return next((value for last, value in self.series if day <= last), 0)

    @functools.cached_property
    def _peak(self):
        """The series is taken to peak during follow-up."""
        return max(value for _, value in self.series)

    def _evidence(self, theta, row, time):
        is_infected = np.asarray(time < math.inf)
        upper = min(row["end"], _or(row.get("infected_by"), math.inf) + 1)
        is_inside = (time >= _or(row.get("infected_after"), -math.inf) + 1) & (time < upper)
        chance = np.where(is_infected, is_inside, not self.is_certain(row)) * 1.0
        if not (row["at_risk"] or row["primary"]):
            return chance * ~is_infected
        chance = chance * self._results(theta, row, time)

        def ill_by(day):
            return np.where(
                is_infected, distribution(**self.settings["incubation"]).cdf(day - time), 0
            )

        onset = row["seen"]
        if self.is_certain(row):
            return chance if onset is None else chance * (ill_by(onset + 1) - ill_by(onset))
        if self.illness_counts:
            zero = row["first_day"] if self.is_cohort else row["zero"]

            def well(day):
                spared = math.exp(-theta["other_illness"] * max(day - zero, 0))
                return spared * (1 - theta["symptomatic_share"] * ill_by(day))

            return chance * (well(row["end"]) if onset is None else well(onset) - well(onset + 1))
        if self.tests or (self.on_status == "impute" and row["ill"] is None):
            return chance
        return chance * (1 - ill_by(row["end"]) if self.by_onset else ~is_infected)

    def _results(self, theta, row, time):
        chance = 1.0
        for name, test in self.tests.items():
            sensitivity, specificity = (
                theta.get(f"{key}[{name}]", test.get(key, 1))
                for key in ("sensitivity", "specificity")
            )
            curve = sensitivity if isinstance(sensitivity, dict) else {0: sensitivity}
            own = [row | swab for swab in self.swabs if swab["id"] == row["id"]]
            for taken in own if "table" in test else [row]:
                result, day = taken[test["result"]], taken[test["day"]] if "day" in test else 1e9
                if result is None or day is None or row["end"] <= day < 1e9:
                    continue
                shown = np.interp(day + 0.5 - time, list(curve), list(curve.values()), left=0)
                positive = np.maximum(shown, 1 - specificity)
                chance = chance * (positive if result else 1 - positive)
        return chance


def integrated(slow, theta, members, first=-12, last=12, step=1 / 6):
    """Integrate a household's likelihood over its times, by the midpoint rule.

    The result holds the likelihood, and each member's posterior chance of being infected, chance of
    being first, and mean of T and of T² over the times at which they are infected.
    """
    grid, size = np.arange(first, last, step) + step / 2, len(members)
    total, moments = 0.0, np.zeros((4, size))
    statuses = [(True,) if slow.is_certain(row) else (True, False) for row in members]
    for status, tilt in itertools.product(itertools.product(*statuses), (-1e-9, 1e-9)):
        axes = np.meshgrid(*(grid if s else [math.inf] for s in status), indexing="ij", sparse=True)
        times = [axis + tilt * seat for seat, axis in enumerate(axes)]  # The tilts split each tie.
        weight = slow.chance(theta, members, times) * step ** sum(status) / 2
        total, begin = total + weight.sum(), functools.reduce(np.minimum, times)
        for seat in np.flatnonzero(status):
            time = times[seat]
            for row, value in enumerate((1, time == begin, time, time**2)):
                moments[row, seat] += (weight * value).sum()
    return total, moments / total
