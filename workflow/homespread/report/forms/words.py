"""Defines what tables and the methods section may say of any form."""

from __future__ import annotations

from collections.abc import Callable, Mapping


class Formula(str):
    """An equation in Unicode, with `_{…}` for a subscript and `^{…}` for a superscript."""


Naming = Callable[[str], str]
"""This gives the words by which the methods section calls a column or an expression."""


class FormWords:
    """The words for one form."""

    labels: Mapping[str, str] = {}
    """Tables and figures give each of the form's quantities this label."""
    symbols: Mapping[str, str] = {}
    """The table of symbols says what each symbol in the form's equation stands for."""
    citation: str | None = None
    """The methods section cites this paper for the form."""
    priors: Mapping[str, str] = {}
    """The methods section calls each group of its parameters by these words."""
