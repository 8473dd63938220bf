"""The descriptor of the likelihood of days of onset."""

from __future__ import annotations

from homespread.study.forms.form import Citation, Form, Formula
from homespread.study.likelihoods.descriptor import RATIOS_SENTENCE, Gives, Likelihood
from homespread.study.model_keys import ModelKeys
from homespread.study.section import KeyFault


class Onsets(Likelihood):
    """Each person has a daily hazard of falling ill, from the community and from earlier cases."""

    name = "onsets"
    model = "homespread.models.onsets.model:OnsetsModel"
    keys = frozenset({"follow_up", "serial_interval", "missing_onset"})
    gives = frozenset({Gives.MAXIMUM, Gives.DIC, Gives.INFECTORS, Gives.TIMES})
    needs_days = True
    needs_everyone_s_infectivity = False
    outcome = "days of onset"
    citation = Citation(
        "The hazard model",
        "Cauchemez S, Donnelly CA, Reed C, et al. N Engl J Med 2009;361:2619–27.",
    )

    def check(self, settings: ModelKeys) -> None:
        if settings.community.chosen.made_from_cases and settings.missing_onset == "impute":
            cause = "the cohort's own hazard needs every onset, so onsets cannot be imputed."
            raise KeyFault("missing_onset", cause)

    def forms(self, settings: ModelKeys) -> list[Form]:
        return [settings.size.chosen, settings.community.chosen, settings.serial_interval.chosen]

    def equations(self, settings: ModelKeys) -> list[str | Formula]:
        community, interval = settings.community, settings.serial_interval
        scaled = " sus_{j}" if community.susceptibility and community.chosen.has_rate else ""
        outside = community.chosen.formula + scaled
        return [
            "In a household of n, the hazard that person j has onset on day d is",
            Formula("λ_{j}(d) = c_{j}(d) + sus_{j} · g(n) · ∑_{i} inf_{i} · f(d − d_{i})"),
            "where the sum is over the household's other cases i, each from their own day of "
            "onset. A case adds log(1 − exp(−λ)) to the log-likelihood on the day of onset, and "
            f"everyone adds −λ on each other day at risk, up to onset. {RATIOS_SENTENCE} The rate "
            "between two members g, the community hazard c and the serial interval f are",
            Formula(f"{settings.size.chosen.formula},  c_{{j}}(d) = {outside}"),
            *filter(None, [interval.chosen.equation(interval)]),
            "The secondary attack rate, the chance that one case infects one reference contact, is",
            Formula("1 − exp(−g(n) ∑_{u} f(u))"),
        ]
