"""Holds which conditions each two housemates meet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from homespread.arrays import Bools
from homespread.prepare.analysis_set import Covariate
from homespread.prepare.blocks import Block, Row, per


@dataclass(frozen=True)
class Mixing(Block):
    """This holds which of the study's conditions on pairs each two housemates meet."""

    meets: Mapping[str, Bools] = field(metadata=per(Row.PAIR))
    """This marks the pairs of each named kind, among those that bear on the likelihood."""
    parts: Mapping[str, Covariate] = field(metadata=per(Row.NESTED, digested=False))
    """This holds each part of a condition that is about one person, by its text.

    Each has the role `pair`, or `date` if it holds dates, as days since 1970.
    """
