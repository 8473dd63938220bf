"""Gathers the faults in several columns, so that the user hears of them all at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from homespread.errors import InputError, raise_together

Item = TypeVar("Item")
Result = TypeVar("Result")


class Circular(InputError):
    """A column needs its own value. The caller may have a way round, so it is never gathered."""


def each(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The function's result for each item. A fault in one does not hide those in the rest."""
    results, faults = [], []
    for item in items:
        try:
            results.append(function(item))
        except Circular:
            raise
        except InputError as fault:
            faults.append(fault)
    raise_each_once(faults)
    return results


def raise_each_once(faults: Iterable[InputError]) -> None:
    """Faults that were gathered already are taken apart, since two may share a line."""
    raise_together(InputError(line) for fault in faults for line in str(fault).split("\n"))
