"""Annealing against brute force."""

import math

import numpy as np
import pytest
from homespread.inference.maximum import find_maxima
from homespread.inference.target import Target
from homespread.models.likelihood import log_likelihoods
from scipy import stats
from support.studies import analysis, household, households

WEIBULL = ["rate", "weibull_scale", "weibull_shape"]


def brute_force(function, lower, upper):
    """The maximum over a box, on ever finer grids around the best point."""
    low, high = np.array(lower, float), np.array(upper, float)
    for _ in range(12):
        grid = np.stack(np.meshgrid(*np.linspace(low, high, 25).T), -1).reshape(-1, len(low))
        values = function(grid)
        best, reach = grid[values.argmax()], (high - low) / 4
        low, high = np.maximum(best - reach, lower), np.minimum(best + reach, upper)
    return values.max()


def weibull_model(folder, lags, escapes, late):
    rows = households(*((1, [0, lag]) for lag in lags), (escapes, [0, None]), last_day=30)
    baseline = {"community": {"form": "none"}, "priors": {"late_transmission": late}}
    model = analysis(folder, rows, baseline=baseline).model()
    assert model.names == WEIBULL
    return model


def test_a_maximum_inside_the_support(tmp_path):
    model = weibull_model(tmp_path, [1, 2, 2, 3, 3, 3, 4, 6], 20, late=0.2)
    expected = brute_force(lambda x: log_likelihoods(model.terms, x), [0.01, 0.1, 0.1], [2, 10, 10])
    assert find_maxima(model, False).full.log_likelihood == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("copies", [1, 20])
@pytest.mark.parametrize(
    "lags", [[2, 5, 9, 12, 15, 17, 20, 24], [1, 1, 2, 4, 16, 22, 28], [13, 14, 15, 16, 18]], ids=str
)
def test_a_maximum_on_the_late_transmission_cut(tmp_path, lags, copies):
    model = weibull_model(tmp_path, lags * copies, 10 * copies, late=0.2)

    def on_the_cut(points):
        rate, shape = points.T
        scale = 14 / (-math.log(0.2)) ** (1 / shape)
        return log_likelihoods(model.terms, np.column_stack([rate, scale, shape]))

    maximum = find_maxima(model, False).full
    _, scale, shape = Target.of(model).natural(maximum.z)
    assert math.exp(-((14 / scale) ** shape)) <= 0.2 + 1e-12
    expected = brute_force(on_the_cut, [0.01, 0.1], [2, 10])
    assert maximum.log_likelihood == pytest.approx(expected, abs=0.02)


def test_the_higher_of_two_peaks_is_found(tmp_path):
    """The Weibull can explain the cluster at lag 3 or the larger one at lag 11, but not both."""
    lags = [3] * 6 + [10, 12] + [11] * 9
    rows = households(*((1, [0, lag]) for lag in lags), (40, [0, None]), last_day=60)
    model = analysis(tmp_path, rows, baseline={"priors": {"preset": "flat"}}).model()
    assert model.names == ["rate", "community", *WEIBULL[1:]]
    rng = np.random.default_rng(1)
    points = rng.uniform([0.01, 0, 0.5, 0.5], [0.6, 0.01, 13, 10], (200_000, 4))
    points = points[np.exp(-((14 / points[:, 2]) ** points[:, 3])) <= 0.2]
    best = log_likelihoods(model.terms, points).max()
    assert best <= find_maxima(model, False).full.log_likelihood < best + 1


def test_dropping_a_covariate_gives_the_g_test(tmp_path):
    """With one day at risk the model is a binomial for each level."""
    table = {"red": (6, 14), "blue": (9, 6), "green": (2, 10)}
    rows = [
        row
        for colour, (ill, well) in table.items()
        for i, onset in enumerate([1] * ill + [None] * well)
        for row in household(f"{colour}{i}", [0, onset], colour=colour, last_day=1)
    ]
    baseline = {
        "susceptibility": ["colour"],
        "community": {"form": "none"},
        "serial_interval": {"form": "fixed", "probabilities": [1]},
    }
    maxima = find_maxima(analysis(tmp_path, rows, baseline=baseline).model(), tested=True)
    expected = stats.chi2_contingency(list(table.values()), lambda_="log-likelihood")
    assert maxima.tests()["susceptibility[colour]"] == pytest.approx(
        {"statistic": expected.statistic, "df": 2, "p": expected.pvalue}, rel=1e-4
    )


def test_a_covariate_with_no_effect_is_not_credited_with_the_higher_peak(tmp_path):
    """Both groups have the same outcomes, so dropping the covariate loses nothing."""
    onsets = [3] * 6 + [10, 12] + [11] * 9 + [None] * 40
    rows = [
        row
        for group in (0, 1)
        for i, onset in enumerate(onsets)
        for row in household(f"{group}-{i}", [0, onset], group=group, last_day=60)
    ]
    sections = {"baseline": {"susceptibility": ["group"]}, "sampling": {"min_ess": 1000}}
    tests = analysis(tmp_path, rows, **sections).fit().summary["tests"]
    assert tests["susceptibility[group]"]["statistic"] == pytest.approx(0, abs=0.04)
