"""Varying infectiousness, tests and any-case ascertainment, in large households at any rate."""

import itertools

import pytest
from oracles.slow_final_size import outcome, slow_log_likelihood
from support.studies import analysis, log_likelihood_at

CLOSED = {"likelihood": "final_size", "community": {"form": "none"}}
RATES = [1e-9, 1e-6, 1e-3, 0.02, 0.3, 10]
PERIODS = ["fixed", "exponential", "gamma"]


def assert_exact(folder, rows, baseline, thetas, **sections):
    model = analysis(folder, rows, baseline=baseline, **sections).model()
    for theta in thetas:
        expected = slow_log_likelihood(rows, baseline, theta, digits=600)
        assert log_likelihood_at(model, theta) == pytest.approx(expected, abs=1e-9, rel=1e-11), (
            theta
        )


@pytest.mark.parametrize("cases", [0, 1, 7, 20, 39])
def test_a_gamma_period_in_the_largest_household(tmp_path, cases):
    thetas = [
        {"rate": r, "dispersion": k} for r, k in itertools.product(RATES, [0.05, 0.7, 50, 5000])
    ]
    rows = outcome("a", [1] * cases + [0] * (39 - cases))
    assert_exact(tmp_path, rows, CLOSED | {"infectious_period": "gamma"}, thetas)


@pytest.mark.parametrize("period", PERIODS)
def test_pairs_whose_rates_differ_by_many_orders_of_magnitude(tmp_path, period):
    rows = outcome("a", [1] * 9 + [0] * 10, child=[0, 1] * 10)
    pairs = {"alike": "between(child, child)", "down": "source(child) and contact(not child)"}
    baseline = CLOSED | {"infectious_period": period, "pairs": pairs, "size": {"form": "shared"}}
    thetas = [
        {"rate": r, "pair[alike]": w, "pair[down]": 1 / w, "size_exponent": 0.5, "dispersion": 0.3}
        for r, w in itertools.product([1e-6, 0.05, 10], [1e-4, 3, 1e4])
    ]
    assert_exact(tmp_path, rows, baseline, thetas)


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("specificity", [1, 0.99])
def test_imperfect_tests_in_the_largest_household(tmp_path, period, specificity):
    rows = outcome("a", [0] * 39, pcr=[1] * 30 + [0] * 8 + [None] * 2)
    test = {"result": "pcr", "sensitivity": 0.8, "specificity": specificity}
    baseline = CLOSED | {"infectious_period": period, "tests": {"pcr": test}}
    assert_exact(tmp_path, rows, baseline, [{"rate": r, "dispersion": 20} for r in [1e-12, *RATES]])


@pytest.mark.parametrize("period", PERIODS)
def test_missing_statuses_beside_many_cases_and_many_who_escaped(tmp_path, period):
    rows = outcome("a", [1] * 10 + [0] * 20 + [None] * 9)
    baseline = CLOSED | {"infectious_period": period, "missing_status": "impute"}
    assert_exact(tmp_path, rows, baseline, [{"rate": r, "dispersion": 50} for r in RATES])


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("probability", [1e-6, 0.5, 1])
def test_the_largest_household_found_through_any_case(tmp_path, period, probability):
    baseline = {"likelihood": "final_size", "infectious_period": period}
    baseline |= {"ascertainment": {"form": "any_case", "probability": probability}}
    thetas = [
        {"rate": rate, "community": community, "dispersion": 0.3}
        for rate, community in itertools.product([1e-6, 0.02, 10], [1e-10, 10])
    ]
    assert_exact(tmp_path, outcome("a", [1] * 12 + [0] * 28, 0), baseline, thetas)
