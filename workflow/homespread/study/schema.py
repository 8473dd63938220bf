"""Defines the schema of a study file's analysis, and of the workflow's `config.yaml`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from homespread.errors import quote, unknown
from homespread.notices import Concern
from homespread.study.experiments import Power, Recovery
from homespread.study.expressions import spelt
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text, Whole
from homespread.study.settings import Settings

EVERY_COLUMN = "*"
FORMATS = {
    **dict.fromkeys(["csv", "tsv", "txt", "dat"], "text"),
    **dict.fromkeys(["xlsx", "xlsm", "xlsb", "xls", "ods"], "workbook"),
    **dict.fromkeys(["dta", "sav", "zsav", "por", "sas7bdat", "xpt", "xport"], "statistical"),
    **dict.fromkeys(["rds", "rda", "rdata"], "R"),
    **{"parquet": "statistical", "zip": "archive"},
}
"""This gives the kind of reader for the data files with each suffix."""
if TYPE_CHECKING:
    Format = str
else:
    Format = Literal[tuple(FORMATS)]


def _by_column(codes: Any) -> Any:
    """Let a plain list of codes stand for a mapping that gives them to every column."""
    return codes if isinstance(codes, dict) else {EVERY_COLUMN: codes}


def _by_key(columns: Any) -> Any:
    """Let a list of columns stand for a mapping in which each has the same name in both tables."""
    columns = [columns] if isinstance(columns, str) else columns or []
    is_list = isinstance(columns, list | tuple) and all(isinstance(c, str) for c in columns)
    return {column: column for column in columns} if is_list else columns


def _with_household_joined(columns: Any) -> Any:
    """Let a list of columns under `household` stand for the expression that puts them together."""
    parts = columns.get("household") if isinstance(columns, dict) else None
    if not (parts and isinstance(parts, list) and all(isinstance(part, str) for part in parts)):
        return columns or {}
    names = ", ".join(spelt(part.strip("`")) for part in parts)
    return columns | {"household": f"together({names})" if len(parts) > 1 else names}


class Group(Section):
    """A group describes one kind of member in a `counts` table, by columns or expressions."""

    members: Text
    """This gives the number of the household's members who are in the group."""
    infected: Text
    """This gives the number of the group's members who were infected."""
    index: Text | None = None
    """This gives the group's number of index cases, who count as members and as infected."""


