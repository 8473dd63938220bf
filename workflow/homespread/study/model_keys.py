"""The keys that describe a model, whichever likelihood it has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    create_model,
    model_validator,
)

from homespread import limits
from homespread.errors import quote
from homespread.features.catalogue import FEATURES, FeatureKeys
from homespread.features.tests.spec import accuracies_of
from homespread.study.forms.catalogue import (
    COMMUNITY_RISKS,
    DURATIONS,
    INFECTIOUS_PERIODS,
    SERIAL_INTERVALS,
    forms_taking,
)
from homespread.study.forms.community_risk import CommunityForm, CommunityKeys
from homespread.study.forms.duration import DurationForm
from homespread.study.forms.infectious_period import InfectiousPeriodForm
from homespread.study.forms.serial_interval import SerialIntervalForm, SerialIntervalKeys
from homespread.study.forms.size import SIZE_FORMS, SizeForm, SizeKeys
from homespread.study.key_descriptions import describe_keys
from homespread.study.prior import WEAK, Factor, Prior, uniform_up_to
from homespread.study.quantities import ONE_PARAMETER, PRIOR_GROUPS, kind_of
from homespread.study.quantity import Scale
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text

if TYPE_CHECKING:
    SizeName = str
    CommunityName = str
    SerialIntervalName = str
    InfectiousPeriodName = str
    DurationName = str
else:
    SizeName = Literal[tuple(SIZE_FORMS)]
    CommunityName = Literal[tuple(COMMUNITY_RISKS)]
    SerialIntervalName = Literal[tuple(SERIAL_INTERVALS)]
    InfectiousPeriodName = Literal[tuple(INFECTIOUS_PERIODS)]
    DurationName = Literal[tuple(DURATIONS)]

COMPLETE = "complete"
"""As the value of `follow_up.until`, this says that the data cover everyone's whole follow-up."""

REMOVABLE = tuple(key for feature in FEATURES for key in feature.removable)
"""A level can remove one entry of these keys, by giving it the value `null`."""


def _last_day(until: str | None) -> date | int | None:
    if until is None or until == COMPLETE:
        return None
    return int(until) if re.fullmatch(r"-?[0-9]{1,9}", until) else date.fromisoformat(until)


class FollowUp(Section):
    """This section says on which days people are at risk. A cohort reads only `until`."""

    start: Literal["index_onset", "recruitment"] | None = Field(None, alias="from")
    """Contacts are at risk from the day after this.

    By default it is the later of the two, or the index onset if there is no column `recruitment`.
    """
    days: Count | None = None
    """Follow-up ends this many days after the index case's onset."""
    until: Text | None = None
    """This is the last day that the data cover, or `complete` if all follow-up had ended."""

    @property
    def cut(self) -> date | int | None:
        """This is the day past which nobody is followed, if there is one."""
        return _last_day(self.until)

    @model_validator(mode="after")
    def _ends_on_a_day(self) -> Self:
        try:
            _last_day(self.until)
        except ValueError:
            cause = f'"until" is a date such as 2023-02-18, a day\'s number, or {COMPLETE}.'
            raise KeyFault("until", f"{cause} It cannot be {quote(self.until)}.") from None
        return self

    @model_validator(mode="after")
    def _within_the_limit(self) -> Self:
        if self.days and self.days > limits.FOLLOW_UP_DAYS.value:
            raise KeyFault("days", limits.FOLLOW_UP_DAYS.refusal(self.days))
        return self


class Size(SizeKeys):
    """This section says how the person-to-person rate depends on the household's size."""

    form: SizeName = "constant"
    forms_of = forms_taking(SIZE_FORMS)

    @property
    def chosen(self) -> SizeForm:
        """This is the form that the key `form` names."""
        return SIZE_FORMS[self.form]


class Community(CommunityKeys):
    """This section says how the risk from outside the household varies."""

    form: CommunityName = "constant"
    forms_of = forms_taking(COMMUNITY_RISKS)

    @property
    def chosen(self) -> CommunityForm:
        """This is the form that the key `form` names."""
        return COMMUNITY_RISKS[self.form]

    @model_validator(mode="after")
    def _suits_the_form(self) -> Self:
        self.chosen.check(self)
        return self


