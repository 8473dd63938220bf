"""The sampler against distributions that are known exactly."""

import numpy as np
import pytest
from homespread.inference.sampler import runs
from homespread.inference.target import Target
from homespread.study.schema import Sampling
from scipy import integrate, stats
from support.studies import analysis, household, households

SHARES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
ESS = 8000


def assert_distribution(draws, cdf):
    """Each quantile lies within four standard errors of where it should."""
    errors = cdf(np.quantile(draws, SHARES)) - SHARES
    assert np.abs(errors / np.sqrt(SHARES * (1 - SHARES) / ESS)).max() < 4


def cdf_of(grid, density):
    total = integrate.cumulative_trapezoid(density, grid, initial=0)
    return lambda x: np.interp(x, grid, total / total[-1])


def prior_draws(folder, baseline):
    rows = household("a", [0, 2, None], child=[0, 1, 0]) + household("b", [0, 3])
    columns = {"child": "fill(child, 0)"}
    model = analysis(folder, rows, columns=columns, baseline=baseline).model()
    target = Target.of_prior(model)
    run = next(runs(target, Sampling(min_ess=2 * ESS), np.random.default_rng(1)))
    return dict(
        zip(model.names, target.natural(run.z.reshape(-1, len(model.names))).T, strict=True)
    )


def test_without_the_likelihood_each_form_of_prior_comes_back(tmp_path):
    priors = {
        "preset": "flat",
        "community": {"form": "log_uniform", "lower": 0.001, "upper": 100},
        "size_exponent": {"form": "uniform", "lower": -3, "upper": 2},
        "recovery": {"form": "lognormal", "log_mean": -1, "log_variance": 0.25},
        "growth": {"form": "uniform", "lower": 0.2, "upper": 0.7},
    }
    baseline = {
        "size": {"form": "power_a"},
        "susceptibility": ["child"],
        "community": {"form": "exponential"},
        "serial_interval": {"form": "exponential"},
        "priors": priors,
    }
    expected = {
        "rate": stats.uniform(0, 10),
        "community": stats.loguniform(0.001, 100),
        "size_exponent": stats.uniform(-3, 5),
        "recovery": stats.lognorm(0.5, scale=np.exp(-1)),
        "growth": stats.uniform(0.2, 0.5),
        "susceptibility[child]": stats.lognorm(np.sqrt(3)),
    }
    draws = prior_draws(tmp_path, baseline)
    assert set(draws) == set(expected)
    for name, distribution in expected.items():
        assert_distribution(draws[name], distribution.cdf)


@pytest.mark.parametrize(("origin", "late"), [(1, 0.2), (0, 0.2), (1, 0.6), (1, 1)])
def test_the_weibull_prior_is_cut_at_late_transmission(tmp_path, origin, late):
    interval = {"form": "weibull", "origin": origin}
    priors = {"preset": "flat", "late_transmission": late}
    draws = prior_draws(tmp_path, {"serial_interval": interval, "priors": priors})
    scale, shape = draws["weibull_scale"], draws["weibull_shape"]
    assert (np.exp(-(((15 - origin) / scale) ** shape)) <= late).all()
    scales, shapes = np.linspace(1e-6, 20, 1500), np.linspace(1e-6, 10, 1500)
    allowed = np.exp(-(((15 - origin) / scales[:, None]) ** shapes)) <= late
    assert_distribution(scale, cdf_of(scales, allowed.sum(axis=1)))
    assert_distribution(shape, cdf_of(shapes, allowed.sum(axis=0)))


def pairs(folder, **sampling):
    """Contacts meet the household's hazard on day 1 alone, and the community's on days 1 to 3."""
    rows = households((4, [0, 1]), (1, [0, 3]), (15, [0, None]), last_day=3)
    baseline = {
        "serial_interval": {"form": "fixed", "probabilities": [1]},
        "priors": {"preset": "flat"},
    }
    return analysis(folder, rows, baseline=baseline, sampling=sampling)


def log_likelihood_of_pairs(rate, community):
    first_day = 4 * np.log(-np.expm1(-rate - community)) - 16 * (rate + community)
    return first_day + np.log(-np.expm1(-community)) - 31 * community


def test_a_posterior_and_its_dic_against_quadrature(tmp_path):
    fit = pairs(tmp_path, min_ess=ESS).fit()
    rate, community = np.linspace(1e-9, 2, 1500), np.linspace(1e-9, 0.6, 1500)
    log_likelihood = log_likelihood_of_pairs(rate[:, None], community)
    weight = np.exp(log_likelihood) / np.exp(log_likelihood).sum()
    assert fit.summary["converged"]
    assert_distribution(fit.draws["rate"], cdf_of(rate, weight.sum(axis=1)))
    assert_distribution(fit.draws["community"], cdf_of(community, weight.sum(axis=0)))

    at_mean = log_likelihood_of_pairs(rate @ weight.sum(axis=1), community @ weight.sum(axis=0))
    dic = -4 * (weight * log_likelihood).sum() + 2 * at_mean
    assert fit.summary["dic"] == pytest.approx(dic, abs=0.2)
    mle = {name: fit.summary["parameters"][name]["mle"] for name in ("rate", "community")}
    expected = {"rate": np.log(20 / 16) - np.log(32 / 31), "community": np.log(32 / 31)}
    assert mle == pytest.approx(expected, rel=1e-3)


def test_a_fit_that_reaches_max_iterations_has_not_converged(tmp_path):
    summary = pairs(tmp_path, max_iterations=50).fit().summary
    assert summary["converged"] is False
    assert summary["sampler"]["iterations"] <= 50


def test_the_seed_alone_decides_the_draws(tmp_path):
    one, same, other = (pairs(tmp_path, min_ess=100, seed=s).fit().draws for s in (1, 1, 2))
    assert np.array_equal(one.values, same.values)
    assert not np.array_equal(one.values, other.values)
