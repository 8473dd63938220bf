"""Defines the keys that say what becomes of missing values."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from homespread.errors import InputError
from homespread.features.feature import Feature
from homespread.study.quantity import Quantity, Scale
from homespread.study.section import Section

if TYPE_CHECKING:
    from homespread.study.settings import Settings
    from homespread.study.study import Study
    from homespread.study.variants import Variant

COPRIMARY = "coprimary"
"""This parameter is the chance that a contact fell ill on the index case's own day."""


class ImputationKeys(Section):
    """The keys that say what becomes of each kind of missing value."""

    missing_onset: Literal["impute", "exclude"] = "impute"
    """This says whether a case's missing onset is imputed, or their household excluded."""
    missing_covariates: Literal["impute", "exclude"] = "impute"
    """This says whether a missing covariate is imputed, or its household excluded."""
    missing_status: Literal["impute", "not_ill", "exclude", "ignore"] = "impute"
    """This says what becomes of someone for whom the case definition lacks a value."""


class ImputationFeature(Feature):
    """The likelihood sums over what is missing, by chances that are parameters."""

    name, keys = "imputation", ImputationKeys
    quantities = (
        Quantity(COPRIMARY, "imputation", Scale.PERCENT, may_be_zero=True),
        Quantity("prevalence", "imputation", Scale.PERCENT),
        Quantity("index_prevalence", "imputation", Scale.PERCENT, prior="prevalence"),
    )

    def parameters(self, settings: Settings) -> list[str]:
        names = [COPRIMARY] if settings.missing_onset == "impute" else []
        if settings.missing_covariates == "impute":
            names += ["prevalence[…", "index_prevalence[…"]
        return names

    def data_rules(self, settings: Settings) -> Any:
        """A key that is given answers a question, even if its value is the default."""
        return {key: (value, settings.gives(key)) for key, value in self.own(settings).items()}

    def check_in(self, study: Study, variant: Variant) -> None:
        settings = variant.settings
        is_asked_for = settings.gives("missing_onset") and settings.missing_onset == "impute"
        takes_onsets = "missing_onset" in settings.descriptor.keys
        if is_asked_for and takes_onsets and settings.community.chosen.made_from_cases:
            cause = "the cohort's own hazard needs every onset, so onsets cannot be imputed."
            raise InputError(cause, study.place(variant, "missing_onset"))

    def nests(self, small: Settings, large: Settings) -> bool:
        return True  # The fits' data decide.
