"""Fits one model: its posterior, its maximum likelihood, and the summary of both."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.files import digest
from homespread.inference.annealing import Maximum
from homespread.inference.comparison import information_criteria
from homespread.inference.diagnostics import Diagnostics, diagnose
from homespread.inference.maximum import Maxima, find_maxima, maxima_key
from homespread.inference.results import FORMAT, Draws, Fit, Summary, interval, significant
from homespread.inference.sampler import Run, runs
from homespread.inference.target import Target
from homespread.models.estimability import Estimability
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import log_priors, natural_scale, prior_quantile, prior_share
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
    maxima = _maxima(model, posterior.run, {} if shared is None else shared)
    maximum = maxima.full
    theta, run = posterior.draws.pooled(model.names), posterior.run
    summary: Summary = {"format": FORMAT, "study": study, "variant": variant}
    summary |= posterior_summary(model, posterior)
    for name, value in _at_the_maximum(model, maximum).items():
        summary["parameters"][name]["mle"] = significant(value)
    dimensions = len(model.names) - summary["redundant"]
    criteria = information_criteria(
        maximum.log_likelihood, dimensions, model.data.counts["at_risk"]
    )
    measures = _dic(model, theta, run) | criteria
    summary |= {
        "max_log_likelihood": round(maximum.log_likelihood, 6),
        **(dict.fromkeys(measures) if imputed else measures),
        "tests": maxima.tests(),
        "imputed": imputed,
        "comparable": None if imputed else _comparable(model),
        "serial_interval": model.serial_interval_bands(theta[:: max(1, len(theta) // 2000)]),
        "sampler": sampling.model_dump(include={"seed", "chains", "min_ess", "max_r_hat"})
        | {"warm_up": run.warm_up, "iterations": run.thin * run.z.shape[1], "thin": run.thin},
        "priors": {
            p.group: {
                end: significant(prior_quantile(p.prior, q))
                for end, q in (("lower", 0.025), ("upper", 0.975))
            }
            for p in model.parameters
        },
        "flow": [
            {"step": s.step, "households": s.households, "people": s.people}
            for s in model.data.flow
        ],
        "warnings": sorted({notice.text for notice in model.data.notices}),
    }
    return Fit(summary, posterior.draws, _trace(model, run))


def posterior_summary(model: Model, posterior: Posterior) -> Summary:
    """The part of a fit's summary that needs no maximum likelihood."""
    theta, diagnostics = posterior.draws.pooled(model.names), posterior.diagnostics
    estimability = Estimability(model)
    return {
        "converged": diagnostics.converged,
        "data": model.data.counts,
        "n_parameters": len(model.names),
        "parameters": {
            name: interval(posterior.draws[name])
            | {
                "ess": int(ess) if np.isfinite(ess) else None,
                "r_hat": round(r_hat, 4) if np.isfinite(r_hat) else None,
            }
            for name, ess, r_hat in zip(
                posterior.draws.names,
                diagnostics.ess.tolist(),
                diagnostics.r_hat.tolist(),
                strict=True,
            )
        },
        "derived": {name: interval(values) for name, values in model.derived(theta).items()},
        "inestimable": estimability.reasons | _on_the_ridge(model, theta),
        "redundant": estimability.redundant,
        "cautions": _cautions(model, theta),
        "references": model.references(),
        "settings": model.settings.model_dump(mode="json", by_alias=True),
    }


def _maxima(model: Model, run: Run, shared: dict[str, Maxima]) -> Maxima:
    """There is a second search in the rare case that the chains found a higher hill."""
    key, tested = maxima_key(model), not model.imputation.active
    if key not in shared:
        shared[key] = find_maxima(model, tested)
    best = np.unravel_index(run.log_likelihood.argmax(), run.log_likelihood.shape)
    if run.log_likelihood[best] <= shared[key].full.log_likelihood + 1e-5:
        return shared[key]
    return find_maxima(model, tested, also_from=[run.z[best]])


def _at_the_maximum(model: Model, maximum: Maximum) -> dict[str, float]:
    theta = natural_scale(maximum.z[None], model.prior.logged)
    derived = {name: values[0] for name, values in model.derived_parameters(theta).items()}
    return dict(zip(model.names, theta[0], strict=True)) | derived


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
