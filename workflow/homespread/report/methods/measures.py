"""Explains each measure and check that the supplement shows, and no other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from homespread.errors import listing
from homespread.report import papers
from homespread.report.contents import Entry
from homespread.report.document import Block, Figure, Heading, Paragraph, Table
from homespread.report.methods.references import Bibliography, ending_first_sentence
from homespread.report.sources import Sources
from homespread.study.exhibit import kinds, module_of
from homespread.study.variants import BASELINE

Shown = dict[str, list[str]]
"""This maps each kind of item, measure or recovery study on show to the labels of where it is."""

OF_MODELS, OF_THE_FIT = "Comparison of models", "Checks of the fit"
OF_ROBUSTNESS, OTHER_ANALYSES = "Checks of robustness", "Other analyses"
"""Each explanation stands under one of these headings. An exhibit holds any that is its alone."""


class Explanation(NamedTuple):
    """An explanation is given if any of its topics is shown. It may cite the sampling settings."""

    topics: tuple[str, ...]
    text: str
    paper: str | None = None


_COMPARISON = (
    Explanation(
        ("max_log_likelihood", "likelihood_ratio", "profile", "aic", "aicc", "aicc_weight"),
        "We maximised each likelihood within the bounds of the priors, by simulated annealing and "
        "a local search.{climbs}",
    ),
    Explanation(
        ("profile",),
        "A profile interval holds the values at which the log-likelihood, maximised over the other "
        "parameters, is within 1.92 of its maximum.",
    ),
    Explanation(
        ("likelihood_ratio",),
        "We tested a model against a simpler one nested in it by the likelihood-ratio test, with "
        "the χ² distribution. The test of a covariate drops all its ratios together.",
    ),
    Explanation(
        ("onward_transmission",),
        "We tested for onward transmission by the likelihood ratio of a model in which infected "
        "contacts had their own rate, against one in which they did not transmit. Its distribution "
        "came from {bootstraps:,} data sets simulated under the latter (a parametric bootstrap).",
    ),
    Explanation(
        ("aic",), "We computed Akaike's information criterion (AIC), of which lower is better."
    ),
    Explanation(
        ("aicc", "aicc_weight"),
        "The AICc is Akaike's information criterion corrected for small samples, with the people "
        "at risk as the sample size. Lower is better, and its weights share out the support among "
        "the models of one table.",
        papers.HURVICH,
    ),
    Explanation(
        ("dic", "dic_difference"),
        "We compared models by the deviance information criterion (DIC), of which lower is better. "
        "It uses the deviance at the parameters' posterior means on their natural scale, so a "
        "skewed posterior makes it unstable. We withhold it where the effective number of "
        "parameters is negative, or where the posterior has two modes.",
        papers.SPIEGELHALTER,
    ),
    Explanation(
        ("loo",),
        "We cross-validated by leaving out one household at a time, using "
        "Pareto-smoothed importance sampling. The result is given as an information criterion "
        "(LOOIC), of which lower is better.",
        papers.VEHTARI_LOO,
    ),
)
_SIMULATION_TESTS = ("simulation_p", "cases_by_size", "timing", "timing_p", "order_of_infection")
_CHECKS = (
    Explanation(
        (*_SIMULATION_TESTS, "risk_by_group", "weekly"),
        "We simulated the study {simulations:,} times in the observed households, each time at one "
        "draw from the posterior.",
    ),
    Explanation(
        _SIMULATION_TESTS,
        "A simulation p-value is the share of these studies, with the real one counted among them, "
        "that lie at least as far from the model's expectation as the real one. Because the same "
        "data fitted the model, such tests are conservative.",
    ),
    Explanation(
        ("simulation_p", "cases_by_size"),
        "The test of cases by household size uses the χ² statistic on the numbers of households of "
        "each size with each number of cases.",
    ),
    Explanation(
        ("timing", "timing_p"),
        "The test of timing uses the Cramér–von Mises distance between the observed and the "
        "expected distribution of days from {first_case} onset to each later one in the household.",
    ),
    Explanation(
        ("permutation", "recovery_permutation"),
        "We shuffled the outcomes {permutations:,} times among the people at risk, and each time "
        "compared the likelihood of the shuffled and the observed data at one posterior draw. If "
        "few shuffles fit as well, the model has found structure in the data. Their share is not a "
        "p-value, and does not show that the model fits.",
    ),
)
_ROBUSTNESS = (
    Explanation(
        ("left_out",),
        "We measured each household's influence by reweighting the posterior draws to leave it "
        "out. Such reweighting of S draws is unreliable where its Pareto k is above a limit, the "
        "lesser of 0.7 and 1 − 1 / log10(S).",
        papers.VEHTARI_LOO,
    ),
)
_OTHER = (
    Explanation(
        ("infectors", "infector_matrix", "acquired_at_home"),
        "The chance that a source infected a case was its share of the hazard {when}, "
        "averaged over the posterior. For the share of cases acquired at home and its interval, we "
        "drew one source for each case at each posterior draw, so that share counts whole cases.",
    ),
    Explanation(
        ("second_peak",),
        "We looked for a second peak of the likelihood by climbing from values at which nobody was "
        "infected, and from values at which the tests were worse than chance. We report one only "
        "where a climb ended with the positive results explained the other way.",
    ),
    Explanation(
        ("relative_risks",),
        "Relative risks are unadjusted, and their intervals allow for clustering by household.",
    ),
)
_COMPARED = (
    "Two fits can be compared only if they have the same kind of likelihood, people, days at risk "
    "and cases. Where a covariate is imputed, the likelihood is that given its known values."
)
_INTEGRATED = (
    "For that, we integrated each household's hidden values out of its likelihood by importance "
    "sampling, and we give the Monte Carlo error."
)
_CLIMBS = (
    " Where a long sum over missing values made annealing too slow, the local search began at the "
    "best of the posterior draws tried."
)
_MOST_PLACES = 3


def shown_in(parts: Iterable[tuple[Entry, Table | Figure]], sources: Sources) -> Shown:
    """Find what the first page and some tables and figures show."""
    shown: Shown = {name: [] for name in sources.study.file.report.headline}
    for entry, part in parts:
        topics = [entry.item.model_dump()["kind"], *getattr(part, "measures", ())]
        if recovery := getattr(entry.item, "recovery", None):
            topics.append(f"recovery {recovery}")
        for topic in topics:
            shown.setdefault(topic, []).append(part.label)
    return shown


def pointing_to(text: str, labels: Iterable[str]) -> str:
    """End a text's first sentence with the few tables or figures that show its subject."""
    places = list(dict.fromkeys(labels))
    if not 0 < len(places) <= _MOST_PLACES:
        return text
    return ending_first_sentence(text, f"({listing(places)})")


