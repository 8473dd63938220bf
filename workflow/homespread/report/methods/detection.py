"""Says how a variant's infections, and its households, were found."""

from __future__ import annotations

from homespread.errors import in_full
from homespread.report.methods.wording import Sentences, Wording, prose
from homespread.study.settings import Settings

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
_DATING_SYMBOLS = {
    "G(u)": ("Share of incubation periods that are shorter than u days", "incubation"),
    "s(u)": ("Sensitivity of a test that is taken u days after infection", "tests"),
}
"""A model that dates the infections uses each of these symbols if it has the key beside it."""


def detection(settings: Settings, wording: Wording, imputed: int) -> Sentences:
    """Return the sentences on how cases were found, where `imputed` people had no status."""
    every = [variant.settings for variant in wording.study.variants.values()]
    found = {}
    if settings.ascertainment.through_any_case:
        found["ascertainment"] = _any_case(settings.ascertainment.probability)
    elif any(each.ascertainment.through_any_case for each in every):
        found["ascertainment"] = "Each household was found through its index case."
    if settings.tests:
        return found | _tests(settings, wording)
    if any(each.tests for each in every):
        found["tests"] = "We took the case definition to tell without error who had been infected."
    if settings.missing_status == "impute" and not imputed:
        found["missing_status"] = "The case definition had a value for everyone at risk."
    else:
        found["missing_status"] = _MISSING_STATUS[settings.missing_status]
    return found


def detection_symbols(settings: Settings) -> dict[str, str]:
    """Return the symbols that tests, or finding households through any case, add to a model."""
    shared = {
        "L": "One household's contribution to the likelihood",
        "S, Q(S)": "A set of members, and the probability that exactly they were infected",
    }
    if settings.descriptor.dates_infections:
        return {
            symbol: text
            for symbol, (text, key) in _DATING_SYMBOLS.items()
            if getattr(settings, key)
        }
    if settings.tests:
        chances = "Chances of the results of member j, if infected and if not"
        return shared | {"P₁(j), P₀(j)": chances}
    if settings.ascertainment.through_any_case:
        return shared | {
            "q": "Chance that one case brought their household into the study",
            "a(S)": "Chance that any of the |S| cases did",
        }
    return {}


def _any_case(probability: float) -> str:
    chance = "for certain" if probability == 1 else f"with probability {in_full(probability)}"
    return (
        f"There were no index cases: each case brought their household into the study {chance}. "
        "The likelihood was conditional on that, and we excluded any household with no case."
    )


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