class SerialInterval(SerialIntervalKeys):
    """This section says how a case's infectiousness is spread over the days since their onset."""

    form: SerialIntervalName = "weibull"
    forms_of = forms_taking(SERIAL_INTERVALS)

    @property
    def chosen(self) -> SerialIntervalForm:
        """This is the form that the key `form` names."""
        return SERIAL_INTERVALS[self.form]

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        if self.lags and not self.origin <= self.lags[0] <= self.lags[1]:
            cause = f'"lags" must be [first, last], with first at least the origin, {self.origin}.'
            raise KeyFault("lags", cause)
        if self.last_lag and self.last_lag > limits.FOLLOW_UP_DAYS.value:
            raise KeyFault("lags", limits.FOLLOW_UP_DAYS.refusal(self.last_lag))
        self.chosen.check(self)
        return self


class Duration(Section):
    """This is the base of the sections that give the distribution of a length of time."""

    form: DurationName = "gamma"

    @property
    def chosen(self) -> DurationForm:
        """This is the form that the key `form` names."""
        return DURATIONS[self.form]


class GenerationTime(Duration):
    """This section says how infectiousness is spread over the time since a person's infection."""

    by: Text | None = None
    """Each level of this column, in the infector, has a mean of its own."""


class Incubation(Duration):
    """This section gives the time from infection to the onset of illness, which is not fitted."""

    form: DurationName
    mean: Annotated[float, Field(ge=0.01, le=365)]
    """This is the mean in days, and not that of the logarithm."""
    sd: Annotated[float, Field(ge=0.01, le=365)]
    """This is the standard deviation in days, and not that of the logarithm."""


def _only_parameters_are_further_keys(schema: dict[str, Any], section: Any) -> None:
    """Tell editors that any further key of `priors` must be the name of a parameter."""
    describe_keys(schema, section)
    schema["patternProperties"] = {ONE_PARAMETER: schema["additionalProperties"]}
    schema["additionalProperties"] = False


class _PriorRules(Section):
    """The part of the `priors` section that does not depend on which forms there are."""

    model_config = ConfigDict(extra="allow", json_schema_extra=_only_parameters_are_further_keys)
    __pydantic_extra__: dict[str, Prior] = Field(init=False)

    preset: Literal["weak", "flat"] = "weak"
    """Each prior that is not given comes from this set. `flat` is that of the founding papers."""
    late_transmission: Annotated[float, Field(gt=0, le=1)] = 0.2
    """At most this share of a serial interval with a shape and a scale may lie after day 14."""

    @classmethod
    def takes_further_key(cls, key: str) -> bool:
        return bool(re.match(ONE_PARAMETER, key, re.DOTALL))

    @model_validator(mode="after")
    def _allows_only_possible_values(self) -> Self:
        for key, prior in (self.groups | self.named).items():
            group = PRIOR_GROUPS.get(kind_of(key).group)
            if prior.lower < 0 and not (group and group.signed):
                cause = f"{quote(key)} cannot be negative. Priors are on the natural scale."
                raise KeyFault(key, cause)
            if kind_of(key).scale == Scale.PERCENT and not prior.suits_a_probability:
                cause = f"{quote(key)} is a probability, so its prior must lie within 0 and 1."
                raise KeyFault(key, cause)
        return self

    @property
    def named(self) -> dict[str, Prior]:
        """This gives the priors that are for one parameter alone, by the parameter's name."""
        return self.model_extra or {}

    @property
    def groups(self) -> dict[str, Prior]:
        """This gives the prior of each group of parameters, by the group's key."""
        return {key: getattr(self, key) for key in PRIOR_GROUPS}

    def as_written(self) -> dict[str, Any]:
        """Return the keys that the study file gives, without those that its preset fills in."""
        return self.model_dump(exclude_unset=True)

    def with_preset(self, rescalings: Iterable[Mapping[str, Factor]]) -> Self:
        """Fill in the priors that are not given, on the scales that the model's parts set."""
        if self.preset != WEAK:
            return self
        weak: dict[str, Any] = {key: group.weak for key, group in PRIOR_GROUPS.items()}
        for rescaling in rescalings:
            weak |= {key: weak[key].times(factor) for key, factor in rescaling.items()}
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return self.model_construct(set(given), **weak | {"late_transmission": 1.0} | given)


