"""Recovery studies: simulate at known values, fit, and compare."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.checks.continuous_pairs import nominal_values, simulate_pairs
from homespread.checks.permutation import permutation_check
from homespread.checks.simulation import some_draws
from homespread.errors import InputError
from homespread.inference.fit import posterior_summary, sample_posterior
from homespread.inference.results import significant
from homespread.models.likelihood import build_model
from homespread.models.model import Model
from homespread.prepare.analysis_set import AnalysisSet
from homespread.seeds import stream
from homespread.study.experiments import Pairs
from homespread.study.schema import Sampling
from homespread.study.settings import Settings

Trial = dict[str, Any]
"""A fit's summary with its `truth`, or else the cause for which it `failed`."""

PERMUTED = 5
"""How many of the first trials also get the permutation check."""
_ENOUGH_ESS = 1000
"""Monte Carlo error averages out over the trials, so each needs no more than this."""


def simulated_data(model: Model, theta: Floats, rng: np.random.Generator) -> AnalysisSet:
    (outbreaks,) = model.simulate(theta, rng)
    return outbreaks.analysis_set(model.data, model.redrawn, 0)


def fit_trial(
    data: AnalysisSet,
    settings: Settings,
    sampling: Sampling,
    rng: np.random.Generator,
    permuted: bool = False,
) -> Trial:
    try:
        model = build_model(data, settings)
        model.check_cases_have_sources()
    except InputError as error:
        return {"failed": str(error)}
    posterior = sample_posterior(
        model, sampling.model_copy(update={"min_ess": min(sampling.min_ess, _ENOUGH_ESS)}), rng
    )
    trial = posterior_summary(model, posterior)
    if permuted and sampling.permutations:
        draws = some_draws(posterior.draws.pooled(model.names), sampling.permutations, rng)
        trial["permutation"] = permutation_check(model, draws, rng)
    return trial


def model_trials(
    model: Model,
    theta: Floats,
    truth: Mapping[str, float],
    numbers: Sequence[int],
    sampling: Sampling,
) -> list[Trial]:
    trials = []
    for number in numbers:
        rng = stream("recovery", sampling.seed, number)
        trial = fit_trial(
            simulated_data(model, theta, rng), model.settings, sampling, rng, number < PERMUTED
        )
        trials.append(trial | {"truth": truth})
    return trials


def pooled_trial(
    model: Model, theta: Floats, truth: Mapping[str, float], count: int, sampling: Sampling
) -> Trial:
    """The same replicates again, fitted as one study."""
    parts = [
        simulated_data(model, theta, stream("recovery", sampling.seed, n)) for n in range(count)
    ]
    data = model.data.of_households(np.tile(np.arange(len(model.data.sizes)), count))
    outcomes: dict[str, Any] = {
        key: np.concatenate([getattr(p, key) for p in parts])
        for key in ("onset", "at_risk", "coprimary")
    }
    covariates = tuple(
        replace(c, values=np.concatenate([p.covariates[i].values for p in parts]))
        for i, c in enumerate(data.covariates)
    )
    data = replace(data, covariates=covariates, **outcomes)
    return fit_trial(data, model.settings, sampling, stream("pooled", sampling.seed)) | {
        "truth": truth
    }


def pair_trials(
    pairs: Pairs, settings: Settings, numbers: Sequence[int], sampling: Sampling
) -> list[Trial]:
    """The attack rates' true values are those that each trial realised."""
    trials = []
    for number in numbers:
        rng = stream("recovery", sampling.seed, number)
        data, realised = simulate_pairs(pairs, rng)
        truth = nominal_values(pairs) | {name: k / n for name, (k, n) in realised.items() if n}
        trial = fit_trial(data, settings, sampling, rng, number < PERMUTED)
        trials.append(trial | {"truth": truth, "realised": realised})
    return trials


def performance(trials: Sequence[Trial]) -> dict[str, dict[str, Any]]:
    """For each quantity, over the trials that were fitted and converged."""
    found: dict[str, list[list[float]]] = {}
    for trial in trials:
        if trial.get("converged"):
            for name, values in (trial["parameters"] | trial["derived"]).items():
                ends = [values[key] for key in ("median", "lower", "upper")]
                found.setdefault(name, []).append([*ends, trial["truth"].get(name)])
    return {name: _performance(*np.array(rows, float).T) for name, rows in found.items()}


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
