"""The part of the rate that depends on the household and the pair, straight from its definition.

It imports nothing from homespread. Each condition that a test may use is written here twice: as a
study file gives it, and as a function of the source's and the contact's rows. None is missing.
"""

import math


def _and(*values):
    return False if False in values else None if None in values else True


def _or(*values):
    return True if True in values else None if None in values else False


def _is(row, column, value):
    return None if row[column] is None else row[column] == value


CONDITIONS = {
    "contact(child)": lambda s, c: _is(c, "child", 1),
    "source(child)": lambda s, c: _is(s, "child", 1),
    "source(child) and contact(not child)": lambda s, c: _and(
        _is(s, "child", 1), _is(c, "child", 0)
    ),
    "between(child, child)": lambda s, c: _and(_is(s, "child", 1), _is(c, "child", 1)),
    'between(kind == "a", child)': lambda s, c: _or(
        _and(s["kind"] == "a", _is(c, "child", 1)), _and(_is(s, "child", 1), c["kind"] == "a")
    ),
    "source(kind) == contact(kind)": lambda s, c: s["kind"] == c["kind"],
    'source(kind == "a") and contact(kind != "a")': lambda s, c: s["kind"] == "a" != c["kind"],
    "source(age) - contact(age) > 0.2": lambda s, c: s["age"] - c["age"] > 0.2,
    'site == "north" and source(age) < contact(age)': lambda s, c: (
        c["site"] == "north" and s["age"] < c["age"]
    ),
}


class Rates:
    """The rates in one household, for people whose susceptibility and infectivity are 1."""

    def __init__(self, rows, settings, theta):
        self.rows, self.theta, self.pairs = rows, theta, settings.get("pairs", {})
        self.size = settings.get("size", {"form": "constant"})
        self.has_unseen = settings.get("likelihood") == "infections"
        self.n = rows[0][settings["members"]] if "members" in settings else len(rows)

    def weight(self, source, contact):
        return math.prod(
            self.theta[f"pair[{name}]"]
            for name, text in self.pairs.items()
            if CONDITIONS[text](source, contact)
        )

    def between(self, source, contact, rate="rate"):
        n, form, delta = (
            self.n,
            self.size.get("form", "constant"),
            self.theta.get("size_exponent", 0),
        )
        if not (weight := self.weight(source, contact)):
            return 0
        if form == "per_size":
            pool = self.size.get("pool_from", math.inf)
            # A size in which no case exposed anyone has no rate. Any value must then give the
            # same, unless an unseen infection does the exposing, at the nearest size's rate.
            rates = {int(k[5:].strip("+]")): v for k, v in self.theta.items() if k[:5] == "rate["}
            if self.has_unseen:
                return weight * rates[min(sorted(rates), key=lambda k: abs(k - min(n, pool)))]
            return weight * rates.get(min(n, pool), 1)
        others = sum(self.weight(row, contact) for row in self.rows if row is not contact)
        factors = {
            "constant": 1,
            "frequency": 1 / n,
            "power_a": (3 / n) ** delta,
            "power_b": (2 / (n - 1)) ** delta,
            "exponential": math.exp(-delta * (n - 3)),
            "shared": (others + n - len(self.rows)) ** -delta,
        }
        return weight * self.theta[rate] * factors[form]
