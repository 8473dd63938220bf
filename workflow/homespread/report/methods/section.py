"""Puts the methods section together."""

from __future__ import annotations

import math
import platform
from collections.abc import Iterator

from homespread.errors import counted, in_full
from homespread.inference.results import Summary
from homespread.report import papers
from homespread.report.document import Block, Bullets, Equation, Heading, Paragraph, Table
from homespread.report.feature_words import feature_words
from homespread.report.forms.catalogue import words_of
from homespread.report.forms.words import Formula
from homespread.report.labels import diagnosed, estimated, in_roles, likelihood_of, without_capital
from homespread.report.likelihoods.words import likelihood_words
from homespread.report.methods.experiments import experiments
from homespread.report.methods.measures import Shown, measures
from homespread.report.methods.references import Bibliography
from homespread.report.methods.sentences import Account
from homespread.report.methods.wording import Sentences, Wording, prose
from homespread.report.sources import Sources
from homespread.study.forms.duration import BEFORE_ONSET
from homespread.study.quantities import (
    AVERAGE_COMMUNITY,
    AVERAGE_SECONDARY,
    RATIOS,
    kind_of,
)
from homespread.study.settings import Settings
from homespread.study.variants import BASELINE
from homespread.version import __version__

_EVEN_MIXING = (
    "Households were taken to be independent of each other, and their members to mix evenly, "
    "apart from the differences that the model names."
)
_ONLY_CASES = (
    "Only those who met the case definition could transmit, and nobody could be a case twice. "
    "Infections that the definition missed, and immunity from before the study, would make the "
    "attack rates lower than those of infection among susceptible people."
)
_UNSEEN_CASES = (
    "Where a model allowed for infections that nobody saw, they were taken to be as infectious as "
    "any other, and being tested or assessed was taken not to depend on being infected."
)
_EVERYONE_FALLS_ILL = (
    "Every infection was taken to cause illness in time, and nobody could be infected twice. "
    "Infections that never do, and immunity from before the study, would make the attack rates "
    "lower than those of infection among susceptible people."
)
_INCUBATION_SYMBOLS = {"G(u)": "Share of incubation periods that are shorter than u days"}
_IMMUNITY = "Immunity from before the study would lower the attack rates."


def methods(sources: Sources, shown: Shown, bibliography: Bibliography) -> list[Block]:
    """Return the headings, paragraphs, equations and tables of a study's methods section."""
    study, wording = sources.study, Wording(sources.study)
    baseline = sources.settings(BASELINE)
    account = _account(sources, BASELINE, wording, bibliography)
    blocks: list[Block] = [
        Heading("Participants and data"),
        _paragraph(account.data()),
        Paragraph(_numbers_analysed(sources, wording)),
        Heading("Transmission model"),
        _paragraph(account.model()),
        *_equations(baseline),
        Heading("Priors"),
        _paragraph(account.priors()),
        Heading("Quantities reported"),
        Paragraph(_quantities(sources, bibliography)),
        *_sensitivity(sources, account, bibliography),
        Heading("Estimation and software"),
        Paragraph(_estimation(sources, bibliography)),
        *measures(sources, shown, bibliography),
        *experiments(sources, shown, bibliography),
        Heading("Assumptions and limits"),
        Paragraph(_assumptions(sources)),
    ]
    for heading, remarks in study.file.report.remarks.items():
        blocks += [Heading(heading), Bullets(remarks)] if remarks else []
    definitions = wording.definitions()
    heading = "Symbols and definitions" if definitions else "Symbols"
    return [*blocks, Heading(heading), _symbols(sources), *definitions]


def _account(
    sources: Sources, variant: str, wording: Wording, bibliography: Bibliography
) -> Account:
    summary, settings = sources.summary(variant), sources.study.variants[variant].settings
    names = [*estimated(summary), *settings.fixed]
    labels = {name: sources.labels.parameter(name, summary, short=True) for name in names}
    return Account(settings, wording, bibliography, labels, summary)


def _paragraph(sentences: Sentences) -> Paragraph:
    return Paragraph(" ".join(sentences.values()))


def _equations(settings: Settings) -> list[Block]:
    parts = likelihood_words(settings.likelihood).equations(settings)
    return [Equation(part) if isinstance(part, Formula) else Paragraph(part) for part in parts]


def _numbers_analysed(sources: Sources, wording: Wording) -> str:
    """Account for every household in the data, and for every person in the baseline's."""
    summary, settings = sources.summary(BASELINE), sources.study.variants[BASELINE].settings
    first, *steps, last = summary["flow"]
    text = f"The data held {counted(first['households'], 'household')}"
    reasons = [
        f"{s['households']:,} because {wording.exclusion(s['step'], settings)}" for s in steps
    ]
    if steps:
        text += f". We excluded {prose(reasons)}, which left {last['households']:,}."
    else:
        text += ", and we excluded none."
    counts = summary["data"]
    roles = in_roles(summary["not_at_risk"] | {"at_risk": counts["at_risk"]})
    return f"{text} These had {roles}. Of those at risk, {counts['cases']:,} became cases."


