"""The schema of a model: the `baseline` section, and what each level may change in it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from homespread import limits
from homespread.errors import quote
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text, Whole
from homespread.study.size_forms import SIZE_FORMS

if TYPE_CHECKING:
    SizeFormName = str
else:
    SizeFormName = Literal[tuple(SIZE_FORMS)]

RATIOS = ("susceptibility", "infectivity")
"""The roles in which a covariate has a ratio."""

Share = Annotated[float, Field(ge=0, le=1)]


class FollowUp(Section):
    start: Literal["index_onset", "recruitment"] = Field("index_onset", alias="from")
    """Contacts are at risk from the day after this."""
    days: Count | None = None
    """The last day of follow-up, counted from the index case's onset."""

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        if self.days and self.days > limits.FOLLOW_UP_DAYS.value:
            raise KeyFault("days", limits.FOLLOW_UP_DAYS.refusal(self.days))
        return self


class Size(Section):
    form: SizeFormName = "constant"
    """How the person-to-person rate depends on the household's size."""
    pool_from: Annotated[Count, Field(ge=2)] | None = None
    """Households of this size or more share one rate."""

    forms_of = {"pool_from": ("per_size",)}


class Community(Section):
    form: Literal["constant", "none", "exponential", "series", "cohort"] = "constant"
    """How the risk from outside the household varies in time."""
    by: Text | None = None
    """A column, for one rate per level."""
    susceptibility: bool = False
    """Apply the susceptibility ratios to this hazard too."""
    table: Text | None = None
    """The table that holds the surveillance series."""
    last_day: Text | None = None
    """An expression: the last day that a row of the series covers."""
    value: Text | None = None
    """An expression: the activity in a row of the series."""
    smooth: bool = True
    """Smooth the cohort's own hazard by LOESS."""

    forms_of = {
        "by": ("constant", "exponential", "series", "cohort"),
        "table": ("series",),
        "last_day": ("series",),
        "value": ("series",),
        "smooth": ("cohort",),
    }

    @model_validator(mode="after")
    def _series_is_described(self) -> Self:
        if self.form == "series" and None in (self.table, self.last_day, self.value):
            raise KeyFault("form", 'a series needs "table", "last_day" and "value".')
        return self


class SerialInterval(Section):
    form: Literal["weibull", "exponential", "fixed"] = "weibull"
    origin: Annotated[Whole, Field(le=1)] = 1
    """The lag at which the Weibull distribution starts: 1 or 0."""
    lags: tuple[Whole, Whole] | None = None
    """The first and last lag at which a case can infect."""
    by: Text | None = None
    """A column, for one Weibull scale per level of the infector."""
    probabilities: Several[Share] = ()
    """The probabilities of lags 1, 2, and so on."""

    forms_of = {
        "origin": ("weibull",),
        "lags": ("weibull",),
        "by": ("weibull",),
        "probabilities": ("fixed",),
    }

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        if self.lags and not self.origin <= self.lags[0] <= self.lags[1]:
            cause = f'"lags" must be [first, last], with first at least the origin, {self.origin}.'
            raise KeyFault("lags", cause)
        if self.last_lag and self.last_lag > limits.FOLLOW_UP_DAYS.value:
            raise KeyFault("lags", limits.FOLLOW_UP_DAYS.refusal(self.last_lag))
        total = sum(self.probabilities)
        if self.form == "fixed" and not 0 < total <= 1.02:
            cause = f'"probabilities" must sum to more than 0 and at most 1, not to {total:g}.'
            raise KeyFault("probabilities", cause)
        return self

    @property
    def first_lag(self) -> int:
        return self.lags[0] if self.lags else 1

    @property
    def last_lag(self) -> int | None:
        return self.lags[1] if self.lags else len(self.probabilities) or None


class Prior(Section):
    form: Literal["uniform", "log_uniform", "lognormal"]
    lower: float = 0.0
    upper: float | None = None
    log_mean: float = 0.0
    log_variance: Annotated[float, Field(gt=0)] | None = None

    forms_of = {
        "lower": ("uniform", "log_uniform"),
        "upper": ("uniform", "log_uniform"),
        "log_mean": ("lognormal",),
        "log_variance": ("lognormal",),
    }

    @model_validator(mode="after")
    def _is_proper(self) -> Self:
        if self.form == "lognormal":
            if self.log_variance is None:
                raise KeyFault("form", 'a lognormal prior needs "log_variance".')
        elif self.upper is None or self.upper <= self.lower:
            raise KeyFault("upper", f'this prior needs an "upper" above {self.lower:g}.')
        elif self.form == "log_uniform" and self.lower <= 0:
            raise KeyFault("lower", 'a log_uniform prior needs a "lower" above 0.')
        return self

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, math.inf if self.upper is None else self.upper


