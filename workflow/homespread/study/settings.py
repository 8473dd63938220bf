"""The schema of a model: the `baseline` section, and what each level may change in it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from homespread.errors import as_yaml, quote
from homespread.study.forms.duration import GENERATION_MEAN
from homespread.study.forms.form import Form
from homespread.study.likelihoods.catalogue import (
    DEFAULT,
    FOR_DATED_TESTS,
    LIKELIHOODS,
    OPTIONAL_KEYS,
    names_taking,
)
from homespread.study.likelihoods.descriptor import Likelihood
from homespread.study.model_keys import FollowUp, ModelKeys, Priors
from homespread.study.parameter_names import COPRIMARY, PAIR, RATIOS, SECONDARY_RATE
from homespread.study.prior import RATE, Factor, Prior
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
        self._refuse_what_the_likelihood_cannot_ignore()
        if not self.descriptor.dates_infections:
            self._refuse_dated_tests()
        if self.ascertainment.through_any_case:
            self._check_any_case()
        self.descriptor.check(self)
        return self

    def _refuse_what_the_likelihood_cannot_ignore(self) -> None:
        """Refuse the keys that change whose outcome is known, if the likelihood lacks them."""
        nulls = ", ".join(f"{as_yaml(name)}: null" for name in self.tests)
        for key, what, is_set, removal in (
            ("tests", "tests", self.tests, f"{{{nulls}}}"),
            (
                "ascertainment",
                "ascertainment: any_case",
                self.ascertainment.through_any_case,
                "{form: index_case}",
            ),
        ):
            if is_set and key not in self.descriptor.keys:
                raise KeyFault(
                    key,
                    f'"{what}" needs the likelihood {names_taking(key)}, and this model\'s is '
                    f"{self.likelihood}. A level that keeps to {self.likelihood} removes it with: "
                    f"{key}: {removal}",
                )

    def _refuse_dated_tests(self) -> None:
        for name in (name for name, test in self.tests.items() if test.day or test.table):
            raise KeyFault(
                "tests",
                f'the test {quote(name)} has a "day" or a "table", which needs the likelihood '
                f"{FOR_DATED_TESTS.name}. A level with {self.likelihood} removes it with: tests: "
                f"{{{as_yaml(name)}: null}}",
            )

    def _check_any_case(self) -> None:
        clashes = {
            '"tests", under which nobody is known to be a case': self.tests,
            '"community: none", under which nobody could be the first case': (
                not self.community.chosen.has_rate
            ),
            f'"secondary: {self.secondary}", which needs index cases': self.secondary != "same",
        }
        for what in (what for what, is_so in clashes.items() if is_so):
            raise KeyFault("ascertainment", f'"any_case" cannot go with {what}.')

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
        names = [group.key for group in groups] + [f"{PAIR}[{name}]" for name in self.pairs]
        names += ["rate[…"] * self.size.chosen.per_size
        names += [SECONDARY_RATE] * (self.secondary == "separate")
        names += [COPRIMARY] * (self.missing_onset == "impute")
        names += ["prevalence[…", "index_prevalence[…"] * (self.missing_covariates == "impute")
        for role, column in self.covariates:
            scales = [group.key for group in groups if group.key.endswith("_scale")]
            bases = {"serial_interval": scales, "generation_time": [GENERATION_MEAN.key]}
            for base in bases.get(role, [role]):
                names += [f"{base}[{column}]"] * (role in RATIOS) + [f"{base}[{column}=…"]
        for name, test in self.tests.items():
            names += [f"{k}[{name}]" for k, v in test.accuracies.items() if isinstance(v, Prior)]
        return names

    def may_have(self, parameter: str) -> bool:
        """Say whether the model can have a parameter of this name, on some data."""
        return any(
            parameter == name or (name.endswith("…") and parameter.startswith(name[:-1]))
            for name in self.possible_parameters
        )
