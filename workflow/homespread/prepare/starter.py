"""Writes a first study file for a data file, with each guess marked."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place, as_yaml
from homespread.files import write_text
from homespread.kernel_cache import PACKAGE
from homespread.prepare.guess.columns import Columns
from homespread.prepare.guess.counts import CountsGuess, guess_counts
from homespread.prepare.guess.layout import (
    data_file_in,
    read_unknown,
    wide_patterns,
    without_repeats,
)
from homespread.prepare.guess.proposal import Guess, StudyProposal
from homespread.prepare.guess.swab_rows import ANY_POSITIVE, TABLE, swab_rows
from homespread.prepare.guess.swabs import DatedTest, dated_tests
from homespread.prepare.read.archives import COMPRESSED_SUFFIX
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.prepare.shapes.wide import lengthened
from homespread.study.expressions import spelt
from homespread.study.likelihoods.catalogue import FOR_DATED_TESTS, WITHOUT_DAYS
from homespread.study.schema import DataTable

_HHDYNAMICS = {"hhID", "member", "size", "end", "inf", "onset"}
_DESIGNS = "case_ascertained (enrolled through a case) or cohort"
_GUESSED_KEYS = {
    "names": "the file has no header. Rename its columns here and below, if you like",
    "rows": "REDCap's repeat instruments are not people",
    "one_row_per": "each row of the file is a test, and these columns tell whose",
}
_CURVE = "{0: 0, 3: 0.9, 8: 0.9, 30: 0}  # EXAMPLE, by days since infection"
_DAYS = {
    "first_day": "the first day at risk",
    "recruitment": "the day of enrolment",
    "last_day": "the last day of follow-up",
}


def write_starter(
    data_file: Path, sheet: str | None = None, file: str | None = None
) -> tuple[Path, list[str]]:
    """Write a study file, and return its path and the keys that the user must fill in.

    It goes beside the data, or into the working folder if that of the data cannot be written.
    """
    data_file = data_file_in(data_file)
    raw, keys = read_unknown(data_file, sheet, file)
    folder = data_file.parent if os.access(data_file.parent, os.W_OK) else Path()
    path = folder / f"{Path(COMPRESSED_SUFFIX.sub('', data_file.name)).stem}.yaml"
    if path.exists():
        cause = "this file exists already. Move it away to make a new one."
        raise InputError(cause, Place(str(path)))
    source = data_file.name if folder == data_file.parent else data_file.as_posix()
    starter = _Starter(raw, {"path": source, **keys})
    write_text(path, starter.text(path.stem))
    return path, starter.open_points


def _scalar(text: str) -> str:
    """Return text as YAML. Single quotes keep an expression's own double quotes readable."""
    if as_yaml(text) == text or not text.isprintable():
        return as_yaml(text)
    return "'" + text.replace("'", "''") + "'"


def _comment(text: str) -> str:
    return "".join(c for c in " ".join(text.split()) if c.isprintable())[:2000]


