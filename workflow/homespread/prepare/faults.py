"""Gathers the faults in several columns, so that the user hears of them all at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from homespread.errors import InputError, raise_together

Item = TypeVar("Item")
Result = TypeVar("Result")


class Circular(InputError):
    """This error says that a column depends on its own value.

    The caller may have a way round it, so it is never gathered with other faults.
    """


def each(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return the function's result for each item, or raise all the items' faults together."""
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
    """Raise the faults as one error, in which each message appears once.

    Faults that were gathered already are split into their lines, since two may share one.
    """
    raise_together(InputError(line) for fault in faults for line in str(fault).split("\n"))
