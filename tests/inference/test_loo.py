"""PSIS-LOO against really leaving each household out."""

import numpy as np
import pytest
from homespread.inference.comparison import loo_difference
from homespread.inference.fit import sample_posterior
from homespread.inference.loo import leave_out
from homespread.inference.reweighting import limit_on_k
from homespread.models.likelihood import build_model, log_likelihoods
from scipy import stats
from scipy.special import logsumexp
from support.studies import analysis, household, households

KINDS = [(8, [0, None, None]), (4, [0, 2, None]), (3, [0, 1, 3, None]), (3, [0, 6]), (1, [0, 1])]
FINAL_SIZE = {"likelihood": "final_size", "community": {"form": "none"}}
ONSETS = {"serial_interval": {"form": "fixed", "probabilities": [0.5, 0.3, 0.2]}}


def posterior(model, sampling):
    return sample_posterior(model, sampling, np.random.default_rng(1)).draws.pooled(model.names)


def log_mean_likelihood(model, draws):
    return logsumexp(log_likelihoods(model.terms, draws)) - np.log(len(draws))


@pytest.mark.parametrize("has_gaps", [False, True])
@pytest.mark.parametrize("baseline", [ONSETS, FINAL_SIZE], ids=["onsets", "final_size"])
def test_each_household_is_predicted_as_by_a_fit_without_it(tmp_path, baseline, has_gaps):
    rows = households(*KINDS)
    for row in rows[2:24:3] * has_gaps:  # Every household of the first kind lacks a status.
        row["ill"] = None
    baseline = baseline | {"missing_status": "impute"}
    study = analysis(tmp_path, rows, baseline=baseline)
    model, sampling = study.model(), study.study.sampling
    draws, data = posterior(model, sampling), model.data
    counts = [count for count, _ in KINDS]
    refitted, in_sample = {}, {}
    for count, first in zip(counts, np.cumsum([0, *counts]), strict=False):
        left_out = np.array(data.identifiers) == f"h{first}"
        own, others = (
            build_model(data.of_households(np.flatnonzero(which)), model.settings)
            for which in (left_out, ~left_out)
        )
        alike = [f"h{i}" for i in range(first, first + count)]
        refitted |= dict.fromkeys(alike, log_mean_likelihood(own, posterior(others, sampling)))
        in_sample |= dict.fromkeys(alike, log_mean_likelihood(own, draws))

    loo, elpd = (
        leave_out(model, draws).cross_validation(),
        np.array([refitted[h] for h in data.identifiers]),
    )
    assert loo["high_k"] == 0
    assert loo["elpd"] == pytest.approx(elpd, abs=0.08)
    assert loo["looic"] == pytest.approx(-2 * elpd.sum(), abs=0.5)
    assert loo["se"] == pytest.approx(2 * np.sqrt(len(elpd)) * elpd.std(), rel=0.05)
    assert -2 * sum(in_sample.values()) < -2 * elpd.sum() - 0.75  # So the test can tell them apart.


def test_a_household_that_decides_the_fit_has_a_high_pareto_k(tmp_path):
    """Its weights exp(30 β), with β exponential at the rate 31, have a tail with k = 30/31."""
    rows = household("large", [0] + [None] * 30) + household("small", [0, None])
    model = analysis(tmp_path, rows + household("alone", [0]), baseline=FINAL_SIZE).model()
    draws = stats.expon.ppf((np.arange(4000) + 0.5) / 4000, scale=1 / 31)[:, None]
    loo = leave_out(model, draws).cross_validation()
    assert loo["high_k"] == 1
    assert loo["greatest_k"] == pytest.approx(30 / 31, abs=0.05)
    elpd = dict(zip(model.data.identifiers, loo["elpd"], strict=True))
    assert [elpd["alone"], elpd["small"]] == pytest.approx([0, np.log(30 / 31)], abs=1e-3)


def test_a_difference_takes_its_error_from_the_households_own_differences():
    one, other = {"elpd": [-1, -2, -30, -4]}, {"elpd": [-2, -3, -33, -7]}
    assert loo_difference(one, other) == pytest.approx((-16, 4))


@pytest.mark.parametrize(("draws", "limit"), [(100, 0.5), (500, 0.629), (1000, 0.667), (4000, 0.7)])
def test_the_limit_on_pareto_k_follows_the_number_of_draws(draws, limit):
    assert limit_on_k(draws) == limit
