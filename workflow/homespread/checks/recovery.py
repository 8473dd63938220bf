"""Recovery studies: simulate at known values, fit, and compare."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from homespread.arrays import Bools, Floats
from homespread.checks.continuous_pairs import nominal_values, simulate_pairs
from homespread.checks.designs import redesigned
from homespread.checks.permutation import permutation_check
from homespread.checks.simulation import some_draws
from homespread.checks.synthetic import as_fitted, draw_from_prior, parameter_values, true_values
from homespread.errors import InputError
from homespread.inference.fit import posterior_summary, sample_posterior
from homespread.inference.results import LOG_LIKELIHOOD, significant
from homespread.inference.reweighting import thinned
from homespread.models.hazard.community import earliest_onset
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.models.priors import prior_quantiles
from homespread.prepare.analysis_set import AnalysisSet
from homespread.seeds import stream
from homespread.study.experiments import ContinuousPairs, Recovery
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.schema import Sampling
from homespread.study.settings import Settings

Trial = dict[str, Any]
"""A trial is a fit's summary with its `truth`, or else the cause for which it `failed`."""

_RANK_BINS = 20
_DRAWS_OF_STATUS = 100
_CHANCE_EDGES = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)
PERMUTED = 5
"""This many of the first trials also get the permutation check."""
_ENOUGH_ESS = 1000
"""Monte Carlo error averages out over the trials, so each needs no greater ESS than this."""


def fit_trial(
    data: AnalysisSet,
    settings: Settings,
    sampling: Sampling,
    rng: np.random.Generator,
    truth: Mapping[str, float],
    permuted: bool = False,
    times: Floats | None = None,
) -> Trial:
    """Fit one simulated data set, and rank each true value among its draws.

    `times` are the true times of infection, if the model has such times.
    """
    # A failure's cause goes into the supplement, where no path, line, name or date of the real
    # data belongs.
    data = replace(data, file="the simulated data", line=data.line[:0])
    data = replace(data, identifiers=(), origin=0, dated=False)
    try:
        model = build_model(data, settings)
        model.check_cases_have_sources()
    except InputError as error:
        return {"failed": str(error), "truth": truth}
    posterior = sample_posterior(
        model, sampling.model_copy(update={"min_ess": min(sampling.min_ess, _ENOUGH_ESS)}), rng
    )
    trial: Trial = posterior_summary(model, posterior) | {"truth": truth}
    free = [parameter for parameter in model.free if parameter.name in truth]
    trial["ranks"] = {p.name: (posterior.draws[p.name] < truth[p.name]).mean() for p in free}
    trial["prior_widths"] = {
        p.name: float(np.ptp(prior_quantiles([p], [0.025, 0.975]))) for p in free
    }
    if truth.keys() >= set(model.names):
        theta = np.array([truth[name] for name in model.names])
        if (at_the_truth := model.log_likelihood_at(theta, times)) is not None:
            trial["ranks"][LOG_LIKELIHOOD] = (posterior.run.log_likelihood < at_the_truth).mean()
    if times is not None and model.is_latent:
        draws = thinned(posterior.draws.pooled(model.names), _DRAWS_OF_STATUS)
        in_doubt = data.uncertain | (data.at_risk & ~data.case)
        drawn = model.draw_infections(draws, rng)[:, in_doubt]
        trial["infection"] = _by_chance(drawn, times[in_doubt] < np.inf)
    if permuted and sampling.permutations and model.gives(Gives.SHUFFLES):
        draws = some_draws(posterior.draws.pooled(model.names), sampling.permutations, rng)
        trial["permutation"] = permutation_check(model, draws, rng)
    return trial


def _by_chance(drawn: Bools, infected: Bools) -> list[list[float]]:
    """Bin people by their chance of infection, and count people, expected and true infections.

    Half of the draws choose the bins, and the rest give the chances. Were they the same draws,
    their noise would put too low a chance in the lowest bin, and too high a one in the highest.
    """
    rough, chances = (half.mean(axis=0) for half in np.array_split(drawn, 2))
    bins = np.searchsorted(_CHANCE_EDGES, rough, "right").clip(1, len(_CHANCE_EDGES) - 1) - 1
    weights = (np.ones(len(chances)), chances, infected * 1.0)
    return [np.bincount(bins, w, len(_CHANCE_EDGES) - 1).round(4).tolist() for w in weights]


def infection_calibration(trials: Sequence[Trial]) -> dict[str, Any] | None:
    """Set people's chances of infection against the truth, over the trials that converged.

    The standard error of each bin's excess of infections takes the trials as its units.
    """
    found = [
        trial["infection"] for trial in trials if trial.get("converged") and "infection" in trial
    ]
    if not found:
        return None
    people, expected, infected = np.transpose(found, (1, 0, 2))
    return {
        "edges": _CHANCE_EDGES,
        "people": people.sum(axis=0).astype(int),
        "expected": expected.sum(axis=0).round(2),
        "infected": infected.sum(axis=0).astype(int),
        "se": np.sqrt(np.square(infected - expected).sum(axis=0)).round(2),
    }


