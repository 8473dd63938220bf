"""The schema of a study file's analysis, and of the workflow's `config.yaml`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from homespread.study.experiments import Power, Recovery
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text, Whole
from homespread.study.settings import Settings

EVERY_COLUMN = "*"


def _by_column(codes: Any) -> Any:
    return codes if isinstance(codes, dict) else {EVERY_COLUMN: codes}


class Group(Section):
    """The columns of a `counts` table that describe one group of members."""

    members: Text
    infected: Text
    index: Text | None = None
    """The number of index cases, who are among the members and the infected."""


class DataTable(Section):
    path: Text | None = None
    """A local file, relative to the study file."""
    url: Annotated[str, Field(pattern="^https?://")] | None = None
    """A public file, downloaded once."""
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    names: Several[Text] = ()
    """Column names, for a file with no header."""
    missing: Annotated[
        dict[str, Several[Text]],
        BeforeValidator(_by_column, json_schema_input_type=list[Text] | dict[str, list[Text]]),
    ] = {}
    """Extra codes that mean "missing": a list for every column, or column → list."""
    sheet: Text | None = None
    separator: Text | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Text | None = None
    date_format: Text | None = None
    """day_first, month_first, or a pattern such as %d/%m/%Y."""
    join: Several[Text] = ()
    """The raw columns that this table shares with the people."""
    repeated: bool = False
    """The table has many rows per key, such as a diary."""
    households: Text | None = None
    """In `counts`: the column with the number of households."""
    groups: Named[Group] = {}
    """In `counts`: each group of members, with its columns."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise KeyFault("path", 'a table needs either "path" or "url".')
        if self.url and not self.sha256:
            raise KeyFault("url", '"url" needs "sha256", so that the download can be verified.')
        if self.repeated and not self.join:
            raise KeyFault("repeated", 'a repeated table needs "join".')
        return self


class CaseDefinition(Section):
    case: Text
    """An expression that is true for a case."""
    onset: Text | None = None
    """An expression for the day of onset. The default is the `onset` column."""


def _long_form(definition: Any) -> Any:
    return {"case": definition} if isinstance(definition, str) else definition


class Sampling(Section):
    seed: Whole = 1
    chains: Annotated[Count, Field(ge=2, le=64)] = 4
    min_ess: Annotated[Count, Field(le=1_000_000)] = 4000
    """The least bulk effective sample size of every parameter."""
    max_r_hat: Annotated[float, Field(gt=1)] = 1.01
    max_iterations: Annotated[Count, Field(ge=10)] = 2_000_000
    """The most iterations of a chain after warm-up."""
    simulations: Annotated[Whole, Field(le=1_000_000)] = 10_000
    """Replicates in the simulation checks. 0 turns them off."""
    permutations: Annotated[Whole, Field(le=1_000_000)] = 10_000
    """Trials in the permutation check. 0 turns it off."""
    bootstraps: Annotated[Count, Field(le=1_000_000)] = 999
    """Replicates in the bootstrap test of onward transmission."""
    checked: Several[Text] | None = None
    """The axes and variants that get the simulation and permutation checks."""


def _one_cross(axes: Any) -> Any:
    if isinstance(axes, str):
        raise ValueError('"cross" is a list of lists of axes, such as [[a, b]].')
    return axes


class AnalysisSections(Section):
    """Every section of a study file but `report`, whose tables and figures refer to these."""

    title: Text | None = None
    source: Text = ""
    """Where the data come from, for the supplement."""
    synthetic: bool = False
    """Put "Synthetic data" on every table and figure."""
    design: Literal["case_ascertained", "cohort"]
    data: dict[str, DataTable]
    """Named tables. One of them is `people` or `counts`."""
    columns: Named[Text] = {}
    """Name → expression, evaluated in order."""
    symptoms: Several[Text] = ()
    """Columns that describe an illness, not a person."""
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
    baseline: Settings = Field(default_factory=Settings)
    sensitivity: Named[
        Annotated[
            dict[str, Annotated[Any, BeforeValidator(lambda x: x, Settings)]], Field(min_length=1)
        ]
    ] = {}
    """Axis → level → changes to the baseline."""
    cross: Several[Annotated[tuple[Text, ...], BeforeValidator(_one_cross)]] = ()
    """Lists of axes to run as full factorials."""
    sampling: Sampling = Field(default_factory=Sampling)
    recovery: Named[Recovery] = {}
    """Name → a study of how well the model recovers known values."""
    power: Power | None = None

    @model_validator(mode="after")
    def _has_one_roster(self) -> Self:
        if ("people" in self.data) == ("counts" in self.data):
            raise KeyFault("data", '"data" needs one table named "people" or "counts".')
        if self.data[self.roster].join:
            raise KeyFault("data", f'other tables join to "{self.roster}", which has no "join".')
        for name, table in self.data.items():
            counted = [bool(table.households), bool(table.groups)]
            if not all(counted) if name == "counts" else any(counted):
                cause = 'the table named "counts", and no other, has "households" and "groups".'
                raise KeyFault("data", cause)
        return self

    @property
    def roster(self) -> str:
        """The name of the table that lists the people."""
        return "people" if "people" in self.data else "counts"


class Config(Section):
    """The workflow's own settings."""

    studies: Several[Text] = ()
    results: Text = "results"
    mirror: Text | None = None
    sampling: Sampling = Field(default_factory=Sampling)
    batch: Count | None = None
    """Fit and check up to this many variants in each job, so as not to flood a scheduler."""
    only: Several[Text] = ()
    """Build just these axes or variants."""
    power: Power | None = None
    """Build just this power study, in place of any in the study file."""
