"""Puts the methods section together."""

from __future__ import annotations

from homespread.errors import counted
from homespread.report.document import Block, Bullets, Equation, Heading, Paragraph
from homespread.report.methods.references import references
from homespread.report.methods.sentences import Sentences, prose
from homespread.report.sources import Sources
from homespread.study.forms.form import Formula
from homespread.study.settings import Settings
from homespread.study.variants import BASELINE
from homespread.version import __version__


def methods(sources: Sources) -> list[Block]:
    """Return the headings, paragraphs and equations of a study's methods section."""
    study = sources.study
    baseline = study.variants[BASELINE].settings
    sentences = Sentences(study, baseline)
    return [
        Heading("Data"),
        Paragraph(" ".join(sentences.data().values())),
        Paragraph(_exclusions(sources)),
        Heading("Baseline model"),
        Paragraph(" ".join(sentences.model().values())),
        *_equations(baseline),
        Heading("Priors"),
        Paragraph(" ".join(["Priors are on the natural scale.", *sentences.priors().values()])),
        *_sensitivity(sources, sentences.every()),
        Heading("Inference"),
        Paragraph(_sampling(sources)),
        Paragraph(_comparison(sources)),
        *_checks(sources),
        Heading("Papers to cite"),
        Bullets(references(study)),
    ]


def _equations(settings: Settings) -> list[Block]:
    parts = settings.descriptor.equations(settings)
    return [Equation(part) if isinstance(part, Formula) else Paragraph(part) for part in parts]


def _exclusions(sources: Sources) -> str:
    first, *steps, last = sources.summary(BASELINE)["flow"]
    whole = f"The data hold {counted(first['households'], 'household')}"
    if not steps:
        return f"{whole}, and none is excluded."
    reasons = [f"{s['households']:,} because {s['step'].removeprefix('Excluded: ')}" for s in steps]
    reasons = [
        reason.replace("because no index", "because there is no index") for reason in reasons
    ]
    return f"{whole}. The baseline excludes {prose(reasons)}, which leaves {last['households']:,}."


def _sensitivity(sources: Sources, baseline: dict[str, str]) -> list[Block]:
    """Describe how each sensitivity analysis differs from the baseline's sentences."""
    study, labels, changes = sources.study, sources.labels, []
    others: dict[str, str] = {}
    for name, variant in study.variants.items():
        if len(variant.levels) == 1:
            sentences = Sentences(study, variant.settings).every()
            changed = [text for topic, text in sentences.items() if text != baseline.get(topic)]
            changes.append(f"{labels.variant(name)}. {' '.join(changed) or 'See the study file.'}")
            if sentences["likelihood"] != baseline["likelihood"]:
                others.setdefault(variant.settings.likelihood, name)
    if not changes:
        return []
    blocks: list[Block] = [
        Heading("Sensitivity analyses"),
        Paragraph("Each differs from the baseline as follows."),
        Bullets(changes),
    ]
    for axes in study.file.cross:
        names = prose([f"“{labels.name(axis)}”" for axis in axes])
        blocks.append(Paragraph(f"Every combination of the choices of {names} is fitted too."))
    for name in others.values():
        blocks += [
            Heading(f"The model of “{labels.variant(name)}”"),
            *_equations(study.variants[name].settings),
        ]
    return blocks


def _sampling(sources: Sources) -> str:
    sampling, summaries = sources.study.sampling, list(map(sources.summary, sources.study.variants))
    baseline = sources.summary(BASELINE)
    run, diagnosed = (
        baseline["sampler"],
        [p for p in baseline["parameters"].values() if p["ess"] and p["r_hat"]],
    )
    failed = sum(not summary["converged"] for summary in summaries)
    text = (
        f"Each model was fitted with homespread {__version__} (seed {sampling.seed}), by "
        "Metropolis–Hastings sampling with a kernel that was tuned in a warm-up and then frozen. "
        f"{sampling.chains} chains ran from dispersed starts until every parameter had a "
        f"rank-normalised split R-hat of at most {sampling.max_r_hat:g} and a bulk effective "
        f"sample size of at least {sampling.min_ess:,}. "
        f"For the baseline, each chain ran {run['warm_up']:,} iterations of warm-up and then "
        f"{run['iterations']:,}"
        + (f", of which 1 in {run['thin']:,} was kept. " if run["thin"] > 1 else ". ")
    )
    if diagnosed:
        text += (
            f"Its least effective sample size was {min(p['ess'] for p in diagnosed):,}, and its "
            f"greatest R-hat {max(p['r_hat'] for p in diagnosed):.3f}. "
        )
    verdict = (
        f"{failed:,} of {counted(len(summaries), 'fit')} did not converge within "
        f"{sampling.max_iterations:,} iterations."
        if failed
        else "Every fit converged."
    )
    return f"{text}{verdict} Estimates are posterior medians with central 95% intervals."


def _comparison(sources: Sources) -> str:
    validation = (
        ", and by leave-one-household-out cross-validation with Pareto-smoothed importance sampling"
        * bool(sources.study.checked)
    )
    return (
        "The likelihood was maximised over the priors' support by simulated annealing and a local "
        "search. "
        "Models are compared by DIC, by χ² likelihood-ratio tests where one is nested in the "
        f"other{validation}. "
        "Only fits with the same likelihood, people, days at risk and cases are compared, and fits "
        "that impute missing values are not."
    )


def _checks(sources: Sources) -> list[Block]:
    study, sentences = sources.study, []
    sampling, checked = study.sampling, len(study.checked)
    if sampling.simulations:
        sentences.append(
            f"The study was simulated {sampling.simulations:,} times in the observed households, "
            "each time at one posterior draw. "
            "The simulation p-value is (1 + b) / (1 + B), where b of the B replicates have a χ² "
            "statistic, on the numbers of households by size and number of cases, that is at least "
            "the observed one."
        )
    if sampling.permutations:
        sentences.append(
            f"The outcomes were shuffled {sampling.permutations:,} times among those at risk, and "
            "the likelihood of each shuffle was set against that of the data at one posterior draw."
        )
    if not (sentences and checked):
        return []
    if checked < len(study.variants):
        sentences.append(
            f"These checks were made for {checked:,} of the {len(study.variants):,} models."
        )
    return [Heading("Goodness of fit"), Paragraph(" ".join(sentences))]
