"""A fit that imputes keeps its comparisons and checks, whether it sums over its gaps or samples."""

import itertools
import math

import numpy as np
import pytest
from homespread.features.imputation import summed
from homespread.inference.comparison import nested_test
from homespread.inference.fit import fit_model, sample_posterior
from homespread.models.final_size import layout
from homespread.models.likelihood import log_likelihoods
from homespread.study.schema import Sampling
from messy import INCUBATION, Plan, simulate
from support.studies import analysis, draws_at, household, log_likelihood_at

GAPS = {"lost_statuses": 0.2, "lost_categories": (0.3, 0.1), "lost_numbers": (0.3, 0.1)}
SUMMED = ["onsets", "final_size"]


def messy(folder, likelihood, susceptibility=("decades", "vaccinated"), households=40, **changes):
    plan = Plan(likelihood, households, (2, 3, 4), days=7, rate=0.4, lost_onsets=0.2, **GAPS)
    sections = {key: value for key, value in plan.study_file().items() if key != "data"}
    sections["baseline"] |= {"susceptibility": susceptibility}
    people = simulate(plan, np.random.default_rng(1))[0].to_csv(index=False)
    return analysis(folder, people, **sections | changes)


@pytest.fixture
def always_sampled(monkeypatch):
    monkeypatch.setattr(summed, "_SAMPLING_COST", 0)
    monkeypatch.setattr(summed, "_FEW_COPIES", 0)


def some_draws(model, count=3):
    return model.prior.held * np.exp(np.random.default_rng(1).normal(0, 0.1, (count, 1)))


@pytest.mark.parametrize("likelihood", SUMMED)
def test_the_households_own_likelihoods_add_up_to_the_whole(tmp_path, likelihood):
    model = messy(tmp_path, likelihood).model().summed_out()
    draws = some_draws(model)
    whole = log_likelihoods(model.terms, draws) - model.imputation.log_chance_of_known(draws)
    assert model.household_log_likelihoods(draws).sum(axis=1) == pytest.approx(whole, abs=1e-8)


@pytest.mark.parametrize("likelihood", SUMMED)
@pytest.mark.usefixtures("always_sampled")
def test_a_sample_of_the_copies_stands_for_them_all(tmp_path, monkeypatch, likelihood):
    monkeypatch.setattr(summed, "_MOST_FOR_CHECKS", 60)
    model = messy(tmp_path, likelihood, households=200).model()
    draws = some_draws(model, 1)
    found = model.integrated(draws, np.random.default_rng(1))
    errors = (found.log_likelihoods - model.summed_out().household_log_likelihoods(draws))[0]
    is_sampled = np.abs(errors) > 1e-9
    assert 3 < is_sampled.sum() == (found.variance != 0).sum()
    assert abs(errors.sum()) < 4 * math.sqrt(found.variance.sum())


def test_listed_statuses_give_what_their_polynomial_does(tmp_path, monkeypatch):
    listed = messy(tmp_path, "final_size").model().summed_out()
    found = log_likelihoods(listed.terms, some_draws(listed))
    monkeypatch.setattr(layout, "MOST_LISTED", 0)
    other = messy(tmp_path, "final_size").model().summed_out()
    assert listed.terms.households.function is not other.terms.households.function
    assert found == pytest.approx(log_likelihoods(other.terms, some_draws(other)), abs=1e-9)


@pytest.mark.parametrize("likelihood", SUMMED)
@pytest.mark.usefixtures("always_sampled")
def test_sampled_gaps_give_the_posterior_of_the_sum(tmp_path, likelihood):
    model = messy(tmp_path, likelihood).model()
    assert model.is_latent
    sampled, exact = (
        sample_posterior(each, Sampling(), np.random.default_rng(1)).draws
        for each in (model, model.summed_out())
    )
    for name in model.names:
        one, other = np.log(sampled[name]), np.log(exact[name])
        assert one.mean() == pytest.approx(other.mean(), abs=0.09 * other.std()), name
        assert one.std() == pytest.approx(other.std(), rel=0.1), name