class DataTable(Section):
    """A data table says where one data file is, and how to read it."""

    path: Several[Text] = ()
    """This is a data file's path, relative to the study file. A list of files is stacked."""
    file_column: Text | None = None
    """A new column of this name says which of the stacked files or sheets each row came from."""
    url: Annotated[str, Field(pattern="^https?://")] | None = None
    """This is the address of a public data file, which is downloaded once. It needs `sha256`."""
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    """The data file must have this SHA-256 checksum."""
    names: Several[Text] = ()
    """These are the names of the columns, for a file that has no header."""
    missing: Annotated[
        dict[str, Several[Text]],
        BeforeValidator(_by_column, json_schema_input_type=list[Text] | dict[str, list[Text]]),
    ] = {}
    """These extra codes mean "missing". Give one list for all columns, or a list per column."""
    format: Format | None = None
    """This is the suffix that the file should have, if its own does not tell its format."""
    sheet: Several[Text] = ()
    """This chooses a workbook's sheet, by its name or its position from 1. A list is stacked."""
    separator: Text | None = None
    """This separates the columns of a text file. Give one character, `tab` or `space`."""
    decimal: Literal[".", ","] | None = None
    """This is the decimal mark in the file's numbers."""
    encoding: Text | None = None
    """This is the encoding of the file's text, such as cp1251 or shift_jis."""
    date_format: Text | None = None
    """This says how dates are written: day_first, month_first, or a pattern such as %d/%m/%Y."""
    file: Text | None = None
    """This chooses a member of a zip archive, or an object in an .RData file."""
    rows: Text | None = None
    """Only the rows for which this condition on the raw columns is true are read."""
    wide: Named[Text] = {}
    """This gathers numbered columns into rows. Each new column has a pattern, such as "pcr{n}"."""
    recode: Named[Named[Text | None]] = {}
    """This replaces values before they are read. Give a column, an old value and a new value."""
    one_row_per: Several[Text] = ()
    """In `people`, the rows that agree in these columns are one person's, and are merged."""
    implied_index: bool = False
    """If true, the rows are contacts alone, and each household has one index case besides."""
    join: Annotated[
        dict[str, Text],
        BeforeValidator(_by_key, json_schema_input_type=Text | list[Text] | dict[str, Text] | None),
    ] = {}
    """These raw columns match rows to people. Where names differ, map this table's to theirs."""
    repeated: bool = False
    """If true, the table may have many rows for each value of `join`, as a diary does."""
    households: Text | None = None
    """In a `counts` table, this gives the number of households in each row. The default is 1."""
    groups: Named[Group] = {}
    """In a `counts` table, this names each group of members and gives the group's columns."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.path) == bool(self.url):
            raise KeyFault("path", 'a table needs either "path" or "url".')
        if self.url and not self.sha256:
            raise KeyFault("url", '"url" needs "sha256", so that the download can be verified.')
        if self.sha256 and len(self.path) > 1:
            raise KeyFault("sha256", '"sha256" verifies one file, and "path" lists several.')
        if self.repeated and not self.join:
            raise KeyFault("repeated", 'a repeated table needs "join".')
        for name, pattern in self.wide.items():
            if pattern.count("{n}") != 1:
                cause = f'the pattern of {quote(name)} needs "{{n}}" once, as in "{name}_{{n}}".'
                raise KeyFault("wide", cause)
        return self


class CaseDefinition(Section):
    """A case definition says who counts as a case, and on which day they fell ill."""

    case: Text
    """A person is a case if this expression is true."""
    onset: Text | None = None
    """This expression gives a case's day of onset. The default is the `onset` column."""


def _long_form(definition: Any) -> Any:
    """Let an expression alone stand for a case definition with the default onset."""
    return {"case": definition} if isinstance(definition, str) else definition


class Sampling(Section):
    """These settings control the MCMC sampler and the checks of each fit."""

    seed: Whole = 1
    """Every random number derives from this seed."""
    chains: Annotated[Count, Field(ge=2, le=64)] = 4
    """Each fit runs this many MCMC chains."""
    min_ess: Annotated[Count, Field(le=1_000_000)] = 4000
    """Sampling goes on until every parameter has at least this bulk effective sample size."""
    max_r_hat: Annotated[float, Field(gt=1)] = 1.01
    """Sampling goes on until no parameter has an R-hat above this."""
    max_iterations: Annotated[Count, Field(ge=10)] = 2_000_000
    """A chain stops after this many iterations past warm-up, even if the fit has not converged."""
    simulations: Annotated[Whole, Field(le=1_000_000)] = 10_000
    """The simulation checks simulate the study this many times. 0 turns them off."""
    permutations: Annotated[Whole, Field(le=1_000_000)] = 10_000
    """The permutation check shuffles the outcomes this many times. 0 turns it off."""
    bootstraps: Annotated[Count, Field(le=1_000_000)] = 999
    """The bootstrap test of onward transmission uses this many replicates."""
    checked: Several[Text] | None = None
    """These axes and variants get the simulation and permutation checks. By default, all do."""


def _one_cross(axes: Any) -> Any:
    if isinstance(axes, str):
        raise ValueError('"cross" is a list of lists of axes, such as [[a, b]].')
    return axes


