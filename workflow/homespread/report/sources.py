"""Reads the stored results behind tables and figures, and words the cautions that go with them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

from homespread.files import read_json
from homespread.inference.results import Draws, Summary, read_summary
from homespread.layout import CHECKS, DRAWS, ONWARD, TRACE, Layout
from homespread.report import numbers
from homespread.report.document import Cell
from homespread.report.labels import Labels, is_ratio, scale_of, split
from homespread.study.settings import RATIOS
from homespread.study.study import Study

NOT_CONVERGED = "This fit did not converge, so its estimates should not be relied on."
INTERVALS = "Estimates are posterior medians with central 95% intervals."
LAG_ZERO = (
    "This model lets cases with onset on the same day infect each other, which can inflate its "
    "likelihood. It is compared with no other."
)
_INESTIMABLE = {
    "confounded": (
        "The data cannot tell this parameter apart from others, or nobody was exposed in a way "
        "that bears on it."
    ),
    "no_cases": (
        "Nobody in this group fell ill, so the data bound the ratio from above only. The bound "
        "is the 97.5% posterior quantile."
    ),
    "no_reference_cases": (
        "Nobody in the reference group fell ill, so the data bound the ratio from below only. "
        "The bound is the 2.5% posterior quantile."
    ),
    "ridge": "The data identify only the ratio β/γ, not β or γ.",
}
CAUTIONS = {
    "mostly_prior": "The data say little about this parameter: its estimate is mostly its prior.",
    "upper_bound": "The posterior presses against the upper bound of its prior.",
    "beyond_follow_up": (
        "Part of the posterior puts most transmission after the end of follow-up, where the "
        'data cannot see it. Use narrower priors, such as "preset: weak", or fix the interval.'
    ),
    "inherited": "This is computed from a parameter whose estimate is shaped by its prior.",
}
_DERIVED_FROM = {"effectiveness": "susceptibility", "community_attack_rate": "community"}
_HEADLINES = (
    "secondary_attack_rate",
    "community_attack_rate",
    "serial_interval_mean",
    "serial_interval_sd",
    *RATIOS,
)


class Sources:
    """This gives a table or figure the study's stored results.

    `analysis` holds what was computed for that table or figure alone.
    """

    def __init__(self, study: Study, layout: Layout, analysis: Any = None) -> None:
        self.study, self.layout, self.analysis = study, layout, analysis
        self.labels = Labels(study)
        self.summary = cache(lambda variant: read_summary(layout.fit(variant)))
        self.checks = cache(lambda variant: read_json(layout.check(variant) / CHECKS))
        self.onward = cache(lambda variant: read_json(layout.check(variant) / ONWARD))
        self.recovery = cache(lambda name: read_json(layout.recovery(name)))

    def draws(self, variant: str) -> Draws:
        """Read the posterior draws of a variant's parameters."""
        return Draws.read(self.layout.fit(variant) / DRAWS)

    def trace(self, variant: str) -> Draws:
        """Read the stored trace of a variant's chains, which holds their log-posterior."""
        return Draws.read(self.layout.fit(variant) / TRACE)

    def quantity_names(self, variants: Iterable[str]) -> list[str]:
        """Return the name of each parameter and derived quantity that any of the variants has."""
        return list(dict.fromkeys(name for v in variants for name in quantities(self.summary(v))))

    def headline_names(self, variants: Iterable[str]) -> list[str]:
        """Return the names of the main quantities: attack rates, serial interval and ratios."""
        names = [
            n for n in self.quantity_names(variants) if not n.startswith("secondary_attack_rate[")
        ]
        return [name for base in _HEADLINES for name in names if split(name)[0] == base]

    def able_to_estimate(self, name: str, variants: Iterable[str]) -> list[str]:
        """Return the variants that converged and can estimate a quantity.

        The quantity must also mean in each what it does in the first variant that has it.
        """
        summaries = {v: s for v in variants if name in quantities(s := self.summary(v))}
        return [
            v
            for v, s in summaries.items()
            if s["converged"]
            and not why_inestimable(s, name)
            and self._same_meaning(name, s, next(iter(summaries.values())))
        ]

    def _same_meaning(self, name: str, one: Summary, other: Summary) -> bool:
        """Return whether a quantity has the same label and reference levels in two fits.

        A label holds a unit and a ratio's reference. A rate describes the reference contact.
        """
        if self.labels.parameter(name, one) != self.labels.parameter(name, other):
            return False
        base, inner = split(name)
        shared = [
            f"{role}[{column}]"
            for role in RATIOS
            for column in set(one["settings"][role]) & set(other["settings"][role])
            if base not in (*RATIOS, "effectiveness") or inner.startswith(f"{column}=")
        ]
        return base.startswith(("serial_interval", "weibull")) or all(
            one["references"].get(key) == other["references"].get(key) for key in shared
        )

    def heading(self, variant: str, text: str) -> Cell:
        """Return a variant's heading, with a note if its fit did not converge or allows lag 0."""
        summary = self.summary(variant)
        cell = (
            Cell(text) if summary["converged"] else Cell(f"{text} (not converged)", [NOT_CONVERGED])
        )
        lags = summary["settings"]["serial_interval"]["lags"]
        return cell.noting(LAG_ZERO) if lags and lags[0] == 0 else cell

    def headings(self, variants: list[str], chosen: dict[str, str]) -> list[Cell]:
        """Return each variant's heading with its notes, using the text in `chosen` where given."""
        return list(map(self.heading, variants, self.labels.headings(variants, chosen)))

    def undated(self, variants: Iterable[str]) -> list[str]:
        """Return a note for counts that need each case's day, if any variant imputes onsets."""
        summaries = map(self.summary, variants)
        return [
            "A case whose onset is missing counts among those simulated, not those observed."
        ] * any(s["imputed"] and s["settings"]["missing_onset"] == "impute" for s in summaries)

    def fully_dated(self, variant: str) -> list[str]:
        """Return a note that simulated trials lack no onsets, if the variant would impute them."""
        return [
            "No onset is missing in the simulated data, so a study that lacks some would be less "
            "precise."
        ] * (self.study.variants[variant].settings.missing_onset == "impute")

    def unconverged(self, variants: Iterable[str]) -> list[str]:
        """Return a note that names the variants whose fits did not converge, if there are any.

        It serves a figure, or a table that has no heading for each variant.
        """
        names = [self.labels.variant(v) for v in variants if not self.summary(v)["converged"]]
        more = f", and {len(names) - 10} more" if len(names) > 10 else ""
        return (
            [f"Not converged, and not to be relied on: {', '.join(names[:10])}{more}."]
            if names
            else []
        )


