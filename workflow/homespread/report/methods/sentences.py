"""Says what a variant's settings mean, in a sentence for each choice."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from homespread.errors import in_full
from homespread.features.catalogue import FEATURES
from homespread.features.tests.spec import ACCURACIES
from homespread.prepare.names import describes_illness
from homespread.report.feature_words import feature_words
from homespread.report.forms.catalogue import words_of
from homespread.report.labels import capital, without_capital
from homespread.report.likelihoods.words import likelihood_words
from homespread.report.methods import dating
from homespread.report.methods.references import Bibliography
from homespread.report.methods.wording import (
    Sentences,
    Wording,
    end_of_follow_up,
    prose,
    size_covariates,
)
from homespread.report.papers import GORDON, HART
from homespread.report.quantities import community_rate, prior_words
from homespread.study.expressions import Name
from homespread.study.forms.illness import ILLNESS
from homespread.study.forms.serial_interval import LATE_LAG
from homespread.study.prior import EFFECTS, RATE, WEAK, Prior, PriorGroup
from homespread.study.quantities import kind_of
from homespread.study.settings import Settings
from homespread.study.variants import BASELINE

_SECONDARY = {
    "same": "Infected contacts transmitted at the same rate as index cases.",
    "separate": "Infected contacts transmitted at a rate of their own, with the same prior as β.",
    "none": "Infected contacts did not transmit.",
}


def prior_sentence(subject: str, prior: Prior, of_ratios: bool = False) -> str:
    """Describe the prior of a parameter or a group. That of all the ratios is for their logs."""
    mean, variance = in_full(prior.log_mean), in_full(prior.log_variance or 0)
    ends: Sequence[float] = prior.support
    form = prior.form.replace("_", "-")
    if of_ratios and prior.form == "lognormal":
        return f"Each log ratio had a normal prior with mean {mean} and variance {variance}."
    if of_ratios and prior.form == "log_uniform":
        subject, form, ends = "Each log ratio", "uniform", [round(math.log(e), 3) for e in ends]
    if prior.a and prior.b:
        return (
            f"{subject} had a beta prior with shapes {in_full(prior.a)} and {in_full(prior.b)} (a "
            f"mean of {in_full(float(f'{prior.a / (prior.a + prior.b):.3g}'))})."
        )
    if prior.form == "lognormal":
        median = in_full(float(f"{math.exp(min(prior.log_mean, 700)):.2g}"))
        return (
            f"{subject} had a lognormal prior, whose logarithm had mean {mean} and variance "
            f"{variance} (a median of {median})."
        )
    return f"{subject} had a {form} prior from {in_full(ends[0])} to {in_full(ends[1])}."


class Account:
    """An account describes one variant, in sentences that are kept by topic.

    `parameters` gives the label of each parameter that the variant's fit has, by its name.
    `summary` is that of its fit, which says what the data lacked and how they were read.
    """

    def __init__(
        self,
        settings: Settings,
        wording: Wording,
        bibliography: Bibliography,
        parameters: Mapping[str, str],
        summary: dict[str, Any],
    ) -> None:
        self.summary, self._evidence = summary, summary.get("evidence")
        self._from_recruitment = summary["from_recruitment"]
        self.settings, self.wording, self._citing = settings, wording, bibliography.citing
        self.study, self.likelihood, self.parameters = (
            wording.study,
            settings.descriptor,
            parameters,
        )
        self.is_cohort = self.study.file.design == "cohort"
        self._has_index = not (self.is_cohort or settings.ascertainment.through_any_case)

    def every(self) -> Sentences:
        """Return the sentences about the data, the model and the priors."""
        return self.data() | self.model() | self.priors()

    def data(self) -> Sentences:
        """Return the sentences about cases, inclusion, follow-up and missing values."""
        settings, wording = self.settings, self.wording
        found = wording.case(settings) | wording.columns(["index"] if self._has_index else [])
        if self._has_index and len(self.study.file.case_definitions) > 1:
            found["index"] = "An index case counted as a case under every definition."
        found |= wording.inclusion(settings) | {"follow_up": self._follow_up()}
        if self.likelihood.needs_days:
            starts = {"first_day": self.is_cohort, "recruitment": self._from_recruitment}
            start = [column for column, is_read in starts.items() if is_read]
            found |= wording.columns(["onset", *start, "last_day"])
        found |= self._end_of_the_data()
        if self._evidence:
            found |= dating.evidence_of_times(wording, self._evidence)
        for words in feature_words():
            found |= words.data(self)
        return found

    def _end_of_the_data(self) -> Sentences:
        """Say where the data were cut."""
        found, cut = {}, self.settings.follow_up.cut
        if cut is not None:
            day = f"day {cut}" if isinstance(cut, int) else str(cut)
            found["until"] = f"The data ended on {day}, and " + (
                "nobody was followed past it."
                if self.likelihood.needs_days
                else "we kept the households whose follow-up had finished by then."
            )
        return found

    def _follow_up(self) -> str:
        if not self.likelihood.needs_days:
            return f"Every member {'but the index cases ' if self._has_index else ''}was at risk."
        if self._evidence:
            return dating.at_risk(self.settings, self.is_cohort, self._evidence)
        if self.is_cohort:
            return (
                "Each person was at risk from their first to their last day of follow-up. Anyone "
                "who had fallen ill before then could infect others, but had no day at risk."
            )
        end = end_of_follow_up(self.settings)
        if self._from_recruitment:
            later = "" if self.settings.follow_up.start else ", or the index case's onset if later,"
            text = (
                f"Contacts were at risk from the day after recruitment{later} until {end}. We "
                "excluded households in which a contact had fallen ill by the day of recruitment."
            )
            return self._citing(text, GORDON)
        return (
            f"Contacts were at risk from the day after the index case's onset until {end}. A "
            "contact who fell ill on the same day as the index case was a co-primary case, who "
            "could infect others but was not at risk. We excluded households in which a contact "
            "fell ill earlier."
        )

    def model(self) -> Sentences:
        """Return the sentences about the likelihood and each part of the model."""
        settings, keys, named = self.settings, self.likelihood.keys, self.wording.named
        community, interval, size = settings.community, settings.serial_interval, settings.size
        of_likelihood = likelihood_words(settings.likelihood)
        opening = of_likelihood.sentence.format(person="contact" if self._has_index else "person")
        found = {
            "likelihood": self._citing(opening, of_likelihood.citation),
            "size": self._citing(
                words_of(size.chosen).sentence(size), words_of(size.chosen).citation
            ),
        }
        if sizes := [named(column) for column in size_covariates(self.study, settings)]:
            found["size"] = (
                f"The household's size acted through the covariate {prose(sizes)}. Apart from "
                f"that, {without_capital(found['size'])}"
            )
        if "serial_interval" in keys:
            text = words_of(interval.chosen).sentence(interval, named)
            found["serial_interval"] = self._citing(text, words_of(interval.chosen).citation)
        if self.likelihood.dates_infections:
            found |= dating.timing(settings, self.wording, self.parameters)
            found["generation time"] = self._citing(found["generation time"], HART)
        if "infectious_period" in keys:
            found["period"] = words_of(settings.period).sentence
        if "secondary" in keys and self._has_index:
            found["secondary"] = _SECONDARY[settings.secondary]
        text = words_of(community.chosen).sentence(community, named)
        found["community"] = self._citing(text, words_of(community.chosen).citation)
        found |= self._options_left_out()
        found["susceptibility"] = self._ratios(
            "susceptibility", "No covariate acted on susceptibility."
        )
        found["infectivity"] = self._ratios("infectivity", "No covariate acted on infectivity.")
        for words in feature_words():
            found |= words.model(self)
        columns = list(dict.fromkeys(name for _, name in settings.covariates))
        if symptoms := [named(c) for c in columns if describes_illness(self.study, Name(c))]:
            found["symptoms"] = (
                f"In simulations, a case took {prose(symptoms)} from an observed case chosen at "
                "random."
            )
        return found | self.wording.columns(columns)

    def _options_left_out(self) -> Sentences:
        """Say which options of the baseline's forms this variant lacks."""
        own, usual = self.settings, self.study.variants[BASELINE].settings
        has_rate = own.community.chosen.has_rate and usual.community.chosen.has_rate
        has_interval = all("serial_interval" in each.descriptor.keys for each in (own, usual))
        lacks = {
            "The hazard from the community was not estimated by group.": (
                has_rate and usual.community.by and not own.community.by
            ),
            "A person's susceptibility did not apply to the hazard from the community.": (
                has_rate and usual.community.susceptibility and not own.community.susceptibility
            ),
            "All infectors had the same serial interval.": (
                has_interval and usual.serial_interval.by and not own.serial_interval.by
            ),
        }
        return {text: text for text, is_so in lacks.items() if is_so}

    def _ratios(self, role: str, otherwise: str) -> str:
        chosen, level = self.settings.references, self.wording.labels.level
        names = [
            self.wording.named(c) + (f" (against “{level(c, chosen[c])}”)" if c in chosen else "")
            for c in getattr(self.settings, role)
        ]
        return f"{capital(role)} could depend on {prose(names)}." if names else otherwise

    def priors(self) -> Sentences:
        """Return a sentence for each prior that the model uses."""
        settings, priors = self.settings, self.settings.priors
        groups = [RATE, *(g for form in self.likelihood.forms(settings) for g in form.priors)]
        groups = [g for g in groups if g not in ILLNESS.priors or g.key in self.parameters]
        shared = {kind_of(name).group for name in settings.possible_parameters}
        groups += [
            g for g in (EFFECTS, *(g for f in FEATURES for g in f.priors)) if g.key in shared
        ]
        own = {*priors.named, *settings.fixed}
        wholly_own = {kind_of(name).group for name in own & self.parameters.keys()}
        wholly_own -= {kind_of(name).group for name in self.parameters if name not in own}
        found = {"preset": "We used weakly informative priors."} if priors.preset == WEAK else {}
        for group in (group for group in groups if group.key not in wholly_own):
            subject = "Each ratio" if group is EFFECTS else f"The {prior_words()[group.key]}"
            text = prior_sentence(subject, priors.groups[group.key], group is EFFECTS)
            found[f"prior {group.key}"] = text
        for words in feature_words():
            found |= words.parameters(self)
        found |= self._single_priors()
        community = settings.community.chosen
        if community.has_rate and community_rate(settings.model_dump())[1] > 1:
            found["unit"] = "The prior of α is for one person-day, though tables give α per 10,000."
        has_interval = "serial_interval" in self.likelihood.keys
        form = settings.serial_interval.chosen
        is_held = all(n in settings.fixed for n in self._of_groups(form.priors) or [""])
        if has_interval and form.limits_late_transmission and not is_held:
            share = f"at most {in_full(100 * priors.late_transmission)}%"
            found["late"] = (
                f"The prior allowed {share if priors.late_transmission < 1 else 'any share'} of "
                f"the serial interval to lie after day {LATE_LAG - 1}."
            )
        return found

    def _of_groups(self, groups: Sequence[PriorGroup]) -> list[str]:
        return [name for name in self.parameters if kind_of(name).group in (g.key for g in groups)]

    def _single_priors(self) -> Sentences:
        """Return a sentence for each estimated parameter that has a prior of its own."""
        settings, found = self.settings, {}
        for name, label in self.parameters.items():
            group = kind_of(name).group
            if name not in settings.fixed and (
                name in settings.priors.named or group in ACCURACIES
            ):
                subject = f"“{label}” alone" if group in settings.priors.groups else f"“{label}”"
                found[f"parameter {name}"] = prior_sentence(subject, settings.prior_of(name))
        return found