class AnalysisSections(Section):
    """This holds every section of a study file but `report`, whose items refer to the others."""

    title: Text | None = None
    """This is the title of the supplement. The default is the study file's name."""
    source: Text = ""
    """This tells the supplement's reader where the data come from."""
    synthetic: bool = False
    """If true, every table and figure is marked "Synthetic data"."""
    design: Literal["case_ascertained", "cohort"]
    """This says whether households were enrolled through a case, or as a cohort before illness."""
    data: dict[str, DataTable]
    """This lists the data tables by name. One of them must be named `people` or `counts`."""
    columns: Annotated[
        dict[str, Text],
        BeforeValidator(
            _with_household_joined, json_schema_input_type=dict[str, Text | list[Text]] | None
        ),
    ] = {}
    """This defines new columns, each by a name and an expression. They are evaluated in order."""
    symptoms: Several[Text] = ()
    """These columns describe an illness, not a person."""
    case_definitions: Annotated[
        dict[
            str,
            Annotated[
                CaseDefinition,
                BeforeValidator(_long_form, json_schema_input_type=Text | CaseDefinition),
            ],
        ],
        Field(min_length=1),
    ]
    """This names each case definition, and gives the condition that a case meets under it."""
    baseline: Settings = Field(default_factory=Settings)
    """This is the main model, which each sensitivity analysis changes."""
    sensitivity: Named[
        Annotated[
            dict[str, Annotated[Any, BeforeValidator(lambda x: x, Settings)]], Field(min_length=1)
        ]
    ] = {}
    """This names each sensitivity axis, its levels, and each level's changes to the baseline."""
    cross: Several[Annotated[tuple[Text, ...], BeforeValidator(_one_cross)]] = ()
    """Each of these lists of axes is run as a full factorial, in every combination of levels."""
    acknowledge: Named[Text] = {}
    """This names warnings that are no fault here, each with a reason for the supplement."""
    sampling: Sampling = Field(default_factory=Sampling)
    """This section controls the MCMC sampler and the checks of each fit."""
    recovery: Named[Recovery] = {}
    """This names each simulation study of how well a model recovers known values."""
    power: Power | None = None
    """This asks for a power study, which simulates studies of several sizes."""

    @model_validator(mode="after")
    def _has_one_roster(self) -> Self:
        if ("people" in self.data) == ("counts" in self.data):
            raise KeyFault("data", '"data" needs one table named "people" or "counts".')
        if self.data[self.roster].join:
            raise KeyFault("data", f'other tables join to "{self.roster}", which has no "join".')
        for name, table in self.data.items():
            if not table.groups if name == "counts" else table.households or table.groups:
                cause = 'the table named "counts", and no other, has "households" and "groups".'
                raise KeyFault("data", cause)
            if table.one_row_per and (name != "people" or table.wide):
                raise KeyFault("data", '"one_row_per" is for a table "people" with no "wide".')
            if table.implied_index and (name != self.roster or self.design == "cohort"):
                cause = f'"implied_index" is for "{self.roster}", in a case_ascertained study.'
                raise KeyFault("data", cause)
        return self

    @field_validator("acknowledge")
    @classmethod
    def _names_warnings(cls, reasons: dict[str, str]) -> dict[str, str]:
        for name, reason in reasons.items():
            kind = re.sub(r"\[.+\]$", "", name, flags=re.DOTALL)
            if kind not in list(Concern):
                raise KeyFault(name, unknown("warning", kind, Concern))
            if reason.strip().lower() in ("", "true", "yes"):
                raise KeyFault(name, f"give the reason why {quote(name)} is no fault here.")
        return reasons

    @property
    def roster(self) -> str:
        """Return the name of the table that lists the people, which is `people` or `counts`."""
        return "people" if "people" in self.data else "counts"


class Config(Section):
    """This holds the workflow's own settings, from `config.yaml` or the command line."""

    studies: Several[Text] = ()
    """The workflow runs the study files at these paths."""
    results: Text = "results"
    """The results are written under this folder."""
    mirror: Text | None = None
    """This folder is searched for a copy of each public data file before it is downloaded."""
    sampling: Sampling = Field(default_factory=Sampling)
    """These sampling settings apply wherever a study file does not give its own."""
    batch: Count | None = None
    """Each job fits and checks up to this many variants, so as not to flood a scheduler."""
    only: Several[Text] = ()
    """If any axes or variants are listed here, only they are built."""
    power: Power | None = None
    """If this power study is given, only it is built, in place of any in the study file."""
