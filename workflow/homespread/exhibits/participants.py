"""Defines and builds the table of the kind `participants`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.groups import MOST_NUMBERS, follow_up_ends, groups, role_masks
from homespread.errors import Place, counted, in_full
from homespread.exhibits.shared.groups import count_and_share
from homespread.exhibits.shared.keys import Descriptive
from homespread.exhibits.shared.replicates import described
from homespread.prepare.analysis_set import FLAG, PARTLY, UNKNOWN, AnalysisSet, Covariate
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.labels import capital, role_nouns
from homespread.report.methods.wording import Wording, prose
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions
from homespread.study.expressions import Expression, column_expression
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from homespread.study.outline import StudyOutline
from homespread.study.section import Several, Text
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis

_COPRIMARY = (
    "A co-primary case is a contact who fell ill on the same day as the index case. They could "
    "infect others, but were not at risk in the model."
)


class Participants(Descriptive):
    """This table describes the index cases and the people at risk, and their follow-up."""

    kind: Literal["participants"]
    households: Literal["analysed"] = "analysed"
    """The roles in this table are those of the analysis, so it describes no other households."""
    by: Several[Text] = ()
    """These columns or expressions are described. The default is the variant's covariates."""

    def texts(self) -> dict[Keys, str]:
        return {("by", i): text for i, text in enumerate(self.by)}

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        covariates = study.variants[self.variant].settings.covariates
        usual = {name: column_expression(name, place()) for _, name in covariates}
        return super().expressions(study, place) or usual


def analyse(item: Participants, analysis: Analysis, expressions: Expressions) -> Any:
    """Describe the index cases and the people at risk."""
    return participants(described(item, analysis, expressions).data)


def participants(data: AnalysisSet) -> dict[str, Any]:
    """Describe each of the analysis set's extra columns in each role, and the follow-up."""
    roles = role_masks(data) | {"cases": data.at_risk & data.case}
    found = {
        "roles": {role: int(mask.sum()) for role, mask in roles.items()},
        "columns": {name: _describe(c, list(roles.values())) for name, c in data.extras.items()},
        "households": len(data.sizes),
        "sizes": _spread(data.true_sizes, [0.5, 0, 1]),
        "flow": [(step.step, step.households) for step in data.flow],
    }
    if LIKELIHOODS[data.likelihood].needs_days:
        first, last = data.first[data.at_risk], data.last[data.at_risk]
        found |= {
            "follow_up": _spread(last - first + 1, [0.5, 0, 1]) if follow_up_ends(data) else None,
            "period": [data.day_text(day) for day in (first.min(), last.max())],
            "missing_onsets": [int((data.onset[mask] == UNKNOWN).sum()) for mask in roles.values()],
        }
    return found


def _spread(values: Floats | Ints, shares: list[float]) -> list[float] | None:
    known = values[~np.isnan(values)]
    return np.quantile(known, shares).tolist() if len(known) else None


def _describe(column: Covariate, roles: list[Bools]) -> dict[str, Any]:
    """Count a column's levels in each role, or give a measured column's median and quartiles."""
    missing = np.isnan(column.values)
    found: dict[str, Any] = {"missing": [int(missing[mask].sum()) for mask in roles]}
    values = np.unique(column.values[~missing])
    if not column.levels and len(values) > MOST_NUMBERS:
        return found | {"quartiles": [_spread(column.values[m], [0.5, 0.25, 0.75]) for m in roles]}
    levels = groups(column, ~missing)
    if column.levels in ((), FLAG) and np.isin(values, (0, 1)).all():
        levels = {"true": column.values == 1}
    counts = {level: [int(has[mask].sum()) for mask in roles] for level, has in levels.items()}
    return found | {"levels": counts}


def table(item: Participants, sources: Sources) -> Table:
    """Build the table of each covariate among the index cases and the people at risk."""
    found = sources.analysis
    roles = found["roles"]
    header = [
        "Cases among those at risk" if r == "cases" else capital(role_nouns(r, "index" in roles)[1])
        for r in roles
    ]
    totals = list(roles.values())
    rows = [["Number", *(f"{total:,}" for total in totals)]]
    for name, column in found["columns"].items():
        rows += _rows(sources, name, column, totals)
    if any(found.get("missing_onsets", ())):
        rows.append(["Day of onset missing", *map(str, found["missing_onsets"])])
    notes = [
        _extent(found),
        *_missing(item, sources),
        *([_COPRIMARY] if "coprimary" in roles else []),
    ]
    return Table.of(["", *header], rows, "The participants.", notes)


def _rows(
    sources: Sources, name: str, column: dict[str, Any], totals: list[int]
) -> list[list[str]]:
    """Return the rows of one column: its levels or its median, and then its missing values."""
    labels, missing = sources.labels, column["missing"]
    known = [total - lacking for total, lacking in zip(totals, missing, strict=True)]
    rows = [
        [capital(labels.group(name, level)), *map(count_and_share, counts, known)]
        for level, counts in column.get("levels", {}).items()
    ]
    if PARTLY in (levels := list(column.get("levels", {}))) and "true" in levels:
        rows[levels.index("true")][0] += " from the start"
    if "quartiles" in column:
        quartiles = (_median(each) if each else numbers.NONE for each in column["quartiles"])
        rows.append([f"{capital(labels.name(name))}, median (quartiles)", *quartiles])
    if any(missing):
        rows.append([f"{capital(labels.name(name))} missing", *map(str, missing)])
    return rows


def _median(values: list[float]) -> str:
    """Write a median with its quartiles, or alone if they are equal."""
    median, lower, upper = values
    return numbers.with_interval(median, lower, upper, 1)


def _extent(found: dict[str, Any]) -> str:
    """Say how many households there were, and for how long and when they were followed."""

    def spread(values: list[float], unit: str) -> str:
        median, least, most = map(in_full, values)
        return (
            f"{median} {unit.removesuffix('s') if median == '1' else unit}"
            if least == most
            else f"a median of {median} {unit} (range {least}–{most})"
        )

    text = (
        f"The {counted(found['households'], 'household')} had {spread(found['sizes'], 'members')}."
    )
    if found.get("follow_up"):
        first, last = found["period"]
        numbered = ", as the data number their days" if first.startswith("day") else ""
        text += (
            f" The people at risk were followed for {spread(found['follow_up'], 'days')}, between "
            f"{first} and {last}{numbered}."
        )
    return text


def _missing(item: Participants, sources: Sources) -> list[str]:
    """Return the notes on missing values, here and in the households that they excluded."""
    wording, settings = Wording(sources.study), sources.study.variants[item.variant].settings
    lost = [
        f"{count:,} because {wording.exclusion(step, settings)}"
        for step, count in sources.analysis["flow"][1:-1]
    ]
    notes = [f"Of the households in the data, we excluded {prose(lost)}."] if lost else []
    if columns := sources.analysis["columns"].values():
        notes.append(
            "Percentages are of those whose value is known."
            if any(any(column["missing"]) for column in columns)
            else "No characteristic has a missing value."
        )
    return notes


KEYS = Participants
