"""The likelihood of a whole random study: its exclusions, its imputation and its slow formula.

It imports nothing from homespread. It leaves out the constant that the observed covariates add
under imputation.
"""

import itertools
import math
from collections import defaultdict

from support.random_studies import SERIES
from support.slow_final_size import slow_log_likelihood
from support.slow_onsets import SlowOnsets
from support.slow_rates import CONDITIONS


class SlowStudy:
    def __init__(self, rows, settings, design):
        self.settings, self.design = settings, design
        self.has_days = settings["likelihood"] == "onsets"
        self.is_any_case = settings.get("ascertainment", {}).get("form") == "any_case"
        self.has_index = design != "cohort" and not self.is_any_case
        self.on_status = "not_ill" if "tests" in settings else settings.get("missing_status")
        self.imputes_onsets = self.has_days and settings.get("missing_onset") == "impute"
        self.from_index = (
            self.has_index and settings.get("follow_up", {}).get("from") != "recruitment"
        )
        grouped = defaultdict(list)
        for row in rows:
            grouped[row["household"]].append(row | {"index": row["index"] * self.has_index})
        self.households = [members for members in grouped.values() if self._is_kept(members)]
        if self.has_days:
            self._follow()

    def _follow(self):
        """Apply the rules on days, to one completion of each household."""
        filled = [next(self._completions(members, {}), (0, []))[1] for members in self.households]
        rows = [row for members in filled for row in members]
        self.onsets = SlowOnsets(rows, self.settings, self.design, {"dosed": "dose"}, SERIES)
        self.households = [
            m for m in self.households if m[0]["household"] in self.onsets.households
        ]
        dated = (
            person.onset
            for members in self.households
            for row, person in zip(
                members, self.onsets.households[members[0]["household"]], strict=True
            )
            if row["onset"] is not None and person.onset is not None
        )
        self.onsets.earliest_onset = min(dated, default=0)

    def _is_case(self, row):
        return row["index"] or row["ill"] == 1

    def _is_ignored(self, row):
        return self.on_status == "ignore" and row["ill"] is None and not row["index"]

    def _needs(self, row):
        """List the columns without which this person's household is excluded."""
        settings, needed = self.settings, []
        if self._is_ignored(row):
            return []
        if settings.get("missing_covariates") != "impute":
            needed += [] if row["index"] else settings.get("susceptibility", [])
            needed += settings.get("infectivity", []) * (self._is_case(row) or not self.has_days)
        needed += ["onset"] * (
            self.has_days and self._is_case(row) and (row["index"] or not self.imputes_onsets)
        )
        needed += ["ill"] * (self.on_status == "exclude" and not row["index"])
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
            ("include" in self.settings and not members[0]["wanted"])
            or (self.is_any_case and not any(map(self._is_case, members)))
            or any(row[column] is None for row in members for column in self._needs(row))
            or lacks_a_pair
        )

    def _days(self, row, members):
        """List the days on which a case with no onset may have fallen ill."""
        if self.design == "cohort":
            return range(row["first_day"], row["last_day"] + 1)
        zero = min(other["onset"] for other in members if other["index"])
        last = min(row["last_day"], zero + self.settings.get("follow_up", {}).get("days", math.inf))
        first = zero + 1 if self.from_index else row["recruitment"] + 1
        return range(first - self.from_index, last + 1) if first <= last else range(0)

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
            is_undated = self.has_days and self._is_case(row) and row["onset"] is None
            days = self._days(row, members) if is_undated else [row["onset"]]
            options.append(
                [
                    (p, row | {"child": child, "onset": day})
                    for child, p in children.items()
                    for day in days
                ]
            )
        for choice in itertools.product(*options):
            yield math.prod(p for p, _ in choice), [row for _, row in choice]

    def _given_the_rows(self, rows, theta):
        if not self.has_days:
            return math.exp(slow_log_likelihood(rows, self.settings, theta, digits=60))
        people = self.onsets.follow(rows)
        chance = math.exp(self.onsets.members_log_likelihood(theta, people))
        if self.imputes_onsets and self.from_index:
            zero = min(row["onset"] for row in rows if row["index"])
            for person in (person for person in people if not person.row["index"]):
                if person.onset == zero:
                    chance *= theta["coprimary"]
                elif person.window:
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
