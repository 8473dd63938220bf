"""Holds the words for diagnostic tests."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.errors import in_full
from homespread.report.feature_words import FeatureWords
from homespread.report.likelihoods.words import SYMBOLS_OF_SETS
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences, Wording, prose
from homespread.study.settings import Settings

_EARLIER_POSITIVES = {
    "ignore": "We left out any positive result from long before the index case's onset.",
    "exclude": "We excluded households with a positive result long before the index case's onset.",
}


class TestsWords(FeatureWords):
    """The words for diagnostic tests."""

    labels = {"sensitivity": "Sensitivity", "specificity": "Specificity"}

    def data(self, account: Account) -> Sentences:
        settings, found = account.settings, {}
        if settings.tests:
            found = _tests(settings, account.wording)
        elif any(variant.settings.tests for variant in account.study.variants.values()):
            found["tests"] = (
                "We took the case definition to tell without error who had been infected."
            )
        if settings.earlier_positives:
            found["earlier positives"] = _EARLIER_POSITIVES[settings.earlier_positives]
        return found

    def symbols(self, settings: Settings) -> Mapping[str, str]:
        if not settings.tests:
            return {}
        if settings.descriptor.dates_infections:
            return {"s(u)": "Sensitivity of a test that is taken u days after infection"}
        chances = "Chances of the results of member j, if infected and if not"
        return SYMBOLS_OF_SETS | {"P₁(j), P₀(j)": chances}


def _tests(settings: Settings, wording: Wording) -> Sentences:
    names = [f"“{wording.labels.name(name)}”" for name in settings.tests]
    found = {
        "tests": (
            f"The model took infection from the results of {prose(names)}, and not "
            "from the case definition, which served only to describe the data. It summed over who "
            "had been infected. Errors were independent given a person's status, and a missing "
            "result told nothing."
        )
    }
    if settings.descriptor.dates_infections:
        found["tests"] = (
            f"The model took infection from the results of {prose(names)}, and not from the case "
            "definition, which served only to describe the data. Errors were independent given a "
            "person's time of infection, and a missing result told nothing. Only the primary cases "
            "were infected for certain, and their results helped to date that."
        )
    elif wording.study.file.design != "cohort":
        found["tests"] += " Index cases were infected for certain, and their results were not used."
    for label, (name, test) in zip(names, settings.tests.items(), strict=True):
        sensitivity, specificity = (
            f"{in_full(100 * value)}%" if isinstance(value, float) else "a parameter"
            for value in test.accuracies.values()
        )
        found |= wording.result(name, test.result or "")
        found |= wording.day_of(name, test.day) if test.day else {}
        if test.curve:
            points = [f"{in_full(100 * p)}% at {in_full(day)}" for day, p in test.curve.items()]
            shape = "linear in between, 0 before and level after"
            sensitivity = f"{prose(points)} days after infection ({shape})"
        found[f"accuracy {name}"] = (
            f"The sensitivity of {label} was {sensitivity}, and its specificity {specificity}."
        )
    return found


WORDS = TestsWords()
