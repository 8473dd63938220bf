"""The descriptor of the likelihood of final sizes."""

from __future__ import annotations

from homespread.study.forms.form import Citation, Form, Formula
from homespread.study.likelihoods.descriptor import RATIOS_SENTENCE, Gives, Likelihood
from homespread.study.model_keys import ModelKeys
from homespread.study.prior import COMMUNITY_RATE, Factor
from homespread.study.section import KeyFault


class FinalSize(Likelihood):
    """Each household adds the chance that exactly its cases were infected, whenever that was."""

    name = "final_size"
    model = "homespread.models.final_size.model:FinalSizeModel"
    keys = frozenset({"infectious_period", "secondary"})
    gives = frozenset({Gives.MAXIMUM, Gives.DIC, Gives.OFFSPRING})
    needs_days = False
    needs_everyone_s_infectivity = True
    outcome = "final sizes"
    citation = Citation(
        "The final-size model",
        "van Boven M, Koopmans M, Du Ry van Beest Holle M, et al. PLoS Comput Biol 2007;3:e145.",
    )
    community_label = "Community hazard over the outbreak"
    rescales = {COMMUNITY_RATE.key: Factor(150)}  # α is for the whole outbreak, not for a day.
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
        scaled = " sus_{k}" if community.susceptibility else ""
        escape = f"exp(−α{scaled})" if community.chosen.has_rate else "1"
        return [
            "In a household of n, a case of type i infects a member of type k at a rate whose unit "
            "of time is the mean infectious period, and that member escapes the community with "
            "probability B:",
            Formula(f"β_{{ki}} = g(n) · inf_{{i}} · sus_{{k}},  {size},  B_{{k}} = {escape}"),
            f"{RATIOS_SENTENCE} People whom a case would infect at a total rate x all escape with "
            "probability",
            settings.period.equation,
            "A household adds the log-probability that exactly its observed cases were infected, "
            "which is summed exactly over every chain of infection. The secondary attack rate, the "
            "chance that one case infects one reference contact, is 1 − φ(g(n)).",
        ]