if TYPE_CHECKING:
    Priors = _PriorRules
else:
    Priors = create_model(
        "Priors",
        __base__=_PriorRules,
        __module__=__name__,
        __doc__="The prior of each group of parameters, or of one parameter by its name.",
        **{
            key: (Prior, Field(default_factory=group.default.model_copy))
            for key, group in PRIOR_GROUPS.items()
        },
    )


class _CoreKeys(Section):
    """The keys of a model that belong to no feature."""

    likelihood: str
    case_definition: Text | None = None
    """This names a case definition. It may be left out where there is only one."""
    include: Text | None = None
    """A household stays in the analysis if this expression is true for every member."""
    follow_up: FollowUp = Field(default_factory=lambda: FollowUp.model_validate({}))
    size: Size = Field(default_factory=Size)
    susceptibility: Several[Text] = ()
    """These columns change a person's risk of being infected."""
    infectivity: Several[Text] = ()
    """These columns change a case's risk of infecting others."""
    references: Named[Text] = {}
    """A text column's ratios are against the level given here, or else its most frequent one."""
    community: Community = Field(default_factory=Community)
    serial_interval: SerialInterval = Field(default_factory=SerialInterval)
    generation_time: GenerationTime = Field(default_factory=GenerationTime)
    incubation: Incubation | None = None
    primary: Literal["earliest", "index"] | None = None
    """Whoever was infected first started each outbreak, or else its index cases did.

    The default is `index` with tests, and `earliest` without.
    """
    cases_found_by: Literal["onset", "test"] | None = None
    """Those who are not a case may be infected and not yet ill, or else were never infected.

    The default is `onset` if every contact who is a case has an onset, and `test` if none has.
    """
    infectious_period: InfectiousPeriodName = "fixed"
    """For final sizes, this is the distribution of the time for which a case is infectious."""
    secondary: Literal["same", "separate", "none"] = "same"
    """For final sizes, this says how infected contacts transmit, compared with index cases."""


class ModelKeys(FeatureKeys, _CoreKeys):
    """Every key of a model. `Settings` adds the checks that depend on the likelihood."""

    priors: Priors = Field(default_factory=Priors, validate_default=True)

    @classmethod
    def default_of(cls, key: str) -> Any:
        """Return the value that a key has where the study file gives none."""
        return cls.model_fields[key].get_default(call_default_factory=True)

    def gives(self, key: str) -> bool:
        """Say whether the study file sets a key, and so answers any question about it."""
        return key in self.model_fields_set

    def prior_of(self, parameter: str) -> Prior:
        """Return a parameter's own prior if it has one, and else that of its test or its group."""
        of_test = accuracies_of(self).get(parameter)
        usual = self.priors.groups.get(kind_of(parameter).group) or uniform_up_to(1)
        return self.priors.named.get(parameter, of_test if isinstance(of_test, Prior) else usual)

    @property
    def has_uncertain_status(self) -> bool:
        """The likelihood sums over who was infected, wherever that is not known."""
        return bool(self.tests) or self.missing_status == "impute"

    @property
    def primary_is_earliest(self) -> bool:
        """Whoever was infected first is the primary case, where the model has primary cases."""
        return (self.primary or ("index" if self.tests else "earliest")) == "earliest"

    @property
    def period(self) -> InfectiousPeriodForm:
        """This is the form that the key `infectious_period` names."""
        return INFECTIOUS_PERIODS[self.infectious_period]

    @property
    def covariates(self) -> list[tuple[str, str]]:
        """This lists each column that the model reads, as (role, column)."""
        roles = {
            "susceptibility": self.susceptibility,
            "infectivity": self.infectivity,
            "community": [self.community.by],
            "serial_interval": [self.serial_interval.by],
            "generation_time": [self.generation_time.by],
        }
        return [(role, name) for role, names in roles.items() for name in names if name]
