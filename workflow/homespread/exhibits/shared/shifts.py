"""Writes the sentences that follow a comparison, on what moved and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from homespread.errors import counted
from homespread.inference.results import Summary
from homespread.report.flags import has_estimate, quantities
from homespread.report.quantities import is_ratio, value_text
from homespread.report.sources import Sources
from homespread.study.forms.duration import BEFORE_ONSET, GENERATION_MEAN
from homespread.study.quantities import AVERAGE_SECONDARY, kind_of

_BY_GROUP = (
    "community",
    "serial_interval_mean",
    "serial_interval_sd",
    GENERATION_MEAN.key,
    BEFORE_ONSET,
)
"""One model may estimate these quantities for each group, and another for everyone."""


class Shift(NamedTuple):
    """A shift is the change in one quantity from the reference model to another."""

    name: str
    variant: str
    before: Mapping[str, float]
    after: Mapping[str, float]

    @property
    def size(self) -> float:
        """Return the change in the median, as a share of the way to that end of the interval.

        A positive quantity is taken on the log scale.
        """
        start, moved = self.before["median"], self.after["median"]
        values = [start, moved, self.before["upper" if moved > start else "lower"]]
        start, moved, end = map(math.log, values) if min(values) > 0 else values
        return (moved - start) / (end - start) if end != start else 0.0


def what_moved(
    sources: Sources, names: Sequence[str], reference: str, headings: Mapping[str, str]
) -> str:
    """Say which of a table's quantities moved most, and whether any ratio's verdict changed.

    `headings` holds the heading of each of the table's variants.
    """
    if len(headings) < 2:
        return ""
    if _are_separate(sources, headings):
        return _across_analyses(sources, names, headings)
    shifts, skipped = _shifts(sources, names, reference, headings)
    if not shifts:
        return "These models have no estimate in common that could be compared."
    largest, first = max(shifts, key=lambda shift: shift.size), f"“{headings[reference]}”"
    summary = sources.summary(largest.variant)
    before, after = (
        value_text(largest.name, summary, end["median"]) for end in (largest.before, largest.after)
    )
    texts = [
        f"Compared with {first}, the median that moved most relative to its uncertainty was that "
        f"of {_quoted(sources, largest.name, largest.variant)}: from "
        f"{'a ratio of ' if is_ratio(largest.name) else ''}{before} to {after}, under "
        f"“{headings[largest.variant]}”."
    ]
    if before == after:
        texts = [f"The medians that these models share with {first} hardly moved."]
    outside = len({shift.name for shift in shifts if shift.size > 1})
    compared = counted(len({shift.name for shift in shifts}), "quantity", "quantities")
    texts.append(
        f"Of the {compared} compared, {outside or 'none'} moved outside the 95% interval of "
        f"{first}."
    )
    if skipped:
        texts.append(
            "We left out of this comparison any rate or ratio whose reference group or definition "
            "differs between the models, since it changes for that reason alone."
        )
    return " ".join([*texts, *_verdicts(sources, shifts, reference)])


def _are_separate(sources: Sources, variants: Iterable[str]) -> bool:
    """Return whether some variants include a separate analysis, and differ in their data."""
    found = [sources.study.variants[variant] for variant in variants]
    data = {(v.settings.case_definition, *sources.summary(v.name)["data"].values()) for v in found}
    return len(data) > 1 and any(map(sources.study.file.report.is_separate, found))


def _quoted(sources: Sources, name: str, variant: str) -> str:
    return f"“{sources.labels.parameter(name, sources.summary(variant))}”"


def _estimates(sources: Sources, name: str, variants: Iterable[str]) -> dict[str, Summary]:
    """Return the summaries of those of the variants that have an estimate of a quantity."""
    return {
        variant: summary
        for variant in variants
        if name in quantities(summary := sources.summary(variant))
        and summary["converged"]
        and has_estimate(summary, name)
        and quantities(summary)[name]["lower"] < quantities(summary)[name]["upper"]
    }


def _shifts(
    sources: Sources, names: Sequence[str], reference: str, variants: Iterable[str]
) -> tuple[list[Shift], bool]:
    """List the shifts that can be measured, and say whether a change of meaning hid any.

    A model's estimate for one group is set against the reference's for everyone.
    """
    first, shifts, skipped = sources.summary(reference), [], False
    for name in dict.fromkeys(names):
        base = kind_of(name).name
        own = base if name not in quantities(first) and base in _BY_GROUP else name
        for variant, summary in _estimates(sources, name, variants).items():
            if variant != reference and _estimates(sources, own, [reference]):
                if sources.meaning(own, summary) == sources.meaning(own, first):
                    shifts.append(
                        Shift(name, variant, quantities(first)[own], quantities(summary)[name])
                    )
                else:
                    skipped = True
    return shifts, skipped


def _across_analyses(sources: Sources, names: Sequence[str], headings: Mapping[str, str]) -> str:
    """Say how far the secondary attack rate differs between separate analyses."""
    text, name = "These are separate analyses, and no test of each other.", AVERAGE_SECONDARY
    found = _estimates(sources, name, headings) if name in names else {}
    medians = {v: quantities(found[v])[name]["median"] for v in sources.unflagged(name, found)}
    if len(medians) < 2:
        return text
    lowest, highest = (
        f"{value_text(name, found[variant], medians[variant])} in “{headings[variant]}”"
        for variant in (
            min(medians, key=medians.__getitem__),
            max(medians, key=medians.__getitem__),
        )
    )
    return (
        f"{text} Where it needs no caution, the average secondary attack rate ran from {lowest} to "
        f"{highest}."
    )


def _verdicts(sources: Sources, shifts: list[Shift], reference: str) -> Iterator[str]:
    """Yield a sentence for each ratio whose interval excludes 1 in some of the models only."""
    for name in dict.fromkeys(shift.name for shift in shifts if is_ratio(shift.name)):
        own = [shift for shift in shifts if shift.name == name]
        intervals = [own[0].before, *(shift.after for shift in own)]
        excluding = sum(not each["lower"] <= 1 <= each["upper"] for each in intervals)
        if 0 < excluding < len(intervals):
            yield (
                f"In {excluding} of {len(intervals)} models, the interval of "
                f"{_quoted(sources, name, reference)} excluded 1."
            )
