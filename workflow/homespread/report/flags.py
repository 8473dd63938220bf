"""Says why an estimate is no finding, or needs care, and puts estimates into cells accordingly."""

from __future__ import annotations

import math
from typing import Any

from homespread.errors import in_full
from homespread.inference.results import Summary
from homespread.report import numbers
from homespread.report.document import Cell
from homespread.report.numbers import NONE
from homespread.report.quantities import interval_text, is_ratio, scale_of, value_text
from homespread.study.forms.duration import BEFORE_ONSET, GENERATION_MEAN, GENERATION_SD
from homespread.study.quantities import kind_of, split
from homespread.study.quantity import Subject

TWO_MODES, NO_TRANSMISSION, BETTER_FIT = "two_modes", "no_transmission", "better_fit"
_MODES_NOTE = (
    "The posterior has two separate modes, which disagree on this quantity. The section on fits "
    "with two modes describes them."
)
WHOLE_CASES = (
    "This counts whole cases of this study. Its interval holds the doubt about their sources, and "
    "not how another study's cases might differ."
)
_UPPER_BOUND = "It therefore gives only an upper bound, which is its 97.5% quantile."
_FIXED = "The model's assumptions fix this value, so it has no interval."
_HELD = "This parameter was held at this value, and not estimated."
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
    "no_cases_in_either": "Nobody fell ill in this group or in the reference group.",
    "ridge": "The data identify neither β nor γ. At most they inform the ratio β/γ.",
    TWO_MODES: _MODES_NOTE,
}
CAUTIONS = {
    "mostly_prior": "The data say little about this parameter: its estimate is mostly its prior.",
    "upper_bound": "The posterior presses against the upper bound of its prior.",
    "beyond_follow_up": (
        "Part of the posterior puts most transmission after the end of follow-up, where the "
        "data cannot see it. Weakly informative priors, or a fixed serial interval, avoid this."
    ),
    "inherited": "This is computed from a parameter whose estimate is shaped by its prior.",
    TWO_MODES: _MODES_NOTE,
    NO_TRANSMISSION: (
        "The posterior attributes no case to transmission at home: nearly all its draws fit as "
        "well with none."
    ),
    BETTER_FIT: (
        "This rests on the prior, which gives almost no weight to values that fit the data clearly "
        "better."
    ),
}
_DERIVED_FROM = {"effectiveness": "susceptibility", "community_attack_rate": "community"}


def quantities(summary: Summary) -> dict[str, dict[str, Any]]:
    """Return the estimates of a fit's parameters and derived quantities, by name."""
    return {**summary["parameters"], **summary["derived"]}


def allows_lag_zero(summary: Summary) -> bool:
    """Return whether a fit lets cases with onset on the same day infect each other."""
    lags = summary["settings"]["serial_interval"]["lags"]
    return bool(lags) and lags[0] == 0


def why_no_dic(summary: Summary) -> str | None:
    """Return why a fit's DIC is not to be shown, or None if it may be."""
    if summary["dic_reliable"] is False:
        return "The effective number of parameters is negative, so the DIC means nothing here."
    if summary["modes"]:
        return "The posterior has two separate modes, so the DIC means nothing here."
    return None


def _made_from(summary: Summary, name: str) -> list[str]:
    """Return the parameters that set a derived quantity's level, or a parameter itself."""
    base, inner = split(name)
    if same := _DERIVED_FROM.get(base):
        return [name.replace(base, same, 1)]
    if kind_of(name).subject == Subject.PERIOD:
        return [p for p in summary["parameters"] if kind_of(p).subject == Subject.PERIOD]
    if base == "average_community_attack_rate":
        return [p for p in summary["parameters"] if kind_of(p).name == "community"]
    if kind_of(name).subject != Subject.TRANSMISSION or name in summary["parameters"]:
        return [name]
    rates = [p for p in summary["parameters"] if kind_of(p).name in ("rate", "size_exponent")]
    if inner and "rate" not in rates:  # Each size has a rate, and the largest may share the last.
        return [f"rate[{inner}]"] if f"rate[{inner}]" in rates else rates[-1:]
    return rates


