"""Lists every kind of quantity, and finds the kind from a name such as "rate[3]"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homespread.features.catalogue import FEATURES
from homespread.study.forms import catalogue
from homespread.study.forms.duration import DurationForm
from homespread.study.prior import EFFECTS, RATE
from homespread.study.quantity import Quantity, Scale, Subject, ratio

RATIOS = ("susceptibility", "infectivity")
"""A covariate has a ratio in each of these roles."""
SECONDARY_RATE = "secondary_rate"
AVERAGE_SECONDARY = "average_secondary_attack_rate"
AVERAGE_COMMUNITY = "average_community_attack_rate"
AVERAGES = (AVERAGE_SECONDARY, AVERAGE_COMMUNITY)


def _size_form(settings: Mapping[str, Any]) -> object:
    return settings["size"]["form"], settings["secondary"] == "same"


def _reference_pair(settings: Mapping[str, Any]) -> object:
    return tuple(feature.reference_pair(settings) for feature in FEATURES)


def _rate(name: str) -> Quantity:
    return Quantity(
        name,
        "rate",
        Scale.RATE,
        Subject.TRANSMISSION,
        prior=RATE.key,
        may_be_zero=True,
        rests_on=lambda settings: (_size_form(settings), _reference_pair(settings)),
    )


def _attack_rate(name: str, subject: Subject = Subject.OTHER, **traits: Any) -> Quantity:
    return Quantity(name, name, Scale.PERCENT, subject, **traits)


_EVERY_KIND = (
    _attack_rate(AVERAGE_SECONDARY, Subject.TRANSMISSION, is_headline=True),
    _attack_rate(AVERAGE_COMMUNITY, is_headline=True),
    _attack_rate("secondary_attack_rate", Subject.TRANSMISSION, rests_on=_reference_pair),
    _attack_rate("community_attack_rate"),
    Quantity("size_exponent", "size_exponent", rests_on=_size_form),
    _rate("rate"),
    _rate(SECONDARY_RATE),
    Quantity(
        "rate_at_size", "rate_by_size", Scale.RATE, Subject.TRANSMISSION, rests_on=_reference_pair
    ),
    Quantity("community", "community", Scale.RATE, may_be_zero=True),
    *DurationForm.quantities[:2],
    Quantity("serial_interval_mean", "serial_interval", subject=Subject.TIMING, is_headline=True),
    Quantity("serial_interval_sd", "serial_interval", subject=Subject.TIMING, is_headline=True),
    *DurationForm.quantities[2:],
    *(ratio(role, role) for role in RATIOS),
    Quantity("effectiveness", "effectiveness", Scale.PERCENT),
    *(kind for feature in FEATURES for kind in feature.quantities if kind.is_ratio),
    *(kind for form in catalogue.EVERY_FORM for kind in form.quantities),
    *(kind for feature in FEATURES for kind in feature.quantities),
    Quantity("log_likelihood", ""),
    Quantity("log_posterior", ""),
)
QUANTITIES = {kind.name: kind for kind in _EVERY_KIND}
"""This holds every kind of quantity by name, in the order in which the first page shows them."""
PRIOR_GROUPS = {
    group.key: group
    for group in (
        RATE,
        EFFECTS,
        *(group for form in catalogue.EVERY_FORM for group in form.priors),
        *(group for feature in FEATURES for group in feature.priors),
    )
}
"""This holds every group of parameters whose prior a study file can set, by its key."""
ONE_PARAMETER = rf"^({SECONDARY_RATE}|coprimary|\w+\[.+\])$"
"""This pattern matches the name of any parameter that is not also the name of its group."""


def split(name: str) -> tuple[str, str]:
    """Split a name such as "rate[3]" into its base, "rate", and what its brackets hold, "3"."""
    base, _, inner = name.partition("[")
    return base, inner[:-1]


def kind_of(name: str) -> Quantity:
    """Return the kind of quantity that a name such as "rate[3]" is of, or a blank if none."""
    base = split(name)[0]
    return QUANTITIES.get(base) or Quantity(base, "")
