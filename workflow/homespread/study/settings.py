"""The schema of a model: the `baseline` section, and what each level may change in it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from homespread.errors import quote
from homespread.study.likelihoods.catalogue import DEFAULT, LIKELIHOODS, OPTIONAL_KEYS
from homespread.study.likelihoods.descriptor import Likelihood
from homespread.study.model_keys import RATIOS, ModelKeys, Priors
from homespread.study.section import KeyFault

__all__ = ["RATIOS", "Settings"]

if TYPE_CHECKING:
    LikelihoodName = str
else:
    LikelihoodName = Literal[tuple(LIKELIHOODS)]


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
        forms = likelihood.forms(model)
        return priors.with_preset([likelihood.rescales, *(form.rescales for form in forms)])

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for role in RATIOS:
            columns = getattr(self, role)
            if len(set(columns)) < len(columns):
                raise KeyFault(role, f"{quote(role)} lists a column twice.")
        self.descriptor.check(self)
        return self

    def in_use(self, design: str) -> Settings:
        """Return these settings with each key that the likelihood or design ignores set back."""
        ignored = OPTIONAL_KEYS - self.descriptor.keys
        ignored |= {"follow_up"} if design == "cohort" else set()
        fields = Settings.model_fields
        return self.model_copy(
            update={key: fields[key].get_default(call_default_factory=True) for key in ignored}
        )
