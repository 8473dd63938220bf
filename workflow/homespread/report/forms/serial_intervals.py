"""Holds the words for each form of serial interval."""

from __future__ import annotations

from homespread.errors import counted, in_full, listing
from homespread.report.forms.words import Formula, FormWords, Naming
from homespread.report.papers import DAHLGREN
from homespread.study.forms.serial_interval import (
    SCALE,
    SHAPE,
    SerialIntervalKeys,
)


class SerialIntervalWords(FormWords):
    """The words for one form of serial interval."""

    usual_rows: tuple[str, ...] = ()
    """A comparison table shows these groups of rows without being asked."""

    def sentence(self, interval: SerialIntervalKeys, named: Naming) -> str:
        """Describe the form for the methods section."""
        raise NotImplementedError

    def equation(self, interval: SerialIntervalKeys) -> Formula | None:
        """Return the formula of f(u), or None if the sentence says it all."""
        return None


class ShapeAndScaleWords(SerialIntervalWords):
    """The words for any distribution with a shape and a scale."""

    priors = {SHAPE.key: "serial interval's shape k", SCALE.key: "serial interval's scale s"}
    symbols = {
        "S(x)": "Share of the serial interval's distribution that lies beyond x days",
        "k, s": "Shape and scale of that distribution",
    }
    distribution: str
    """The methods section calls the distribution by this name."""
    survival: str
    """This is the formula of S(x), in the scale s and the shape k."""
    labels = {SHAPE.key: "Serial interval's shape", SCALE.key: "Serial interval's scale, days"}

    def equation(self, interval: SerialIntervalKeys) -> Formula:
        before, after = ("u − 1", "u") if interval.origin else ("u", "u + 1")
        return Formula(f"f(u) = S({before}) − S({after}),  S(x) = {self.survival}")

    def sentence(self, interval: SerialIntervalKeys, named: Naming) -> str:
        start = "the day after" if interval.origin else "the day of"
        lags = "from 1 day"
        if interval.lags:
            lags = f"from {interval.first_lag} to {counted(interval.lags[1], 'day')}"
        text = (
            f"The serial interval followed a {self.distribution} distribution in whole days, "
            f"counted from {start} the infector's onset. A case could cause illness {lags} after "
            "their own onset."
        )
        if interval.first_lag > interval.origin or interval.lags:
            text += " Other days had no weight, and the rest were not rescaled."
        if interval.by:
            text += f" The distribution had a scale for each level of {named(interval.by)} in the "
            text += "infector."
        return text


class ExponentialRecoveryWords(SerialIntervalWords):
    """The words for the form `exponential`."""

    priors = {"recovery": "recovery rate γ"}
    labels = {"recovery": "Recovery rate γ, per day", "rate_over_recovery": "Ratio β/γ"}
    usual_rows = ("recovery",)
    symbols = {"γ": "Recovery rate: the daily rate at which a case's infectiousness falls"}
    citation = DAHLGREN

    def equation(self, interval: SerialIntervalKeys) -> Formula:
        return Formula("f(u) = (exp(−γ (u − 1)) − exp(−γ u)) / γ")

    def sentence(self, interval: SerialIntervalKeys, named: Naming) -> str:
        return (
            "A case's infectiousness fell exponentially from the day after their onset, at a rate "
            "that stands for recovery."
        )


class FixedIntervalWords(SerialIntervalWords):
    """The words for the form `fixed`."""

    def sentence(self, interval: SerialIntervalKeys, named: Naming) -> str:
        shares = [in_full(share) for share in interval.probabilities]
        return (
            "We took the serial interval as known. From 1 day after the infector's onset, its "
            f"daily probabilities were {listing(shares, len(shares))}."
        )


class GammaIntervalWords(ShapeAndScaleWords):
    """The words for the form `gamma`."""

    distribution = "gamma"
    survival = "Γ(k, x / s) / Γ(k)"
    symbols = {**ShapeAndScaleWords.symbols, "Γ": "Gamma function, upper incomplete or complete"}


class LognormalIntervalWords(ShapeAndScaleWords):
    """The words for the form `lognormal`."""

    distribution = "lognormal"
    survival = "1 − Φ(k log(x / s))"
    symbols = {**ShapeAndScaleWords.symbols, "Φ": "Standard normal distribution function"}


class WeibullWords(ShapeAndScaleWords):
    """The words for the form `weibull`."""

    priors = {"weibull_shape": "Weibull shape k", "weibull_scale": "Weibull scale s"}
    distribution = "Weibull"
    survival = "exp(−(x / s)^{k})"
    labels = {"weibull_shape": "Weibull shape", "weibull_scale": "Weibull scale, days"}


WORDS: dict[str, SerialIntervalWords] = {
    "exponential": ExponentialRecoveryWords(),
    "fixed": FixedIntervalWords(),
    "gamma": GammaIntervalWords(),
    "lognormal": LognormalIntervalWords(),
    "weibull": WeibullWords(),
}
