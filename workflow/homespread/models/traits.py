"""The infectivity of a case who may have taken their illness from someone else.

A simulated or shuffled case takes their symptoms, and any infectivity value that they
lack, from a donor: an observed case.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from homespread.arrays import Bools, Floats
from homespread.models.effects import Ratios
from homespread.models.kernel import inner_kernel


class Infectors(NamedTuple):
    at: int
    x: Floats
    symptom: Bools


def infectors(ratios: Ratios) -> Infectors:
    return Infectors(ratios.at, ratios.x, ratios.symptom)


@inner_kernel
def infectivity_of(theta: Floats, infectors: Infectors, own: int, lent: int) -> float:
    """Π ratio ^ x, from a case's own profile and their donor's."""
    product = 1.0
    for column in range(len(infectors.symptom)):
        x = infectors.x[own, column]
        if infectors.symptom[column] or math.isnan(x):
            x = infectors.x[lent, column]
        if x == 1:
            product *= theta[infectors.at + column]
        elif x != 0 and not math.isnan(x):
            product *= theta[infectors.at + column] ** x
    return product