class _Starter:
    """This composes a first study file. `keys` are those that its table is known to need."""

    def __init__(self, raw: RawTable, keys: dict[str, Any]) -> None:
        self.header, self.file_keys = raw.header, keys
        self.swabs = swabs = swab_rows(raw)
        self.raw, shape = (swabs.people, swabs.people_keys) if swabs else without_repeats(raw)
        self.keys = keys | shape
        self.open_points: list[str] = []

    def _line(self, key: str, guess: Guess, indent: int = 2) -> str:
        """Return a line marked GUESS, or mark it TODO and record its key if there is no value."""
        if guess.value is None:
            self.open_points.append(key)
            return f"{' ' * indent}{key}:  # TODO: {guess.meaning}"
        return f"{' ' * indent}{key}: {_scalar(guess.value)}  # GUESS: {guess.meaning}"

    def text(self, title: str) -> str:
        """Return the study file's text, and record the keys left blank in `open_points`."""
        counts = None if self.swabs else guess_counts(self.raw)
        lines = [
            f"# yaml-language-server: $schema={(PACKAGE / 'study.schema.json').as_uri()}",
            "# Made by `homespread init`. Read each line marked GUESS, and correct it if need be.",
            *["# The data have the layout of the R package hhdynamics."]
            * (set(self.header) >= _HHDYNAMICS),
            f"# Columns: {_comment(', '.join(self.header))}",
            "",
            f"title: {_scalar(title)}",
            *(self._of_counts(counts) if counts else self._of_people()),
        ]
        return "\n".join(lines) + "\n"

    def _table(self, heading: str) -> list[str]:
        lines = ["", "data:", f"  {heading}"]
        for key, value in self.keys.items():
            remark = f"  # GUESS: {_GUESSED_KEYS[key]}" if key in _GUESSED_KEYS else ""
            lines.append(f"    {key}: {as_yaml(value)}{remark}")
        return lines

    def _of_counts(self, counts: CountsGuess) -> list[str]:
        lines = [self._line("design", Guess(counts.design, _DESIGNS), 0)]
        lines += self._table("counts:  # each row counts a household's members and cases")
        if counts.households:
            meaning = "the number of households that are like this row"
            lines.append(self._line("households", Guess(counts.households, meaning), 4))
        lines.append("    groups:  # GUESS: members and infected count any index cases too")
        lines += [f"      {as_yaml(name)}: {as_yaml(keys)}" for name, keys in counts.groups.items()]
        if counts.lacks_index:
            self.open_points.append("index")
            lines.append('      # TODO: give "index" to each group that holds index cases')
        covariates = ["group"] * (len(counts.groups) > 1)
        return [
            *lines,
            *("", "case_definitions:", "  case: infected", "", "baseline:"),
            f"  likelihood: {WITHOUT_DAYS.name}  # counts have no days",
            *_model(covariates),
            *_sensitivity(covariates, {}),
        ]

    def _of_people(self) -> list[str]:
        raw, wide = self.raw, {} if self.swabs else wide_patterns(self.raw)
        if wide:
            raw = lengthened(raw, DataTable(path=raw.file, wide=wide), (), Place(raw.file))
        study = StudyProposal(raw)
        ages = None if study.child else study.covariate("age")
        others = {role: c for role in ("sex", "vaccinated") if (c := study.covariate(role))}
        columns = self._columns(study)
        case, members = self._line("case", study.case), study.members
        covariates = [*filter(None, [ages]), *others.values()]
        tests = [] if self.swabs else dated_tests(study.columns)
        used = [*_columns_of(study), *covariates]
        main = ["child"] if study.child else [ages.name] if ages else []

        design = "cohort" if study.is_cohort else "case_ascertained"
        lines = [self._line("design", Guess(design, _DESIGNS), 0)]
        lines += self._table(f"people:  # one row for each {'household' if wide else 'person'}")
        if wide:
            lines.append(f"    wide: {as_yaml(wide)}  # GUESS: each number is a member")
        if study.lists_contacts_alone:
            meaning = "the index cases seem to have no rows of their own"
            lines.append(self._line("implied_index", Guess("true", meaning), 4))
        lines += [*self._cells(study.columns, used, _columns_in(tests)), *self._table_of_swabs()]
        lines += ["", "columns:  # name: expression", *columns]
        lines += ["", "case_definitions:", case, "", "baseline:"]
        if study.why_no_days:
            lines.append(self._line("likelihood", Guess(WITHOUT_DAYS.name, study.why_no_days)))
        elif not study.is_cohort and "last_day" not in study.days:
            advice = "the days after the index case's onset for which contacts were followed"
            lines.append(f"  follow_up: {{days: {study.follow_up}}}  # GUESS: {advice}")
        if members:
            meaning = "the household's size, counting any members who have no row"
            lines.append(self._line("members", Guess(members, meaning)))
        if spare := study.spare_covariates(used):
            lines.append(f"  # These columns could be covariates too: {_comment(', '.join(spare))}")
        lines += _model(main)
        lines += ["  serial_interval: {form: weibull}"] * (not study.why_no_days)
        if references := {c.name: level for c in covariates if (level := study.reference(c))}:
            lines.append(f"  references: {as_yaml(references)}  # GUESS: these numbers are codes")
        lines += _sensitivity(main, {role: column.name for role, column in others.items()})
        if self.swabs:
            return lines + _offer_to_date_infections(study, self.swabs.tests, TABLE)
        return lines + _offer_to_date_infections(study, tests)

    def _table_of_swabs(self) -> list[str]:
        if not (swabs := self.swabs):
            return []
        return [
            f"  {TABLE}:  # one row for each test",
            *(f"    {k}: {as_yaml(v)}" for k, v in (self.file_keys | swabs.keys).items()),
            *self._cells(swabs.columns, _columns_in(swabs.tests), []),
        ]

    def _cells(
        self, columns: Columns, used: list[RawColumn], offered: list[RawColumn]
    ) -> list[str]:
        """Return the keys that say how to read the cells of the columns in use, or on offer."""
        names, lines = {column.name for column in used}, []
        cleaned = names | {column.name for column in offered}
        for key, found, meaning in (
            ("recode", columns.recode, "these cells stand for numbers"),
            ("missing", columns.missing, 'these codes mean "missing"'),
        ):
            if own := {name: codes for name, codes in found.items() if name in cleaned}:
                lines.append(f"    {key}: {as_yaml(own)}  # GUESS: {meaning}")
        asked = " ".join(str(error) for name, error in columns.unreadable.items() if name in names)
        for key, meaning in (
            ("date_format", "day_first or month_first. The dates do not tell"),
            ("decimal", '"." or ",". The numbers do not tell'),
        ):
            lines += [self._line(key, Guess(None, meaning), 4)] if f'"{key}"' in asked else []
        return lines

    def _columns(self, study: StudyProposal) -> list[str]:
        household = study.roles.household
        guesses = {
            "household": Guess(spelt(household.name) if household else None, "who lives together")
        }
        if self.swabs:
            guesses[ANY_POSITIVE] = Guess(self.swabs.any_positive, "they ever tested positive")
        if study.onset:
            guesses["onset"] = study.onset
        if not (study.is_cohort or study.lists_contacts_alone):
            guesses["index"] = study.index
        guesses |= {role: Guess(spelt(c.name), _DAYS[role]) for role, c in study.days.items()}
        if study.child:
            guesses["child"] = Guess(study.child[1], "ages are in years")
        return [self._line(key, guess) for key, guess in guesses.items()]


