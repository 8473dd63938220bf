"""Holds the equations and the words for `likelihood: final_size`."""

from __future__ import annotations

from homespread.report.forms.catalogue import words_of
from homespread.report.forms.words import Formula
from homespread.report.likelihoods.words import SHARED_SYMBOLS, LikelihoodWords, pair_factor
from homespread.report.papers import VAN_BOVEN
from homespread.study.model_keys import ModelKeys


class FinalSizeWords(LikelihoodWords):
    """The words for `likelihood: final_size`."""

    sentence = (
        "We modelled whether each {person} had been infected by the end of the outbreak, without "
        "using any dates."
    )
    citation = VAN_BOVEN
    symbols = {
        "i, j": "A case, and another member of the household",
        **SHARED_SYMBOLS,
        "B": "Chance of escaping infection from the community",
        "φ(x)": "Chance that one case infects none of some people whose rates sum to x",
    }
    assumptions = (
        "The outbreak in each household was taken to be over when its members were assessed.",
    )
    community_label = "Community hazard over the outbreak"

    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        community, size = settings.community, words_of(settings.size.chosen).formula
        scaled = " sus_{j}" if community.susceptibility else ""
        escape = f"exp(−α{scaled})" if community.chosen.has_rate else "1"
        pair = pair_factor(settings)
        return [
            "With the mean infectious period as the unit of time, the rate at which case i "
            "infected member j of a household of n, and the chance that j escaped infection from "
            "the community, were",
            Formula(f"β_{{ij}} = g(n) · inf_{{i}} · sus_{{j}}{pair},  {size},  B_{{j}} = {escape}"),
            "People whom one case would infect at a total rate x all escaped with probability",
            words_of(settings.period).equation,
            *_contribution(settings),
            "The chance that case i would infect member j, were there no other source of "
            "infection, was",
            Formula("1 − φ(β_{ij})"),
        ]


_AGREEING = "the sets S that agreed with every known status"


def _contribution(settings: ModelKeys) -> list[str | Formula]:
    """Say what each household adds to the likelihood."""
    chains = "summed over every possible chain of infection"
    any_case = settings.ascertainment.through_any_case
    if not (settings.has_uncertain_status or any_case):
        return [
            "Each household contributed the probability that exactly its observed cases were "
            f"infected, {chains}."
        ]
    opening = (
        f"Let Q(S) be the probability that exactly the set S of members was infected, {chains}."
    )
    if settings.tests:
        return [
            f"{opening} With P₁(j) and P₀(j) as the chances of the results of member j if infected "
            "and if not, each household contributed",
            Formula("L = ∑_{S} Q(S) · ∏_{j ∈ S} P_{1}(j) · ∏_{j ∉ S} P_{0}(j)"),
        ]
    if not any_case:
        return [f"{opening} Each household contributed the sum of Q(S) over {_AGREEING}."]
    contributed = "for its own S"
    if settings.has_uncertain_status:
        contributed = f"the sum of this over {_AGREEING}, where |S| counts only the known cases"
    return [
        f"{opening} Each case brought the household into the study with probability q, so each "
        f"household contributed, {contributed},",
        Formula("L = Q(S) a(S) / ∑_{S′} Q(S′) a(S′),  a(S) = 1 − (1 − q)^{|S|}"),
    ]


WORDS = FinalSizeWords()