def why_inestimable(summary: Summary, name: str) -> str | None:
    """Return the code for why a parameter or derived quantity cannot be estimated, or None."""
    base, reasons = kind_of(name).name, summary["inestimable"]
    found = {reasons.get(p) for p in _made_from(summary, name)} - {None}
    if base.endswith("secondary_attack_rate") or base == "rate_over_recovery":
        found -= {"ridge"}
    elif kind_of(name).subject == Subject.TIMING:
        found |= {"ridge"} & set(reasons.values())
    if base.startswith("average") and "confounded" in map(reasons.get, filter(is_ratio, reasons)):
        return None  # The data fix each person's own risk, however rates and ratios share it out.
    if found == {"ridge"} and any(not mode["on_a_ridge"] for mode in summary["modes"]):
        return TWO_MODES
    return min(found, default=None)


def modes_disagree(summary: Summary, name: str) -> bool:
    """Return whether a fit has two modes, and one's median lies outside the other's interval."""
    found = [quantities(mode)[name] for mode in summary["modes"]]
    return any(not a["lower"] <= b["median"] <= a["upper"] for a in found for b in found)


def misses_a_better_fit(summary: Summary) -> bool:
    """Return whether the prior leaves almost no draws where the likelihood is highest."""
    return bool(summary["better_fit"]) and not summary["modes"]


def _is_cut_off(summary: Summary, name: str) -> bool:
    """Return whether a prior shapes what sets the serial interval, or the share before onset."""
    base, inner = split(name)
    mean, sd = GENERATION_MEAN.key + name.removeprefix(base), GENERATION_SD.key
    made_from = {
        "serial_interval_mean": [mean],
        "serial_interval_sd": [sd],
        BEFORE_ONSET: [mean, sd],
    }
    if summary["cautions"].keys() & set(made_from.get(base, ())):
        return True
    held = [split(p) for p, why in summary["cautions"].items() if why == "upper_bound"]
    return any(
        (own.endswith("_scale") and group == inner)
        or (own.endswith("_shape") and base == "serial_interval_sd")
        for own, group in held
    )


def why_cautious(summary: Summary, name: str) -> str | None:
    """Return the key in `CAUTIONS` for why a quantity's estimate needs care, or None."""
    cautions: dict[str, str] = summary["cautions"]
    base, parts = kind_of(name).name, _made_from(summary, name)
    if name in summary.get("settings", {}).get("fixed", ()):
        return None
    if not summary["transmission_seen"] and kind_of(name).subject in (
        Subject.TRANSMISSION,
        Subject.TIMING,
    ):
        values = quantities(summary)[name]
        return NO_TRANSMISSION if values["lower"] < values["upper"] else None
    if modes_disagree(summary, name):
        return TWO_MODES
    if misses_a_better_fit(summary) and kind_of(name).subject in (
        Subject.TRANSMISSION,
        Subject.TIMING,
    ):
        return BETTER_FIT
    if kind_of(name).subject == Subject.TIMING and name not in cautions:
        return "inherited" if _is_cut_off(summary, name) else None
    if parts == [name] or base == "effectiveness":
        return cautions.get(parts[0])
    if base.endswith("secondary_attack_rate") and "beyond_follow_up" in cautions.values():
        return "beyond_follow_up"
    shaped = any(p in cautions and p not in summary["inestimable"] for p in parts)
    return "inherited" if shaped else None


def is_flagged(summary: Summary, name: str) -> bool:
    """Return whether anything casts doubt on one of a fit's estimates."""
    doubts = (why_inestimable(summary, name), why_cautious(summary, name))
    return any(doubts) or not summary["converged"] or allows_lag_zero(summary)


def caveat(summary: Summary, name: str) -> str:
    """Return the words that stand in place of a quantity that has no estimate, or else ""."""
    words = {None: "", "ridge": "not identified", TWO_MODES: "two modes"}
    return words.get(why_inestimable(summary, name), "not estimable")


def has_estimate(summary: Summary, name: str) -> bool:
    """Return whether a quantity's median may be shown, and not only a bound or nothing."""
    return not why_inestimable(summary, name) and why_cautious(summary, name) != NO_TRANSMISSION


