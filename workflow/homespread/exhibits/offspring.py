"""Defines and builds the figure of the kind `offspring`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from homespread.arrays import Floats
from homespread.errors import Place
from homespread.exhibits.shared.keys import require
from homespread.inference.results import interval
from homespread.report import numbers, style
from homespread.report.forms.catalogue import words_of
from homespread.report.methods.measures import OTHER_ANALYSES, Explanation
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Expressions, OfVariants
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.outline import StudyOutline

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model

MOST = 10
"""The distribution is given for each number of people from 0 to this."""


class Offspring(OfVariants):
    """This figure shows the distribution of the number of people whom one case infects."""

    kind: Literal["offspring"]
    stages = ("data", "fit")

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        super().check(study, place)
        require(Gives.OFFSPRING, study, self.shown(study), place("variants"))


def analyse(item: Offspring, analysis: Analysis, expressions: Expressions) -> Any:
    """Find the distribution of the number whom one case infects, in each variant."""
    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    return [offspring(model, analysis.draws(variant, model)) for variant, model in models.items()]


def offspring(model: Model, draws: Floats) -> dict[str, dict[str, Any]]:
    """Return the distribution for each kind of case, whose mean is n · g(n) over the households."""
    every_size = model.data.true_sizes
    sizes, households = np.unique(every_size[every_size > 1], return_counts=True)
    secondary, period, found = model.settings.secondary, model.settings.period, {}
    is_index = {"Any case" if secondary == "same" else "Index case": True}
    if secondary == "separate":
        is_index["Contact"] = False
    for who, from_index in is_index.items():
        rates = model.design.pairs.reference_rates(draws, sizes, from_index)
        values = np.average(sizes[:, None] * rates, axis=0, weights=households)
        chances = period.offspring_chances(values, np.arange(MOST + 1), model.by_name(draws))
        median, lower, upper = np.quantile(chances, [0.5, 0.025, 0.975], axis=0)
        found[who] = {
            "mean": interval(values),
            "median": median,
            "lower": lower,
            "upper": upper,
        }
    return found


def figure(item: Offspring, sources: Sources) -> Drawing:
    """Draw the distribution of the number infected by one case, in a panel for each variant."""
    variants = item.shown(sources.study)
    figure, panels = style.panels(len(variants), 2, 2.1, sharey=True)
    headings = sources.labels.headings(variants, item.headings)
    for axes, variant, heading, found in zip(
        panels, variants, headings, sources.analysis, strict=True
    ):
        family = words_of(sources.study.variants[variant].settings.period).offspring_law
        for i, (who, law) in enumerate(found.items()):
            counts = np.arange(len(law["median"])) + 0.8 * ((i + 0.5) / len(found) - 0.5)
            axes.bar(
                counts,
                law["median"],
                0.8 / len(found),
                label=f"{who}: {family}, mean {numbers.estimate(law['mean'])}",
            )
            axes.vlines(counts, law["lower"], law["upper"], color=style.INK, linewidth=0.6)
        axes.set(
            title=style.wrap(heading, 52),
            xlabel="People infected by one case",
            ylabel="Probability",
        )
        style.whole_ticks(axes.xaxis)
        axes.legend(fontsize=7, loc="upper right")
    legend = (
        "These would hold if the people at risk never ran out. Bars are posterior medians, and "
        "lines are 95% credible intervals."
    )
    note = (
        "The mean is the household's size times the rate g(n), averaged over the households. That "
        "is the convention for a large population: a case in a real household has one fewer to "
        "infect."
    )
    alt = "Bar charts of the number of people infected by one case."
    notes = [note, *sources.unconverged(variants)]
    return Drawing(figure, "Offspring distributions.", alt, notes, legend)


KEYS = Offspring
EXPLANATION = (
    OTHER_ANALYSES,
    Explanation(
        ("offspring",),
        "An offspring distribution gives the number of people whom one case would infect if those "
        "at risk never ran out.",
    ),
)
