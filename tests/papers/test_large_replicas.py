"""On replicas many times the size, the estimates agree with the values that were simulated."""

import homespread
import numpy as np
import pandas as pd
import pytest
from support.replicas import (
    CAUCHEMEZ,
    DATA,
    GORDON,
    cauchemez_people,
    enlarged,
    posterior_draws,
    simulated_values,
    study_file,
    with_people,
)

pytestmark = pytest.mark.slow

CHILD, CONSTANT = "susceptibility[child]", {"form": "constant"}
ONE_RATE = {"rate": 0.15, CHILD: 1.96, "coprimary": 0.028}
COPIES = 20
STRETCH = 2.2
"""A 95% interval stretched 2.2 times spans ±4.3 SD. With the sampler's own error, a correct
program leaves one of 13 parameters outside it in under 1 run in 2,000."""


def plausible(draws):
    """The stretched interval. Each end is stretched on the scale on which its tail is short."""
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975])
    return median - STRETCH * (median - lower), median * (upper / median) ** STRETCH


def missed(draws, truth):
    ranges = {name: plausible(draws[name]) for name in truth}
    return {name: ends for name, ends in ranges.items() if not ends[0] < truth[name] < ends[1]}


def assert_recovered(draws, truth, sharp):
    """`sharp` is a ratio that the data must fix well, so that a vague posterior cannot pass."""
    assert missed(draws, {name: truth[name] for name in truth if name in draws.names}) == {}
    assert truth.keys() - set(draws.names) <= {"coprimary"}
    lower, upper = np.quantile(draws[sharp], [0.025, 0.975])
    assert upper / lower < 2


def cauchemez_draws(folder, people, **baseline):
    model = with_people(folder, CAUCHEMEZ, people, **baseline).model()
    assert model.data.counts["households"] == people["household"].nunique()
    return posterior_draws(model)


def test_cauchemez(tmp_path):
    draws = cauchemez_draws(tmp_path, cauchemez_people(COPIES, seed=1))
    assert_recovered(draws, simulated_values(CAUCHEMEZ), CHILD)


def smaller_replica(folder, truth, baseline):
    """Imputing is slow, so it is tried on 2 copies, with few parameters and one high rate."""
    study = with_people(folder, CAUCHEMEZ, pd.DataFrame(), **baseline).study
    return cauchemez_people(2, 1, study, truth)


def test_a_fifth_of_the_onsets_imputed(tmp_path):
    truth = ONE_RATE | {"weibull_shape": 1.69, "weibull_scale": 2.35}
    baseline = {"size": CONSTANT, "susceptibility": ["child"], "community": {"form": "none"}}
    people = smaller_replica(tmp_path, truth, baseline)
    lost = (people["member"] > 0) & (np.random.default_rng(2).random(len(people)) < 0.2)
    people["onset"] = people["onset"].mask(lost)
    draws = cauchemez_draws(tmp_path, people, **baseline, missing_onset="impute")
    assert "coprimary" in draws.names
    assert_recovered(draws, truth, CHILD)


def test_a_fifth_of_the_ages_imputed(tmp_path):
    truth = ONE_RATE | {"susceptibility[older_adult]": 0.5}
    interval = {"form": "fixed", "probabilities": [0.2, 0.4, 0.3, 0.1]}
    baseline = {"size": CONSTANT, "serial_interval": interval, "community": {"form": "none"}}
    people = smaller_replica(tmp_path, truth, baseline)
    ages = people["age"][people["member"] > 0]
    truth["prevalence[child=true,older_adult=false]"] = (ages <= 18).mean()
    truth["prevalence[child=false,older_adult=true]"] = (ages >= 51).mean()
    people["age"] = people["age"].mask(np.random.default_rng(3).random(len(people)) < 0.2)
    baseline |= {"missing_covariates": "impute", "include": "true"}
    assert_recovered(cauchemez_draws(tmp_path, people, **baseline), truth, CHILD)


def recruited(copies, seed):
    """Gordon's households, simulated from the index case's onset, less those turned away."""
    dates = ["onset", "recruitment", "last_day"]
    people = enlarged(pd.read_csv(DATA / GORDON / "people.csv", parse_dates=dates), copies)
    outcomes = homespread.simulate(
        study_file(GORDON), simulated_values(GORDON), "conditioning.ignored", data=people, seed=seed
    )
    people = people.assign(infected=outcomes["case"] * 1, onset=outcomes["onset"])
    early = (people["member"] > 0) & (people["onset"] <= people["recruitment"])
    assert early.any()
    return people[~early.groupby(people["household"]).transform("any")]


@pytest.fixture(scope="module")
def gordon(tmp_path_factory):
    """The draws with and without the conditioning on recruitment, from the same households."""
    study = with_people(tmp_path_factory.mktemp("gordon"), GORDON, recruited(COPIES, seed=1))
    return [posterior_draws(study.model(name)) for name in ("baseline", "conditioning.ignored")]


def test_gordon_conditional_on_recruitment(gordon):
    assert_recovered(gordon[0], simulated_values(GORDON), "susceptibility[child_a]")


def test_ignoring_recruitment_lengthens_the_serial_interval_and_lowers_the_rate(gordon):
    """The days before recruitment look free of cases. The first two biases are 5 to 7 SD."""
    conditional, ignored = gordon
    assert np.quantile(ignored["serial_interval_mean"], 0.025) > 3.1
    assert np.quantile(ignored["weibull_shape"], 0.025) > simulated_values(GORDON)["weibull_shape"]
    assert np.median(ignored["rate"]) < 0.9 * np.median(conditional["rate"])