def _quantities(sources: Sources, bibliography: Bibliography) -> str:
    """Define the attack rates and the ratios that the study's fits have."""
    names = sources.quantity_names(sources.study.variants)
    summaries = [sources.summary(variant) for variant in sources.study.variants]
    pairs = "from an index case to a contact at risk"
    if not sources.study.has_index_cases():
        pairs = "of housemates, in both directions"
    texts = [
        bibliography.citing(
            "The observed attack rate is the share of the people at risk who became cases, with "
            "Wilson's interval. We widened that interval to allow for clustering by household.",
            papers.WILSON,
        )
    ]
    if AVERAGE_SECONDARY in names:
        texts.append(
            "The average secondary attack rate is the chance that one case infects one other "
            f"member, averaged over the study's pairs {pairs}, each with their own covariates and "
            "household size."
        )
    if AVERAGE_COMMUNITY in names:
        texts.append(
            "The average community attack rate is each person's chance of infection from the "
            "community over their own follow-up, averaged over the people at risk."
        )
    if any(kind_of(name).name in RATIOS for name in names):
        texts.append(
            "Relative susceptibility and infectivity are ratios of hazards, with the other "
            "covariates held equal. The rates β and g(n), and any attack rate that names a group, "
            "are for people at the reference of every ratio."
        )
    texts += [text for words in feature_words() for text in words.quantities(sources)]
    if any(kind_of(name).name == "effectiveness" for name in sources.study.file.report.headline):
        texts.append("Effectiveness is 1 minus the relative susceptibility.")
    if any(summary["serial_interval"] for summary in summaries):
        texts.append(
            "The mean and standard deviation (SD) of the serial interval are those of f, scaled "
            "to sum to 1."
        )
    if any(kind_of(name).name == BEFORE_ONSET for name in names):
        texts.append(
            "Where we estimated a generation time, we took incubation periods to be independent of "
            "it and of each other. The serial interval then has the generation time's mean, and "
            "its variance plus twice that of the incubation period. The share of transmission "
            "before onset is the chance that a generation time is shorter than an incubation "
            "period."
        )
    return " ".join(texts)


def _sensitivity(
    sources: Sources, baseline: Account, bibliography: Bibliography
) -> Iterator[Block]:
    """Describe how each further analysis differs from the baseline's sentences."""
    study, labels, usual = sources.study, sources.labels, baseline.every()
    changes: dict[bool, list[str]] = {False: [], True: []}
    others: dict[str, str] = {}
    explained = set(usual.items())
    singles = [variant for variant in study.variants.values() if len(variant.levels) == 1]
    for variant in sorted(singles, key=study.file.report.is_separate):
        sentences = _account(sources, variant.name, baseline.wording, bibliography).every()
        changed = [text for topic, text in sentences.items() if (topic, text) not in explained]
        explained |= {
            each for each in sentences.items() if each[0].startswith(("column ", "result "))
        }
        text = " ".join(changed) or "This has the same data and model as the baseline."
        changes[study.file.report.is_separate(variant)].append(
            f"{labels.variant(variant.name).removesuffix('.')}. {text}"
        )
        if variant.settings.likelihood != baseline.settings.likelihood:
            others.setdefault(variant.settings.likelihood, variant.name)
    for heading, items in zip(("Sensitivity", "Separate"), changes.values(), strict=True):
        if items:
            yield Heading(f"{heading} analyses")
            yield Paragraph("Each of these differed from the baseline only as stated.")
            yield Bullets(items)
    for axes in study.file.cross:
        count = math.prod(len(study.axis(axis)) for axis in axes)
        choices = [f"{labels.name(axis)} ({_levels(sources, axis)})" for axis in axes]
        yield Paragraph(
            f"We also fitted all {count:,} combinations of the baseline's choices and these "
            f"alternatives: {prose(choices)}."
        )
    if equations := list(_further_equations(sources, list(others.values()))):
        yield from (Heading("Equations of the further analyses"), *equations)


def _levels(sources: Sources, axis: str) -> str:
    levels = sources.study.file.sensitivity[axis]
    return "; ".join(sources.labels.axis_level(axis, level) for level in levels)


def _further_equations(sources: Sources, other_likelihoods: list[str]) -> Iterator[Block]:
    """Give the equations of the further analyses, where they are not the baseline's."""
    study, labels = sources.study, sources.labels
    seen: set[str] = set()
    for name in [BASELINE, *other_likelihoods]:
        settings = sources.settings(name)
        seen |= set(_formulas(settings))
        if name != BASELINE:
            yield Paragraph(f"The analysis “{labels.variant(name)}” used another likelihood.")
            yield from _equations(settings)
    for name, variant in study.variants.items():
        if len(variant.levels) == 1 and (
            new := [f for f in _formulas(sources.settings(variant.name)) if f not in seen]
        ):
            seen |= set(new)
            yield Paragraph(f"The analysis “{labels.variant(name)}” used")
            yield from map(Equation, new)


def _formulas(settings: Settings) -> list[str]:
    """List each of a model's formulas on its own, though several may share a line."""
    lines = (
        part
        for part in likelihood_words(settings.likelihood).equations(settings)
        if isinstance(part, Formula)
    )
    return [formula for line in lines for formula in line.split(",  ")]


