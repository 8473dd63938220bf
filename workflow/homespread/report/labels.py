"""Gives readable names to columns, variants and parameters."""

from __future__ import annotations

import re
from collections.abc import Mapping

from homespread.inference.results import Summary
from homespread.study.forms.catalogue import COMMUNITY_RISKS, FORM_LABELS
from homespread.study.forms.size import SIZE_FORMS
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from homespread.study.likelihoods.descriptor import Likelihood
from homespread.study.settings import RATIOS
from homespread.study.study import Study

_PARAMETERS = {
    "rate": "Transmission rate β",
    "secondary_rate": "Transmission rate of contacts",
    "rate_at_size": "Transmission rate",
    "susceptibility": "Relative susceptibility",
    "infectivity": "Relative infectivity",
    "effectiveness": "Effectiveness",
    "serial_interval_mean": "Serial interval mean, days",
    "serial_interval_sd": "Serial interval SD, days",
    "secondary_attack_rate": "Secondary attack rate",
    "community_attack_rate": "Community attack rate",
    "coprimary": "Chance of a co-primary case",
    "prevalence": "Prevalence",
    "index_prevalence": "Prevalence among index cases",
    "log_posterior": "Log-posterior",
    **FORM_LABELS,
}
_PERCENTS = (
    "effectiveness",
    "secondary_attack_rate",
    "community_attack_rate",
    "coprimary",
    "prevalence",
    "index_prevalence",
)


def split(parameter: str) -> tuple[str, str]:
    """Split a name such as "rate[3]" into its base, "rate", and what its brackets hold, "3"."""
    base, _, inner = parameter.partition("[")
    return base, inner[:-1]


def is_ratio(parameter: str) -> bool:
    """Return whether a parameter is a relative susceptibility or infectivity."""
    return split(parameter)[0] in RATIOS


def likelihood_of(summary: Summary) -> Likelihood:
    """Return the descriptor of a stored fit's likelihood."""
    return LIKELIHOODS[summary["settings"]["likelihood"]]


def _community_rate(summary: Summary) -> tuple[str, float]:
    """Return the label of a fit's α, and what α is multiplied by to match it."""
    form = COMMUNITY_RISKS[summary["settings"]["community"]["form"]]
    own_label = likelihood_of(summary).community_label
    return (own_label, 1) if own_label else (form.rate_label, form.rate_scale)


def scale_of(parameter: str, summary: Summary) -> tuple[float, str]:
    """Return what a parameter is multiplied by to match its label, and the unit that follows it."""
    base = split(parameter)[0]
    if base == "community":
        return _community_rate(summary)[1], ""
    return (100, "%") if base in _PERCENTS else (1, "")


class Labels:
    """This gives the names that a report shows, preferring those that the study file chooses."""

    def __init__(self, study: Study) -> None:
        self.study, self.chosen = study, study.file.report.labels

    def name(self, name: str) -> str:
        """Return the label of a column or an axis.

        By default, a name like `older_adult` becomes words, and any other is kept.
        """
        return self.chosen.get(name) or _as_words(name)

    def level(self, column: str, level: str) -> str:
        """Return the study's label for a column's level, or else the level itself."""
        return self.chosen.get(f"{column}={level}", level)

    def group(self, column: str, level: str) -> str:
        """Return a label for the people who have one level of a column."""
        if f"{column}={level}" in self.chosen:
            return self.level(column, level)
        if level in ("true", "false"):
            return self.name(column) if level == "true" else f"not {self.name(column)}"
        return f"{self.name(column)} {level}"

    def variant(self, name: str, with_axis: bool = True) -> str:
        """Return a variant's label, which names the axis of each level if `with_axis` is true."""
        levels = self.study.variants[name].levels
        if not levels or (name in self.chosen and len(levels) > 1):
            return self.chosen.get(name, "Baseline")
        return "; ".join(
            f"{capital(self.name(axis))}: {self.axis_level(axis, level)}"
            if with_axis
            else self.axis_level(axis, level, True)
            for axis, level in levels
        )

    def axis_level(self, axis: str, level: str, heading: bool = False) -> str:
        """Return the label of a level of an axis. As a `heading`, plain words get a capital."""
        if chosen := self.chosen.get(f"{axis}.{level}"):
            return chosen
        if (
            level in SIZE_FORMS
            and "_" in level
            and self.study.variants[f"{axis}.{level}"].settings.size.form == level
        ):
            return SIZE_FORMS[level].label
        words = _as_words(level)
        return capital(words) if heading and re.fullmatch(_SNAKE_CASE, level) else words

    def headings(self, variants: list[str], chosen: Mapping[str, str]) -> list[str]:
        """Return a heading for each variant, which omits the axis if they all lie on one."""
        axes = {axis for name in variants for axis, _ in self.study.variants[name].levels}
        return [chosen.get(name) or self.variant(name, len(axes) > 1) for name in variants]

    def parameter(self, name: str, summary: Summary) -> str:
        """Return the label of a parameter or derived quantity, as one fit defines it."""
        if name in self.chosen and name not in self.study.file.sensitivity:
            return self.chosen[name]
        base, inner = split(name)
        label = _community_rate(summary)[0] if base == "community" else _PARAMETERS[base]
        by = summary["settings"]["serial_interval"]["by"]
        group = summary["references"].get(f"serial_interval[{by}]")
        if base == "secondary_attack_rate" and group is not None:
            label += f" (infector: {self.group(by, group)})"
        if not inner:
            return label
        if base in ("rate", "rate_at_size"):
            return f"Transmission rate g({inner})"
        if base == "secondary_attack_rate":
            return f"{label}, household of {inner}"
        return f"{label}: {self.covariate(base, inner, summary)}"

    def covariate(self, base: str, inner: str, summary: Summary) -> str:
        """Return the label of the column, or level of one, in a parameter's brackets."""
        settings = summary["settings"]
        columns = [*settings["susceptibility"], *settings["infectivity"]]
        columns += filter(None, [settings["community"]["by"], settings["serial_interval"]["by"]])
        if inner in columns:
            return self.name(inner)
        if base.endswith("prevalence"):
            return ", ".join(
                self.group(*part.rpartition("=")[::2]) for part in re.split(r",(?! )", inner)
            )
        column = max((c for c in columns if inner.startswith(f"{c}=")), key=len)
        level = inner[len(column) + 1 :]
        reference = summary["references"].get(
            f"{'infectivity' if base == 'infectivity' else 'susceptibility'}[{column}]"
        )
        if base in ("susceptibility", "infectivity", "effectiveness"):
            return f"{self.group(column, level)} vs {self.level(column, reference)}"
        return self.group(column, level)


_SNAKE_CASE = r"[a-z][a-z0-9]*(_[a-z0-9]+)*"


def _as_words(name: str) -> str:
    return name.replace("_", " ") if re.fullmatch(_SNAKE_CASE, name) else name


def capital(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]
