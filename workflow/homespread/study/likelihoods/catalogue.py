"""The one list of the likelihoods."""

from __future__ import annotations

from homespread.study.likelihoods.descriptor import Gives, Likelihood
from homespread.study.likelihoods.final_size import FinalSize
from homespread.study.likelihoods.infections import Infections
from homespread.study.likelihoods.onsets import Onsets

LIKELIHOODS: dict[str, Likelihood] = {
    each.name: each for each in (Onsets(), FinalSize(), Infections())
}

DEFAULT = next(iter(LIKELIHOODS.values()))
"""A study file that names no likelihood gets this one."""
WITHOUT_DAYS = next(each for each in LIKELIHOODS.values() if not each.needs_days)
"""This likelihood serves data that hold no days."""
FOR_DATED_TESTS = next(each for each in LIKELIHOODS.values() if each.dates_infections)
"""This likelihood serves data in which tests have days."""
OPTIONAL_KEYS = frozenset(key for each in LIKELIHOODS.values() for key in each.keys)
"""Only some likelihoods take these keys, and the others ignore them."""


def names_giving(result: Gives) -> str:
    """Name the likelihoods that can give a result, for a message."""
    return " or ".join(name for name, each in LIKELIHOODS.items() if result in each.gives)
