"""The descriptor of the likelihood of final sizes."""

from __future__ import annotations

from homespread.study.forms.form import Form
from homespread.study.likelihoods.descriptor import Gives, Likelihood
from homespread.study.model_keys import ModelKeys
from homespread.study.prior import COMMUNITY_RATE, Factor
from homespread.study.section import KeyFault


class FinalSize(Likelihood):
    """Each household adds the chance that exactly its cases were infected, whenever that was."""

    name = "final_size"
    model = "homespread.models.final_size.model:FinalSizeModel"
    keys = frozenset({"infectious_period", "secondary", "tests", "ascertainment"})
    gives = frozenset({Gives.MAXIMUM, Gives.OFFSPRING, Gives.SHUFFLES})
    needs_days = False
    usually_maximised = True
    outcome = "final sizes"
    rescales = {COMMUNITY_RATE.key: Factor(150)}  # α is for a whole season, not for a day.
    rescales_after_an_index_case = {COMMUNITY_RATE.key: Factor(20)}  # It is then for a few weeks.

    def check(self, settings: ModelKeys) -> None:
        if settings.community.chosen.varies_in_time:
            cause = "final sizes have no days, so community risk must be constant or none."
            raise KeyFault("community", cause)
        if settings.secondary == "separate" and settings.size.chosen.per_size:
            raise KeyFault("secondary", '"secondary: separate" cannot go with per_size.')

    def forms(self, settings: ModelKeys) -> list[Form]:
        return [settings.size.chosen, settings.community.chosen, settings.period]
