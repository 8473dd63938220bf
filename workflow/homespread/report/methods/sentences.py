"""Says what a variant's settings mean, a sentence for each choice."""

from __future__ import annotations

import re
from collections.abc import Sequence

from homespread.report.labels import Labels
from homespread.study.settings import Prior, Settings
from homespread.study.size_forms import SIZE_FORMS
from homespread.study.study import Study

_GROUPS = {
    "rate": "transmission rate β",
    "size_exponent": "size exponent δ",
    "community": "community rate α",
    "growth": "growth rate r",
    "weibull_shape": "Weibull shape k",
    "weibull_scale": "Weibull scale s",
    "recovery": "recovery rate γ",
    "effects": "ratios",
}
_COMMUNITY = {
    "none": "There is no infection from the community.",
    "constant": "The community hazard is constant",
    "exponential": "The community hazard grows exponentially from the day of the earliest onset",
    "series": "The community hazard follows the surveillance series P, scaled to a peak of 1",
    "cohort": "The community hazard follows the cohort's own daily hazard h",
}
_SECONDARY = {
    "same": "Infected contacts transmit at the same rate as index cases.",
    "separate": "Infected contacts transmit at a rate of their own.",
    "none": "Infected contacts do not transmit.",
}


def prose(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def prior_text(prior: Prior) -> str:
    if prior.form == "lognormal":
        return (
            f"lognormal, with log mean {prior.log_mean:g} and log variance {prior.log_variance:g}"
        )
    return f"{prior.form.replace('_', '-')} from {prior.lower:g} to {prior.upper:g}"


class Sentences:
    """Each group maps a topic to its sentence, so that two variants can be compared by topic."""

    def __init__(self, study: Study, settings: Settings) -> None:
        self.study, self.settings, self.labels = study, settings, Labels(study)
        self.timed = settings.likelihood == "onsets"

    def every(self) -> dict[str, str]:
        return self.data() | self.model() | self.priors()

    def data(self) -> dict[str, str]:
        s = self.settings
        name, include = s.case_definition or "", s.include or "true"
        rule = self._rule(self.study.file.case_definitions[name].case)
        found = {
            "case": f"A case meets the definition “{self.labels.name(name)}”{rule}.",
            "include": f"Every member must meet the inclusion rule{self._rule(include)}.",
            "follow_up": self._follow_up(),
        }
        if include.strip().casefold() == "true":
            found["include"] = "No inclusion rule is applied."
        if self.timed:
            found["onset"] = {
                "exclude": "Households in which a case's onset is missing are excluded.",
                "impute": "A missing onset is summed out over the person's follow-up"
                + (
                    " and the index case's day of onset. Each contact is a co-primary case with a "
                    "probability that is estimated, under a uniform prior."
                    if self.study.file.design != "cohort" and s.follow_up.start == "index_onset"
                    else "."
                ),
            }[s.missing_onset]
        if s.covariates:
            found["covariates"] = {
                "exclude": "Households that lack a covariate which the model needs are excluded.",
                "impute": (
                    "A missing categorical covariate is summed out, with its prevalence "
                    "estimated under a uniform prior. Households that lack a numeric one are "
                    "excluded."
                ),
            }[s.missing_covariates]
        return found

    def _rule(self, expression: str) -> str:
        """A rule that may name households or people is not printed."""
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
        if not self.timed:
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
        s, form = self.settings, SIZE_FORMS[self.settings.size.form]
        outcome = "days of onset" if self.timed else "final sizes"
        pooled = (
            f", and households of {s.size.pool_from} or more share one rate"
            if s.size.pool_from
            else ""
        )
        found = {
            "likelihood": f"The likelihood is that of the {outcome}.",
            "size": f"The dependence on household size is “{form.label}”{pooled}.",
            "susceptibility": self._ratios("Susceptibility", s.susceptibility),
            "infectivity": self._ratios("Infectivity", s.infectivity),
            "community": self._community(),
        }
        if self.timed:
            return found | {"serial_interval": self._serial_interval()}
        found["period"] = (
            "The infectious period is "
            f"{'fixed' if s.infectious_period == 'fixed' else 'exponentially distributed'}."
        )
        return found | (
            {} if self.study.file.design == "cohort" else {"secondary": _SECONDARY[s.secondary]}
        )

    def _ratios(self, subject: str, columns: Sequence[str]) -> str:
        chosen = self.settings.references
        names = [
            f"“{self.labels.name(c)}”"
            + (f" (against {self.labels.level(c, chosen[c])})" if c in chosen else "")
            for c in columns
        ]
        return (
            f"{subject} depends on {prose(names)}." if names else f"{subject} is the same for all."
        )

    def _community(self) -> str:
        community = self.settings.community
        if community.form == "none":
            return _COMMUNITY["none"]
        clauses = [_COMMUNITY[community.form]]
        if community.form == "cohort":
            clauses[0] += ", smoothed by LOESS" if community.smooth else ", unsmoothed"
        if community.form == "series":
            clauses[0] += f" ({community.value}, in the table “{community.table}”)"
        if community.by:
            clauses.append(f"has a rate for each level of “{self.labels.name(community.by)}”")
        if community.susceptibility:
            clauses.append("is multiplied by the person's susceptibility")
        return f"{', and '.join(clauses)}."

    def _serial_interval(self) -> str:
        interval = self.settings.serial_interval
        if interval.form == "fixed":
            shares = prose([f"{share:g}" for share in interval.probabilities])
            return f"The serial interval is fixed, with the probabilities {shares} from day 1 on."
        if interval.form == "exponential":
            return "Cases recover at a constant rate, so their infectivity falls exponentially."
        lags = (
            f"lags {interval.first_lag} to {interval.last_lag}"
            if interval.lags
            else "lags of 1 day and more"
        )
        by = (
            f", with a scale for each level of the infector's “{self.labels.name(interval.by)}”"
            if interval.by
            else ""
        )
        return (
            f"The serial interval is a Weibull distribution that starts on day {interval.origin}, "
            f"used at {lags}{by}."
        )

    def priors(self) -> dict[str, str]:
        s = self.settings
        interval = s.serial_interval.form if self.timed else None
        used = {
            "size_exponent": SIZE_FORMS[s.size.form].slope,
            "community": s.community.form != "none",
            "growth": s.community.form == "exponential",
            "weibull_shape": interval == "weibull",
            "weibull_scale": interval == "weibull",
            "recovery": interval == "exponential",
            "effects": s.susceptibility or s.infectivity,
        }
        found = {
            f"prior of {group}": f"The prior of the {name} is {prior_text(s.priors.groups[group])}."
            for group, name in _GROUPS.items()
            if used.get(group, True)
        }
        if interval == "weibull":
            found["late"] = (
                f"At most {100 * s.priors.late_transmission:g}% of the serial interval may lie "
                "after day 14."
            )
        return found
