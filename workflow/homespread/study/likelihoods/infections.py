"""The descriptor of the likelihood of hidden times of infection."""

from __future__ import annotations

from homespread.study.forms.form import Form
from homespread.study.forms.illness import ILLNESS
from homespread.study.likelihoods.descriptor import Gives, Likelihood
from homespread.study.model_keys import ModelKeys
from homespread.study.section import KeyFault


class Infections(Likelihood):
    """Each person is infected at a time that nobody saw, of which onsets and tests are evidence."""

    name = "infections"
    model = "homespread.models.infections.model:InfectionsModel"
    keys = frozenset(
        {"generation_time", "incubation", "primary", "cases_found_by", "tests", "earlier_positives"}
    )
    gives = frozenset({Gives.INFECTORS, Gives.TIMES, Gives.INFECTION_TIMES})
    needs_days = True
    outcome = "hidden times of infection"

    def check(self, settings: ModelKeys) -> None:
        if settings.community.chosen.made_from_cases:
            cause = (
                "the cohort's own hazard is made from days of onset, and not of infection. Choose "
                "another form, such as constant or series."
            )
            raise KeyFault("community", cause)

    def check_in_use(self, settings: ModelKeys) -> None:
        if settings.follow_up.start == "recruitment":
            cause = (
                "here contacts are at risk from the primary case's infection, so \"from: "
                'recruitment" has no meaning. To rule out earlier infections, write: primary: index'
            )
            raise KeyFault("follow_up", cause)
        if settings.tests and settings.primary == "earliest":
            cause = (
                'with "tests", only the index cases are infected for certain, so nobody else can '
                "be the primary case. Write: primary: index"
            )
            raise KeyFault("primary", cause)

    def forms(self, settings: ModelKeys) -> list[Form]:
        forms = [settings.size.chosen, settings.community.chosen, settings.generation_time.chosen]
        return forms + ([ILLNESS] if settings.tests and settings.incubation else [])
