"""Declares `since()`, which is a function in an expression and so has no key."""

from __future__ import annotations

from typing import TYPE_CHECKING

from homespread.features.feature import Feature

if TYPE_CHECKING:
    pass


class Since(Feature):
    """A covariate is 0 until a person's own day, and 1 from then on."""

    name = "since"