@pytest.mark.parametrize("likelihood", SUMMED)
@pytest.mark.usefixtures("always_sampled")
def test_the_maximum_and_the_dic_are_the_same_on_any_number_of_cores(tmp_path, likelihood):
    one, three = (
        fit_model(messy(tmp_path, likelihood).model(), Sampling(min_ess=200), "", "", cores).summary
        for cores in (1, 3)
    )
    assert {"hidden", "imputed_numbers"} <= one.keys()
    assert None not in (one["dic"], one["max_log_likelihood"])
    assert one == three


@pytest.mark.parametrize("likelihood", SUMMED)
def test_a_model_that_imputes_a_covariate_is_compared_with_one_that_lacks_it(tmp_path, likelihood):
    sampling = Sampling(min_ess=400)
    full, reduced = (
        fit_model(messy(tmp_path, likelihood, columns).model(), sampling, "", "").summary
        for columns in (["vaccinated"], [])
    )
    assert (full["prevalences"], reduced["prevalences"]) == (1, 0)
    assert "imputed_numbers" not in full
    between, within = nested_test(reduced, full), full["tests"]["susceptibility[vaccinated]"]
    assert between["df"] == within["df"] == 1
    assert between["statistic"] == pytest.approx(within["statistic"], abs=1e-3)
    assert reduced["aic"] - full["aic"] == pytest.approx(within["statistic"] - 2, abs=1e-3)
    assert reduced["dic"] - full["dic"] == pytest.approx(within["statistic"] - 2, abs=1.5)


@pytest.mark.parametrize("likelihood", SUMMED)
def test_who_was_infected_is_drawn_in_households_that_lack_a_covariate(tmp_path, likelihood):
    """The chance of infection is the share of the likelihood in which the status is a case."""
    baseline = {"likelihood": likelihood, "susceptibility": ["x"], "missing_status": "impute"}
    baseline |= {"missing_covariates": "impute", "follow_up": {"from": "recruitment"}}
    known = household("b", [0, 2, None], x=[0, 0, 1], recruitment=0)
    models = [
        analysis(
            tmp_path,
            household("a", [0, None, 3], ill=[1, ill, 1], x=[0, None, 0], recruitment=0) + known,
            baseline=baseline,
        ).model()
        for ill in (None, 0)
    ]
    theta = {p.name: p.guess for p in models[0].parameters} | {"rate": 0.5, "susceptibility[x]": 4}
    either, escaped = (log_likelihood_at(model, theta) for model in models)
    drawn = models[0].draw_infections(draws_at(models[0], theta, 10_000), np.random.default_rng(1))
    chance = drawn[:, models[0].data.uncertain].mean()
    assert chance == pytest.approx(-math.expm1(escaped - either), abs=0.02)


def test_hidden_times_and_a_missing_covariate_are_integrated_out_together(tmp_path):
    baseline = {"likelihood": "infections", "incubation": INCUBATION, "susceptibility": ["x"]}
    baseline |= {"missing_covariates": "impute"}

    def likelihood(values):
        rows = household("a", [0, 3, None], x=[0, *values]) + household("b", [0, 4], x=[1, 0])
        rows += household("c", [0, None], x=[0, 1])
        model = analysis(tmp_path, rows, baseline=baseline).model()
        theta = {p.name: p.guess for p in model.parameters} | {"prevalence[x=1]": 0.3}
        theta |= {"rate": 0.4, "community": 0.01, "susceptibility[x]": 4}
        found = model.integrated(draws_at(model, theta, 500), np.random.default_rng(1))
        return math.exp(found.log_likelihoods[:, 0].mean())

    expected = sum(
        0.3 ** sum(values) * 0.7 ** (2 - sum(values)) * likelihood(values)
        for values in itertools.product((0, 1), repeat=2)
    )
    assert likelihood([None, None]) == pytest.approx(expected, rel=0.1)
