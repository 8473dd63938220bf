"""The descriptor of the likelihood of days of onset."""

from __future__ import annotations

from homespread.study.forms.form import Form
from homespread.study.likelihoods.descriptor import Gives, Likelihood
from homespread.study.model_keys import ModelKeys


class Onsets(Likelihood):
    """Each person has a daily hazard of falling ill, from the community and from earlier cases."""

    name = "onsets"
    model = "homespread.models.onsets.model:OnsetsModel"
    keys = frozenset({"serial_interval", "missing_onset"})
    gives = frozenset({Gives.MAXIMUM, Gives.INFECTORS, Gives.TIMES, Gives.SHUFFLES})
    needs_days = True
    allows_for_recruitment = True
    outcome = "days of onset"

    def forms(self, settings: ModelKeys) -> list[Form]:
        return [settings.size.chosen, settings.community.chosen, settings.serial_interval.chosen]
