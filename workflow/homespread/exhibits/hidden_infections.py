"""Defines and builds the table of the kind `hidden_infections`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

from homespread.errors import Place
from homespread.exhibits.shared.keys import require
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell, quantities
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.numbers import NONE
from homespread.report.sources import INTERVALS, Sources
from homespread.study.exhibit import OfVariants
from homespread.study.forms.duration import BEFORE_ONSET, GENERATION_MEAN, GENERATION_SD
from homespread.study.forms.illness import SYMPTOMATIC_SHARE
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline
from homespread.study.quantities import kind_of

_OF_THE_MODEL = (
    *(GENERATION_MEAN.key, GENERATION_SD.key, "serial_interval_mean", "serial_interval_sd"),
    *(BEFORE_ONSET, SYMPTOMATIC_SHARE.key),
)
_OWN_PEOPLE = (
    "This is of the study's own people. Its interval holds the doubt about who was infected and "
    "when, and not how another study might differ."
)
_OF_THE_STUDY = {
    "realised_generation_time": Cell(
        "Generation time realised at home, mean, days",
        (
            "This is the mean time from an infector's infection to that of a housemate whom they "
            "did infect. It tends to be shorter than the generation time, since a person is "
            "infected only once and follow-up may end.",
        ),
    ),
    "infected": Cell("Infected, among those at risk", (_OWN_PEOPLE,)),
    "unseen": Cell("Infections that no test or illness showed", (_OWN_PEOPLE,)),
    "index_not_primary": Cell(
        "Households in which no index case was the first infected", (_OWN_PEOPLE,)
    ),
}


class HiddenInfections(OfVariants):
    """This table shows what the hidden times of infection say of timing and of unseen spread."""

    kind: Literal["hidden_infections"]
    stages = ("fit", "check")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        require(Gives.INFECTION_TIMES, study, self.shown(study), place("variants"))


def table(item: HiddenInfections, sources: Sources) -> Table:
    """Build the table with a column for each variant."""
    variants = item.shown(sources.study)
    summaries = [sources.summary(variant) for variant in variants]
    found = [sources.checks(variant)["hidden"] for variant in variants]
    names = sources.quantity_names(variants)
    rows: list[list[Cell | str]] = []
    for name in (name for base in _OF_THE_MODEL for name in names if kind_of(name).name == base):
        having = [summary for summary in summaries if name in quantities(summary)]
        cells = (estimate_cell(s, name) if s in having else NONE for s in summaries)
        rows.append([sources.labels.parameter(name, having[0]), *cells])
    for key, label in _OF_THE_STUDY.items():
        if any(key in own for own in found):
            rows.append([label, *(_text(own, key) for own in found)])
    header = [Cell(""), *sources.headings(variants, item.headings)]
    return Table.of(header, rows, "The timing of infection, and what nobody saw.", [INTERVALS])


def _text(found: Mapping[str, Any], key: str) -> str:
    if key not in found:
        return NONE
    if key == "realised_generation_time":
        return numbers.estimate(found[key], 1, 2, "")
    return numbers.percent(found[key]) if key == "index_not_primary" else numbers.people(found[key])


KEYS = HiddenInfections
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("hidden_infections",),
        "To describe the infections that nobody saw, we drew everyone's time of infection given "
        "the data, and a source for each, at draws from the posterior.",
    ),
)
