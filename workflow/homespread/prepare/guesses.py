"""Guesses what a table's columns mean, from their names and their cells."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass

import numpy as np

from homespread.errors import InputError
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.prepare.read.values import Value
from homespread.prepare.tables import Sheet
from homespread.study.schema import DataTable

_NAMES = {
    "household": "household hh hhid hhno family house home fam",
    "index": "index indexcase isindex indexpatient primary primarycase proband",
    "role": "role type status relation relationship",
    "member": "member person individual",
    "case": (
        "infected inf case iscase confirmed pcr pcrpositive positive infection seroconverted "
        "seropositive pcrresult rtpcr labconfirmed labresult testresult swabresult "
        "ill sick ari ili outcome result"
    ),
    "onset": "onset symptomonset symptomsonset illnessonset onsetsymptoms",
    "recruitment": "recruitment recruited enrolment enrollment enrolled",
    "first_day": "first start followupstart startfollowup entry",
    "last_day": "last end followupend endfollowup lastfollowup lastvisit lastseen exit",
    "age": "age ageyears ageinyears",
    "sex": "sex gender male female",
    "vaccinated": "vaccinated vaccine vaccination vacc vax",
}
"""This maps each role to the names that suggest it, less spaces and words like "date" and "id"."""
_FILLERS = ("date", "day", "of", "id", "no", "nr", "num", "number", "code", "time")
_POSITIVE = ("positive", "pos", "+", "infected", "case", "confirmed", "ill")
_HHDYNAMICS = {"hhID", "member", "size", "end", "inf", "onset"}


def _bare_name(name: str) -> str:
    """Return a column's name in lower case, without separators or words like "date" and "id"."""
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    joined = "".join(word for word in words if word not in _FILLERS)
    return re.sub(r"(?<=\w{4})(date|day|id)$", "", joined)


def in_expression(name: str) -> str:
    """Return a column's name as an expression must write it, in backticks if need be."""
    plain = name.isidentifier() and name.lower() not in ("and", "or", "not", "in", "true", "false")
    return name if plain else f"`{name}`"


@dataclass
class Guesser:
    """A guesser proposes which columns of a table hold the household, the onset and so on."""

    raw: RawTable

    def __post_init__(self) -> None:
        self.sheet = Sheet("people", self.raw, DataTable(path=self.raw.file), [])
        self.hhdynamics = set(self.raw.header) >= _HHDYNAMICS
        """This is true if the table has the layout of the R package hhdynamics."""
        self.unreadable: dict[str, InputError] = {}
        """This holds the error of each column that needs a setting before it can be read."""

    def candidates(self, role: str) -> list[RawColumn]:
        """Return the columns whose names suggest a role, the likeliest first."""
        cores = [
            (_bare_name(column.name), column)
            for column in self.raw.columns
            if "`" not in column.name
        ]
        return [column for name in _NAMES[role].split() for core, column in cores if core == name]

    def column(self, role: str) -> RawColumn | None:
        """Return the likeliest column for a role, or None if no name suggests it."""
        return next(iter(self.candidates(role)), None)

    def value(self, role: str) -> Value | None:
        """Return the values of a role's likeliest column, or None if absent or unreadable."""
        column = self.column(role)
        return self._read(column) if column else None

    def _read(self, column: RawColumn) -> Value | None:
        try:
            return self.sheet.value(column)
        except InputError as error:
            self.unreadable[column.name] = error
            return None

    def name(self, role: str) -> str | None:
        """Return the name of a role's likeliest column, as an expression must write it."""
        column = self.column(role)
        return in_expression(column.name) if column else None

    def day(self, role: str) -> str | None:
        """Return the name of a role's column of days, or None if it is absent or a yes or no.

        An onset column is accepted whatever it holds.
        """
        value = self.value(role)
        return None if role != "onset" and value and self._is_flag(value) else self.name(role)

    def levels(self, role: str) -> int:
        """Count the distinct values in a role's column, leaving out missing and negative ones."""
        value = self.value(role)
        return (
            0 if value is None else len(np.unique(value.data[~value.missing & (value.data >= 0)]))
        )

    def missing_codes(self) -> list[str]:
        """Return the names of the columns in which -1 seems to mean "missing"."""
        values = [self.value(role) for role in ("onset", "age", "sex", "vaccinated", "case")]
        return [
            v.raw.name
            for v in values
            if v and v.raw and v.kind == "number" and set(v.data[v.data < 0]) == {-1}
        ]

    def index(self) -> str | None:
        """Return an expression that seems to pick out the index cases, or None."""
        if (found := self._condition("index", ())) or (
            found := self._condition("role", ("index", "index case", "primary"))
        ):
            return found
        member, case = self.value("member"), self.value("case")
        if (
            member is None
            or member.kind != "number"
            or member.missing.all()
            or self.day("first_day")
        ):
            return None
        first = member.data == np.nanmin(member.data)
        all_cases = case is None or case.kind != "number" or (case.data[first] == 1).mean() > 0.9
        return (
            f"{self.name('member')} == {np.nanmin(member.data):g}"
            if first.sum() > 1 and all_cases
            else None
        )

    def case(self) -> str | None:
        """Return an expression that seems to pick out the cases, or None."""
        return self._condition("case", _POSITIVE)

    def _condition(self, role: str, words: tuple[str, ...]) -> str | None:
        for column in self.candidates(role):
            if (value := self._read(column)) is None:
                continue
            name = in_expression(column.name)
            levels = value.levels if value.kind == "text" else column.labels.values()
            if matching := [level for level in levels if level.lower() in (*words, "yes", role)]:
                return f"{name} in {json.dumps(matching)}"
            if role != "role" and self._is_flag(value):
                return f"{name} == 1"
        return None

    @staticmethod
    def _is_flag(value: Value) -> bool:
        known = value.data[~value.missing]
        return value.kind == "number" and 1 in known and bool(np.isin(known, (-1, 0, 1)).all())
