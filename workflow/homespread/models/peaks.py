"""Says where a likelihood may have peaks that a search would miss."""

from __future__ import annotations

Changes = dict[int, float]
"""These values, by position in θ, replace the parameters' guesses to make a starting point."""


class Peaks:
    """A model overrides these for the kinds of peak that its likelihood can have."""

    def narrow(self) -> list[Changes]:
        """List the points at which there may be a peak too thin to stumble on."""
        return []

    def of_false_positives(self) -> list[Changes]:
        """List the points at which the positive results would all be false."""
        return []

    def plateaus(self) -> list[Changes]:
        """List the points at which the data would say nothing of the rates."""
        return []

    def late(self) -> list[Changes]:
        """List the points that would explain the longest waits between cases."""
        return []
