"""Runs the standard checks of one fit, each on a random stream of its own."""

from __future__ import annotations

import logging
from typing import Any

from homespread.arrays import Floats
from homespread.checks.hidden import DrawnInfections, find_hidden_infections
from homespread.checks.infectors import DRAWS, InfectionRoutes, find_infectors
from homespread.checks.order import OrderOfInfectionCounter
from homespread.checks.permutation import permutation_check
from homespread.checks.prior_sensitivity import power_scaling
from homespread.checks.simulation import (
    CasesBySizeCounter,
    check_stream,
    simulated_counts,
    some_draws,
)
from homespread.checks.timing import TimingCounter
from homespread.inference.results import FORMAT
from homespread.inference.reweighting import INTEGRATED_DRAWS, thinned
from homespread.models.model import Integrated, Model
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.schema import Sampling

log = logging.getLogger(__name__)


def check_fit(
    model: Model, draws: Floats, sampling: Sampling, integrated: Integrated | None = None
) -> dict[str, Any]:
    """Measure a fit's sensitivity to its prior, and set it against simulated and shuffled data."""
    checks: dict[str, Any] = {"format": FORMAT, "simulations": sampling.simulations}
    checks["power_scaling"] = power_scaling(model, draws, integrated)
    if sampling.simulations:
        log.info("simulating %s replicates", f"{sampling.simulations:,}")
        rng = check_stream("simulation", model, sampling)
        counters: dict[str, Any] = {"cases_by_size": CasesBySizeCounter(model)}
        if model.gives(Gives.TIMES):
            counters["order_of_infection"] = OrderOfInfectionCounter(model)
            counters["timing"] = TimingCounter(model)
        counts = simulated_counts(
            model, some_draws(draws, sampling.simulations, rng), counters.values(), rng
        )
        checks |= {name: counters[name].result(c) for name, c in zip(counters, counts, strict=True)}
    if sampling.permutations and model.gives(Gives.SHUFFLES):
        log.info("shuffling %s times", f"{sampling.permutations:,}")
        rng = check_stream("permutation", model, sampling)
        checks["permutation"] = permutation_check(
            model, some_draws(draws, sampling.permutations, rng), rng
        )
    return checks


def infectors_of(model: Model, draws: Floats, sampling: Sampling) -> InfectionRoutes | None:
    """Find who infected whom, or return None if the likelihood cannot say."""
    if not model.gives(Gives.INFECTORS):
        return None
    if hidden := hidden_of(model, draws, sampling):
        return hidden.routes
    rng = check_stream("infectors", model, sampling)
    return find_infectors(model, some_draws(draws, DRAWS, rng), rng)


def hidden_of(model: Model, draws: Floats, sampling: Sampling) -> DrawnInfections | None:
    """Draw who was infected when, or return None if the likelihood does not date infections."""
    if not model.gives(Gives.INFECTION_TIMES):
        return None
    log.info("drawing the times of infection")
    rng = check_stream("hidden", model, sampling)
    return find_hidden_infections(model, thinned(draws, DRAWS), rng)


def integrated_of(model: Model, draws: Floats, sampling: Sampling) -> Integrated | None:
    """Integrate any hidden times out of each household's likelihood, if that can be done well."""
    rng = check_stream("integrated", model, sampling)
    found = model.integrated(thinned(draws, INTEGRATED_DRAWS), rng)
    return found if found and found.is_sound else None
