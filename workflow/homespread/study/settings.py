"""The schema of a model: the `baseline` section, and what each level may change in it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from homespread.errors import quote
from homespread.features.catalogue import FEATURES
from homespread.study.forms.duration import GENERATION_MEAN
from homespread.study.forms.form import Form
from homespread.study.likelihoods.catalogue import (
    DEFAULT,
    LIKELIHOODS,
    OPTIONAL_KEYS,
)
from homespread.study.likelihoods.descriptor import Likelihood
from homespread.study.model_keys import FollowUp, ModelKeys, Priors
from homespread.study.prior import RATE, Factor
from homespread.study.quantities import RATIOS, SECONDARY_RATE, kind_of
from homespread.study.section import KeyFault

if TYPE_CHECKING:
    LikelihoodName = str
else:
    LikelihoodName = Literal[tuple(LIKELIHOODS)]


def _on_the_model_s_scales(
    priors: Priors, rescales: Mapping[str, Factor], forms: list[Form]
) -> Priors:
    """Fill in a preset's priors, on the scales that a likelihood and its forms set."""
    return priors.with_preset([rescales, *(form.rescales for form in forms)])


class Settings(ModelKeys):
    """One model, with the rules that choose its data."""

    likelihood: LikelihoodName = DEFAULT.name

    @property
    def descriptor(self) -> Likelihood:
        """This says what the model's likelihood takes, needs and can give."""
        return LIKELIHOODS[self.likelihood]

    @field_validator("priors")
    @classmethod
    def _with_preset(cls, priors: Priors, info: ValidationInfo) -> Priors:
        """Resolve the preset. `priors` is the last key, so the model's others are known by now."""
        model = ModelKeys.model_construct(**info.data)
        if (likelihood := LIKELIHOODS.get(info.data.get("likelihood", ""))) is None:
            return priors
        return _on_the_model_s_scales(priors, likelihood.rescales, likelihood.forms(model))

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for role in RATIOS:
            columns = getattr(self, role)
            if len(set(columns)) < len(columns):
                raise KeyFault(role, f"{quote(role)} lists a column twice.")
        for feature in FEATURES:
            feature.check(self)
        self.descriptor.check(self)
        return self

    @staticmethod
    def taking(key: str) -> str:
        """Name the likelihoods that take an optional key, for a message."""
        return " or ".join(name for name, each in LIKELIHOODS.items() if key in each.keys)

    def require_key(self, key: str, what: str, removal: str) -> None:
        """Refuse a key that the likelihood lacks and cannot ignore, and say how to remove it."""
        if key not in self.descriptor.keys:
            raise KeyFault(
                key,
                f'"{what}" needs the likelihood {self.taking(key)}, and this model\'s is '
                f"{self.likelihood}. A level that keeps to {self.likelihood} removes it with: "
                f"{key}: {removal}",
            )

    def in_use(self, design: str) -> Settings:
        """Return these settings under a design, with the default of each key that it ignores."""
        ignored = OPTIONAL_KEYS - self.descriptor.keys
        ignored |= {"missing_status", "cases_found_by"} if self.tests else {"earlier_positives"}
        changes = {key: self.default_of(key) for key in ignored}
        if design == "cohort" or self.ascertainment.through_any_case:  # No index case sets day 0.
            until = FollowUp.model_validate({"until": self.follow_up.until})
            changes |= {"follow_up": until, "primary": None, "earlier_positives": None}
        elif rescales := self.descriptor.rescales_after_an_index_case:
            forms = self.descriptor.forms(self)
            changes["priors"] = _on_the_model_s_scales(self.priors, rescales, forms)
        return self.model_copy(update=changes)

    @property
    def possible_parameters(self) -> list[str]:
        """This names what the model may estimate. A final "…" stands for what the data decide."""
        groups = [RATE, *(g for form in self.descriptor.forms(self) for g in form.priors)]
        names = [group.key for group in groups]
        if self.size.chosen.per_size:
            names.append("rate[…")
        if self.secondary == "separate":
            names.append(SECONDARY_RATE)
        for role, column in self.covariates:
            scales = [group.key for group in groups if group.key.endswith("_scale")]
            bases = {"serial_interval": scales, "generation_time": [GENERATION_MEAN.key]}
            for base in bases.get(role, [role]):
                names += ([f"{base}[{column}]"] if role in RATIOS else []) + [f"{base}[{column}=…"]
        return names + [name for feature in FEATURES for name in feature.parameters(self)]

    @property
    def has_ratios(self) -> bool:
        """The model has a ratio, such as of susceptibility or for a kind of pair."""
        return any(kind_of(name).is_ratio for name in self.possible_parameters)

    def may_have(self, parameter: str) -> bool:
        """Say whether the model can have a parameter of this name, on some data."""
        return any(
            parameter == name or (name.endswith("…") and parameter.startswith(name[:-1]))
            for name in self.possible_parameters
        )