def quantities(summary: Summary) -> dict[str, dict[str, float]]:
    """Return the estimates of a fit's parameters and derived quantities, by name."""
    return {**summary["parameters"], **summary["derived"]}


def _made_from(summary: Summary, name: str) -> list[str]:
    """Return the parameters that set a derived quantity's level, or a parameter itself."""
    base, inner = split(name)
    if same := _DERIVED_FROM.get(base):
        return [name.replace(base, same, 1)]
    if base not in ("rate_at_size", "secondary_attack_rate", "rate_over_recovery"):
        return [name]
    rates = [p for p in summary["parameters"] if split(p)[0] in ("rate", "size_exponent")]
    if inner and "rate" not in rates:  # Each size has a rate, and the largest may share the last.
        return [f"rate[{inner}]"] if f"rate[{inner}]" in rates else rates[-1:]
    return rates


def why_inestimable(summary: Summary, name: str) -> str | None:
    """Return the code for why a parameter or derived quantity cannot be estimated, or None."""
    found = {summary["inestimable"].get(p) for p in _made_from(summary, name)} - {None}
    if split(name)[0] in ("secondary_attack_rate", "rate_over_recovery"):
        found -= {"ridge"}
    return min(found, default=None)


def why_cautious(summary: Summary, name: str) -> str | None:
    """Return the key in `CAUTIONS` for how the prior shapes a quantity's estimate, or None."""
    cautions: dict[str, str] = summary["cautions"]
    base, parts = split(name)[0], _made_from(summary, name)
    if parts == [name] or base == "effectiveness":
        return cautions.get(parts[0])
    if base == "secondary_attack_rate" and "beyond_follow_up" in cautions.values():
        return "beyond_follow_up"
    shaped = any(p in cautions and p not in summary["inestimable"] for p in parts)
    return "inherited" if shaped else None


def estimate_cell(summary: Summary, name: str, log: bool = False) -> Cell:
    """Return a cell with a quantity's estimate, or with the reason why it has none."""
    values, base = quantities(summary)[name], split(name)[0]
    if reason := why_inestimable(summary, name):
        bound = {"no_cases": ("<", "upper"), "no_reference_cases": (">", "lower")}.get(reason)
        text = "not identified" if reason == "ridge" else "not estimable"
        if bound and base in RATIOS and not log:
            text += f" ({bound[0]} {numbers.number(values[bound[1]], 2)})"
        return Cell(text, [_INESTIMABLE[reason]])
    if log and base in RATIOS:
        values = {key: math.log(values[key]) for key in ("median", "lower", "upper")}
    scale, unit = scale_of(name, summary)
    text = numbers.estimate(values, scale, 2 if base in RATIOS else 0, unit)
    caution = why_cautious(summary, name)
    return Cell(text, [CAUTIONS[caution]] if caution else [])


def profile_cell(summary: Summary, name: str, profile: dict[str, float], log: bool) -> Cell:
    """Return a cell with a maximum-likelihood estimate and its profile interval.

    A group with no cases still has an estimate, at 0, with a true interval.
    """
    if summary["inestimable"].get(name) == "confounded":
        return Cell("not estimable", [_INESTIMABLE["confounded"]])
    ratio = is_ratio(name)
    if log and ratio:
        profile = {key: math.log(value) if value else -math.inf for key, value in profile.items()}
    cell = Cell(
        numbers.estimate(profile, scale_of(name, summary)[0], 2 * ratio, scale_of(name, summary)[1])
    )
    group = "rate" if name == "secondary_rate" else "effects" if ratio else split(name)[0]
    at_bound = profile["upper"] == summary["settings"]["priors"].get(group, {}).get("upper")
    return cell.noting("The interval stops at the prior's upper bound.") if at_bound else cell
