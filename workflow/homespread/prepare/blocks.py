"""Defines a block: some arrays with a row for each person, household, pair or event.

Whatever an analysis set holds is in blocks, so that it is subset, joined and digested in one way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from enum import Enum, auto
from typing import Any, Self

import numpy as np

from homespread.arrays import Ints, runs, starts


class Row(Enum):
    """An array of a block has a row for each of one of these."""

    PERSON = auto()
    HOUSEHOLD = auto()
    PAIR = auto()
    """Each contact in turn is paired with every member of their household, themselves too."""
    EVENT = auto()
    """The value is a named tuple of arrays, whose first, `person`, is in rising order."""
    NESTED = auto()
    """The value is a block, or a tuple or a mapping of blocks."""


def per(row: Row, digested: bool = True) -> dict[str, Any]:
    """Return the metadata of a block's field, which may be None or a mapping of several arrays.

    One that is not `digested` either follows from the others or bears on no likelihood.
    """
    return {"row": row, "digested": digested}


@dataclass(frozen=True)
class Block:
    """A block's fields that `per` declares have rows. Any others hold for all the rows."""

    def _with_rows(self) -> dict[str, Row]:
        return {own.name: own.metadata["row"] for own in fields(self) if own.metadata}

    def take(self, rows: Callable[[Row], Ints]) -> Self:
        """Keep some rows of each kind, each as often as it is named."""

        def taken(value: Any, row: Row) -> Any:
            if value is None:
                return None
            if isinstance(value, Block):
                return value.take(rows)
            if isinstance(value, Mapping):
                return {name: taken(part, row) for name, part in value.items()}
            if row == Row.NESTED:
                return tuple(taken(part, row) for part in value)
            if row == Row.EVENT:
                return _events_of(value, rows(Row.PERSON))
            return value[rows(row)] if len(value) else value

        changes = {name: taken(getattr(self, name), row) for name, row in self._with_rows().items()}
        return replace(self, **changes)

    def of_people(self, people: Ints) -> Self:
        """Keep some people of a block that has no rows for households or pairs."""
        return self.take({Row.PERSON: people}.__getitem__)

    @classmethod
    def joined(cls, parts: Sequence[Self], people: Ints) -> Self:
        """Put some blocks end to end. Each has so many people."""

        def join(values: Sequence[Any], row: Row) -> Any:
            if (first := values[0]) is None:
                return None
            if isinstance(first, Block):
                return first.joined(values, people)
            if isinstance(first, Mapping):
                return {name: join([value[name] for value in values], row) for name in first}
            if row == Row.NESTED:
                return tuple(join(each, row) for each in zip(*values, strict=True))
            if row == Row.EVENT:
                events = first._make(map(np.concatenate, zip(*values, strict=True)))
                offsets = np.repeat(starts(people)[:-1], [len(value.person) for value in values])
                return events._replace(person=events.person + offsets)
            return np.concatenate(values)

        rows = parts[0]._with_rows().items()
        changes = {name: join([getattr(part, name) for part in parts], row) for name, row in rows}
        return replace(parts[0], **changes)

    def arrays(self) -> Iterator[np.ndarray]:
        """Yield each array that can bear on a likelihood."""
        for own in fields(self):
            if own.metadata.get("digested"):
                yield from _arrays_in(getattr(self, own.name))


def _events_of(events: Any, people: Ints) -> Any:
    first, end = np.searchsorted(events.person, [people, people + 1])
    person, place = runs(end - first)
    return events._make(column[first[person] + place] for column in events)._replace(person=person)


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, Block):
        yield from value.arrays()
    elif value is not None:
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _arrays_in(part)