def _estimation(sources: Sources, bibliography: Bibliography) -> str:
    sampling, summaries = sources.study.sampling, list(map(sources.summary, sources.study.variants))
    baseline = sources.summary(BASELINE)
    run = baseline["sampler"]
    series = [values for values in diagnosed(baseline) if values["ess"] and values["r_hat"]]
    failed = sum(not summary["converged"] for summary in summaries)
    texts = [
        bibliography.citing(
            "We sampled each posterior by the Metropolis–Hastings algorithm, with proposals that "
            "were tuned in a warm-up and then held fixed.",
            papers.HASTINGS,
        ),
        bibliography.citing(
            f"We ran {sampling.chains} chains from dispersed starting points, and required of "
            f"every parameter a rank-normalised split R-hat of at most "
            f"{in_full(sampling.max_r_hat)} and a bulk effective sample size of at least "
            f"{sampling.min_ess:,}.",
            papers.VEHTARI_R_HAT,
        ),
        *_hidden_values([summary for summary in summaries if "hidden" in summary]),
        f"For the baseline, each chain ran {run['warm_up']:,} iterations of warm-up and then "
        f"{run['iterations']:,}"
        + (f", of which we kept 1 in {run['thin']:,}." if run["thin"] > 1 else "."),
    ]
    if series:
        texts.append(
            f"Its least effective sample size was {min(p['ess'] for p in series):,}, and its "
            f"greatest R-hat {max(p['r_hat'] for p in series):.3f}."
        )
    texts += [
        f"Of {counted(len(summaries), 'fit')}, {failed:,} did not converge within "
        f"{sampling.max_iterations:,} iterations."
        if failed
        else "Every fit converged.",
        "We report posterior medians with central 95% credible intervals.",
        bibliography.citing(
            f"The analyses were made with homespread version {__version__}, a workflow in Python "
            f"{platform.python_version()} and Snakemake. The random seed was {sampling.seed}.",
            papers.MOLDER,
        ),
    ]
    return " ".join(texts)


def _hidden_values(summaries: list[Summary]) -> Iterator[str]:
    """Say how these fits sampled their hidden values."""
    if any(likelihood_of(summary).dates_infections for summary in summaries):
        yield (
            "We sampled the hidden times of infection with the parameters. Moves changed one "
            "person's time, or whether they were infected, or shifted or stretched all of a "
            "household's times together. The complete-data likelihood and the number infected had "
            "to meet the same criteria as the parameters."
        )
    if not all(likelihood_of(summary).dates_infections for summary in summaries):
        yield (
            "In households with many ways to complete their missing values, we sampled those "
            "values with the parameters, which gives the same posterior as summing over them."
        )


def _assumptions(sources: Sources) -> str:
    settings = sources.settings(BASELINE)
    texts = [_EVEN_MIXING, _IMMUNITY if settings.has_uncertain_status else _ONLY_CASES]
    if sources.summary(BASELINE).get("evidence", {}).get("cases_found_by") == "onset":
        texts[1] = _EVERYONE_FALLS_ILL
    if any(sources.settings(name).has_uncertain_status for name in sources.study.variants):
        texts.append(_UNSEEN_CASES)
    texts += likelihood_words(settings.likelihood).assumptions
    if not settings.community.chosen.has_rate:
        texts.append(
            "The baseline has no risk from outside the household, so any infection from there "
            "would count as transmission at home."
        )
    elif not settings.descriptor.needs_days:
        texts.append(
            "Without dates, infection at home is told from infection outside only by how the cases "
            "cluster in households, so any other cause of clustering would pass for transmission."
        )
    if sources.study.has_index_cases() and settings.community.chosen.has_rate:
        texts.append(
            "Every household had a case, so the risk from the community is that of households "
            "already exposed, and not that of the population."
        )
    if settings.community.chosen.made_from_cases:
        texts.append(
            "The community's hazard was taken from the same cases that the model explains, and "
            "the intervals leave out its uncertainty."
        )
    if settings.has_ratios:
        texts.append("The ratios are associations, adjusted only for the covariates in the model.")
    return " ".join(texts)


def _symbols(sources: Sources) -> Table:
    """Build the table of the symbols in the equations of every model."""
    symbols: dict[str, list[str]] = {}
    for variant in sources.study.variants.values():
        settings = variant.settings
        of_forms = (words_of(form).symbols for form in settings.descriptor.forms(settings))
        of_features = (words.symbols(settings) for words in feature_words())
        of_incubation = _INCUBATION_SYMBOLS if settings.incubation else {}
        for own in (
            likelihood_words(settings.likelihood).symbols,
            *of_forms,
            of_incubation,
            *of_features,
        ):
            for symbol, meaning in own.items():
                symbols.setdefault(symbol, []).append(meaning)
    rows = [
        (symbol, "; or, in some models: ".join([first, *map(without_capital, others)]))
        for symbol, (first, *others) in zip(
            symbols, map(dict.fromkeys, symbols.values()), strict=True
        )
    ]
    return Table.of(["Symbol", "Meaning"], rows, "Symbols used in the equations.", stub=2)
