"""Declares what only some models can do. A check asks with `isinstance`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from homespread.arrays import Bools, Floats, Ints


class HiddenDraw(NamedTuple):
    """One draw of the hidden times. Its arrays are rewritten for the next draw."""

    times: Floats
    """This holds each person's time of infection, which is ∞ for never."""
    exposed: Bools
    """This marks the people who need a source, unless they were the first to be infected."""
    floating: Bools
    """This marks the households whose times mean something only against each other."""
    hazards: Floats
    """For each person and each member of their household, this holds the hazard at the infection.

    The community's stands for the person themselves. Those of later members mean nothing.
    """


@runtime_checkable
class DrawsTimes(Protocol):
    """A model that can say when each person was infected."""

    def hidden_draws(self, draws: Floats, rng: np.random.Generator) -> Iterator[HiddenDraw]:
        """Draw the times of infection given the data, once for each draw."""


@runtime_checkable
class HasRoutes(Protocol):
    """A model that can say by which route each case was infected, given the days of onset."""

    def routes(self) -> tuple[Ints, Ints]:
        """Pair each possible case with each possible source, or `COMMUNITY`."""

    def route_hazards(
        self, draws: Floats, case: Ints, source: Ints, rng: np.random.Generator
    ) -> Floats:
        """Return, by draw and route, the hazard from the source when the case was infected.

        Whatever is missing is filled in at random, and someone who is then no case has no hazard.
        """