def _columns_of(study: StudyProposal) -> list[RawColumn]:
    """Return the raw columns that have a role in the proposed study."""
    roles = study.roles
    conditions = [c for found in (roles.index, roles.case) if found for c in found.columns]
    pairs = [pair[0] for pair in (roles.size, study.child) if pair]
    return [
        *filter(None, [roles.household, roles.onset, roles.index_onset]),
        *conditions,
        *pairs,
        *study.days.values(),
    ]


def _columns_in(tests: list[DatedTest]) -> list[RawColumn]:
    return [column for result, day in tests for column in (*result.columns, day)]


def _offer_to_date_infections(
    study: StudyProposal, tests: list[DatedTest], table: str | None = None
) -> list[str]:
    """Return a level that is commented out, since it needs facts that only the user can give."""
    if not tests:
        return []
    level = [f"likelihood: {FOR_DATED_TESTS.name}"]
    if study.is_cohort:
        level.append('# This needs the columns "first_day" and "last_day".')
    elif "last_day" not in study.days and study.why_no_days:
        level.append(
            "follow_up: {days: 28}  # EXAMPLE, from the index case's onset"
            if study.onset
            else "community: {form: none}  # a risk from outside needs an end of follow-up"
        )
    if study.onset:
        level.append("incubation: {form: lognormal, mean: 5, sd: 2.5}  # EXAMPLE, in days")
    level.append("tests:")
    for number, (result, day) in enumerate(tests):
        level += [
            f"  {as_yaml(result.columns[0].name)}:",
            *[f"    table: {table}"] * bool(table),
            f"    result: {_scalar(result.text)}",
            f"    day: {_scalar(spelt(day.name))}",
            "    sensitivity: *curve" if number else f"    sensitivity: &curve {_CURVE}",
            "    specificity: 0.995" + "  # EXAMPLE" * (not number),
        ]
    return [
        "  # These data seem to hold tests with their days, which can date each infection and so",
        '  # give the generation time. For that, take "#> " off the lines below, and put your own',
        "  # pathogen's values in place of each EXAMPLE.",
        *(f"  #> {line}" for line in ("timing:", "  from_tests:", *(f"    {x}" for x in level))),
    ]


def _model(covariates: list[str]) -> list[str]:
    return [
        "  size: {form: constant}  # how transmission depends on the household's size",
        f"  susceptibility: {as_yaml(covariates)}  # these change the risk of being infected",
        "  infectivity: []  # these change the risk of infecting others",
        "  community: {form: constant}  # risk from outside",
    ]


def _sensitivity(covariates: list[str], others: dict[str, str]) -> list[str]:
    lines = [
        *("", "sensitivity:  # axis, then level: changes to the baseline"),
        *("  size:", "    frequency: {size: {form: frequency}}"),
        *("  priors:", "    flat: {priors: {preset: flat}}"),
    ]
    levels = ["    none: {susceptibility: []}"] * bool(covariates)
    levels += [
        f"    {role}: {{susceptibility: {as_yaml([*covariates, name])}}}  # GUESS: worth a try"
        for role, name in others.items()
    ]
    return lines + (["  susceptibility:", *levels] if levels else [])
