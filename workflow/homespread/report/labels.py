"""Gives readable names to columns, variants and parameters."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from homespread.errors import counted, listing
from homespread.inference.results import Summary
from homespread.report.feature_words import feature_words
from homespread.report.forms import sizes
from homespread.report.quantities import community_rate, scale_of, usual_labels
from homespread.study.forms.size import SIZE_FORMS
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from homespread.study.likelihoods.descriptor import Likelihood
from homespread.study.quantities import kind_of, split
from homespread.study.study import Study
from homespread.study.variants import BASELINE

WATCHED = {
    "log_likelihood": "Log-likelihood at the sampled values",
    "infected": "Number infected, primary cases too",
}
"""These label the series that sum up a fit's hidden values, whose convergence is watched."""
_ROLES = {
    "index": ("index case", "index cases"),
    "coprimary": ("co-primary case", "co-primary cases"),
    "others": ("person with no day at risk", "people with no day at risk"),
    "ignored": ("person of unknown status", "people of unknown status"),
    "at_risk": ("contact at risk", "contacts at risk"),
}


def estimated(summary: Summary) -> list[str]:
    """Name the parameters that a fit sampled, which leaves out fixed and derived ones."""
    free = [name for name, values in summary["parameters"].items() if not values.get("fixed")]
    return free[: summary["n_parameters"]]


def diagnosed(summary: Summary) -> list[dict[str, Any]]:
    """Return the estimates of each series whose convergence a fit checked, and that varied."""
    every = [*summary["parameters"].values(), *summary.get("hidden", {}).values()]
    return [values for values in every if values["ess"] is not None]


