"""Fits one model: its posterior, its maximum likelihood, and the summary of both."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.files import digest
from homespread.inference.annealing import Maximum, polish, search_space
from homespread.inference.comparison import information_criteria
from homespread.inference.diagnostics import Diagnostics, diagnose
from homespread.inference.maximum import Maxima, find_maxima, maxima_key
from homespread.inference.results import FORMAT, Draws, Fit, interval, significant
from homespread.inference.sampler import Run, runs
from homespread.inference.target import Target
from homespread.models.estimability import inestimable
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import log_priors, prior_quantile, prior_share
from homespread.seeds import stream
from homespread.study.schema import Sampling

log = logging.getLogger(__name__)

RIDGE_RECOVERY = 5.0
"""Above this recovery rate under 1% of transmission is after lag 1, so only β/γ matters."""


@dataclass(frozen=True)
class Posterior:
    run: Run
    draws: Draws
    diagnostics: Diagnostics


def sample_posterior(model: Model, sampling: Sampling, rng: np.random.Generator) -> Posterior:
    """Run the chains until every parameter has converged, or to `max_iterations`."""
    target = Target.of(model)
    for run in runs(target, sampling, rng):
        theta = target.natural(run.z)
        derived = model.derived_parameters(theta.reshape(-1, theta.shape[2]))
        values = np.dstack([theta, *(d.reshape(theta.shape[:2]) for d in derived.values())])
        diagnostics = diagnose(values, len(model.names), sampling)
        log.info(
            "%s iterations of each chain: least ESS %.0f, greatest R-hat %.3f",
            f"{run.thin * run.z.shape[1]:,}",
            np.fmin.reduce(diagnostics.ess),
            np.fmax.reduce(diagnostics.r_hat),
        )
        if diagnostics.converged:
            break
    return Posterior(run, Draws([*model.names, *derived], values), diagnostics)


def fit_model(
    model: Model,
    sampling: Sampling,
    study: str,
    variant: str,
    shared: dict[str, Maxima] | None = None,
) -> Fit:
    """`shared` keeps maxima between fits, for variants that differ only in their priors."""
    model.check_cases_have_sources()
    settings = model.settings.model_dump(mode="json", by_alias=True)
    imputed = model.imputation.active
    log.info("sampling %d parameters", len(model.names))
    posterior = sample_posterior(model, sampling, stream(sampling.seed, settings))
    log.info("maximising the likelihood")
    shared, key = {} if shared is None else shared, maxima_key(model)
    if key not in shared:
        shared[key] = find_maxima(model, tested=not imputed)
    maximum = _at_least_the_draws(model, shared[key].full, posterior.run)
    theta = posterior.draws.pooled(model.names)
    reasons, redundant = inestimable(model.design)
    reasons |= _on_the_ridge(model, theta)
    run, size = posterior.run, len(model.names)
    summary = {
        "format": FORMAT,
        "study": study,
        "variant": variant,
        "converged": posterior.diagnostics.converged,
        "data": model.data.counts,
        "n_parameters": size,
        "max_log_likelihood": round(maximum.log_likelihood, 6),
        **(_NO_DIC if imputed else _dic(model, theta, run)),
        **information_criteria(maximum.log_likelihood, size, model.data.counts["at_risk"]),
        "parameters": _parameters(model, posterior, maximum),
        "derived": {name: interval(values) for name, values in model.derived(theta).items()},
        "serial_interval": model.serial_interval_bands(theta[:: max(1, len(theta) // 2000)]),
        "tests": shared[key].tests(maximum),
        "inestimable": reasons,
        "redundant": redundant,
        "cautions": _cautions(model, theta),
        "imputed": imputed,
        "comparable": None if imputed else _comparable(model),
        "sampler": {
            "seed": sampling.seed,
            "chains": sampling.chains,
            "warm_up": run.warm_up,
            "iterations": run.thin * run.z.shape[1],
            "thin": run.thin,
            "min_ess": sampling.min_ess,
            "max_r_hat": sampling.max_r_hat,
        },
        "priors": {
            p.group: {
                "lower": significant(prior_quantile(p.prior, 0.025)),
                "upper": significant(prior_quantile(p.prior, 0.975)),
            }
            for p in model.parameters
        },
        "references": {
            f"{c.role}[{c.name}]": c.levels[0]
            for c in model.data.covariates
            if c.levels and c.role in ("susceptibility", "infectivity")
        },
        "flow": [
            {"step": s.step, "households": s.households, "people": s.people}
            for s in model.data.flow
        ],
        "warnings": sorted({notice.text for notice in model.data.notices}),
        "settings": settings,
    }
    return Fit(summary, posterior.draws, _trace(model, run))


def _at_least_the_draws(model: Model, maximum: Maximum, run: Run) -> Maximum:
    """A second search, for the rare case that the chains found a higher hill."""
    best = np.unravel_index(run.log_likelihood.argmax(), run.log_likelihood.shape)
    if run.log_likelihood[best] <= maximum.log_likelihood + 1e-6:
        return maximum
    return polish(search_space(Target.of(model)), run.z[best])


def _parameters(model: Model, posterior: Posterior, maximum: Maximum) -> dict[str, dict[str, Any]]:
    mle = Target.of(model).natural(maximum.z[None])
    at_mle = np.concatenate([mle[0], *model.derived_parameters(mle).values()])
    diagnostics = posterior.diagnostics
    return {
        name: interval(posterior.draws[name])
        | {"mle": significant(at_mle[i]), "ess": None, "r_hat": None}
        | (
            {"ess": int(diagnostics.ess[i]), "r_hat": round(float(diagnostics.r_hat[i]), 4)}
            if np.isfinite(diagnostics.ess[i])
            else {}
        )
        for i, name in enumerate(posterior.draws.names)
    }


_NO_DIC = {"dic": None, "effective_parameters": None, "dic_reliable": None}


def _dic(model: Model, theta: Floats, run: Run) -> dict[str, Any]:
    """DIC = 2 · mean deviance − deviance at the posterior mean, on the natural scale."""
    mean_deviance = -2 * float(run.log_likelihood.mean())
    effective = mean_deviance + 2 * float(log_likelihoods(model.terms, theta.mean(axis=0))[0])
    return {
        "dic": round(mean_deviance + effective, 3),
        "effective_parameters": round(effective, 3),
        "dic_reliable": effective >= 0,
    }


def _comparable(model: Model) -> str | None:
    """A key that is the same for fits whose likelihoods can be compared. None: with no other."""
    community = model.settings.community
    if model.settings.serial_interval.first_lag == 0:
        return None
    uses_cases_twice = (community.form == "cohort", community.smooth)
    return digest(model.data.outcome_digest(), uses_cases_twice)


def _on_the_ridge(model: Model, theta: Floats) -> dict[str, str]:
    if "recovery" not in model.names:
        return {}
    if np.quantile(theta[:, model.names.index("recovery")], 0.975) <= RIDGE_RECOVERY:
        return {}
    return {p.name: "ridge" for p in model.parameters if p.group in ("rate", "recovery")}


def _cautions(model: Model, theta: Floats) -> dict[str, str]:
    """Parameter → how its prior, and not the data, shapes its estimate."""
    cautions = dict.fromkeys(model.beyond_follow_up(theta), "beyond_follow_up")
    for parameter, draws in zip(model.parameters, theta.T, strict=True):
        prior = parameter.prior
        lower, upper = (prior_share(prior, value) for value in np.quantile(draws, [0.025, 0.975]))
        if prior.upper is not None and (draws > prior_quantile(prior, 0.95)).mean() > 0.02:
            cautions[parameter.name] = "upper_bound"
        if upper - lower > 0.8:
            cautions[parameter.name] = "mostly_prior"
    return cautions


def _trace(model: Model, run: Run) -> Draws:
    """The log-posterior is a density on the natural scale, up to a constant."""
    prior = log_priors(run.z.reshape(-1, run.z.shape[2]), model.prior).reshape(run.z.shape[:2])
    posterior = run.log_likelihood + prior - run.z[:, :, model.prior.logged].sum(axis=2)
    return Draws(["log_likelihood", "log_posterior"], np.dstack([run.log_likelihood, posterior]))
