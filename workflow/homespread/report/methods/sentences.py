"""Says what a variant's settings mean, in a sentence for each choice."""

from __future__ import annotations

import re
from collections.abc import Sequence

from homespread.errors import listing
from homespread.report.labels import Labels
from homespread.study.prior import EFFECTS, RATE, WEAK, Prior
from homespread.study.settings import Settings
from homespread.study.study import Study

_SECONDARY = {
    "same": "Infected contacts transmit at the same rate as index cases.",
    "separate": "Infected contacts transmit at a rate of their own.",
    "none": "Infected contacts do not transmit.",
}


def prose(items: Sequence[str]) -> str:
    """Join all the items as a list in a sentence, such as "a, b and c"."""
    return listing(items, most=len(items))


def prior_text(prior: Prior) -> str:
    """Describe a prior in words, such as "uniform from 0 to 1"."""
    if prior.form == "lognormal":
        return (
            f"lognormal, with log mean {prior.log_mean:g} and log variance {prior.log_variance:g}"
        )
    return f"{prior.form.replace('_', '-')} from {prior.lower:g} to {prior.upper:g}"


class Sentences:
    """This describes a variant in sentences, keyed by topic so that variants can be compared."""

    def __init__(self, study: Study, settings: Settings) -> None:
        self.study, self.settings, self.labels = study, settings, Labels(study)
        self.likelihood = settings.descriptor

    def every(self) -> dict[str, str]:
        """Return the sentences about the data, the model and the priors, by topic."""
        return self.data() | self.model() | self.priors()

    def data(self) -> dict[str, str]:
        """Return the sentences about cases, inclusion, follow-up and missing values, by topic."""
        settings = self.settings
        name, include = settings.case_definition or "", settings.include or "true"
        rule = self._rule_text(self.study.file.case_definitions[name].case)
        found = {
            "case": f"A case meets the definition “{self.labels.name(name)}”{rule}.",
            "include": f"Every member must meet the inclusion rule{self._rule_text(include)}.",
            "follow_up": self._follow_up(),
        }
        if include.strip().casefold() == "true":
            found["include"] = "No inclusion rule is applied."
        if settings.members:
            found["members"] = (
                f"A household's size is given by “{self.labels.name(settings.members)}”. Members "
                "with no record count in that size, but are neither at risk nor infectious."
            )
        elif any(variant.settings.members for variant in self.study.variants.values()):
            found["members"] = "A household's size is its number of members with a record."
        if "missing_onset" in self.likelihood.keys:
            found["onset"] = {
                "exclude": "Households in which a case's onset is missing are excluded.",
                "impute": "A missing onset is summed out over the person's follow-up"
                + (
                    " and the index case's day of onset. Each contact is a co-primary case with a "
                    "probability that is estimated, under a uniform prior."
                    if self.study.file.design != "cohort"
                    and settings.follow_up.start == "index_onset"
                    else "."
                ),
            }[settings.missing_onset]
        if settings.covariates:
            found["covariates"] = {
                "exclude": "Households that lack a covariate which the model needs are excluded.",
                "impute": (
                    "A missing categorical covariate is summed out, with its prevalence "
                    "estimated under a uniform prior. Households that lack a numeric one are "
                    "excluded."
                ),
            }[settings.missing_covariates]
        return found

    def _rule_text(self, expression: str) -> str:
        """Return a rule in brackets, or cite the study file if the rule may identify anyone.

        Such a rule may name households or people, so it is not printed.
        """
        expression = self.study.file.columns.get(expression.strip(), expression)
        tables = self.study.file.data.values()
        keys = [
            "household",
            *(key for table in tables for key in table.join),
            self.study.file.columns.get("household", ""),
        ]
        private = {key.strip("` ").casefold() for key in keys}
        words = {
            (quoted or word).strip().casefold()
            for quoted, word in re.findall(r"`([^`]*)`|(\w+)", expression)
        }
        if words & private or any(re.search(r"(^|[_. ]|hh)id$|name", word) for word in words):
            return " of the study file"
        return f" ({' '.join(expression.split())})"

    def _follow_up(self) -> str:
        follow_up, is_cohort = self.settings.follow_up, self.study.file.design == "cohort"
        if not self.likelihood.needs_days:
            return (
                f"Everyone {'' if is_cohort else 'but the index cases '}is at risk, and only who "
                "was infected is used."
            )
        if is_cohort:
            return "Each person is at risk from their first to their last day of follow-up."
        end = (
            f"day {follow_up.days} after the index case's onset, or their last day of follow-up if "
            "that is earlier"
            if follow_up.days
            else "their last day of follow-up"
        )
        if follow_up.start == "recruitment":
            return (
                f"Contacts are at risk from the day after recruitment until {end}. Households in "
                "which a contact fell ill on or before recruitment are excluded."
            )
        return (
            f"Contacts are at risk from the day after the index case's onset until {end}. "
            "Households with an earlier onset are excluded, and a contact with onset on the same "
            "day is a co-primary case. Of several index cases, the earliest counts."
        )

    def model(self) -> dict[str, str]:
        """Return the sentences about the likelihood and each part of the model, by topic."""
        settings, keys = self.settings, self.likelihood.keys
        community, interval = settings.community, settings.serial_interval
        found = {
            "likelihood": f"The likelihood is that of the {self.likelihood.outcome}.",
            "size": settings.size.chosen.sentence(settings.size),
            "susceptibility": self._ratios_sentence("Susceptibility", settings.susceptibility),
            "infectivity": self._ratios_sentence("Infectivity", settings.infectivity),
            "community": community.chosen.sentence(community, self._label(community.by)),
        }
        if "serial_interval" in keys:
            found["serial_interval"] = interval.chosen.sentence(interval, self._label(interval.by))
        if "infectious_period" in keys:
            found["period"] = settings.period.sentence
        if "secondary" in keys and self.study.file.design != "cohort":
            found["secondary"] = _SECONDARY[settings.secondary]
        return found

    def _label(self, column: str | None) -> str | None:
        return column and self.labels.name(column)

    def _ratios_sentence(self, subject: str, columns: Sequence[str]) -> str:
        chosen = self.settings.references
        names = [
            f"“{self.labels.name(c)}”"
            + (f" (against {self.labels.level(c, chosen[c])})" if c in chosen else "")
            for c in columns
        ]
        return (
            f"{subject} depends on {prose(names)}." if names else f"{subject} is the same for all."
        )

    def priors(self) -> dict[str, str]:
        """Return a sentence for each prior that the model uses, by topic."""
        settings = self.settings
        groups = [
            RATE,
            *(group for form in self.likelihood.forms(settings) for group in form.priors),
        ]
        groups += [EFFECTS] if settings.susceptibility or settings.infectivity else []
        is_weak = settings.priors.preset == WEAK
        found = {"preset": "The priors are weakly informative."} if is_weak else {}
        found |= {
            f"prior of {group.key}": (
                f"The prior of the {group.words} is "
                f"{prior_text(settings.priors.groups[group.key])}."
            )
            for group in groups
        }
        has_interval = "serial_interval" in self.likelihood.keys
        if has_interval and settings.serial_interval.chosen.limits_late_transmission:
            found["late"] = (
                f"At most {100 * settings.priors.late_transmission:g}% of the serial interval "
                "may lie after day 14."
                if settings.priors.late_transmission < 1
                else "Any share of the serial interval may lie after day 14."
            )
        return found