def likelihood_of(summary: Summary) -> Likelihood:
    """Return the descriptor of a stored fit's likelihood."""
    return LIKELIHOODS[summary["settings"]["likelihood"]]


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
        name = self.name(column)
        if level == "false":
            return name.removeprefix("no ") if name.startswith("no ") else f"not {name}"
        return name if level == "true" else f"{name} {level}"

    def in_words(self, text: str) -> str:
        """Put labels in place of the study file's names that a message quotes."""
        file = self.study.file
        names = {
            *file.columns,
            *file.case_definitions,
            *file.data,
            *self.study.role_columns,
            *self.chosen,
        }
        names |= self.study.covariates | self.study.entry_names

        def label(quoted: re.Match[str]) -> str:
            return f"“{self.name(quoted[1]) if quoted[1] in names else quoted[1]}”"

        return re.sub(r'"([^"]*)"', label, text)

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

    def model(self, variant: str) -> str:
        """Return the words by which a sentence names a variant."""
        if variant != BASELINE:
            return f"the model “{self.variant(variant)}”"
        return "the baseline model" + (
            f" (“{self.variant(variant)}”)" if variant in self.chosen else ""
        )

    def axis_level(self, axis: str, level: str, heading: bool = False) -> str:
        """Return the label of a level of an axis. As a `heading`, plain words get a capital."""
        if chosen := self.chosen.get(f"{axis}.{level}"):
            return capital(chosen) if heading and re.match(r"[a-z-]+\b", chosen) else chosen
        if (
            level in SIZE_FORMS
            and "_" in level
            and self.study.variants[f"{axis}.{level}"].settings.size.form == level
        ):
            return sizes.WORDS[level].label
        words = _as_words(level)
        return capital(words) if heading and re.fullmatch(_SNAKE_CASE, level) else words

    def headings(self, variants: list[str], chosen: Mapping[str, str]) -> list[str]:
        """Return a heading for each variant, which omits the axis if they all lie on one."""
        axes = {axis for name in variants for axis, _ in self.study.variants[name].levels}
        return [chosen.get(name) or self.variant(name, len(axes) > 1) for name in variants]

    def parameter(self, name: str, summary: Summary, short: bool = False) -> str:
        """Return the label of a parameter or derived quantity, as one fit defines it.

        It says whom the number is for. A `short` label leaves out a true/false ratio's reference.
        """
        if name in self.chosen and name not in self.study.file.sensitivity:
            return self.chosen[name]
        base, inner = split(name)
        label = (
            community_rate(summary["settings"])[0] if base == "community" else usual_labels()[base]
        )
        label += self.for_whom(name, summary)
        if not inner:
            return label
        if base in ("rate", "rate_at_size"):
            return f"Transmission rate g({inner})"
        if base == "secondary_attack_rate":
            return f"{label}, household of {inner}"
        return f"{label}: {self.covariate(base, inner, summary, short)}"

    def with_unit(self, name: str, summary: Summary, short: bool = False) -> str:
        """Return a quantity's label, followed by the unit that its values would carry."""
        return ", ".join(
            filter(None, [self.parameter(name, summary, short), scale_of(name, summary)[1]])
        )

    def for_whom(self, name: str, summary: Summary) -> str:
        """Return the words that name the people whom an attack rate at the reference is for."""
        base, settings = kind_of(name).name, summary["settings"]
        contact, infector = [], []
        is_scaled = base == "community_attack_rate" and settings["community"]["susceptibility"]
        if base == "secondary_attack_rate" or is_scaled:
            contact = self.reference_group("susceptibility", settings["susceptibility"], summary)
        if base == "secondary_attack_rate":
            infector = self.reference_group("infectivity", settings["infectivity"], summary)
            by = settings["serial_interval"]["by"]
            if (group := summary["references"].get(f"serial_interval[{by}]")) is not None:
                infector = list(dict.fromkeys([*infector, self.group(by, group)]))
        whom = f" in the reference group ({', '.join(contact)})" if contact else ""
        if len(contact) == 1 and len(settings["susceptibility"]) > 1:
            whom = f" in {contact[0]}"
        whom += f" (infector: {', '.join(infector)})" if infector else ""
        has_pairs = base == "secondary_attack_rate" and settings["pairs"]
        return f"{whom}{',' if whom else ''} in an ordinary pair" if has_pairs else whom

    def reference_group(self, role: str, columns: Sequence[str], summary: Summary) -> list[str]:
        """Describe the people who have the reference value of each of some columns.

        A label such as "child=false, elder=false" stands for all the columns that it lists.
        """
        left = {}
        for column in columns:
            usual = "false" if f"{role}[{column}]" in summary["indicators"] else "0"
            level = summary["references"].get(f"{role}[{column}]", usual)
            left[f"{column}={level}"] = self.group(column, level)
        words = dict(left)
        for key in sorted(self.chosen, key=lambda key: -len(combined(key))):
            first, *rest = parts = combined(key)
            if rest and len(set(parts) & left.keys()) == len(parts):
                left = {part: text for part, text in left.items() if part not in parts}
                words = {part: text for part, text in words.items() if part not in rest}
                words[first] = self.chosen[key]
        return list(words.values())

    def against(self, name: str, summary: Summary) -> str | None:
        """Describe the people with whom a true/false column's ratio compares, if this is one."""
        base, inner = split(name)
        role = "susceptibility" if base == "effectiveness" else base
        if not (columns := summary["indicators"].get(f"{role}[{inner}]")):
            return None
        words = self.reference_group(role, columns, summary)
        if len(words) == len(columns) > 1:
            return f"neither {' nor '.join(map(self.name, columns))}"
        return ", ".join(words)

    def covariate(self, base: str, inner: str, summary: Summary, short: bool = False) -> str:
        """Return the label of the column, or level of one, in a parameter's brackets."""
        if base.endswith("prevalence"):
            levels = (part.rpartition("=")[::2] for part in re.split(r",(?! )", inner))
            return ", ".join(self.group(*level) for level in levels)
        for words in (words for words in feature_words() if base in words.labels):
            return self.name(inner) if short else self.name(inner) + words.against
        settings = summary["settings"]
        columns = [*settings["susceptibility"], *settings["infectivity"]]
        sections = ("community", "serial_interval", "generation_time")
        columns += filter(None, (settings[section]["by"] for section in sections))
        if inner in columns:
            if (against := self.against(f"{base}[{inner}]", summary)) is None:
                return f"{self.name(inner)}, per unit"
            is_whole = short or " vs " in self.name(inner)
            return self.name(inner) if is_whole else f"{self.name(inner)} vs {against}"
        column = max((c for c in columns if inner.startswith(f"{c}=")), key=len)
        level = inner[len(column) + 1 :]
        reference = summary["references"].get(
            f"{'infectivity' if base == 'infectivity' else 'susceptibility'}[{column}]"
        )
        if base in ("susceptibility", "infectivity", "effectiveness"):
            return f"{self.group(column, level)} vs {self.level(column, reference)}"
        return self.group(column, level)


def role_nouns(role: str, has_index: bool) -> tuple[str, str]:
    """Return the words for one person in a role of the analysis, and for several."""
    return _ROLES[role] if has_index or role != "at_risk" else ("person at risk", "people at risk")


def in_roles(counts: Mapping[str, int]) -> str:
    """Write counts of people by role, as in "216 index cases and 583 contacts at risk"."""
    has_index = counts["index"] > 0
    return listing([counted(n, *role_nouns(role, has_index)) for role, n in counts.items() if n])


def combined(key: str) -> list[str]:
    """Split a key of `labels` into the levels that it combines, of which most keys have one."""
    return re.split(r"\s*,\s*(?=[^,=]+=)", key)


_SNAKE_CASE = r"[a-z][a-z0-9]*(_[a-z0-9]+)*"


def _as_words(name: str) -> str:
    return name.replace("_", " ") if re.fullmatch(_SNAKE_CASE, name) else name


def capital(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def without_capital(text: str) -> str:
    """Return the text with its first letter in lower case, to stand inside a sentence."""
    return text[:1].lower() + text[1:]
