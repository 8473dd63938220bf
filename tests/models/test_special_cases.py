"""Each new option, at the value where it does nothing, gives the simpler model's likelihood."""

import random

import pytest
from support.studies import analysis, household, log_likelihood_at

THETA = {"rate": 0.3, "size_exponent": 0.6, "community": 0.02, "weibull_shape": 2}
THETA |= {"weibull_scale": 3, "susceptibility[child]": 2.2, "infectivity[child]": 0.7}
THETA |= {"pair[kind]": 2.2, "dispersion": 0.4, "infectivity[age]": 1.3}
FINAL_SIZE = {"likelihood": "final_size"}
EVERY_MODEL = [
    {},
    *(FINAL_SIZE | {"infectious_period": p} for p in ("fixed", "exponential", "gamma")),
]


def line_list():
    rng, rows = random.Random(1), []
    for name in range(60):
        onsets = [0, *(rng.choice([None, None, 1, 2, 4]) for _ in range(rng.randint(1, 9)))]
        child = [rng.randint(0, 1) for _ in onsets]
        rows += household(name, onsets, child=child, age=[rng.randint(0, 1) / 2 for _ in onsets])
    return rows


def assert_alike(folder, one, other, **values):
    found = []
    for baseline in (one, other):
        model = analysis(
            folder, line_list(), baseline=baseline | {"size": {"form": "power_a"}}
        ).model()
        found.append(log_likelihood_at(model, THETA | values | model.settings.fixed))
    assert found[0] == pytest.approx(found[1], abs=1e-8, rel=0)


@pytest.mark.parametrize("model", EVERY_MODEL, ids=str)
def test_a_pair_that_depends_only_on_the_contact_is_a_susceptibility(tmp_path, model):
    pairs = {"pairs": {"kind": "contact(child)"}}
    assert_alike(tmp_path, model | pairs, model | {"susceptibility": ["child"]})


@pytest.mark.parametrize("model", EVERY_MODEL, ids=str)
def test_a_pair_that_depends_only_on_the_source_is_an_infectivity(tmp_path, model):
    pairs, values = {"pairs": {"kind": "source(child)"}}, {"pair[kind]": 0.7}
    assert_alike(tmp_path, model | pairs, model | {"infectivity": ["child"]}, **values)


@pytest.mark.parametrize("model", EVERY_MODEL[1:], ids=str)
def test_perfect_tests_are_no_tests(tmp_path, model):
    model = model | {"susceptibility": ["child"], "infectivity": ["age"]}
    tests = {"tests": {"pcr": {"result": "ill == 1", "sensitivity": 1}}}
    assert_alike(tmp_path, model | tests, model)


@pytest.mark.parametrize("rate", [1e-6, 0.003, 0.3, 8])
def test_a_dispersion_of_1_is_the_exponential_period(tmp_path, rate):
    model = FINAL_SIZE | {"susceptibility": ["child"], "infectivity": ["age"]}
    gamma, exponential = (model | {"infectious_period": p} for p in ("gamma", "exponential"))
    assert_alike(tmp_path, gamma | {"fixed": {"dispersion": 1}}, exponential, rate=rate)


@pytest.mark.parametrize("model", EVERY_MODEL, ids=str)
def test_a_ratio_fixed_at_1_is_no_covariate(tmp_path, model):
    held = {"susceptibility": ["child"], "fixed": {"susceptibility[child]": 1}}
    assert_alike(tmp_path, model | held, model)


def test_a_huge_dispersion_is_the_fixed_period(tmp_path):
    assert_alike(tmp_path, FINAL_SIZE | {"infectious_period": "gamma"}, FINAL_SIZE, dispersion=1e12)
