"""The likelihood of a whole random study: its exclusions, its imputation and its slow formula.

It imports nothing from homespread. It leaves out the constant that the observed covariates add
under imputation.
"""

import itertools
import math
from collections import defaultdict

from oracles.slow_final_size import slow_log_likelihood
from oracles.slow_onsets import SlowOnsets
from oracles.slow_rates import CONDITIONS
from support.random_studies import SERIES


class SlowStudy:
    def __init__(self, rows, settings, design):
        self.settings, self.design = settings, design
        self.has_days = settings["likelihood"] == "onsets"
        self.is_any_case = settings.get("ascertainment", {}).get("form") == "any_case"
        self.has_index = design != "cohort" and not self.is_any_case
        on_status = settings.get("missing_status", "impute")
        self.on_status = "not_ill" if "tests" in settings else on_status
        self.imputes_onsets = self.has_days and settings.get("missing_onset") != "exclude"
        self.rule = dict(settings.get("follow_up", {}))
        self.until = (
            math.inf if self.rule.get("until", "complete") == "complete" else self.rule["until"]
        )
        grouped = defaultdict(list)
        for row in rows:
            own = {
                "index": row["index"] * self.has_index,
                "last_day": min(row["last_day"], self.until),
            }
            grouped[row["household"]].append(row | own)
        households = [members for members in grouped.values() if self._is_chosen(members)]
        if self.has_index and any(self._is_enrolled_late(members) for members in households):
            self.rule.setdefault("from", "recruitment")
        self.from_index = self.has_index and self.rule.get("from") != "recruitment"
        self.settings = settings | {"follow_up": self.rule, "missing_status": self.on_status}
        self.households = [m for m in households if self._is_kept(m) and self._is_in_time(m)]
        if self.has_days:
            self._follow()

    def _zero(self, members):
        onsets = (row["onset"] for row in members if row["index"] and row["onset"] is not None)
        return min(onsets, default=None)

    def _is_enrolled_late(self, members):
        zero = self._zero(members)
        return zero is not None and any(r["recruitment"] > zero for r in members if not r["index"])

    def _is_in_time(self, members):
        """Say whether follow-up had begun when the data end, or for final sizes had finished."""
        if self.until == math.inf:
            return True
        if not self.has_days:
            zero = self._zero(members)
            return zero is not None and zero + self.rule["days"] <= self.until
        followed = [row for row in members if not (row["index"] or self._is_ignored(row))]
        return min((self._window(r, members).start for r in followed), default=0) <= self.until

    def _follow(self):
        """Apply the rules on days, to one completion of each household."""
        filled = [next(self._completions(members, {}), (0, []))[1] for members in self.households]
        rows = [row for members in filled for row in members]
        self.onsets = SlowOnsets(
            rows,
            self.settings | {"missing_status": "ignore"},
            self.design,
            {"dosed": "dose"},
            SERIES,
        )
        self.households = [
            m for m in self.households if m[0]["household"] in self.onsets.households
        ]
        dated = (
            person.onset
            for members in self.households
            for row, person in zip(
                members, self.onsets.households[members[0]["household"]], strict=True
            )
            if self._is_case(row) and row["onset"] is not None and person.onset is not None
        )
        self.onsets.earliest_onset = min(dated, default=0)

    def _is_case(self, row):
        return row["index"] or row["ill"] == 1

    def _is_ignored(self, row):
        return self.on_status == "ignore" and row["ill"] is None and not row["index"]

    def _is_in_doubt(self, row):
        return self.on_status == "impute" and row["ill"] is None and not row["index"]

    def _is_chosen(self, members):
        lacks_a_status = any(row["ill"] is None and not row["index"] for row in members)
        return not (
            ("include" in self.settings and not members[0]["wanted"])
            or (self.on_status == "exclude" and lacks_a_status)
            or (self.is_any_case and not any(map(self._is_case, members)))
        )

    def _needs(self, row):
        """List the columns without which this person's household is excluded."""
        settings, needed = self.settings, []
        if self._is_ignored(row):
            return []
        if settings.get("missing_covariates") == "exclude":
            may_infect = self._is_case(row) or self._is_in_doubt(row) or "tests" in settings
            may_infect = may_infect or settings.get("ascertainment", {}).get("probability", 1) < 1
            needed += [] if row["index"] else settings.get("susceptibility", [])
            needed += settings.get("infectivity", []) * bool(may_infect)
        needed += ["onset"] * (
            self.has_days and self._is_case(row) and (row["index"] or not self.imputes_onsets)
        )
        return [column for column in needed if column != "dosed"]

    def _is_kept(self, members):
        is_shared = self.settings.get("size", {}).get("form") == "shared"
        lacks_a_pair = any(
            CONDITIONS[text](source, contact) is None
            for text in self.settings.get("pairs", {}).values()
            for source, contact in itertools.permutations(members, 2)
            if not (contact["index"] or self._is_ignored(contact))
            and (is_shared or not self._is_ignored(source))
        )
        return not (
            any(row[column] is None for row in members for column in self._needs(row))
            or lacks_a_pair
        )

    def _window(self, row, members):
        """List someone's days at risk."""
        if self.design == "cohort":
            return range(row["first_day"], row["last_day"] + 1)
        zero = self._zero(members)
        last = min(row["last_day"], zero + self.rule.get("days", math.inf))
        return range(zero + 1 if self.from_index else row["recruitment"] + 1, last + 1)

    def _outcomes(self, row, members):
        """List the changes that give someone a status and an onset. A blank status is ignored."""
        if not self.has_days or row["index"] or self._is_ignored(row):
            return [{}]
        days, onset = self._window(row, members), row["onset"]
        if self._is_in_doubt(row):
            if onset is not None and onset < days.start:
                return [{}]
            ill = [{"ill": 1, "onset": day} for day in days if onset in (None, day)]
            return [
                outcome | {"in doubt": True} if ill else outcome for outcome in [{"ill": 0}, *ill]
            ]
        if row["ill"] == 1 and onset is None:
            return [
                {"onset": day} for day in range(days.start - self.from_index, days.stop) if days
            ]
        return [{"ill": row["ill"] or 0}]

    def _completions(self, members, theta):
        """Yield the chance of each way to fill in a household's covariates, and its rows so."""
        options = []
        for row in members:
            prefix = "index_" * row["index"] + "prevalence[child="
            share = next(
                (
                    v if k.endswith(("=1]", "=true]")) else 1 - v
                    for k, v in theta.items()
                    if k.startswith(prefix)
                ),
                0.5,
            )
            children = {row["child"]: 1} if row["child"] is not None else {0: 1 - share, 1: share}
            options.append(
                [
                    (p, row | {"child": child} | outcome)
                    for child, p in children.items()
                    for outcome in self._outcomes(row, members)
                ]
            )
        for choice in itertools.product(*options):
            yield math.prod(p for p, _ in choice), [row for _, row in choice]

    def _given_the_rows(self, rows, theta):
        if not self.has_days:
            return math.exp(slow_log_likelihood(rows, self.settings, theta, digits=60))
        people = self.onsets.follow(rows)
        chance = math.exp(self.onsets.members_log_likelihood(theta, people))
        if "coprimary" in theta:
            zero = min(row["onset"] for row in rows if row["index"])
            for person in (person for person in people if not person.row["index"]):
                if person.onset == zero:
                    chance *= theta["coprimary"]
                elif person.window and "in doubt" not in person.row:
                    chance *= 1 - theta["coprimary"]
        return chance

    def log_likelihood(self, theta):
        chances = [
            sum(
                p * self._given_the_rows(rows, theta)
                for p, rows in self._completions(members, theta)
            )
            for members in self.households
        ]
        return sum(math.log(chance) if chance > 1e-45 else -math.inf for chance in chances)
