"""Holds the equations and the words for `likelihood: onsets`."""

from __future__ import annotations

from homespread.report.forms.catalogue import words_of
from homespread.report.forms.words import Formula
from homespread.report.likelihoods.words import SHARED_SYMBOLS, LikelihoodWords, pair_factor
from homespread.report.papers import CAUCHEMEZ
from homespread.study.model_keys import ModelKeys


class OnsetsWords(LikelihoodWords):
    """The words for `likelihood: onsets`."""

    sentence = "We modelled the day on which each {person} fell ill."
    citation = CAUCHEMEZ
    symbols = {
        "i, j": "A case, and another member of the household",
        "d, u": "A day, and the number of days since a case's onset",
        "λ(d)": "A person's hazard of falling ill on day d",
        "c(d)": "The part of that hazard that comes from the community",
        **SHARED_SYMBOLS,
        "f(u)": "Weight of day u in the serial interval",
    }
    assumptions = (
        "The model works from onset to onset, so it estimates the serial interval and not the "
        "generation time, and a person cannot have been infected by someone who fell ill later.",
    )

    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        community, interval = settings.community, settings.serial_interval
        scaled = " sus_{j}" if community.susceptibility and community.chosen.has_rate else ""
        outside, pair = words_of(community.chosen).formula + scaled, pair_factor(settings)
        return [
            "In a household of n, the hazard that person j fell ill on day d was",
            Formula(
                "λ_{j}(d) = c_{j}(d) + sus_{j} · g(n) · ∑_{i} inf_{i}" + pair + " · f(d − d_{i})"
            ),
            "where the sum is over the household's other cases, each counted from their own day "
            "of onset, and",
            Formula(f"{words_of(settings.size.chosen).formula},  c_{{j}}(d) = {outside}"),
            *filter(None, [words_of(interval.chosen).equation(interval)]),
            "Each person at risk contributed the probability of escaping on every day before "
            "their onset, or to the end of follow-up. A case also contributed the probability of "
            "falling ill on that day. These daily probabilities were",
            Formula("exp(−λ_{j}(d)),  1 − exp(−λ_{j}(d))"),
            "The chance that case i would infect member j, were there no other source of "
            "infection and no end to follow-up, was",
            Formula("1 − exp(−sus_{j} · g(n) · inf_{i}" + pair + " · ∑_{u} f(u))"),
        ]


WORDS = OnsetsWords()
