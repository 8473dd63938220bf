"""The analyses that are run for one table or figure alone. Each has the name of its kind."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from homespread.analysis import Analysis
from homespread.seeds import stream
from homespread.study.contents import Entry
from homespread.study.likelihoods.catalogue import WITHOUT_DAYS
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.report import of_fits, of_people, of_robustness
from homespread.study.settings import Settings

if TYPE_CHECKING:
    import numpy as np

    from homespread.arrays import Floats
    from homespread.models.model import Model
    from homespread.prepare.analysis_set import AnalysisSet
    from homespread.prepare.build import Prepared


def analyse(analysis: Analysis, entry: Entry) -> Any:
    """Run a table's or figure's own analysis, or return None if stored results are enough."""
    run = next((run for kind, run in _ANALYSES.items() if isinstance(entry.item, kind)), None)
    return run(analysis, entry, entry.item) if run else None


def _flow(analysis: Analysis, _: Entry, item: of_fits.FlowTable) -> Any:
    found = {}
    for variant in item.shown(analysis.study):
        data = analysis.prepared(variant)
        steps = [(step.step, step.households, step.people) for step in data.flow]
        found[variant] = steps, data.people_not_at_risk | {"at_risk": data.counts["at_risk"]}
    return found


def _flow_diagram(analysis: Analysis, _: Entry, item: of_people.FlowDiagram) -> Any:
    data = analysis.prepared(item.variant)
    unknown = int((data.unassessed & ~data.case).sum())
    return data.flow, data.people_not_at_risk, data.counts | {"unknown": unknown}


def _epidemic_curve(analysis: Analysis, _: Entry, item: of_people.EpidemicCurve) -> Any:
    from homespread.checks.participants import epidemic_curve

    return epidemic_curve(analysis.prepared(item.variant))


def _timelines(analysis: Analysis, _: Entry, item: of_people.Timelines) -> Any:
    from homespread.checks.participants import timelines

    rng = stream("timelines", analysis.study.sampling.seed)
    return timelines(analysis.prepared(item.variant), item.sample, rng)


def _prior_posterior(analysis: Analysis, _: Entry, item: of_robustness.PriorAndPosterior) -> Any:
    model = analysis.model(item.variant)
    from homespread.checks.prior_sensitivity import prior_and_posterior

    rng = stream("prior", analysis.study.sampling.seed)
    return prior_and_posterior(model, analysis.draws(item.variant, model), rng)


def _published(analysis: Analysis, entry: Entry, item: of_fits.Published) -> Any:
    from homespread.prepare.published import read_records

    needed = (("quantity", "estimate", "citation"), ("quantity", "value"))
    return [
        read_records(analysis.study.file_path(file), needed=columns)
        for file, columns in zip(item.files(), needed, strict=False)
    ]


def described(analysis: Analysis, entry: Entry) -> Prepared:
    """Prepare the people that an item is about, with the columns that describe them."""
    from homespread.prepare.build import prepare

    variant = analysis.study.variants[entry.item.shown(analysis.study)[0]]
    if getattr(entry.item, "households", None) == "included":
        # These are the only rules that apply without days or covariates.
        rules = variant.settings.model_dump(include={"case_definition", "include", "ascertainment"})
        on_status = "not_ill" if variant.settings.missing_status == "not_ill" else "impute"
        rules |= {"missing_status": on_status, "follow_up": {"from": "index_onset"}}
        variant = replace(variant, settings=Settings(likelihood=WITHOUT_DAYS.name, **rules))
    return prepare(analysis.tables(variant.name), variant, entry.expressions(analysis.study))


def describe(data: AnalysisSet, item: Any) -> Any:
    """Compute the statistics of a table that describes the people."""
    from homespread.checks import descriptive, participants

    if isinstance(item, of_people.Participants):
        return participants.participants(data)
    return getattr(descriptive, item.kind)(data, item)


def _descriptive(analysis: Analysis, entry: Entry, item: Any) -> Any:
    return describe(described(analysis, entry).data, item)


def _replicates(
    analysis: Analysis, variant: str, model: Model
) -> tuple[Floats, np.random.Generator]:
    """Return a posterior draw for each replicate, and the random stream to simulate with."""
    from homespread.checks.simulation import some_draws

    sampling = analysis.study.sampling
    rng = stream("replicates", sampling.seed, model.settings.model_dump())
    return some_draws(analysis.draws(variant, model), sampling.simulations, rng), rng


def _risk_by_group(analysis: Analysis, entry: Entry, item: of_people.RiskByGroup) -> Any:
    model = analysis.model(
        item.variant, analysis.analysis_set(item.variant, entry.expressions(analysis.study))
    )
    from homespread.checks.risk_by_group import risk_by_group

    draws, rng = _replicates(analysis, item.variant, model)
    return risk_by_group(model, draws, item.by, rng) if len(draws) else []


def _weekly(analysis: Analysis, _: Entry, item: of_fits.Weekly) -> Any:
    model = analysis.model(item.variant)
    from homespread.checks.weekly import weekly_counts

    draws, rng = _replicates(analysis, item.variant, model)
    return weekly_counts(model, draws, item.scenarios, rng) if len(draws) else None


def _effectiveness(analysis: Analysis, _: Entry, item: of_fits.Effectiveness) -> Any:
    model = analysis.model(item.variant)
    from homespread.checks.cox import hazard_ratios

    return hazard_ratios(model.design)


def _infector_matrix(analysis: Analysis, entry: Entry, item: of_people.InfectorMatrix) -> Any:
    model = analysis.model(
        item.variant, analysis.analysis_set(item.variant, entry.expressions(analysis.study))
    )
    from homespread.checks.goodness import infectors_of

    infectors = infectors_of(model, analysis.draws(item.variant, model), analysis.study.sampling)
    return infectors and infectors.matrix(model.data.extras[item.by])


def _attack_matrix(analysis: Analysis, entry: Entry, item: of_people.AttackMatrix) -> Any:
    model = analysis.model(
        item.variant, analysis.analysis_set(item.variant, entry.expressions(analysis.study))
    )
    from homespread.checks.attack_matrix import attack_matrix

    return attack_matrix(model, analysis.draws(item.variant, model))


def _missed_infections(analysis: Analysis, _: Entry, item: of_fits.MissedInfections) -> Any:
    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    from homespread.checks.missed import DRAWS, missed_infections
    from homespread.checks.simulation import some_draws

    found = []
    for variant, model in models.items():
        rng = stream("missed", analysis.study.sampling.seed, model.settings.model_dump())
        draws = some_draws(analysis.draws(variant, model), DRAWS // (1 + 3 * model.is_latent), rng)
        found.append(missed_infections(model, draws, rng))
    return found


def _profiles(analysis: Analysis, _: Entry, item: of_fits.Comparison) -> Any:
    if not item.maximum_likelihood:
        return {}
    import numpy as np

    from homespread.inference.results import read_summary

    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    from homespread.inference.profile import maximum_from, profile_intervals

    profiles = {}
    for variant, sampled in models.items():
        if (model := sampled.summed_out() if sampled.gives(Gives.MAXIMUM) else None) is None:
            continue
        stored = read_summary(analysis.layout.fit(variant))["parameters"]
        maximum = maximum_from(model, np.array([stored[name]["mle"] for name in model.names]))
        profiles[variant] = profile_intervals(model, maximum)
    return profiles


def _offspring(analysis: Analysis, _: Entry, item: of_fits.Offspring) -> Any:
    models = {variant: analysis.model(variant) for variant in item.shown(analysis.study)}
    from homespread.checks.offspring import offspring

    return [offspring(model, analysis.draws(variant, model)) for variant, model in models.items()]


def _cross(analysis: Analysis, _: Entry, item: of_fits.CrossSummary) -> Any:
    from homespread.checks.cross import Estimate, across
    from homespread.report.flags import quantities
    from homespread.report.sources import Sources

    study, sources = analysis.study, Sources(analysis.study, analysis.layout)
    variants, found = item.shown(study), []
    for name in sources.headline_names(variants):
        for usable in filter(
            None, (sources.unflagged(name, g) for g in sources.poolable(name, variants))
        ):
            values = {v: quantities(sources.summary(v))[name] for v in usable}
            estimates = [
                Estimate(dict(study.variants[v].levels), e["median"], e["lower"], e["upper"])
                for v, e in values.items()
            ]
            found.append((name, usable[0], across(estimates, item.axes(study))))
    outcomes = list(dict.fromkeys(map(sources.outcome, variants)))
    return sorted(found, key=lambda row: outcomes.index(sources.outcome(row[1])))


def _data(analysis: Analysis, _: Entry, item: of_fits.DataFile) -> Any:
    from homespread.prepare.published import read_records

    return read_records(analysis.study.file_path(item.file))


_ANALYSES: dict[type, Callable[[Analysis, Entry, Any], Any]] = {
    of_fits.FlowTable: _flow,
    of_people.FlowDiagram: _flow_diagram,
    of_people.EpidemicCurve: _epidemic_curve,
    of_people.Timelines: _timelines,
    of_robustness.PriorAndPosterior: _prior_posterior,
    of_fits.Published: _published,
    of_people.Descriptive: _descriptive,
    of_people.RiskByGroup: _risk_by_group,
    of_people.InfectorMatrix: _infector_matrix,
    of_people.AttackMatrix: _attack_matrix,
    of_fits.MissedInfections: _missed_infections,
    of_fits.Weekly: _weekly,
    of_fits.Effectiveness: _effectiveness,
    of_fits.DataFile: _data,
    of_fits.CrossSummary: _cross,
    of_fits.Comparison: _profiles,
    of_fits.Offspring: _offspring,
}