def estimate_cell(summary: Summary, name: str, log: bool = False) -> Cell:
    """Return a cell with a quantity's estimate, or with the reason why it has none."""
    values = quantities(summary)[name]
    if values.get("fixed"):
        return _held_cell(summary, name, log)
    if reason := why_inestimable(summary, name):
        bound = {"no_cases": ("<", "upper"), "no_reference_cases": (">", "lower")}.get(reason)
        text = caveat(summary, name)
        if bound and is_ratio(name) and not log:
            text += f" ({bound[0]} {numbers.number(values[bound[1]], 2)})"
        return Cell(text, [_INESTIMABLE[reason]])
    if log and is_ratio(name):
        values = {key: math.log(values[key]) for key in ("median", "lower", "upper")}
    text, caution = interval_text(name, summary, values), why_cautious(summary, name)
    if caution == NO_TRANSMISSION:
        notes = [CAUTIONS[BETTER_FIT]] if misses_a_better_fit(summary) else []
        if kind_of(name).subject == Subject.TIMING:
            return Cell("not estimable", [CAUTIONS[caution], *notes])
        upper = value_text(name, summary, values["upper"])
        return Cell(f"< {upper}", [f"{CAUTIONS[caution]} {_UPPER_BOUND}", *notes])
    if caution:
        return Cell(text, [CAUTIONS[caution]])
    return Cell(text, [_FIXED] if values["lower"] == values["upper"] else [])


def _held_cell(summary: Summary, name: str, log: bool) -> Cell:
    """Return the cell of a fixed parameter, with every digit that the study gave it."""
    value, (scale, unit) = summary["settings"]["fixed"][name], scale_of(name, summary)
    text = in_full(value * scale) + unit
    if log and is_ratio(name):
        text = value_text(name, summary, math.log(value) if value else -math.inf)
    return Cell(f"{text} (fixed)", [_HELD])


def observed_text(summary: Summary) -> str:
    """Write a fit's observed attack rate with its confidence interval."""
    observed = summary["observed_attack_rate"]
    if observed["estimate"] is None:
        return numbers.NONE
    return numbers.percent(observed | {"median": observed["estimate"]})


def observed_counts(summary: Summary) -> str:
    """Write the cases and the people behind a fit's observed attack rate, as in "67 of 157"."""
    return "{cases:,} of {people:,}".format_map(summary["observed_attack_rate"])


def share_cell(summary: Summary, found: dict[str, Any] | None) -> Cell:
    """Return a cell with the share of cases acquired at home, from a fit's check of infectors."""
    if not (found and found["cases"]):
        return Cell(numbers.NONE)
    share, notes = found["at_home"], [CAUTIONS[BETTER_FIT]] if misses_a_better_fit(summary) else []
    if summary["modes"]:
        notes.append("This mixes the posterior's two separate modes.")
    if share["lower"] < share["upper"]:
        return Cell(numbers.percent(share), notes)
    text = f"{round(share['median'] * found['cases'])} of {found['cases']:,} cases"
    collapsed = "At least 95% of the posterior gives this very number, so it has no interval."
    return Cell(text, [collapsed, *notes])


def profile_cell(summary: Summary, name: str, profile: dict[str, float], log: bool) -> Cell:
    """Return a cell with a maximum-likelihood estimate and its profile interval.

    A group with no cases still has an estimate, at 0, with a true interval.
    """
    if summary["inestimable"].get(name) == "confounded":
        return Cell("not estimable", [_INESTIMABLE["confounded"]])
    ratio = is_ratio(name)
    if log and ratio:
        profile = {key: math.log(value) if value else -math.inf for key, value in profile.items()}
    cell = Cell(interval_text(name, summary, profile))
    priors = summary["settings"]["priors"]
    prior = priors.get(name) or priors.get(kind_of(name).group)
    at_bound = prior and profile["upper"] == prior["upper"]
    return cell.noting("The interval stops at the prior's upper bound.") if at_bound else cell


SECOND_PEAK = Cell(
    "Second peak: log-likelihood below the maximum",
    (
        "With imperfect tests the likelihood can have two peaks: one at which most positive "
        "results are true, and one at which most are false.",
    ),
)


def second_peak(summary: Summary) -> str:
    """Say how far below a fit's maximum its second peak lies, if its likelihood can have one."""
    if not (peak := summary.get("second_peak")):
        return "none found" if "second_peak" in summary else NONE
    return f"{peak['below_maximum']:,.1f}, with {peak['false_share']:.0%} of positives false"
