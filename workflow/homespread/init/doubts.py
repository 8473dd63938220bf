"""Defines a question that `init` asks, and the answers that it offers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from homespread.errors import as_yaml

Lines = Mapping[str, Any]
"""This holds some of a study file's values, each by a path such as "columns.household"."""


@dataclass(frozen=True)
class Option:
    """An option is one answer: the lines that it puts in the study file, and what supports it."""

    lines: Lines
    evidence: str


@dataclass(frozen=True)
class Doubt:
    """A doubt is a question about one key of the study file, with the likeliest answer first."""

    key: str
    question: str
    options: Sequence[Option]
    own: Callable[[str], Lines] | None = None
    """This turns an answer that the user types into lines, if any but the options can be given."""
    is_basic: bool = False
    """It decides what a row or a household is, so nothing else is settled while it is open."""


def scalar(value: Any) -> str:
    """Write a value as YAML. Single quotes keep an expression's own double quotes readable."""
    if not isinstance(value, str) or as_yaml(value) == value or not value.isprintable():
        return as_yaml(value)
    return "'" + value.replace("'", "''") + "'"


def spelt_out(option: Option, doubt: Doubt) -> list[str]:
    """Write an option as the lines to type, and say where any goes that is not beside its key."""
    found = []
    for path, value in option.lines.items():
        section, _, key = path.rpartition(".")
        is_beside = section == doubt.key.rpartition(".")[0]
        where = "" if is_beside else f'and under "{section.rpartition(".")[2]}": '
        found.append(f"{where if section else ''}{key}: {scalar(value)}")
    if doubt.key not in option.lines:
        return [f'(no line "{doubt.key.rpartition(".")[2]}")', *found]
    return found
