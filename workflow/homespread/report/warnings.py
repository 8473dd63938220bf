"""Gathers the reasons to be wary of a study's estimates, and puts the gravest first."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from homespread.errors import counted, listing
from homespread.inference.results import Summary, notices_of
from homespread.notices import Concern
from homespread.report.concerns import ADVICE, GRAVE, MILD, SERIOUS, Advice
from homespread.report.document import Block, Bullets, Heading, Paragraph
from homespread.report.flags import allows_lag_zero, misses_a_better_fit, why_inestimable
from homespread.report.sources import Sources
from homespread.study.variants import BASELINE, variant_name

FURTHER_WARNINGS = "Further warnings and notes"
MOST_ON_THE_FIRST_PAGE = 5
_POOR_FIT = 0.05
_MOST_NAMED = 4
_NOT_CONVERGED = Advice(
    GRAVE - 2,  # Even in a crossed model, this ranks with the baseline's grave warnings.
    "The chains did not converge, so the estimates should not be relied on. They need longer "
    "chains or a simpler model.",
)
_TWO_MODES = Advice(
    GRAVE,
    "The posterior has two separate modes, so one median and interval can mislead. The section on "
    "fits with two modes describes them. A prior that rules one out would settle it.",
)
_BETTER_FIT = Advice(
    GRAVE,
    "Some values of the parameters fit the data clearly better than nearly all of the posterior "
    "does, but the prior gives them almost no weight. The estimates therefore rest on the prior, "
    "and should be set beside those under another.",
)
_NO_TRANSMISSION = Advice(
    GRAVE,
    "The posterior attributes no case to transmission at home, so it gives only an upper bound on "
    "the secondary attack rate. An estimate would take another prior, or more households "
    "with a case.",
)
_RIDGE = Advice(
    SERIOUS,
    "Too few contacts fell ill to show how long cases stay infectious, so we do not interpret β "
    "and γ separately. The attack rates then rest on a very short infectious period, which a fixed "
    "serial interval or an informative prior would avoid.",
)
_LAG_ZERO = Advice(
    SERIOUS,
    "Cases with onset on the same day can each explain the other, which can inflate the "
    "likelihood and shorten the serial interval. A model that gives that day no weight is safer.",
)
_HIGH_K = Advice(
    MILD,
    "Some households sway the fit so much (Pareto k above its limit) that its cross-validation is "
    "unreliable. The LOOIC should not decide between such models.",
)
_POOR_FITS = {
    "cases_by_size": Advice(
        SERIOUS,
        "The numbers of cases by household size differ from those that the model simulates (p < "
        f"{_POOR_FIT}), so its attack rates may be wrong. It may need another dependence on "
        "household size, or more spread between contacts.",
    ),
    "timing": Advice(
        SERIOUS,
        "The days from the first case to later ones differ from those that the model simulates "
        f"(p < {_POOR_FIT}), so the serial interval, and the share of infections acquired at home, "
        "may be wrong. It may need another serial interval, or another prior for it.",
    ),
}
_OF_PARAMETERS = {
    "inestimable": Advice(
        SERIOUS,
        "The data cannot estimate {}, so no estimate is given. That would take larger groups or a "
        "simpler model.",
    ),
    "beyond_follow_up": Advice(
        GRAVE,
        "The data allow {} to lie beyond the end of follow-up, in which case the attack rate is "
        "far too high. A fixed serial interval, or a narrower prior for it, would avoid this.",
    ),
    "mostly_prior": Advice(
        MILD,
        "The data say little about {}, so what is estimated there is mostly the prior and is no "
        "finding. A simpler model would suit these data better.",
    ),
    "upper_bound": Advice(
        MILD,
        "The upper bound of the prior cuts off the posterior of {}, so its interval is too short "
        "at the top. A higher bound would show by how much.",
    ),
}


class Warnings:
    """This holds a study's warnings and notes. `shown` names the measures that its tables show."""

    def __init__(self, sources: Sources, shown: Collection[str]) -> None:
        self.sources, self._shown = sources, shown
        warnings: dict[Advice, list[str]] = {}
        notes: dict[str, list[str]] = {}
        for variant in sources.study.variants:
            for found in dict.fromkeys([*self._of_fit(variant), *self._of_data(variant)]):
                if isinstance(found, Advice):
                    warnings.setdefault(found, []).append(variant)
                else:
                    notes.setdefault(found, []).append(variant)
        ranked = sorted(warnings.items(), key=lambda each: self._rank(*each))
        self.warnings = [f"{self._scope(variants)}: {found.text}" for found, variants in ranked]
        self.notes = [f"{self._scope(variants)}: {text}" for text, variants in notes.items()]

    def first_page(self) -> list[Block]:
        """Return the gravest warnings, and a pointer to any others."""
        first, rest = self.warnings[:MOST_ON_THE_FIRST_PAGE], self.warnings[MOST_ON_THE_FIRST_PAGE:]
        more = [
            counted(len(x), word) for x, word in ((rest, "more warning"), (self.notes, "note")) if x
        ]
        pointer = f"The section “{FURTHER_WARNINGS}” has {' and '.join(more)}." if more else ""
        if not first:
            return [Paragraph(f"Every fit converged, and there are no warnings. {pointer}".strip())]
        return [
            Heading("Warnings"),
            Bullets(first, warning=True),
            *([Paragraph(pointer)] if more else []),
        ]

    def further(self) -> list[Block]:
        """Return the warnings that the first page has no room for, and the notes."""
        lists = {"Further warnings": self.warnings[MOST_ON_THE_FIRST_PAGE:], "Notes": self.notes}
        return [
            b for title, items in lists.items() if items for b in (Heading(title), Bullets(items))
        ]

    def _rank(self, advice: Advice, variants: list[str]) -> tuple[int, int]:
        """Return a key that sorts by gravity, which lessens with distance from the baseline."""
        changes = min(len(self.sources.study.variants[variant].levels) for variant in variants)
        return advice.gravity + min(changes, 2), advice.gravity

    def _scope(self, variants: list[str]) -> str:
        """Name the models that a warning concerns. Of many, give the count and an example."""
        every, labels = self.sources.study.variants, self.sources.labels
        levels = [every[variant].levels for variant in variants]
        if len(variants) == len(every) > 1:
            return "For every model"
        names = ["the baseline" if v == BASELINE else f"“{labels.variant(v)}”" for v in variants]
        if len(variants) == 1 or sum(max(1, len(own)) for own in levels) <= _MOST_NAMED:
            return f"For {listing(names)}"
        shared = [
            variant_name([level]) for level in levels[0] if all(level in own for own in levels)
        ]
        about = f"such as {names[0]}" + (
            ", but not in the baseline" if BASELINE not in variants else ""
        )
        if shared:
            about = f"all with {listing([f'“{labels.variant(level)}”' for level in shared])}"
            if all(len(own) > 1 for own in levels):
                about += ", and each with another change too"
        return f"For {len(variants):,} of the {len(every):,} models, {about}"

    def _of_data(self, variant: str) -> Iterator[Advice | str]:
        """Yield a fit's stored notices. A note, or an acknowledged warning, is plain text."""
        for notice in notices_of(self.sources.summary(variant)):
            text, advice = self.sources.labels.in_words(notice.text), ADVICE[notice.concern]
            if reason := notice.reason(self.sources.study.file.acknowledge):
                yield f"{text} Our explanation: {reason}"
            else:
                yield (
                    text
                    if notice.heading == "Note"
                    else advice._replace(text=f"{text} {advice.text}")
                )

    def _of_fit(self, variant: str) -> Iterator[Advice]:
        summary = self.sources.summary(variant)
        checks = self.sources.checks(variant) if variant in self.sources.study.checked else {}
        is_ridge = "ridge" in summary["inestimable"].values() and not summary["modes"]
        holds = {
            _NOT_CONVERGED: not summary["converged"],
            _TWO_MODES: summary["modes"],
            _NO_TRANSMISSION: not summary["transmission_seen"],
            _BETTER_FIT: misses_a_better_fit(summary),
            _RIDGE: is_ridge and summary["transmission_seen"] and not summary["better_fit"],
            _LAG_ZERO: allows_lag_zero(summary),
            _HIGH_K: "loo" in self._shown and (checks.get("loo") or {}).get("high_k"),
        }
        holds |= {a: checks.get(name, {}).get("p", 1) < _POOR_FIT for name, a in _POOR_FITS.items()}
        yield from (advice for advice, is_so in holds.items() if is_so)
        yield from self._of_parameters(summary, self.sources.study.variants[variant].is_crossed)

    def _of_parameters(self, summary: Summary, is_crossed: bool) -> Iterator[Advice]:
        """Yield the warnings on single parameters. Those of a cross's many fits name none."""
        told = any(notice.concern == Concern.SHORT_FOLLOW_UP for notice in notices_of(summary))
        told |= not summary["transmission_seen"]
        found: dict[str | None, list[str]] = {}
        for name in summary["parameters"]:
            why = summary["cautions"].get(name)
            if why_inestimable(summary, name):
                why = (
                    "inestimable" if summary["inestimable"].get(name, "ridge") != "ridge" else None
                )
            if not (told and why == "beyond_follow_up"):
                label = self.sources.labels.parameter(name, summary, short=True)
                found.setdefault(why, []).append(f"“{label}”")
        for why, advice in _OF_PARAMETERS.items():
            if why in found:
                which = "some parameters" if is_crossed else listing(found[why], _MOST_NAMED)
                yield advice._replace(text=advice.text.format(which))