def _uniform(upper: float) -> Any:
    return Field(default_factory=lambda: Prior(form="uniform", upper=upper))


class Priors(Section):
    rate: Prior = _uniform(10)
    community: Prior = _uniform(10)
    recovery: Prior = _uniform(10)
    size_exponent: Prior = _uniform(10)
    growth: Prior = _uniform(1)
    weibull_shape: Prior = _uniform(10)
    weibull_scale: Prior = _uniform(20)
    effects: Prior = Field(default_factory=lambda: Prior(form="lognormal", log_variance=3))
    late_transmission: Annotated[float, Field(gt=0, le=1)] = 0.2
    """The largest share of a Weibull serial interval that may lie after day 14."""

    @model_validator(mode="after")
    def _positive_where_needed(self) -> Self:
        for group, prior in self.groups.items():
            if prior.lower < 0 and group not in ("size_exponent", "growth"):
                cause = f"{quote(group)} cannot be negative. Priors are on the natural scale."
                raise KeyFault(group, cause)
        return self

    @property
    def groups(self) -> dict[str, Prior]:
        return {group: prior for group, prior in self if isinstance(prior, Prior)}


class Settings(Section):
    """One model, with the rules that choose its data."""

    likelihood: Literal["onsets", "final_size"] = "onsets"
    case_definition: Text | None = None
    """The name of a case definition. It may be left out where there is only one."""
    include: Text | None = None
    """An expression. A household stays if it is true for every member."""
    follow_up: FollowUp = Field(default_factory=lambda: FollowUp.model_validate({}))
    size: Size = Field(default_factory=Size)
    susceptibility: Several[Text] = ()
    """Columns that change a person's risk of being infected."""
    infectivity: Several[Text] = ()
    """Columns that change a case's risk of infecting others."""
    references: Named[Text] = {}
    """Text column → the level that its ratios are against, in place of the most frequent."""
    community: Community = Field(default_factory=Community)
    serial_interval: SerialInterval = Field(default_factory=SerialInterval)
    infectious_period: Literal["fixed", "exponential"] = "fixed"
    """Final size only."""
    secondary: Literal["same", "separate", "none"] = "same"
    """Final size only: the rate at which contacts transmit, beside that of index cases."""
    missing_onset: Literal["exclude", "impute"] = "exclude"
    missing_covariates: Literal["exclude", "impute"] = "exclude"
    priors: Priors = Field(default_factory=Priors)

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for role in RATIOS:
            columns = getattr(self, role)
            if len(set(columns)) < len(columns):
                raise KeyFault(role, f"{quote(role)} lists a column twice.")
        if self.likelihood == "final_size":
            if self.community.form not in ("constant", "none"):
                cause = "final sizes have no days, so community risk must be constant or none."
                raise KeyFault("community", cause)
            if self.secondary == "separate" and SIZE_FORMS[self.size.form].per_size:
                raise KeyFault("secondary", '"secondary: separate" cannot go with per_size.')
        elif self.community.form == "cohort" and self.missing_onset == "impute":
            cause = "the cohort's own hazard needs every onset, so onsets cannot be imputed."
            raise KeyFault("missing_onset", cause)
        return self

    def in_use(self, design: str) -> Settings:
        """These settings, with every key that the likelihood or design ignores at its default."""
        if self.likelihood == "final_size":
            ignored = ["follow_up", "serial_interval", "missing_onset"]
        else:
            ignored = ["infectious_period", "secondary"] + ["follow_up"] * (design == "cohort")
        fields = Settings.model_fields
        return self.model_copy(
            update={key: fields[key].get_default(call_default_factory=True) for key in ignored}
        )

    @property
    def covariates(self) -> list[tuple[str, str]]:
        """Each column that the model reads, as (role, column)."""
        roles = {
            "susceptibility": self.susceptibility,
            "infectivity": self.infectivity,
            "community": [self.community.by],
            "serial_interval": [self.serial_interval.by],
        }
        return [(role, name) for role, names in roles.items() for name in names if name]
