"""The final-size likelihood, from the triangular equations in 400-digit arithmetic.

It imports nothing from homespread. Rows are dicts with the columns household, index, ill and
any covariates. Settings are a `baseline` section. Parameters go by the names that a fit reports.
"""

import itertools
import math
from collections import Counter, defaultdict

import mpmath
from mpmath import mpf


def slow_log_likelihood(rows, settings, theta):
    households = defaultdict(list)
    for row in rows:
        households[row["household"]].append(row)
    with mpmath.workdps(400):
        chances = [_chance(members, settings, theta) for members in households.values()]
        return float(sum(map(mpmath.log, chances)))


def _chance(members, settings, theta):
    """That exactly these members were infected."""
    traits = [(_traits(row, len(members), settings, theta), row) for row in members]
    index_rates = [rate for (rate, _, _), row in traits if row["index"]]
    at_risk = Counter(kind for kind, row in traits if not row["index"])
    ill = Counter(kind for kind, row in traits if row["ill"] and not row["index"])
    n, final = list(at_risk.values()), tuple(ill[kind] for kind in at_risk)
    rates, susceptibilities, hazards = zip(*at_risk, strict=True)
    exponential = settings.get("infectious_period") == "exponential"

    def phi(s):
        return 1 / (1 + s) if exponential else mpmath.exp(-s)

    chances = {}
    for j in _up_to(final):
        left = [size - count for size, count in zip(n, j, strict=True)]
        exposed = mpmath.fdot(left, susceptibilities)
        given = mpmath.exp(-mpmath.fdot(left, hazards))
        given *= mpmath.fprod(phi(rate * exposed) for rate in index_rates)
        escapes = [phi(rate * exposed) for rate in rates]
        divisors = {w: given * mpmath.fprod(map(pow, escapes, w)) for w in _up_to(j)}
        known = sum(_ways(n, j, w) * chances[w] / divisors[w] for w in divisors if w != j)
        chances[j] = (math.prod(map(math.comb, n, j)) - known) * divisors[j]
    return chances[final] / math.prod(map(math.comb, n, final))


def _up_to(counts):
    return itertools.product(*(range(count + 1) for count in counts))


def _ways(n, j, w):
    return math.prod(math.comb(a - c, b - c) for a, b, c in zip(n, j, w, strict=True))


def _traits(row, n, settings, theta):
    """The rate at which a person would transmit, their susceptibility, and −log B."""

    def ratio(role):
        return mpmath.fprod(
            theta.get(f"{role}[{name}={row[name]}]", 1)  # The reference level has no parameter.
            if isinstance(row[name], str)
            else mpf(theta[f"{role}[{name}]"]) ** row[name]
            for name in settings.get(role, ())
        )

    secondary = "same" if row["index"] else settings.get("secondary", "same")
    rate = 0 if secondary == "none" or n == 1 else _g(n, secondary, settings, theta)
    community, hazard = settings.get("community", {}), mpf(0)
    if community.get("form") != "none":
        by = community.get("by")
        hazard = mpf(theta[f"community[{by}={row[by]}]" if by else "community"])
        hazard *= ratio("susceptibility") if community.get("susceptibility") else 1
    return rate * ratio("infectivity"), ratio("susceptibility"), hazard


def _g(n, secondary, settings, theta):
    form = settings.get("size", {}).get("form", "constant")
    if form == "per_size":
        return theta[f"rate[{n}]"]
    delta = theta.get("size_exponent", 0)
    factors = {
        "constant": 1,
        "frequency": 1 / n,
        "power_a": (3 / n) ** delta,
        "power_b": (2 / (n - 1)) ** delta,
        "exponential": math.exp(-delta * (n - 3)),
    }
    return theta["rate" if secondary == "same" else "secondary_rate"] * factors[form]


def outcome(name, ill, index=1, **columns):
    """A household's rows, with its index cases first. `ill` has a 0 or 1 for each other member.

    A column has a value for each member.
    """
    return [
        {"household": name, "index": int(i < index), "ill": case}
        | {column: values[i] for column, values in columns.items()}
        for i, case in enumerate([1] * index + list(ill))
    ]
