"""The work space in which one household's outbreak is described and followed.

The candidates are the people at risk who were or may have been infected, and the escapers are
those who were not. Candidates whom the model treats alike are of one type. A source is an index
case, or a class of candidates who would infect alike. A state is a count of the infected by type.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Floats, Ints
from homespread.models.final_size.period import AVERAGED, Period
from homespread.models.jit.binding import UNBOUND, Bound

COUNT, STRIDE, CLASS, TYPE_MEMBER = range(4)
"""These rows of `Outbreak.whole` have an entry for each type."""
CLASS_COUNT, CLASS_STRIDE, TURNS, SOURCE_MEMBER = range(4, 8)
"""These rows of `Outbreak.whole` have an entry for each source, the classes first."""
CANDIDATE_TYPE, CANDIDATE_MEMBER = range(8, 10)
"""These rows of `Outbreak.whole` have an entry for each candidate."""
UNIT, SURVIVAL, CHANCE = range(3)
"""These rows of `Outbreak.real` have an entry for each type."""
SOURCE_RATE, TO_ESCAPERS = range(3, 5)
"""These rows of `Outbreak.real` have an entry for each source."""
COMMUNITY_CHANCE, COMMUNITY_ESCAPE = range(5, 7)
"""These rows of `Outbreak.real` have an entry for each candidate."""
CANDIDATES, TYPES, CLASSES, SOURCES, STATES = range(5)
"""These name the entries of `Outbreak.number`."""

MOST = limits.FINAL_SIZE_MEMBERS.value + 1
_BINOMIAL = np.array([[math.comb(n, k) for k in range(MOST)] for n in range(MOST)], float)


class Outbreak(NamedTuple):
    """Work space for one household's recursion, in which the caller describes its members."""

    period: Period
    number: Ints
    """Work space: how many candidates, types, classes, sources and states there are."""
    whole: Ints
    """Work space: whole numbers about each type, source or candidate, in rows such as `COUNT`."""
    real: Floats
    """Work space: rates and chances of each type, source or candidate, in rows such as `UNIT`."""
    rate: Floats
    """Work space: the rate at which each source infects one candidate of each type."""
    hit: Floats
    """Work space: the chance of that infection in a fixed period."""
    binomial: Floats
    """This is a table of the binomial coefficients."""
    chance: Floats
    """Work space: the chance of each state, by the turns taken and the numbers infected."""
    current: Floats
    """Work space: the chance of each state while one case takes their turn."""
    infected: np.ndarray
    """Work space: how many people of each type have been infected in each state."""
    transitions: Floats
    """Work space: for an averaged turn, the chance of going from each state to each, by source."""
    tabulation: Bound = UNBOUND
    """This kernel tabulates an averaged turn. It is bound only once it is needed."""


def outbreak(period: Period, cells: int) -> Outbreak:
    """Make work space for households whose recursions have up to so many cells."""
    return Outbreak(
        period,
        number=np.zeros(5, np.int64),
        whole=np.zeros((10, MOST), np.int64),
        real=np.zeros((7, MOST)),
        rate=np.zeros((MOST, MOST)),
        hit=np.zeros((MOST, MOST)),
        binomial=_BINOMIAL,
        chance=np.zeros(cells),
        current=np.zeros(cells),
        infected=np.zeros((cells, max(1, cells.bit_length())), np.int8),
        transitions=np.zeros(3 * cells * (period.turn == AVERAGED)),
    )
