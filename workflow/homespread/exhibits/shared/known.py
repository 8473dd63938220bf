"""Holds the names that a study's fits will have, so that `check` can try the exhibits on them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from homespread.errors import refuse_unknown

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class FitNames(NamedTuple):
    """These are the names that a variant's fit will have."""

    sampled: list[str]
    drawn: list[str]
    """A figure can show the draws of these."""
    every: list[str]


class Known:
    """The names of each variant's quantities, which are learnt before any is fitted."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.study = analysis, analysis.study
        self.names: dict[str, FitNames] = {}

    def of(self, variants: Iterable[str]) -> list[str]:
        """Name the quantities that any of some variants has."""
        return list(dict.fromkeys(name for v in variants for name in self.names[v].every))

    def refuse_unless_simulated(
        self, quantities: Iterable[str], experiments: Iterable[str]
    ) -> None:
        """Refuse any quantity that the models of some recovery studies lack."""
        recoveries = [self.study.experiments[name] for name in experiments]
        if all(recovery.generator != "continuous_pairs" for recovery in recoveries):
            refuse_unknown("quantity", quantities, self.of(r.variant for r in recoveries))