def measures(sources: Sources, shown: Shown, bibliography: Bibliography) -> Iterator[Block]:
    """Yield a heading and a paragraph for each family of measures that is shown."""
    study = sources.study
    baseline = study.variants[BASELINE].settings
    dates = baseline.descriptor.dates_infections
    has_no_index = study.file.design == "cohort" or (dates and baseline.primary_is_earliest)
    has_gaps = any(any(sources.summary(name)["missing"].values()) for name in study.variants)
    words = {
        "climbs": _CLIMBS * has_gaps,
        "first_case": "the first" if has_no_index else "the index case's",
        "when": "at the time of infection" if dates else "on the day of onset",
    }
    families = {
        OF_MODELS: [*_COMPARISON],
        OF_THE_FIT: [*_CHECKS],
        OF_ROBUSTNESS: [*_ROBUSTNESS],
        OTHER_ANALYSES: [*_OTHER],
    }
    for module in (module_of(topic) for topic in shown if topic in kinds()):
        if hasattr(module, "EXPLANATION"):
            heading, explanation = module.EXPLANATION
            families[heading].append(explanation)
    for heading, family in families.items():
        sentences = []
        for topics, text, paper in family:
            if shown.keys() & set(topics):
                text = text.format(**words, **study.sampling.model_dump())
                places = (label for topic in topics for label in shown.get(topic, ()))
                text = pointing_to(text, places) if len(topics) <= 3 else text
                sentences.append(bibliography.citing(text, paper))
        if "loo" in shown and heading == OF_MODELS and dates:
            sentences.append(_INTEGRATED)
        if sentences and heading == OF_MODELS:
            sentences.append(_COMPARED)
        if sentences and heading == OF_THE_FIT and 0 < len(study.checked) < len(study.variants):
            checked, every = len(study.checked), len(study.variants)
            sentences.append(f"We checked the fit of {checked:,} of the {every:,} models.")
        if sentences:
            yield from (Heading(heading), Paragraph(" ".join(sentences)))
