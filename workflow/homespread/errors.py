"""Defines the errors that tell users about faults in their input."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal

BAD_INPUT = 2
"""The program exits with this status when the user's input has a fault."""
STACKED, LINES_IN_A_FILE = " | ", 10**12
"""Stacked files' names are joined by that text. Line 5 of the second is 2 × this number + 5."""


def own_line(files: str, line: int) -> tuple[str, int]:
    """Return the file that a table's line is in, and its number there."""
    position, own = divmod(line, LINES_IN_A_FILE)
    return files.split(STACKED)[position - 1] if position else files, own


def line_text(line: int) -> str:
    """Write a line's number, as "5", or as "5 of file 2" where several files were stacked."""
    position, own = divmod(line, LINES_IN_A_FILE)
    return f"{own} of file {position}" if position else str(own)


def lines_text(lines: Iterable[int]) -> str:
    """Write line numbers for a message, as in "line 3" or "lines 3, 5 and 8"."""
    distinct = [line_text(line) for line in sorted(set(map(int, lines)))]
    return f"line{'s' if len(distinct) > 1 else ''} {listing(distinct)}"


@dataclass(frozen=True)
class Place:
    """A place names a user's file and, where they are known, a line and a column in it."""

    file: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = [self.file]
        if self.line is not None:
            parts = ["{}, line {}".format(*own_line(self.file, self.line))]
        if self.column is not None:
            parts.append(f"column {quote(self.column)}")
        return ", ".join(parts)


class InputError(ValueError):
    """This error reports a fault in a study file or its data, in words meant for the user."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause if place is None else f"{place}: {cause}")
        self.placed = place is not None
        """This is true if the message needs no file and line to be added to it."""


class Question(InputError):
    """This error asks about something that the data leave open, and lists the answers."""

    doubt = section = ""
    answers: Mapping[str, str] = {}
    """This maps each line of YAML that would answer it to what that would mean."""
    parts: Sequence[Question] = ()
    """These are the single questions that it asks."""


@contextmanager
def placed(place: Place) -> Iterator[None]:
    """Add a place to any InputError from the block that does not have one yet."""
    try:
        yield
    except InputError as error:
        if error.placed:
            raise
        raise InputError(str(error), place) from None


def raise_together(errors: Iterable[InputError]) -> None:
    """Report several faults at once, so that the user can mend them in one go."""
    if by_message := {str(error): error for error in errors}:
        only_asks = all(isinstance(error, Question) for error in by_message.values())
        together = (Question if only_asks else InputError)("\n".join(by_message))
        together.placed = True
        if isinstance(together, Question):
            together.parts = [
                p for error in by_message.values() for p in getattr(error, "parts", ())
            ]
        raise together


def quote(text: object, longest: int = 80) -> str:
    """Put a user's text in quotes, cut short and with control characters made visible."""
    whole = str(text)
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in whole[:longest])
    return f'"{shown}{"…" if len(whole) > longest else ""}"'


def suggestion(name: object, known: Iterable[str]) -> str:
    """Offer the valid spelling nearest to a name, or return "" if none is near."""
    by_folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(name).casefold()[:200], by_folded, n=1)
    return f"Did you mean {quote(by_folded[nearest[0]])}?" if nearest else ""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and offer the nearest valid spelling, or else the choices."""
    options = list({option.casefold(): option for option in known}.values())
    choices = f"The choices are {listing([quote(o) for o in options], 12)}." if options else ""
    return f"unknown {kind} {quote(name)}. {suggestion(name, options) or choices}".strip()


def refuse_unknown(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    """Raise an InputError for the first of the names that is not known."""
    for name in names:
        if name not in known:
            raise InputError(unknown(kind, name, known))


def listing(items: Sequence[object], most: int = 8) -> str:
    """Join items as "a, b and c", or as "a, b and 5 more" when there are too many."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, one: str, many: str | None = None) -> str:
    """Write a number with its noun in the singular or plural, as in "1 row" or "2 rows"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def in_full(number: float) -> str:
    """Write a number as print does, such as "−0.0005", "1,000" or "10¹⁴", and never as "5e-04"."""
    exact = Decimal(f"{number + 0.0:.10g}").normalize()
    if not exact or -7 < exact.adjusted() < 7:
        return f"{exact:,f}".replace("-", "−")
    power = str(exact.adjusted()).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{in_full(float(exact.scaleb(-exact.adjusted())))}×10{power}".removeprefix("1×")


def as_yaml(content: object) -> str:
    """Write text, lists and mappings as one line of YAML that a user can paste."""
    if isinstance(content, dict):
        return "{" + ", ".join(f"{as_yaml(k)}: {as_yaml(v)}" for k, v in content.items()) + "}"
    if isinstance(content, list | tuple):
        return "[" + ", ".join(map(as_yaml, content)) + "]"
    text = str(content)
    is_plain = re.fullmatch(r"-?\w[\w .()=<>!+-]*(?<! )", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())
