"""Says how a variant dates its infections: who starts an outbreak, and what counts as evidence."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homespread.errors import in_full
from homespread.report.forms.catalogue import words_of
from homespread.report.methods.wording import Sentences, Wording, end_of_follow_up
from homespread.study.forms.illness import SYMPTOMATIC_SHARE
from homespread.study.settings import Settings

_FOUND_BY = {
    "onset": (
        "Cases were found by their illness, so anyone else had either escaped infection, or been "
        "infected and not yet fallen ill by the end of follow-up."
    ),
    "test": "Cases were found by testing, so anyone else had escaped infection.",
}
_BOUNDS = {
    "infected_after": "Some people could have been infected only after a known day.",
    "infected_by": "Some people, if infected, had been so by a known day.",
}


def at_risk(settings: Settings, is_cohort: bool, evidence: Mapping[str, Any]) -> str:
    """Say who started each outbreak, and when the others were at risk."""
    end = end_of_follow_up(settings)
    until = f" until {end}" if evidence["follow_up_ends"] else ", with no end to follow-up"
    if is_cohort:
        return (
            f"Each person was uninfected on their first day, and at risk from then{until}. A case "
            "who had fallen ill before that day was a primary case, who could infect others."
        )
    if settings.primary_is_earliest:
        return (
            "The primary case was whichever case had been infected first, who need not have been "
            f"the index case. The others were at risk from that infection{until}. In counting "
            "those at risk, we left out one index case in each household."
        )
    return (
        "The index cases were the primary cases. Contacts were at risk from the first of those "
        f"infections{until}, and none had been infected earlier."
    )


def evidence_of_times(wording: Wording, evidence: Mapping[str, Any]) -> Sentences:
    """Say what dated the infections, besides any tests."""
    found = {}
    if evidence["cases_found_by"]:
        found["found by"] = _FOUND_BY[evidence["cases_found_by"]]
        found["no onset"] = "A case with no onset stayed in the analysis."
    for column, text in _BOUNDS.items():
        if evidence[column]:
            found |= {column: text} | wording.columns([column])
    return found


def timing(settings: Settings, wording: Wording, parameters: Mapping[str, str]) -> Sentences:
    """Describe the generation time, the incubation period and the causes of illness."""
    generation, incubation = settings.generation_time, settings.incubation
    text = (
        f"The generation time followed a {words_of(generation.chosen).distribution} "
        "distribution, which we "
        "described by its mean and standard deviation (SD)."
    )
    if generation.by:
        text += f" It had a mean for each level of {wording.named(generation.by)} in the infector."
    found = {"generation time": text}
    if incubation:
        found["incubation"] = (
            f"We took the incubation period to be {words_of(incubation.chosen).distribution}, "
            "with a mean of "
            f"{in_full(incubation.mean)} days and an SD of {in_full(incubation.sd)}."
        )
    if SYMPTOMATIC_SHARE.key in parameters:
        found["illness"] = (
            "Illness was evidence for everyone at risk, and so was its absence. An infection "
            "caused illness with probability p, and other causes did so at the daily rate b."
        )
    return found
