"""Writes a first study file for a data file, with each guess marked."""

from __future__ import annotations

import json
import re
from pathlib import Path

from homespread.errors import InputError, Place
from homespread.files import write_text
from homespread.kernel_cache import PACKAGE
from homespread.prepare.guesses import Guesser
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.table import read_table
from homespread.study.likelihoods.catalogue import WITHOUT_DAYS
from homespread.study.schema import DataTable

_ANY_ONSET = "not is_missing(onset)"
_INFECTED_MEANING = "true for someone who was infected"
_ANY_ONSET_MEANING = "everyone with an onset, whatever any test showed"


def write_starter(data_file: Path, sheet: str | None = None) -> tuple[Path, list[str]]:
    """Write a study file beside the data. Return its path and the keys that the user must fill."""
    raw = read_table(data_file, DataTable(path=str(data_file), sheet=sheet), Wanted())
    path = data_file.with_name(f"{Path(data_file.name.removesuffix('.gz')).stem}.yaml")
    if path.exists():
        raise InputError(
            "this file exists already. Move it away to make a new one.", Place(str(path))
        )
    starter = _Starter(Guesser(raw))
    write_text(path, starter.text(data_file.name, path.stem, sheet))
    return path, starter.open_points


def _yaml_scalar(text: str) -> str:
    """Return text as a YAML scalar, in quotes unless it is plain."""
    plain = re.fullmatch(r"[A-Za-z_][\w .()<>=-]*(?<! )", text) and text.lower() != "null"
    return (
        text
        if plain
        else f"'{text.replace(chr(39), chr(39) * 2)}'"
        if text.isprintable()
        else json.dumps(text)
    )


class _Starter:
    """This composes a first study file from guesses about a data file's columns."""

    def __init__(self, guess: Guesser) -> None:
        self.guess = guess
        self.open_points: list[str] = []
        self.onset, self.index = guess.day("onset"), guess.index()
        # A column of outcomes whose codes are unknown must not be passed over for the onsets.
        by_onset = self.onset and not guess.candidates("case")
        self.case = guess.case() or (_ANY_ONSET if by_onset else None)
        self.cohort = self.index is None and (
            self.onset is None or guess.day("first_day") is not None
        )
        age = guess.value("age")
        self.child = bool(
            age and age.kind == "number" and (age.data < 18).any() and (age.data >= 18).any()
        )

    def _line(self, key: str, value: str | None, meaning: str, indent: int = 2) -> str:
        """Return a line marked GUESS, or mark it TODO and record its key if there is no value."""
        if value is None:
            self.open_points.append(key)
            return f"{' ' * indent}{key}:  # TODO: {meaning}"
        return f"{' ' * indent}{key}: {_yaml_scalar(value)}  # GUESS: {meaning}"

    def text(self, file: str, title: str, sheet: str | None) -> str:
        """Return the study file's text, and record the keys left blank in `open_points`."""
        design = "cohort" if self.cohort else "case_ascertained"
        columns = self._columns()
        names = ", ".join(" ".join(name.split()) for name in self.guess.raw.header)
        lines = [
            f"# yaml-language-server: $schema={(PACKAGE / 'study.schema.json').as_uri()}",
            "# Made by `homespread init`. Read each line marked GUESS, and correct it if need be.",
            *["# The data have the layout of the R package hhdynamics."] * self.guess.hhdynamics,
            f"# Columns: {''.join(c for c in names if c.isprintable())[:2000]}",
            "",
            f"title: {_yaml_scalar(title)}",
            self._line("design", design, "case_ascertained (enrolled through a case) or cohort", 0),
            "",
            *self._data(file, sheet),
            "",
            "columns:  # name: expression",
            *columns,
            "",
            "case_definitions:",
            self._line(
                "case",
                self.case,
                _ANY_ONSET_MEANING if self.case == _ANY_ONSET else _INFECTED_MEANING,
            ),
            "",
            *self._baseline(),
            "",
            *self._sensitivity(),
        ]
        return "\n".join(lines) + "\n"

    def _data(self, file: str, sheet: str | None) -> list[str]:
        lines = [
            "data:",
            "  people:  # one row per household member",
            f"    path: {_yaml_scalar(file)}",
        ]
        lines += [f"    sheet: {_yaml_scalar(sheet)}"] if sheet else []
        if coded := self.guess.missing_codes():
            codes = ", ".join(f"{_yaml_scalar(name)}: [-1]" for name in coded)
            lines.append(f'    missing: {{{codes}}}  # GUESS: -1 means "missing"')
        asked = " ".join(map(str, self.guess.unreadable.values()))
        if "date_format" in asked:
            lines.append(
                self._line(
                    "date_format", None, "day_first or month_first. The dates do not tell", 4
                )
            )
        if '"decimal"' in asked:
            lines.append(self._line("decimal", None, '"." or ",". The numbers do not tell', 4))
        return lines

    def _columns(self) -> list[str]:
        guess = self.guess
        lines = [self._line("household", guess.name("household"), "who lives together")]
        if self.onset:
            lines.append(self._line("onset", self.onset, "the day on which a case fell ill"))
        if not self.cohort:
            earliest = f"({self.case}) and fill(onset == household_min(onset, {self.case}), false)"
            meaning = "the case through whom the household was enrolled"
            lines.append(
                self._line(
                    "index",
                    self.index or earliest,
                    meaning if self.index else f"{meaning}: here the first to fall ill",
                )
            )
        days = (
            {"first_day": "the first day at risk"}
            if self.cohort
            else {"recruitment": "the day of enrolment"}
        )
        for role, meaning in (
            (days | {"last_day": "the last day of follow-up"}).items() if self.onset else ()
        ):
            if guess.day(role) or self.cohort:
                lines.append(self._line(role, guess.day(role), meaning))
        if self.child:
            lines.append(self._line("child", f"{guess.name('age')} < 18", "ages are in years"))
        return lines

    def _baseline(self) -> list[str]:
        lines = ["baseline:"]
        if not self.onset:
            lines.append(
                self._line("likelihood", WITHOUT_DAYS.name, "no column looks like a day of onset")
            )
        elif not self.cohort:
            days = "" if self.guess.day("last_day") else ", days: 14"
            advice = "use `from: recruitment` if households with a sick contact were turned away"
            lines.append(f"  follow_up: {{from: index_onset{days}}}  # GUESS: {advice}")
        lines += [
            "  size: {form: constant}  # how transmission depends on the household's size",
            f"  susceptibility: [{'child' * self.child}]  # columns that change the risk of "
            "being infected",
            "  infectivity: []  # columns that change the risk of infecting others",
            f"  community: {{form: {'constant' if self.onset or self.cohort else 'none'}}}  # "
            "risk from outside",
        ]
        return lines + ["  serial_interval: {form: weibull}"] * bool(self.onset)

    def _sensitivity(self) -> list[str]:
        lines = [
            "sensitivity:  # axis, then level: changes to the baseline",
            "  size:",
            "    frequency: {size: {form: frequency}}",
        ]
        levels = ["    none: {susceptibility: []}"] * self.child
        for role in ("sex", "vaccinated"):
            if 2 <= self.guess.levels(role) <= 3 and (column := self.guess.column(role)):
                listed = ", ".join(["child"] * self.child + [_yaml_scalar(column.name)])
                levels.append(
                    f"    {role}: {{susceptibility: [{listed}]}}  # GUESS: worth adjusting for"
                )
        return lines + (["  susceptibility:", *levels] if levels else [])
