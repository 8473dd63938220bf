"""The descriptor of the likelihood of final sizes."""

from __future__ import annotations

from homespread.study.forms.form import Form, Formula
from homespread.study.likelihoods.descriptor import SHARED_SYMBOLS, Gives, Likelihood, pair_factor
from homespread.study.model_keys import ModelKeys
from homespread.study.papers import VAN_BOVEN
from homespread.study.prior import COMMUNITY_RATE, Factor
from homespread.study.section import KeyFault

_AGREEING = "the sets S that agreed with every known status"


class FinalSize(Likelihood):
    """Each household adds the chance that exactly its cases were infected, whenever that was."""

    name = "final_size"
    model = "homespread.models.final_size.model:FinalSizeModel"
    keys = frozenset({"infectious_period", "secondary", "tests", "ascertainment"})
    gives = frozenset({Gives.MAXIMUM, Gives.OFFSPRING, Gives.SHUFFLES})
    needs_days = False
    outcome = "final sizes"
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
    rescales = {COMMUNITY_RATE.key: Factor(150)}  # α is for a whole season, not for a day.
    rescales_after_an_index_case = {COMMUNITY_RATE.key: Factor(20)}  # It is then for a few weeks.
    usually_maximised = True

    def check(self, settings: ModelKeys) -> None:
        if settings.community.chosen.varies_in_time:
            cause = "final sizes have no days, so community risk must be constant or none."
            raise KeyFault("community", cause)
        if settings.secondary == "separate" and settings.size.chosen.per_size:
            raise KeyFault("secondary", '"secondary: separate" cannot go with per_size.')

    def forms(self, settings: ModelKeys) -> list[Form]:
        return [settings.size.chosen, settings.community.chosen, settings.period]

    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        community, size = settings.community, settings.size.chosen.formula
        scaled = " sus_{j}" if community.susceptibility else ""
        escape = f"exp(−α{scaled})" if community.chosen.has_rate else "1"
        pair = pair_factor(settings)
        return [
            "With the mean infectious period as the unit of time, the rate at which case i "
            "infected member j of a household of n, and the chance that j escaped infection from "
            "the community, were",
            Formula(f"β_{{ij}} = g(n) · inf_{{i}} · sus_{{j}}{pair},  {size},  B_{{j}} = {escape}"),
            "People whom one case would infect at a total rate x all escaped with probability",
            settings.period.equation,
            *_contribution(settings),
            "The chance that case i would infect member j, were there no other source of "
            "infection, was",
            Formula("1 − φ(β_{ij})"),
        ]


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
