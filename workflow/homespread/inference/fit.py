"""Fits one model: its posterior, its maximum likelihood, and the summary of both."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.features.tests.spec import ACCURACIES
from homespread.files import digest
from homespread.inference.annealing import Maximum
from homespread.inference.comparison import information_criteria
from homespread.inference.diagnostics import Diagnostics, diagnose
from homespread.inference.maximum import Maxima, climb_from, find_maxima, remembered_maxima
from homespread.inference.modes import LEAST_WEIGHT, split_modes
from homespread.inference.observed import observed_attack_rate
from homespread.inference.prior_warnings import prior_warnings
from homespread.inference.results import (
    FORMAT,
    LOG_LIKELIHOOD,
    Draws,
    Fit,
    Summary,
    interval,
    significant,
)
from homespread.inference.sampler import Run, runs
from homespread.inference.second_peak import peak_warnings, second_peak
from homespread.inference.target import Target
from homespread.models.estimability import Estimability
from homespread.models.hazard.ratios import indicators
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Model
from homespread.models.priors import (
    log_jacobian,
    log_priors,
    natural_scale,
    prior_quantile,
    prior_share,
)
from homespread.seeds import stream
from homespread.study.forms.illness import SYMPTOMATIC_SHARE
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.prior import RATE
from homespread.study.schema import Sampling

log = logging.getLogger(__name__)

_MEASURES = ("max_log_likelihood", "dic", "effective_parameters", "dic_reliable", "aic", "aicc")
_DRAWS_WITHOUT_TRANSMISSION, _DRAWS_TRIED, _DRAWS_FOR_DIC = 400, 20, 500


@dataclass(frozen=True)
class Posterior:
    """The last run of the chains, its draws on the natural scale, and their diagnostics."""

    run: Run
    draws: Draws
    diagnostics: Diagnostics
    watched: dict[str, Floats]
    """These series sum up any hidden values, and their diagnostics follow those of the draws."""


def sample_posterior(
    model: Model, sampling: Sampling, rng: np.random.Generator, cores: int = 1
) -> Posterior:
    """Run the chains until every parameter has converged, or to `max_iterations`."""
    target = Target.of(model)
    for run in runs(target, sampling, rng, cores):
        theta = target.natural(run.z)
        derived = model.derived_parameters(theta.reshape(-1, theta.shape[2]))
        values = np.dstack([theta, *(d.reshape(theta.shape[:2]) for d in derived.values())])
        watched = {} if run.tally is None else model.watched(run.log_likelihood, run.tally)
        every = np.dstack([values, *watched.values()])
        is_sampled = np.isin(np.arange(every.shape[2]), model.prior.position)
        diagnostics = diagnose(every, is_sampled, sampling)
        log.info(
            "%s iterations of each chain: least ESS %.0f, greatest R-hat %.3f",
            f"{run.thin * run.z.shape[1]:,}",
            np.fmin.reduce(diagnostics.ess),
            np.fmax.reduce(diagnostics.r_hat),
        )
        if diagnostics.converged:
            break
    return Posterior(run, Draws([*model.names, *derived], values), diagnostics, watched)


def fit_model(
    model: Model,
    sampling: Sampling,
    study: str,
    variant: str,
    cores: int = 1,
) -> Fit:
    """Fit a model. A long fit runs its chains, and any long sum, on so many cores."""
    model.check_cases_have_sources()
    settings = model.settings.model_dump(mode="json", by_alias=True)
    log.info("sampling %d parameters", len(model.free))
    posterior = sample_posterior(model, sampling, stream(sampling.seed, settings), cores)
    theta, run = posterior.draws.pooled(model.names), posterior.run
    summary: Summary = {"format": FORMAT, "study": study, "variant": variant}
    summary |= posterior_summary(model, posterior)
    mle: dict[str, float] = {}
    maxima = None
    measures: dict[str, Any] = dict.fromkeys(_MEASURES) | {"tests": {}}
    summed = model.summed_out() if model.gives(Gives.MAXIMUM) else None
    if summed is None:
        measures["why_no_maximum"] = model.why_no_maximum
    else:
        log.info("maximising the likelihood")
        maxima = _maxima(summed, run, model.is_latent, cores)
        mle = _at_the_maximum(model, maxima.full)
        height = maxima.full.log_likelihood - model.imputation.most_for_the_known()
        measures |= {"max_log_likelihood": round(height, 6), "tests": maxima.tests()}
        if model.settings.tests:
            measures["second_peak"] = second_peak(summed, maxima.full)
        dimensions = len(model.free) - summary["redundant"] - summary["prevalences"]
        measures |= information_criteria(height, dimensions, model.data.counts["at_risk"])
        measures |= _dic(summed, theta, None if model.is_latent else run, cores)
    for name, estimates in summary["parameters"].items():
        estimates["mle"] = significant(mle[name]) if mle else None
    on_priors = prior_warnings(
        summed or model, summary["cautions"], maxima.full if maxima else None
    )
    notices = [*model.data.notices, *model.notices(), *on_priors]
    notices += [*peak_warnings(measures.get("second_peak"))]
    published = {notice.published: notice.stored() for notice in notices}
    summary |= {
        **measures,
        "better_fit": None
        if model.is_latent or maxima is None
        else _better_fit(maxima.full.log_likelihood, run, len(model.free)),
        "imputed": model.imputation.active,
        "comparable": _comparable(model),
        "serial_interval": {},
        **model.bands(theta[:: max(1, len(theta) // 2000)]),
        "sampler": sampling.model_dump(include={"seed", "chains", "min_ess", "max_r_hat"})
        | {"warm_up": run.warm_up, "iterations": run.thin * run.z.shape[1], "thin": run.thin},
        "priors": {
            p.name if p.name in model.settings.priors.named or p.group in ACCURACIES else p.group: {
                end: significant(prior_quantile(p.prior, q))
                for end, q in (("lower", 0.025), ("upper", 0.975))
            }
            for p in model.free
        },
        "flow": [
            {"step": s.step, "households": s.households, "people": s.people}
            for s in model.data.flow
        ],
        "warnings": sorted({notice.text for notice in notices}),
        "notices": [published[words] for words in sorted(published)],
    }
    return Fit(summary, posterior.draws, _trace(model, posterior))


def posterior_summary(model: Model, posterior: Posterior) -> Summary:
    """Return the part of a fit's summary that needs no maximum likelihood."""
    theta, diagnostics = posterior.draws.pooled(model.names), posterior.diagnostics
    estimability, data, derived = Estimability(model), model.data, model.derived(theta)
    series = {name: posterior.draws[name] for name in posterior.draws.names} | posterior.watched
    estimates = {
        name: interval(values)
        | {
            "ess": int(ess) if np.isfinite(ess) else None,
            "r_hat": round(r_hat, 4) if np.isfinite(r_hat) else None,
        }
        for (name, values), ess, r_hat in zip(
            series.items(), diagnostics.ess.tolist(), diagnostics.r_hat.tolist(), strict=True
        )
    }
    hidden = {name: estimates[name] for name in posterior.watched}
    return {
        "converged": diagnostics.converged,
        "data": data.counts,
        "observed_attack_rate": observed_attack_rate(data),
        "missing": data.gaps,
        **({"imputed_numbers": True} if model.imputation.has_numbers else {}),
        "not_at_risk": data.people_not_at_risk,
        **({"unassessed": int(data.unassessed.sum())} if data.uncertain.any() else {}),
        "n_parameters": len(model.free),
        "prevalences": model.imputation.prevalences,
        "parameters": {
            name: estimates[name] | ({"fixed": True} if name in model.settings.fixed else {})
            for name in posterior.draws.names
        },
        **({"hidden": hidden} if hidden else {}),
        **model.data_notes(),
        "derived": {name: interval(values) for name, values in derived.items()},
        "modes": _modes(model, posterior, derived),
        "better_fit": None,
        "transmission_seen": _transmission_seen(model, theta, posterior.run),
        "inestimable": estimability.reasons | dict.fromkeys(model.on_a_ridge(theta), "ridge"),
        "redundant": estimability.redundant,
        "cautions": _cautions(model, theta),
        "references": model.references(),
        "indicators": indicators(data),
        "settings": model.settings.model_dump(mode="json", by_alias=True),
        "from_recruitment": data.from_recruitment,
    }


