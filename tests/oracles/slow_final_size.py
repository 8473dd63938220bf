"""The final-size likelihood, from the triangular equations in 400-digit arithmetic.

It imports nothing from homespread. Rows are dicts with the columns household, index, ill and
any covariates or results. A missing `ill` is imputed or ignored, as the settings say. Settings are
a `baseline` section. Parameters go by the names that a fit reports.
"""

import itertools
import math
from collections import Counter, defaultdict

import mpmath
from mpmath import mpf
from oracles.slow_rates import Rates


def slow_log_likelihood(rows, settings, theta, digits=400):
    households = defaultdict(list)
    for row in rows:
        households[row["household"]].append(row)
    with mpmath.workdps(digits):
        chances = [_chance(members, settings, theta) for members in households.values()]
        return float(sum(map(mpmath.log, chances)))


def _chance(members, settings, theta):
    """The chance of what was seen: a sum over how many of each group of like members were ill."""
    household = _Household(members, settings, theta)
    groups = Counter(
        (kind, *_if_spared_and_infected(row, settings, theta))
        for kind, rows in enumerate(household.types)
        for row in rows
    )
    seen = _total(household, groups)
    found = settings.get("ascertainment", {})
    if found.get("form") != "any_case":
        return seen

    def chance_found(cases):
        return 1 - (1 - mpf(found.get("probability", 1))) ** cases

    is_known = [_is_known(rows[0], settings) for rows in household.types]
    anything = {(kind, 1, 1): len(rows) for kind, rows in enumerate(household.types)}
    ever = _total(household, anything, lambda ill: chance_found(mpmath.fdot(ill, is_known)))
    return seen * chance_found(sum(row["ill"] == 1 for row in members)) / ever


def _total(household, groups, weigh=lambda ill: 1):
    total = 0
    ranges = [
        range(count * (not spared), count * bool(infected) + 1)
        for (_, spared, infected), count in groups.items()
    ]
    for counts in itertools.product(*ranges):
        ill, weight = [0] * len(household.types), mpf(1)
        for ((kind, spared, infected), count), m in zip(groups.items(), counts, strict=True):
            ill[kind] += m
            weight *= math.comb(count, m) * infected**m * spared ** (count - m)
        total += weight * weigh(ill) * household.exactly(tuple(ill))
    return total


def _is_known(row, settings):
    return row["ill"] is not None or settings.get("missing_status") != "impute"


def _if_spared_and_infected(row, settings, theta):
    """The chance of what is known of one person, under each status."""
    if not settings.get("tests"):
        return (int(not row["ill"]), int(bool(row["ill"]))) if _is_known(row, settings) else (1, 1)
    spared = infected = mpf(1)
    for name, test in settings["tests"].items():
        sensitivity, specificity = (
            mpf(theta.get(f"{key}[{name}]", test.get(key, 1)))
            for key in ("sensitivity", "specificity")
        )
        if (result := row[test["result"]]) is not None:
            infected *= sensitivity if result else 1 - sensitivity
            spared *= 1 - specificity if result else specificity
    return spared, infected


class _Household:
    """Members are of one type only if their rows match in all but the outcomes."""

    def __init__(self, members, settings, theta):
        self.settings, self.theta = settings, theta
        self.rates = Rates(members, settings, {name: mpf(value) for name, value in theta.items()})
        has_index = settings.get("ascertainment", {}).get("form") != "any_case"
        self.index = [row for row in members if has_index and row["index"]]
        outcomes = {"ill", "index", *(t["result"] for t in settings.get("tests", {}).values())}
        ignores = settings.get("missing_status") == "ignore" and not settings.get("tests")
        types = defaultdict(list)
        for row in members:
            if not (has_index and row["index"]) and not (ignores and row["ill"] is None):
                traits = tuple(value for column, value in row.items() if column not in outcomes)
                types[traits, _is_known(row, settings)].append(row)
        self.types = list(types.values())
        self.n = [len(rows) for rows in self.types]
        self.from_index = [self._to_each_type(row, True) for row in self.index]
        self.from_type = [self._to_each_type(rows[-1], False) for rows in self.types]
        self.hazards = [self._community(rows[0]) for rows in self.types]
        self.chances = {}

    def _to_each_type(self, source, is_index):
        secondary = "same" if is_index else self.settings.get("secondary", "same")
        return [
            0
            if secondary == "none" or rows[0] is source
            else self.rates.between(
                source, rows[0], "rate" if secondary == "same" else "secondary_rate"
            )
            * self._ratio("infectivity", source)
            * self._ratio("susceptibility", rows[0])
            for rows in self.types
        ]

    def _ratio(self, role, row):
        return mpmath.fprod(
            self.theta.get(f"{role}[{name}={row[name]}]", 1)  # The reference has no parameter.
            if isinstance(row[name], str)
            else mpf(self.theta[f"{role}[{name}]"]) ** row[name]
            for name in self.settings.get(role, ())
        )

    def _community(self, row):
        community = self.settings.get("community", {})
        if community.get("form") == "none":
            return 0
        by = community.get("by")
        hazard = mpf(self.theta[f"community[{by}={row[by]}]" if by else "community"])
        return hazard * (
            self._ratio("susceptibility", row) if community.get("susceptibility") else 1
        )

    def _phi(self, s):
        period = self.settings.get("infectious_period", "fixed")
        if period == "fixed":
            return mpmath.exp(-s)
        k = mpf({"exponential": 1, "gamma": self.theta.get("dispersion")}[period])
        return (1 + s / k) ** -k

    def exactly(self, final):
        """The chance that one given set, with so many of each type, is the set infected."""
        n, chances = self.n, self.chances
        for j in (j for j in _up_to(final) if j not in chances):
            left = [size - count for size, count in zip(n, j, strict=True)]
            given = mpmath.exp(-mpmath.fdot(left, self.hazards))
            given *= mpmath.fprod(self._phi(mpmath.fdot(left, rates)) for rates in self.from_index)
            escapes = [self._phi(mpmath.fdot(left, rates)) for rates in self.from_type]
            divisors = {w: given * mpmath.fprod(map(pow, escapes, w)) for w in _up_to(j)}
            known = sum(_ways(n, j, w) * chances[w] / divisors[w] for w in divisors if w != j)
            chances[j] = (math.prod(map(math.comb, n, j)) - known) * divisors[j]
        return chances[final] / math.prod(map(math.comb, n, final))


def _up_to(counts):
    return itertools.product(*(range(count + 1) for count in counts))


def _ways(n, j, w):
    return math.prod(math.comb(a - c, b - c) for a, b, c in zip(n, j, w, strict=True))


def outcome(name, ill, index=1, **columns):
    """A household's rows, with its index cases first. `ill` has a 0 or 1 for each other member.

    A column has a value for each member.
    """
    return [
        {"household": name, "index": int(i < index), "ill": case}
        | {column: values[i] for column, values in columns.items()}
        for i, case in enumerate([1] * index + list(ill))
    ]