def _simulated_trial(
    model: Model, recovery: Recovery, values: Mapping[str, float], rng: np.random.Generator
) -> tuple[AnalysisSet, dict[str, float], Floats | None]:
    """Simulate one trial's analysis set, and return it with the true values and times behind it."""
    model = redesigned(model, recovery.households, recovery.days, rng, recovery.schedule)
    if recovery.generator == "prior" and len(model.imputation.chances.observed.nonzero()[0]):
        raise InputError(
            "a model that imputes an onset or a group cannot be simulated from its prior. Write: "
            "{missing_onset: exclude, missing_covariates: exclude}"
        )
    theta = (
        draw_from_prior(model, rng)
        if recovery.generator == "prior"
        else parameter_values(model, {}, values)
    )
    (outbreaks,) = model.simulate(theta, rng)
    data = outbreaks.analysis_set(model.data, model.redrawn, 0)
    return data, as_fitted(true_values(model, theta), model, data), outbreaks.times(0)


def model_trials(
    model: Model,
    recovery: Recovery,
    values: Mapping[str, float],
    numbers: Sequence[int],
    sampling: Sampling,
) -> list[Trial]:
    """Simulate and fit the trials that have these numbers, from the model itself."""
    trials = []
    for number in numbers:
        rng = stream("recovery", sampling.seed, number)
        data, truth, times = _simulated_trial(model, recovery, values, rng)
        permuted = number < PERMUTED and recovery.households is None
        trials.append(fit_trial(data, model.settings, sampling, rng, truth, permuted, times))
    return trials


def pooled_trial(
    model: Model, recovery: Recovery, values: Mapping[str, float], sampling: Sampling
) -> Trial:
    """Simulate the same replicates again, and fit them all as one study."""
    streams = (stream("recovery", sampling.seed, number) for number in range(recovery.replicates))
    parts, truths, _ = zip(
        *(_simulated_trial(model, recovery, values, rng) for rng in streams), strict=True
    )
    data = AnalysisSet.pooled(parts)
    truth = truths[int(np.argmin([earliest_onset(part) for part in parts]))]
    return fit_trial(data, model.settings, sampling, stream("pooled", sampling.seed), truth)


def pair_trials(
    pairs: ContinuousPairs, settings: Settings, numbers: Sequence[int], sampling: Sampling
) -> list[Trial]:
    """Fit cohorts of pairs. The attack rates' true values are those that each trial realised."""
    trials = []
    for number in numbers:
        rng = stream("recovery", sampling.seed, number)
        data, realised = simulate_pairs(pairs, rng, settings.likelihood)
        truth = nominal_values(pairs, settings)
        truth |= {name: k / n for name, (k, n) in realised.items() if n}
        trial = fit_trial(data, settings, sampling, rng, truth, number < PERMUTED)
        trials.append(trial | {"realised": realised})
    return trials


def performance(trials: Sequence[Trial]) -> dict[str, dict[str, Any]]:
    """Measure each quantity's bias and coverage, over the trials that converged."""
    found: dict[str, list[list[float]]] = {}
    for trial in trials:
        if trial.get("converged"):
            for name, values in (trial["parameters"] | trial["derived"]).items():
                ends = [values[key] for key in ("median", "lower", "upper")]
                found.setdefault(name, []).append([*ends, trial["truth"].get(name)])
    figures = {name: _performance(*np.array(rows, float).T) for name, rows in found.items()}
    converged = [trial for trial in trials if trial.get("converged")]
    for name in dict.fromkeys(name for trial in converged for name in trial["ranks"]):
        ranked = [trial for trial in converged if name in trial["ranks"]]
        own = figures.setdefault(name, {"trials": len(ranked)})
        own["ranks"] = _rank_histogram([trial["ranks"][name] for trial in ranked])
        if name != LOG_LIKELIHOOD:
            ends = [(trial["parameters"][name], trial["prior_widths"][name]) for trial in ranked]
            shares = [(found["upper"] - found["lower"]) / prior for found, prior in ends]
            own["share_of_prior_width"] = significant(np.mean(shares))
    return figures


def _rank_histogram(ranks: Sequence[float]) -> dict[str, Any]:
    """Bin the ranks, and add the 95% band and the χ² test that hold if they are uniform."""
    counts = np.histogram(ranks, _RANK_BINS, (0, 1))[0]
    band = stats.binom.interval(0.95, len(ranks), 1 / _RANK_BINS)
    return {"counts": counts, "band": band, "p": significant(stats.chisquare(counts).pvalue)}


def _performance(median: Floats, lower: Floats, upper: Floats, truth: Floats) -> dict[str, Any]:
    figures = {
        "mean": median.mean(),
        "width": np.median(upper - lower),
        "excludes_1": ((lower > 1) | (upper < 1)).mean(),
    }
    if not np.isnan(truth).any():
        slack = 1e-5 * np.abs(truth)  # Estimates are stored to six digits.
        figures |= {
            "truth": truth.mean(),
            "bias": (median - truth).mean(),
            "coverage": ((lower - slack <= truth) & (truth <= upper + slack)).mean(),
        }
        if truth.all():
            figures["percent_error"] = 100 * ((median - truth) / truth).mean()
    return {"trials": len(median)} | {key: significant(value) for key, value in figures.items()}
