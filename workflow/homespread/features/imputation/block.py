"""Holds what some people's covariates could be, where they are missing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.prepare.blocks import Block, Row, per


@dataclass(frozen=True)
class Unknown(Block):
    """An unknown is a raw value that some people lack, with the classes that it could fall in."""

    classes: tuple[str, ...]
    state: Ints = field(metadata=per(Row.PERSON))
    """This holds each person's position in `classes`, or `MISSING`, or `UNNEEDED`."""
    shared: bool
    """If true, all the members of a household have the same value of this unknown."""
    of_infector: bool = True
    """If true, the unknown bears on how someone infects, and not only on their own risk."""
    shares: Floats | None = None
    """A measurement's classes have these chances, among contacts and among index cases.

    The chances of any other unknown's classes are estimated.
    """

    MISSING = -1
    UNNEEDED = -2


@dataclass(frozen=True)
class Completions(Block):
    """This holds what the covariates would be under each combination of the unknowns' classes."""

    unknowns: tuple[Unknown, ...] = field(metadata=per(Row.NESTED))
    slot: Ints = field(metadata=per(Row.PERSON))
    """This holds each person's position in `values`, or −1 for someone who lacks nothing."""
    values: Floats
    """This holds the covariates' values, indexed by combination of classes, slot and covariate.

    The last unknown's class varies fastest among the combinations.
    """

    @classmethod
    def joined(cls, parts: Sequence[Self], people: Ints) -> Self:
        """Join several completions end to end, so that no two people share a slot."""
        whole = super().joined(parts, people)
        values = [part.values[:, part.slot[part.slot >= 0]] for part in parts]
        slot = np.where(whole.slot >= 0, np.cumsum(whole.slot >= 0) - 1, -1)
        return replace(whole, slot=slot, values=np.concatenate(values, axis=1))