def _modes(model: Model, posterior: Posterior, derived: dict[str, Floats]) -> list[dict[str, Any]]:
    """Summarise each of two separate modes, the heavier first, or return [] if there is one."""
    run, draws = posterior.run, posterior.draws
    if not posterior.diagnostics.converged or (split := split_modes(run.z)) is None:
        return []
    return [
        {
            "weight": significant(inside.mean()),
            # The greatest would be set by the odd draw that lies on the wrong side of the valley.
            "log_likelihood": round(
                float(np.quantile(run.log_likelihood.ravel()[inside], 0.95)), 3
            ),
            "differs_most_in": model.free[split.parameter].name,
            "parameters": {name: interval(draws[name].ravel()[inside]) for name in draws.names},
            "derived": {name: interval(values[inside]) for name, values in derived.items()},
            "on_a_ridge": model.on_a_ridge(draws.pooled(model.names)[inside]),
        }
        for inside in (split.in_heavier, ~split.in_heavier)
    ]


def _transmission_seen(model: Model, theta: Floats, run: Run) -> bool:
    """Say whether the fit needs any transmission at home.

    It does not if nearly every draw would fit at least as well with every rate set to 0.
    """
    some = slice(None, None, max(1, len(theta) // _DRAWS_WITHOUT_TRANSMISSION))
    is_rate = np.array([parameter.group == RATE.key for parameter in model.parameters])
    without = log_likelihoods(model.terms, np.where(is_rate, 0, theta[some]))
    own = run.log_likelihood.ravel()[some]
    if model.is_latent:  # Both must be conditional on the same hidden values, the last drawn.
        own = log_likelihoods(model.terms, theta[some])
    return bool((without < own).mean() > 0.01)


def _better_fit(maximum: float, run: Run, parameters: int) -> float | None:
    """Return how far the maximum log-likelihood lies above nearly every draw's, if that is far.

    In a posterior that the data decide, half the draws lie within about parameters / 2 of it.
    """
    gain = maximum - float(np.quantile(run.log_likelihood, 1 - LEAST_WEIGHT))
    return round(gain, 3) if gain > parameters / 2 + 2 else None


def _maxima(model: Model, run: Run, was_latent: bool, cores: int) -> Maxima:
    """Find or reuse the maxima, and search again if the chains found a higher peak."""
    z, heights = np.concatenate(run.z), run.log_likelihood.ravel()
    if was_latent:  # The run's own log-likelihoods are conditional on its hidden values.
        z = z[:: max(1, len(z) // _DRAWS_TRIED)]
        heights = log_likelihoods(model.terms, natural_scale(z, model.prior), cores)
    if any(model.data.gaps.values()) and model.is_costly:  # To anneal a long sum takes minutes.
        return climb_from(model, z[heights.argmax()], z.std(axis=0).clip(1e-6), cores)
    maxima = remembered_maxima(model)
    if heights.max() <= maxima.full.log_likelihood + 1e-5:
        return maxima
    return find_maxima(model, tested=True, also_from=[z[heights.argmax()]])


def _at_the_maximum(model: Model, maximum: Maximum) -> dict[str, float]:
    theta = natural_scale(maximum.z[None], model.prior)
    derived = {name: values[0] for name, values in model.derived_parameters(theta).items()}
    return dict(zip(model.names, theta[0], strict=True)) | derived


def _dic(model: Model, theta: Floats, run: Run | None, cores: int) -> dict[str, Any]:
    """Compute DIC = 2 · mean deviance − deviance at the posterior mean, on the natural scale.

    With no `run` that holds this model's own log-likelihoods, they are found at some of the draws.
    """
    of_covariates, mean = model.imputation.log_chance_of_known, theta.mean(axis=0, keepdims=True)
    draws = theta if run else theta[:: max(1, len(theta) // _DRAWS_FOR_DIC)]
    heights = run.log_likelihood.ravel() if run else log_likelihoods(model.terms, draws, cores)
    mean_deviance = -2 * float((heights - of_covariates(draws)).mean())
    at_the_mean = log_likelihoods(model.terms, mean) - of_covariates(mean)
    effective = mean_deviance + 2 * float(at_the_mean[0])
    return {
        "dic": round(mean_deviance + effective, 3),
        "effective_parameters": round(effective, 3),
        "dic_reliable": effective >= 0 or not model.free,
    }


def _comparable(model: Model) -> str | None:
    """Return a key that fits share if their likelihoods can be compared, or None if none can."""
    community = model.settings.community
    if model.settings.serial_interval.first_lag == 0:
        return None
    uses_cases_twice = (community.chosen.made_from_cases, community.smooth)
    has_coprimary = model.imputation.coprimary_position >= 0
    return digest(model.data.outcome_digest(), uses_cases_twice, has_coprimary)


def _cautions(model: Model, theta: Floats) -> dict[str, str]:
    """Say of each parameter whose prior shapes its estimate in what way it does."""
    cautions = dict.fromkeys(model.beyond_follow_up(theta), "beyond_follow_up")
    for parameter, draws in zip(model.free, theta.T[model.prior.position], strict=True):
        prior = parameter.prior
        lower, upper = (prior_share(prior, value) for value in np.quantile(draws, [0.025, 0.975]))
        is_natural = prior.upper == 1 and parameter.group == SYMPTOMATIC_SHARE.key
        if (
            prior.upper is not None
            and not is_natural
            and (draws > prior_quantile(prior, 0.95)).mean() > 0.02
        ):
            cautions[parameter.name] = "upper_bound"
        if upper - lower > 0.8:
            cautions[parameter.name] = "mostly_prior"
    return cautions


def _trace(model: Model, sampled: Posterior) -> Draws:
    """Return each draw's log-likelihood, its log-posterior on the natural scale, and any tally."""
    run = sampled.run
    prior = log_priors(np.concatenate(run.z), model.prior).reshape(run.z.shape[:2])
    posterior = run.log_likelihood + prior - log_jacobian(run.z, model.prior)
    series = {LOG_LIKELIHOOD: run.log_likelihood, "log_posterior": posterior} | sampled.watched
    return Draws(list(series), np.dstack(list(series.values())))
