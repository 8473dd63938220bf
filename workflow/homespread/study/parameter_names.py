"""Works out from a parameter's name, and without any data, what kind of parameter it is."""

from __future__ import annotations

from homespread.study.detection import ACCURACIES
from homespread.study.prior import EFFECTS, RATE

RATIOS = ("susceptibility", "infectivity")
"""A covariate has a ratio in each of these roles."""
PAIR = "pair"
"""The ratio of a kind of pair has a name such as `pair[siblings]`."""
EVERY_RATIO = (*RATIOS, PAIR)
"""The name of every ratio starts with one of these words."""
SECONDARY_RATE, COPRIMARY = "secondary_rate", "coprimary"
PROBABILITIES = (*ACCURACIES, COPRIMARY, "prevalence")
"""The parameters of these groups are probabilities, and `priors` has no key for the group."""
ONE_PARAMETER = rf"^({SECONDARY_RATE}|{COPRIMARY}|\w+\[.+\])$"
"""This pattern matches the name of any parameter that is not also the name of its group."""


def split(parameter: str) -> tuple[str, str]:
    """Split a name such as "rate[3]" into its base, "rate", and what its brackets hold, "3"."""
    base, _, inner = parameter.partition("[")
    return base, inner[:-1]


def group_of(parameter: str) -> str:
    """Return the group of a parameter, which is a key of `priors` or one of `PROBABILITIES`."""
    base = split(parameter)[0]
    if base in EVERY_RATIO:
        return EFFECTS.key
    return RATE.key if base == SECONDARY_RATE else base.removeprefix("index_")
