"""Holds the equations and the words for `likelihood: infections`."""

from __future__ import annotations

from homespread.report.forms.catalogue import words_of
from homespread.report.forms.words import Formula
from homespread.report.likelihoods.words import SHARED_SYMBOLS, LikelihoodWords, pair_factor
from homespread.report.papers import CAUCHEMEZ_2004
from homespread.study.model_keys import ModelKeys


class InfectionsWords(LikelihoodWords):
    """The words for `likelihood: infections`."""

    sentence = "We modelled the time at which each {person} was infected, which nobody saw."
    citation = CAUCHEMEZ_2004
    symbols = {
        "i, j": "A case, and another member of the household",
        "t, d": "A time, and a day, which is the span from d to d + 1",
        "T": "A person's time of infection",
        "λ(t)": "A person's hazard of infection at time t",
        "c(t)": "The part of that hazard that comes from the community",
        **SHARED_SYMBOLS,
        "f(u)": "Density of the generation time at u days",
    }
    assumptions = (
        "A person's infectiousness was taken to follow the time since their infection, whenever "
        "they fell ill. Isolation after onset would make the generation time seem shorter.",
        "Any incubation period, and any curve of a test's sensitivity, was taken as known. The "
        "estimates of timing rest on them, and their intervals leave out any doubt about them.",
    )

    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        community, pair = settings.community, pair_factor(settings)
        scaled = " sus_{j}" if community.susceptibility and community.chosen.has_rate else ""
        return [
            "In a household of n, the hazard that person j was infected at time t was",
            Formula(
                "λ_{j}(t) = c_{j}(t) + sus_{j} · g(n) · ∑_{i} inf_{i}" + pair + " · f(t − T_{i})"
            ),
            "where the sum is over the members who had been infected before t, and, on day d,",
            Formula(
                f"{words_of(settings.size.chosen).formula},  "
                f"c_{{j}}(t) = {words_of(community.chosen).formula}{scaled}"
            ),
            "Each person at risk contributed the probability of escaping until their infection, or "
            "to the end of follow-up, and also the hazard at their infection if they had one. A "
            "primary case had a flat density in time, and no such term.",
            *_evidence(settings),
            "The chance that case i would infect member j, were there no other source of "
            "infection and no end to follow-up, was",
            Formula("1 − exp(−sus_{j} · g(n) · inf_{i}" + pair + ")"),
        ]


def _evidence(settings: ModelKeys) -> list[str | Formula]:
    """Say how onsets and results multiply the likelihood."""
    parts: list[str | Formula] = []
    if settings.incubation:
        whose = "a primary case" if settings.tests else "a case"
        parts += [
            "With G as the distribution function of the incubation period, the onset of "
            f"{whose} on day d had the probability",
            Formula("G(d + 1 − T) − G(d − T)"),
        ]
    if settings.tests:
        parts += [
            "With s as its sensitivity, which is 0 before infection, a test on day d was positive "
            "with probability",
            Formula("max(s(d + ½ − T), 1 − specificity)"),
        ]
    if settings.tests and settings.incubation:
        parts += [
            "Where anyone at risk had an onset, an onset on day d had the probability N(d) − "
            "N(d + 1), and none by the end of follow-up had N at that time, where",
            Formula("N(t) = exp(−b · max(t − t_{0}, 0)) · (1 − p · G(t − T))"),
        ]
    return parts


WORDS = InfectionsWords()
