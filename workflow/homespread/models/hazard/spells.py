"""Runs of days on which a contact's and a source's covariates stay the same."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Ints
from homespread.models.hazard.design import Design


class Spells(NamedTuple):
    """Runs of days, each from `first` to `last`, on which a source exposes a contact."""

    contact: Ints
    source: Ints
    first: Ints
    last: Ints

    def where(self, chosen: np.ndarray) -> Spells:
        """Keep the chosen spells."""
        return Spells(*(column[chosen] for column in self))

    def split(self, design: Design) -> Spells:
        """Cut each spell on the days when the contact's or the source's covariates change."""
        spells = self.where(self.first <= self.last)
        for side, ratios in enumerate((design.susceptibility, design.infectivity)):
            if len(ratios.daily):
                run, first, last = ratios.timeline.between(spells[side], spells.first, spells.last)
                spells = spells.where(run)._replace(first=first, last=last)
        return spells


def joined(*parts: Spells) -> Spells:
    """Put several lists of spells one after another."""
    return Spells(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
