"""Reads the stored results behind tables and figures, and words the notes on whole fits."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import Any

from homespread.files import read_json
from homespread.inference.results import Draws, Summary, read_summary
from homespread.layout import CHECKS, DRAWS, ONWARD, TRACE, Layout
from homespread.report.document import Cell
from homespread.report.flags import allows_lag_zero, is_flagged, quantities
from homespread.report.labels import Labels
from homespread.study.quantities import QUANTITIES, kind_of
from homespread.study.settings import Settings
from homespread.study.study import Study

NOT_CONVERGED = "This fit did not converge, so its estimates should not be relied on."
INTERVALS = "Estimates are posterior medians with central 95% credible intervals."
POOLED = (
    "A range is of posterior medians. It covers the fits that converged, whose estimate needs no "
    "footnote of caution, and that have the same case definition and reference group (and, for a "
    "community attack rate, the same days at risk). A poor fit to the data excludes none."
)
LAG_ZERO = (
    "This model lets cases with onset on the same day infect each other, which can inflate its "
    "likelihood. It is compared with no other."
)


class Sources:
    """This gives a table or figure the study's stored results.

    `analysis` holds what was computed for that table or figure alone.
    """

    def __init__(self, study: Study, layout: Layout, analysis: Any = None) -> None:
        self.study, self.layout, self.analysis = study, layout, analysis
        self.labels = Labels(study)
        self.summary = cache(lambda variant: read_summary(layout.fit(variant)))
        self.checks = cache(lambda variant: read_json(layout.check(variant) / CHECKS))
        self.onward = cache(lambda variant: read_json(layout.check(variant) / ONWARD))
        self.recovery = cache(lambda name: read_json(layout.recovery(name)))

    def draws(self, variant: str) -> Draws:
        """Read the posterior draws of a variant's parameters."""
        return Draws.read(self.layout.fit(variant) / DRAWS)

    def trace(self, variant: str) -> Draws:
        """Read the stored trace of a variant's chains, which holds their log-posterior."""
        return Draws.read(self.layout.fit(variant) / TRACE)

    def quantity_names(self, variants: Iterable[str]) -> list[str]:
        """Return the name of each parameter and derived quantity that any of the variants has."""
        return list(dict.fromkeys(name for v in variants for name in quantities(self.summary(v))))

    def headline_names(self, variants: Iterable[str]) -> list[str]:
        """Return the names of the main quantities: attack rates, serial interval and ratios."""
        names = self.quantity_names(variants)
        kinds = [kind for kind in QUANTITIES.values() if kind.is_headline]
        return [name for kind in kinds for name in names if kind_of(name) == kind]

    def meaning(self, name: str, summary: Summary) -> tuple[object, ...]:
        """Return a key that two fits share only if a quantity means the same in both.

        A label holds a unit and a reference. A rate is also that of the reference group, and a
        risk from the community is also that over so many days.
        """
        base, settings = kind_of(name).name, summary["settings"]
        key: list[object] = [
            self.labels.parameter(name, summary),
            self.labels.against(name, summary),
        ]
        key.append(self.labels.for_whom(name, summary))
        if base in ("rate", "secondary_rate", "rate_at_size", "rate_over_recovery"):
            key.append(self.labels.for_whom("secondary_attack_rate", summary))
        key.append(kind_of(name).rests_on(settings))
        if base.startswith("community"):
            key.append(self.labels.for_whom("community_attack_rate", summary))
        if base.endswith("community_attack_rate") and self.study.file.design != "cohort":
            key += [settings["likelihood"], *settings["follow_up"].values()]
        return tuple(key)

    def outcome(self, variant: str) -> tuple[object, ...]:
        """Return a key that variants share if they analyse one outcome."""
        found, separate = self.study.variants[variant], self.study.file.report.separate
        results = frozenset(test.result for test in found.settings.tests.values())
        outcome = results or found.settings.case_definition
        return outcome, *(level for level in found.levels if level[0] in separate)

    def poolable(self, name: str, variants: Iterable[str]) -> list[list[str]]:
        """Group the variants that have a quantity by its meaning and their outcome.

        A range may span one group, once the fits that are flagged for the quantity are left out.
        """
        groups: dict[object, list[str]] = {}
        for variant in variants:
            if name in quantities(summary := self.summary(variant)):
                key = self.outcome(variant), self.meaning(name, summary)
                groups.setdefault(key, []).append(variant)
        return list(groups.values())

    def unflagged(self, name: str, variants: Iterable[str]) -> list[str]:
        """Return the variants that estimate a quantity, and do not fix it, with no flag on it."""
        found = {variant: quantities(self.summary(variant))[name] for variant in variants}
        return [
            variant
            for variant, values in found.items()
            if values["lower"] < values["upper"] and not is_flagged(self.summary(variant), name)
        ]

    def settings(self, variant: str) -> Settings:
        """Return a variant's settings, which sum over statuses only if its data lack any."""
        settings = self.study.variants[variant].settings
        if settings.missing_status == "impute" and not self.summary(variant)["missing"]["status"]:
            return settings.model_copy(update={"missing_status": "not_ill"})
        return settings

    def heading(self, variant: str, text: str) -> Cell:
        """Return a variant's heading, with a note if its fit did not converge or allows lag 0."""
        summary = self.summary(variant)
        cell = (
            Cell(text) if summary["converged"] else Cell(f"{text} (not converged)", [NOT_CONVERGED])
        )
        return cell.noting(LAG_ZERO) if allows_lag_zero(summary) else cell

    def headings(self, variants: list[str], chosen: dict[str, str]) -> list[Cell]:
        """Return each variant's heading with its notes, using the text in `chosen` where given."""
        return list(map(self.heading, variants, self.labels.headings(variants, chosen)))

    def undated(self, variants: Iterable[str]) -> list[str]:
        """Return a note for counts that need each case's day, if any variant imputes onsets."""
        summaries = map(self.summary, variants)
        return (
            ["A case whose onset is missing counts among those simulated, not those observed."]
            if any(summary["missing"]["onset"] for summary in summaries)
            else []
        )

    def cases_counted(self, variants: list[str]) -> list[str]:
        """Return a note on which of the cases who were never at risk count as a household's."""
        roles = [self.summary(variant)["not_at_risk"] for variant in variants]
        coprimary = ", but co-primary cases are" if any(each["coprimary"] for each in roles) else ""
        notes = (
            [f"Index cases are not counted{coprimary}."]
            if any(each["index"] for each in roles)
            else []
        )
        others = "Anyone who fell ill before their first day at risk counts here as a case."
        if any(each["others"] and not each["index"] for each in roles):
            notes.append(others)
        return notes + self.cases_seen(variants)

    def cases_seen(self, variants: Iterable[str]) -> list[str]:
        """Return a note on who counts as a case in a check, if any status is uncertain."""
        every = list(map(self.settings, variants))
        notes = {
            "Where the model has tests, a case here is someone with a positive result, whether "
            "observed or simulated.": any(settings.tests for settings in every),
            "Where a missing status is imputed, that person counts here as no case, whether "
            "observed or simulated.": any(each.missing_status == "impute" for each in every),
        }
        return [note for note, applies in notes.items() if applies]

    def fully_dated(self, variant: str) -> list[str]:
        """Return a note that simulated trials lack no onsets, if the variant would impute them."""
        settings = self.study.variants[variant].settings
        return (
            [
                "No onset is missing in the simulated data, so a study that lacks some would be "
                "less precise."
            ]
            if settings.missing_onset == "impute" and "missing_onset" in settings.descriptor.keys
            else []
        )

    def unconverged(self, variants: Iterable[str]) -> list[str]:
        """Return a note that names the variants whose fits did not converge, if there are any.

        It serves a figure, or a table that has no heading for each variant.
        """
        names = [self.labels.variant(v) for v in variants if not self.summary(v)["converged"]]
        more = f", and {len(names) - 10} more" if len(names) > 10 else ""
        return (
            [f"Not converged, and not to be relied on: {', '.join(names[:10])}{more}."]
            if names
            else []
        )
