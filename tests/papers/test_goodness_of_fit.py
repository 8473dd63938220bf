"""The power and the level of the χ² test of households by size and cases."""

import numpy as np
import pytest
from homespread.checks.simulation import CasesBySizeCounter, simulated_counts, some_draws
from homespread.models.likelihood import build_model
from scipy import stats
from support.replicas import (
    CAUCHEMEZ,
    cauchemez_people,
    posterior_draws,
    simulated_values,
    study_file,
    with_people,
)
from support.studies import Analysis, draws_at

LEVELS = (0.05, 0.2, 0.5)


def simulation_p(model, draws, replicates, rng):
    counter = CasesBySizeCounter(model)
    (counts,) = simulated_counts(model, some_draws(draws, replicates, rng), [counter], rng)
    return counter.result(counts)["p"]


def fitted_p(model, replicates, rng):
    draws = posterior_draws(model, min_ess=100, seed=rng).pooled(model.names)
    return simulation_p(model, draws, replicates, rng)


def true_models(variant, values, count, rng):
    """The variant's model of each of many data sets that were simulated from it."""
    model = Analysis(study_file(CAUCHEMEZ)).model(variant)
    for outbreaks in model.simulate(draws_at(model, values, count), rng):
        for replicate in range(outbreaks.count):
            data = outbreaks.analysis_set(model.data, model.redrawn, replicate)
            yield build_model(data, model.settings)


@pytest.mark.slow
def test_a_constant_rate_is_rejected_on_a_large_replica(tmp_path):
    study, rng = with_people(tmp_path, CAUCHEMEZ, cauchemez_people(20, 1)), np.random.default_rng(1)
    assert fitted_p(study.model("size.constant"), 999, rng) < 0.005


def test_at_the_true_values_it_rejects_as_often_as_its_level():
    values, rng = simulated_values(CAUCHEMEZ), np.random.default_rng(1)
    models = true_models("baseline", values, 100, rng)
    p = np.array([simulation_p(model, draws_at(model, values), 199, rng) for model in models])
    for level in LEVELS:
        least, most = stats.binom.interval(1 - 2e-4, len(p), level)
        assert least <= (p <= level).sum() <= most


@pytest.mark.slow
def test_once_fitted_it_rejects_the_true_model_no_more_often_than_its_level():
    rng = np.random.default_rng(1)
    models = true_models("baseline", simulated_values(CAUCHEMEZ), 20, rng)
    p = np.array([fitted_p(model, 199, rng) for model in models])
    for level in LEVELS:
        assert (p <= level).sum() <= stats.binom.isf(2e-4, len(p), level)
