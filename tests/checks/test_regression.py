"""The clustered regressions, against their estimating equations solved directly."""

import math

import numpy as np
import pytest
from homespread.checks.regression import odds_ratios, risk_ratios
from scipy import special, stats

Z = stats.norm.ppf(0.975)


def wald(log_ratio, variance):
    error = math.sqrt(variance)
    return {
        "median": math.exp(log_ratio),
        "lower": math.exp(log_ratio - Z * error),
        "upper": math.exp(log_ratio + Z * error),
        "p": 2 * stats.norm.sf(abs(log_ratio) / error),
    }


def two_by_two(a, b, c, d):
    """a of a + b exposed people fell ill, and c of c + d others. Everyone lives alone."""
    x, y = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [a, b, c, d], axis=0).T
    return x[:, None] * 1.0, y == 1, np.arange(len(y))


@pytest.fixture(scope="module")
def clustered():
    """A flag and a number, in 80 households that differ in their risk."""
    rng = np.random.default_rng(1)
    household = np.repeat(np.arange(80), rng.integers(1, 6, 80))
    x = np.column_stack([rng.random(len(household)) < 0.4, rng.normal(30, 10, len(household))])
    risk = special.expit(x @ [0.8, -0.03] + rng.normal(0, 1.5, 80)[household])
    return x, rng.random(len(risk)) < risk, household


def test_without_clusters_the_relative_risk_has_katzs_interval():
    expected = wald(math.log((12 / 37) / (39 / 357)), 1 / 12 - 1 / 37 + 1 / 39 - 1 / 357)
    assert risk_ratios(*two_by_two(12, 25, 39, 318)) == [pytest.approx(expected, rel=1e-5)]


def test_without_clusters_the_odds_ratio_has_woolfs_interval():
    expected = wald(math.log(12 * 318 / (25 * 39)), 1 / 12 + 1 / 25 + 1 / 39 + 1 / 318)
    assert odds_ratios(*two_by_two(12, 25, 39, 318)) == [pytest.approx(expected, rel=1e-5)]


def test_the_clustered_relative_risk_against_the_delta_method(clustered):
    x, y, household = clustered
    exposed = x[:, 0] == 1
    one, other = y[exposed].mean(), y[~exposed].mean()
    influence = np.where(exposed, (y - one) / y[exposed].sum(), (other - y) / y[~exposed].sum())
    expected = wald(math.log(one / other), np.square(np.bincount(household, influence)).sum())
    assert risk_ratios(x[:, :1], y, household) == [pytest.approx(expected, rel=1e-5)]


def liang_zeger(x, y, household):
    """Fisher scoring with the moment estimate of the correlation, and the sandwich variance."""
    x = np.column_stack([np.ones(len(y)), x])
    homes = [np.flatnonzero(household == h) for h in np.unique(household)]
    beta, pairs = np.zeros(x.shape[1]), sum(math.comb(len(home), 2) for home in homes)
    for _ in range(30):
        mean = special.expit(x @ beta)
        sd = np.sqrt(mean * (1 - mean))
        r = (y - mean) / sd
        products = sum(r[home].sum() ** 2 - r[home] @ r[home] for home in homes) / 2
        rho = products / (pairs - len(beta)) / (r @ r / (len(y) - len(beta)))
        bread, scores = 0, []
        for home in homes:
            d = x[home] * sd[home, None]
            weighted = d.T @ np.linalg.inv(rho + (1 - rho) * np.eye(len(home)))
            bread += weighted @ d
            scores.append(weighted @ r[home])
        beta += np.linalg.solve(bread, sum(scores))
    influence = np.linalg.solve(bread, np.transpose(scores))
    return beta[1:], np.square(influence).sum(axis=1)[1:], rho


def test_the_logistic_gee_against_liang_and_zegers_equations(clustered):
    coefficients, variances, rho = liang_zeger(*clustered)
    assert rho > 0.1  # So that independence would give other answers.
    expected = map(wald, coefficients, variances)
    assert odds_ratios(*clustered) == [pytest.approx(each, rel=1e-4) for each in expected]


@pytest.mark.parametrize("regress", [odds_ratios, risk_ratios])
def test_a_group_with_no_cases_has_no_ratio_and_leaves_the_others_alone(clustered, regress):
    x, y, household = clustered
    spared = ~y & (np.arange(len(y)) % 7 == 0)
    *others, lost = regress(np.column_stack([x, spared]), y, household)
    assert lost == {"why": "separated"}
    without = regress(x[~spared], y[~spared], household[~spared])
    assert others == [pytest.approx(each, rel=1e-4) for each in without]


@pytest.mark.parametrize("regress", [odds_ratios, risk_ratios])
def test_duplicates_have_no_ratio_and_leave_the_others_alone(clustered, regress):
    x, y, household = clustered
    flag, number, opposite = regress(np.column_stack([x, 1 - x[:, 0]]), y, household)
    assert flag == opposite == {"why": "confounded"}
    assert number == pytest.approx(regress(x, y, household)[1], rel=1e-4)


def test_a_number_that_divides_the_cases_from_the_rest_separates(clustered):
    x, _, household = clustered
    assert odds_ratios(x, x[:, 1] > 30, household) == [{"why": "separated"}] * 2


def test_a_group_of_cases_alone_has_a_relative_risk_but_no_odds_ratio():
    data = two_by_two(5, 0, 10, 30)
    assert odds_ratios(*data) == [{"why": "separated"}]
    assert risk_ratios(*data) == [pytest.approx(wald(math.log(4), 1 / 10 - 1 / 40), rel=1e-5)]


@pytest.mark.parametrize("regress", [odds_ratios, risk_ratios])
def test_too_few_households_give_no_ratio(regress):
    x, y, person = two_by_two(4, 6, 3, 9)
    assert regress(x, y, person % 2) == [{"why": "failed"}]


@pytest.mark.parametrize("regress", [odds_ratios, risk_ratios])
def test_a_group_within_one_household_has_no_interval_that_clustering_could_give(regress):
    """Its residuals sum to 0, so the sandwich would take its risk to be known exactly."""
    x, y, person = two_by_two(2, 2, 20, 60)
    assert regress(x, y, np.where(x[:, 0] == 1, 0, person // 2)) == [{"why": "one_household"}]
