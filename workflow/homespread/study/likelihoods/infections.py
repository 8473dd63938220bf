"""The descriptor of the likelihood of hidden times of infection."""

from __future__ import annotations

from homespread.study.forms.form import Form, Formula
from homespread.study.forms.illness import ILLNESS
from homespread.study.likelihoods.descriptor import SHARED_SYMBOLS, Gives, Likelihood, pair_factor
from homespread.study.model_keys import ModelKeys
from homespread.study.papers import CAUCHEMEZ_2004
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
        return forms + [ILLNESS] * bool(settings.tests and settings.incubation)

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
                f"{settings.size.chosen.formula},  c_{{j}}(t) = {community.chosen.formula}{scaled}"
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
