"""Holds the words for each form of community risk."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.report.forms.words import FormWords, Naming
from homespread.report.papers import DAHLGREN, PETRIE
from homespread.study.forms.catalogue import COMMUNITY_RISKS
from homespread.study.forms.community_risk import CommunityKeys
from homespread.study.forms.community_risks.cohort import SMOOTHING_DAYS


class CommunityWords(FormWords):
    """The words for one form of community risk."""

    priors = {"community": "community rate α"}
    symbols: Mapping[str, str] = {"α": "Hazard of infection from the community"}
    formula: str
    """This is the formula of the hazard on day d."""
    opening: str
    """The form's description in the methods section opens with this sentence."""
    rate_label = "Community risk, per 10,000 person-days"
    rate_scale = 1e4
    """Tables multiply α by this, to match `rate_label`."""

    def first_sentence(self, community: CommunityKeys, named: Naming) -> str:
        return self.opening

    def sentence(self, community: CommunityKeys, named: Naming) -> str:
        """Describe the form for the methods section."""
        sentences = [self.first_sentence(community, named)]
        if community.by:
            sentences.append(f"We estimated it separately for each level of {named(community.by)}.")
        if community.susceptibility and COMMUNITY_RISKS[community.form].has_rate:
            sentences.append("A person's susceptibility applied to this hazard too.")
        return " ".join(sentences)


class CohortRiskWords(CommunityWords):
    """The words for the form `cohort`."""

    formula = "α h(d)"
    opening = (
        "The hazard of infection from the community was proportional to the daily hazard of "
        "illness in the whole cohort, which we treated as known"
    )
    symbols = {
        "α": "Ratio of the hazard from the community to the cohort's own hazard",
        "h(d)": "Hazard of illness in the whole cohort on day d",
    }
    rate_label = "Community scale α"
    rate_scale = 1
    citation = DAHLGREN

    def first_sentence(self, community: CommunityKeys, named: Naming) -> str:
        smoothed = f"smoothed by local regression over {SMOOTHING_DAYS} days"
        return f"{self.opening} and {smoothed if community.smooth else 'did not smooth'}."


class ConstantRiskWords(CommunityWords):
    """The words for the form `constant`."""

    formula = "α"
    opening = "The hazard of infection from the community was constant."


class GrowingRiskWords(CommunityWords):
    """The words for the form `exponential`."""

    priors = {**CommunityWords.priors, "growth": "growth rate r"}
    labels = {"growth": "Growth of community risk, per day"}
    formula = "α exp(r (d − d_{0}))"
    opening = (
        "The hazard of infection from the community grew exponentially with calendar time, at a "
        "rate that we estimated."
    )
    symbols = {
        "α": "Hazard of infection from the community on the day of the earliest onset",
        "r": "Daily growth rate of the hazard from the community",
        "d₀": "Day of the earliest onset",
    }
    rate_label = "Initial community risk, per 10,000 person-days"


class NoRiskWords(CommunityWords):
    """The words for the form `none`."""

    formula = "0"
    opening = "We assumed that nobody at risk was infected outside the household."
    symbols = {}


class SeriesRiskWords(CommunityWords):
    """The words for the form `series`."""

    formula = "α P(d)"
    opening = (
        "The hazard of infection from the community was proportional to a surveillance series, "
        "scaled to a peak of 1."
    )
    symbols = {
        "α": "Hazard of infection from the community at the peak of the series",
        "P(d)": "Surveillance series on day d, as a share of its peak",
    }
    rate_label = "Peak community risk, per 10,000 person-days"
    citation = PETRIE

    def first_sentence(self, community: CommunityKeys, named: Naming) -> str:
        value, end = (named(text or "") for text in (community.value, community.last_day))
        return (
            f"{self.opening} The series was {value} in {named(community.table or '')}, and each "
            f"value covered the period up to {end}."
        )


WORDS: dict[str, CommunityWords] = {
    "cohort": CohortRiskWords(),
    "constant": ConstantRiskWords(),
    "exponential": GrowingRiskWords(),
    "none": NoRiskWords(),
    "series": SeriesRiskWords(),
}
