"""Power-scaling and influence agree with refitting, within 0.2 posterior SD."""

import numpy as np
import pytest
from homespread.checks.prior_sensitivity import power_scaling, prior_and_posterior
from homespread.inference.fit import sample_posterior
from homespread.inference.loo import leave_out
from homespread.inference.reweighting import every_quantity
from homespread.models.likelihood import build_model
from homespread.study.schema import Sampling
from scipy import stats
from support.studies import analysis, household

KINDS = [
    (8, [0, None, None], [0, 1, 0]),
    (4, [0, 2, None], [1, 1, 0]),
    (3, [0, 1, 3, None], [0, 1, 0, 1]),
    (4, [0, None], [1, 0]),
    (1, [0, 6], [0, 0]),
    (1, [0, 3, 2], [0, 1, 1]),
]
ROWS = [
    row
    for kind, (count, onsets, child) in enumerate(KINDS)
    for copy in range(count)
    for row in household(f"h{kind}-{copy}", onsets, child=child)
]
MODELS = {
    "onsets": {"susceptibility": ["child"], "priors": {"preset": "weak"}},
    "final_size": {
        "likelihood": "final_size",
        "susceptibility": ["child"],
        "community": {"form": "none"},
        "priors": {"preset": "flat"},
    },
}


def posterior(model):
    run = sample_posterior(model, Sampling(min_ess=8000), np.random.default_rng(1))
    return run.draws.pooled(model.names)


@pytest.fixture(params=MODELS)
def fitted(request, tmp_path):
    model = analysis(tmp_path, ROWS, baseline=MODELS[request.param]).model()
    draws = posterior(model)
    return model, draws, {name: v.std() for name, v in every_quantity(model, draws).items()}


def test_leaving_a_household_out(fitted):
    model, draws, sd = fitted
    left_out, greatest = leave_out(model, draws), 0
    for kind in np.flatnonzero(left_out.pareto_k < 0.7):
        others = np.delete(np.arange(len(left_out.kind)), np.argmax(left_out.kind == kind))
        refit = posterior(build_model(model.data.of_households(others), model.settings))
        for (name, values), median in zip(
            every_quantity(model, refit).items(), left_out.medians[kind], strict=True
        ):
            assert median == pytest.approx(np.median(values), abs=0.2 * sd[name]), name
        greatest = max(greatest, np.abs(left_out.quantities.shifts(left_out.medians[kind])).max())
    assert greatest > 0.3  # So leaving the medians as they were would not pass.


def test_scaling_the_prior(fitted):
    model, draws, sd = fitted
    found, prior, greatest = power_scaling(model, draws), model.prior, 0
    assert max(found["pareto_k"]) < 0.7
    for power, key in zip(found["powers"], ("weaker", "stronger"), strict=True):
        model.prior = prior._replace(slope=power * prior.slope, precision=power * prior.precision)
        for name, values in every_quantity(model, posterior(model)).items():
            own = found["quantities"][name]
            assert own[key] == pytest.approx(np.median(values), abs=0.06 * sd[name]), name
            greatest = max(greatest, abs(own[key] - own["median"]) / sd[name])
    assert greatest > 0.08  # So leaving the medians as they were would not pass.


def test_a_ratio_that_the_data_cannot_see_is_sensitive_to_its_prior_alone(tmp_path):
    model = analysis(
        tmp_path,
        ROWS,
        baseline=MODELS["final_size"] | {"secondary": "none", "infectivity": ["late"]},
        columns={"late": "not index and child == 1"},
    ).model()
    found = power_scaling(model, posterior(model))["quantities"]
    assert found["infectivity[late]"]["prior"] > 0.05 > found["infectivity[late]"]["likelihood"]
    assert (
        found["average_secondary_attack_rate"]["prior"]
        < found["average_secondary_attack_rate"]["likelihood"]
    )


def test_the_prior_that_is_drawn_is_the_prior_of_the_logarithm(fitted):
    model, draws, _ = fitted
    bins = prior_and_posterior(model, draws, np.random.default_rng(1))["susceptibility[child]"]
    exact = np.diff(stats.norm.cdf(bins["edges"] * np.log(10), scale=3**0.5)) / np.diff(
        bins["edges"]
    )
    assert bins["prior"] == pytest.approx(exact, abs=0.03)
    assert bins["posterior"] @ np.diff(bins["edges"]) == pytest.approx(1, abs=0.003)
