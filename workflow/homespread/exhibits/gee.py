"""Defines and builds the table of the kind `gee`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from homespread.checks.groups import (
    as_condition,
    contacts_of,
    group_indicators,
    groups,
    reference_group,
)
from homespread.errors import InputError, Place, counted, unknown
from homespread.exhibits.shared.groups import coprimary_note, ratio_cell
from homespread.exhibits.shared.keys import Descriptive
from homespread.exhibits.shared.replicates import described
from homespread.prepare.analysis_set import FLAG, AnalysisSet
from homespread.report import numbers, papers
from homespread.report.document import Table
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions
from homespread.study.outline import StudyOutline
from homespread.study.section import Named, Text
from homespread.study.yaml_file import Keys

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class Gee(Descriptive):
    """This table shows odds ratios from a logistic GEE, clustered by household."""

    kind: Literal["gee"]
    terms: Annotated[dict[str, Text], Field(min_length=1)]
    """Each entry gives the label of a term in the regression, and the term's expression."""
    references: Named[Text] = {}
    """Each entry gives a term's label, and the level that its odds ratios are relative to.

    The default for a text term is its most frequent level.
    """
    outcome: Text | None = None
    """This condition is the outcome of the regression. The default is being a case."""

    def texts(self) -> dict[Keys, str]:
        texts: dict[Keys, str] = {("terms", label): text for label, text in self.terms.items()}
        return texts | ({("outcome",): self.outcome} if self.outcome else {})

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        for label in self.references.keys() - self.terms.keys():
            raise InputError(unknown("term", label, self.terms), place("references", label))


def analyse(item: Gee, analysis: Analysis, expressions: Expressions) -> Any:
    """Regress the contacts' outcomes on their characteristics, allowing for households."""
    return gee(described(item, analysis, expressions).data, item)


def gee(data: AnalysisSet, item: Gee) -> dict[str, Any]:
    """Estimate the odds ratios for an outcome in the contacts, by a logistic GEE."""
    from homespread.checks.regression import odds_ratios

    status = np.where(data.recorded, data.case, np.nan)
    outcome = as_condition(data.extras[item.outcome]) if item.outcome else status
    terms = {label: data.extras[text] for label, text in item.terms.items()}
    used = contacts_of(data) & ~np.isnan([outcome, *(term.values for term in terms.values())]).any(
        axis=0
    )
    rows: list[tuple[str, str, bool]] = []
    columns = []
    for label, term in terms.items():
        if (term.levels in ((), FLAG) and label not in item.references) or not used.any():
            rows.append((label, "", False))
            columns.append(term.values[:, None])
        else:
            found = groups(term, used)
            reference = reference_group(found, item.references.get(label))
            rows += [(label, level, level == reference) for level in found]
            columns.append(group_indicators(found, reference, len(used)))
    ratios = iter(odds_ratios(np.hstack(columns)[used], outcome[used] == 1, data.household[used]))
    return {
        "rows": [
            (label, level, None if is_reference else next(ratios))
            for label, level, is_reference in rows
        ],
        "people": int(used.sum()),
        "households": len(np.unique(data.household[used])),
        "left_out": int((contacts_of(data) & ~used).sum()),
    }


def table(item: Gee, sources: Sources) -> Table:
    """Build the table of odds ratios from a logistic GEE on the contacts."""
    found, rows = sources.analysis, []
    for i, (term, level, ratio) in enumerate(found["rows"]):
        row: list[Any] = [
            "" if i and term == found["rows"][i - 1][0] else term,
            sources.labels.level(item.terms[term], level),
        ]
        if ratio is None or "why" in ratio:
            row += ["1" if ratio is None else ratio_cell(ratio), "", "", ""]
        else:
            row += [
                *(numbers.number(ratio[key], 2) for key in ("median", "lower", "upper")),
                numbers.p_value(ratio["p"]),
            ]
        rows.append(row)
    note = (
        f"Logistic GEE on {counted(found['people'], 'person', 'people')} in "
        f"{counted(found['households'], 'household')}, "
        "with an exchangeable correlation within households and robust standard errors."
    )
    if found["left_out"]:
        note += (
            f" It leaves out {counted(found['left_out'], 'person', 'people')} with a missing value."
        )
    return Table.of(
        ["", "", "Odds ratio", "95% lower bound", "95% upper bound", "p"],
        rows,
        "Odds ratios for illness in contacts.",
        [note, *coprimary_note(sources)],
        stub=2,
    )


KEYS = Gee
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("gee",),
        "We estimated odds ratios by logistic regression with generalised estimating equations "
        "(GEE), with an exchangeable correlation within households and robust standard errors.",
        papers.LIANG,
    ),
)
