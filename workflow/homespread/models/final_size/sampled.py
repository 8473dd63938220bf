"""Samples the missing covariates of final sizes, where to sum over them is dear.

A chain's state holds the class that fills each gap. Households are independent, so each is offered
a change at once, and one pass over them all serves to accept or refuse every offer.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.features.imputation.classes import (
    Classes,
    another_class,
    classes_of,
    log_chance_of_classes,
    set_class,
)
from homespread.features.imputation.model import Chances, Imputation, update_chances
from homespread.models.final_size.households import bound_terms
from homespread.models.final_size.members import Households
from homespread.models.jit.binding import Bound, call_with_output
from homespread.models.jit.kernel import inner_kernel
from homespread.models.jit.llvm import unpacked

_OFFERS = 2
"""Each household is offered this many changes in one latent step."""


class SampledClasses(NamedTuple):
    """The households whose missing covariates are sampled."""

    households: Bound
    """This gives each household's term, at the current profiles."""
    profile: Ints
    classes: Classes
    chances: Chances
    value: Floats
    """Work space: each household's log-likelihood, at its current classes."""
    offered: Floats
    """Work space: the same, at the classes that were last tried."""
    gap: Ints
    """Work space: the gap whose class was last changed in each household."""


def sample_classes(imputation: Imputation, households: Ints, homes: Households) -> SampledClasses:
    """Lay out some incomplete households, whose members `homes` holds."""
    return SampledClasses(
        households=bound_terms(homes),
        profile=homes.profile,
        classes=classes_of(imputation, households, homes.profile),
        chances=imputation.chances,
        value=np.zeros(len(households)),
        offered=np.zeros(len(households)),
        gap=np.zeros(len(households), np.int64),
    )


@inner_kernel
def _evaluate(theta: Floats, sampled: SampledClasses, out: Floats) -> float:
    """Fill in each household's log-likelihood at its current classes, and return their sum."""
    call_with_output(sampled.households, theta, out)
    total = 0.0
    for household in range(len(out)):
        out[household] += log_chance_of_classes(sampled.classes, sampled.chances, household)
        total += out[household]
    return total


def sampled_log_likelihood(sampled: SampledClasses, theta: Floats) -> float:
    """Return these households' log-likelihood, at their current classes."""
    sampled = unpacked(sampled)
    return _evaluate(theta, sampled, sampled.value)


def update_classes(
    sampled: SampledClasses, theta: Floats, state: Floats, rng: np.random.Generator
) -> float:
    """Offer some gaps another class, and return the change in the log-likelihood."""
    sampled = unpacked(sampled)
    classes, change = sampled.classes, 0.0
    update_chances(theta, sampled.chances)
    for gap in range(len(state)):
        set_class(classes, sampled.profile, gap, int(state[gap]))
    _evaluate(theta, sampled, sampled.value)
    for _ in range(_OFFERS):
        for household in range(len(sampled.gap)):
            first, end = classes.start[household], classes.start[household + 1]
            gap = sampled.gap[household] = first + int(rng.random() * (end - first))
            set_class(classes, sampled.profile, gap, another_class(classes, gap, rng))
        _evaluate(theta, sampled, sampled.offered)
        for household in range(len(sampled.gap)):
            gap, gain = (
                sampled.gap[household],
                sampled.offered[household] - sampled.value[household],
            )
            if gain > -rng.standard_exponential():
                change, state[gap] = change + gain, classes.chosen[gap]
                sampled.value[household] = sampled.offered[household]
            else:
                set_class(classes, sampled.profile, gap, int(state[gap]))
    return change
