"""Holds the words for missing values."""

from __future__ import annotations

from homespread.report.feature_words import FeatureWords
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences

_MISSING_STATUS = {
    "not_ill": "Anyone for whom the case definition lacked a value counted as not ill.",
    "exclude": "We excluded any household in which the case definition lacked a value for anyone.",
    "ignore": (
        "Anyone for whom the case definition lacked a value counted in their household's size, but "
        "was neither at risk nor infectious."
    ),
    "impute": (
        "Anyone for whom the case definition lacked a value was at risk, and the likelihood "
        "allowed both for their having been infected and for their having escaped."
    ),
}


class ImputationWords(FeatureWords):
    """The words for missing statuses, onsets and covariates."""

    labels = {
        "coprimary": "Chance of a co-primary case",
        "prevalence": "Prevalence",
        "index_prevalence": "Prevalence among index cases",
    }

    def data(self, account: Account) -> Sentences:
        settings, found = account.settings, {}
        if not settings.tests:
            found["missing_status"] = _missing_status(account)
        if "missing_onset" in account.likelihood.keys:
            found["onset"] = _missing_onset(account)
        if settings.covariates:
            found["covariates"] = _missing_covariates(account)
        return found


def _missing_status(account: Account) -> str:
    if account.settings.missing_status == "impute" and not account.summary["missing"]["status"]:
        return "The case definition had a value for everyone at risk."
    return _MISSING_STATUS[account.settings.missing_status]


def _missing_onset(account: Account) -> str:
    if account.settings.missing_onset == "exclude":
        return "We excluded any household in which a case's day of onset was missing."
    if not account.summary["missing"]["onset"]:
        return "Every case in the analysis had a day of onset."
    text = "Where a case's day of onset was missing, we summed the likelihood over their follow-up"
    if account.is_cohort or account.summary["from_recruitment"]:
        return f"{text}."
    return (
        f"{text} and the day of the index case's onset. We estimated the chance that a contact "
        "was a co-primary case, under a uniform prior."
    )


def _missing_covariates(account: Account) -> str:
    if account.settings.missing_covariates == "exclude":
        return "We excluded any household that lacked a covariate which the model needed."
    if not account.summary["missing"]["covariates"]:
        return "No covariate that the model needed was missing."
    return (
        "Where a covariate was missing, we took it to be missing at random and summed the "
        "likelihood over its possible values."
        + (
            " We estimated the prevalence of each group under a uniform prior."
            if account.summary["prevalences"] > 0
            else ""
        )
        + (
            " A measurement took typical known values, by their frequency."
            if "imputed_numbers" in account.summary
            else ""
        )
    )


WORDS = ImputationWords()
