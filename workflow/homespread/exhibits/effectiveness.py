"""Defines and builds the table of the kind `effectiveness`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

from homespread.errors import InputError, Place, unknown
from homespread.exhibits.shared.groups import ratio_cell
from homespread.exhibits.shared.keys import OfTimes
from homespread.report import numbers, papers
from homespread.report.document import Cell, Table
from homespread.report.flags import estimate_cell
from homespread.report.labels import capital, likelihood_of
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.sources import Sources
from homespread.study.exhibit import Expressions
from homespread.study.outline import StudyOutline
from homespread.study.section import Several, Text

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class Effectiveness(OfTimes):
    """This table shows effectiveness (1 minus a susceptibility ratio) beside a Cox model's."""

    kind: Literal["effectiveness"]
    covariates: Several[Text] = ()
    """Effectiveness is shown for these susceptibility covariates. The default is all of them."""

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        known = study.variants[self.variant].settings.susceptibility
        for name in set(self.covariates) - set(known):
            raise InputError(unknown("susceptibility covariate", name, known), place("covariates"))


def analyse(item: Effectiveness, analysis: Analysis, expressions: Expressions) -> Any:
    """Fit a Cox model to the same people, to set beside the variant's estimates."""
    from homespread.checks.cox import hazard_ratios

    model = analysis.model(item.variant)
    return hazard_ratios(model.design)


def table(item: Effectiveness, sources: Sources) -> Table:
    """Build the table of effectiveness under the transmission model and a Cox model.

    `sources.analysis` holds the Cox model's hazard ratios.
    """
    summary, rows = sources.summary(item.variant), []
    for name, ratio in sources.analysis.items():
        inner = name.removeprefix("susceptibility[")[:-1]
        if item.covariates and not any(
            inner == c or inner.startswith(f"{c}=") for c in item.covariates
        ):
            continue
        cox = (
            None
            if "why" in ratio
            else numbers.percent(
                {
                    "median": 1 - ratio["median"],
                    "lower": 1 - ratio["upper"],
                    "upper": 1 - ratio["lower"],
                }
            )
        )
        label = Cell(capital(sources.labels.covariate("susceptibility", inner, summary)))
        rows.append(
            [label, estimate_cell(summary, f"effectiveness[{inner}]"), ratio_cell(ratio, cox)]
        )
    header = [
        Cell(""),
        sources.heading(item.variant, "Transmission model (95% interval)"),
        Cell("Cox model (95% CI)"),
    ]
    note = (
        "Effectiveness is 1 less the hazard ratio. The Cox model has the same people and "
        "covariates, on calendar time, with standard errors clustered by household."
    )
    if summary["imputed"] or likelihood_of(summary).dates_infections:
        note += " It leaves out anyone who lacks a status, an onset or a covariate."
    return Table.of(
        header, rows, "Effectiveness under the transmission model and a Cox model.", [note]
    )


KEYS = Effectiveness
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("effectiveness",),
        "For comparison we estimated effectiveness by a Cox model on calendar time, with the same "
        "people and covariates and with standard errors clustered by household.",
        papers.COX,
    ),
)
