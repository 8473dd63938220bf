"""Holds a study file while it is being drafted, and tries it on the data."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from homespread.arrays import Ints
from homespread.errors import InputError, Place, as_yaml
from homespread.init.columns import Field, fields_of
from homespread.init.doubts import Doubt, Lines, Option
from homespread.init.sources import Source
from homespread.prepare.load import reshaped
from homespread.prepare.people import People
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Tables
from homespread.study.expressions import parse
from homespread.study.likelihoods.catalogue import WITHOUT_DAYS
from homespread.study.study import TODO, study_from
from homespread.study.yaml_file import YamlFile

HOUSEHOLD, INDEX, ONSET = "columns.household", "columns.index", "columns.onset"
CASE, LIKELIHOOD = "case_definitions.case", "baseline.likelihood"
NO_DAYS = {LIKELIHOOD: WITHOUT_DAYS.name}
T = TypeVar("T")
_UNTIL_DECIDED = {"design": "case_ascertained", CASE: "true"}


@dataclass
class Draft:
    """A draft holds the lines that are settled, and the doubts that are still open.

    It goes on under the likeliest answer to an open doubt, so that all are found in one go.
    """

    path: Path
    ask: Callable[[Doubt, Draft], Option | None]
    """This puts a doubt to the user, and returns None if it gets no answer."""
    raw: dict[str, RawTable] = field(default_factory=dict)
    """This holds each table as its files have it, by its name in the study file."""
    unjoined: list[Source] = field(default_factory=list)
    lines: dict[str, Any] = field(default_factory=dict)
    assumed: dict[str, Any] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    open: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """These tell the user of anything that was left out."""
    _kept: dict[str, Any] = field(default_factory=dict)

    def take(self, option: Option) -> None:
        """Put an option's lines in the study file, with its evidence beside the first."""
        self.lines = _merged(self.lines, option.lines)
        self.remarks |= dict.fromkeys(list(option.lines)[:1], option.evidence)

    def decide(self, doubt: Doubt, is_settled: bool = False) -> None:
        """Take a doubt's first option if the data settle it, and otherwise ask."""
        if is_settled and not any(other.is_basic for other in self.open):
            self.take(doubt.options[0])
        elif answer := self.ask(doubt, self):
            self.take(answer)
        else:
            self.open.append(doubt)
            self.lines = _merged(self.lines, {doubt.key: TODO})
            self.assumed |= doubt.options[0].lines if doubt.options else {}

    def is_open(self, key: str) -> bool:
        """Say whether the doubt about a key has yet to be answered."""
        return any(doubt.key == key for doubt in self.open)

    @property
    def current(self) -> dict[str, Any]:
        """Return the lines that are settled, with those that are assumed in place of the rest."""
        return _merged({k: v for k, v in self.lines.items() if not self.is_open(k)}, self.assumed)

    def get(self, key: str) -> Any:
        """Return a key's value, settled or assumed, or None if it has neither."""
        return self.current.get(key)

    def rename_table(self, old: str, new: str) -> None:
        """Give a table another name, in every line and every open doubt."""

        def key_of(key: str) -> str:
            return key.replace(f"data.{old}.", f"data.{new}.")

        def renamed(lines: Lines) -> dict[str, Any]:
            return {key_of(key): value for key, value in lines.items()}

        self.raw[new] = self.raw.pop(old)
        self.lines, self.assumed, self.remarks = map(
            renamed, (self.lines, self.assumed, self.remarks)
        )
        for i, doubt in enumerate(self.open):
            options = [replace(option, lines=renamed(option.lines)) for option in doubt.options]
            self.open[i] = replace(doubt, key=key_of(doubt.key), options=options)

    def trying(self, lines: Lines) -> Draft:
        """Return a copy of the draft with some more lines."""
        return replace(self, lines=_merged(self.current, lines), assumed={}, open=[])

    def tables(self) -> Tables:
        """Return the tables as the study file would now read and join them."""
        lines = _UNTIL_DECIDED | self.current
        study = study_from(YamlFile(str(self.path), _nested(lines), {}, ""), self.path)
        raw = {}
        for name, table in study.file.data.items():
            # What an implied index case's row holds depends on the study's expressions.
            key = json.dumps([name, table.model_dump(), table.implied_index and lines])
            if key not in self._kept:
                self._kept[key] = reshaped(study, name, self.raw[name])
            raw[name] = self._kept[key]
        return Tables(study, raw)

    @property
    def typed(self) -> Tables:
        """Return tables for reading raw columns alone, each of which is then typed only once."""
        return self._once("typed", self.tables)

    @property
    def fields(self) -> list[Field]:
        """Return the columns that have a value for each person, in any of the tables."""
        return self._once("fields", lambda: fields_of(self.typed))

    @property
    def home(self) -> Ints:
        """Return each person's household as a number, or raise an InputError if it has a fault."""
        return self._once(f"home {self.get(HOUSEHOLD)}", lambda: People(self.tables()).household)

    def _once(self, name: str, find: Callable[[], T]) -> T:
        """Find something only once, for as long as the section `data` stays the same."""
        key = f"{name} {as_yaml(_nested(self.current)['data'])}"
        if key not in self._kept:
            self._kept[key] = find()
        found: T = self._kept[key]
        return found

    def value(self, expression: str | None) -> Value | None:
        """Evaluate an expression for each person, or return None if there is none that works."""
        try:
            return People(self.tables()).evaluate(parse(expression or "", Place(str(self.path))))
        except InputError:
            return None


def _merged(old: Lines, new: Lines) -> dict[str, Any]:
    """Add some lines to others. Each replaces any that lie below its key."""
    replaced = tuple(f"{key}." for key in new)
    return {key: value for key, value in old.items() if not key.startswith(replaced)} | dict(new)


def _nested(lines: Lines) -> dict[str, Any]:
    """Turn values by their paths into the sections of a study file."""
    content: dict[str, Any] = {}
    for path, value in lines.items():
        *sections, key = path.split(".")
        section = content
        for name in sections:
            section[name] = dict(section.get(name, {}))
            section = section[name]
        section[key] = value
    return content
