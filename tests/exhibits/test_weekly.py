"""Weekly counts, in a cohort of people who live alone, so that each week's risk is known."""

import numpy as np
import pytest
from homespread.errors import InputError
from homespread.exhibits.weekly import weekly_counts
from support.studies import analysis, draws_at, household

REPLICATES = 4000
THETA = {"rate": 1, "community": 0.02, "susceptibility[dosed]": 0.5}


@pytest.fixture
def model(tmp_path):
    onsets = ["2010-12-25", "2011-01-02", "2011-01-08", "2011-01-09", "2011-01-18"] + [None] * 16
    season = {"first_day": "2011-01-02", "last_day": "2011-01-18"}
    rows = [
        row
        for i, onset in enumerate(onsets)
        for row in household(i, [onset], dosed=i % 2, **season)
    ]
    baseline = {
        "susceptibility": ["dosed"],
        "community": {"form": "constant", "susceptibility": True},
        "serial_interval": {"form": "fixed", "probabilities": [1]},
    }
    return analysis(tmp_path, rows, design="cohort", baseline=baseline).model()


def weekly(model, scenarios):
    draws = draws_at(model, THETA, REPLICATES)
    draws[1::2, model.names.index("community")] = 0.06
    return weekly_counts(model, draws, scenarios, np.random.default_rng(1))


def test_weeks_start_on_the_first_day_at_risk_and_the_last_may_be_short(model):
    counts = weekly(model, {})
    assert counts["start"] == "2011-01-02"
    assert counts["observed"].tolist() == [2, 1, 1]


def test_a_scenario_fixes_its_parameters_and_leaves_the_others_at_their_draws(model):
    counts = weekly(model, {"better": {"susceptibility[dosed]": 0.1}})
    for found, ratio in ((counts["fitted"], 0.5), (counts["scenarios"]["better"], 0.1)):
        hazards = np.outer([0.02, 0.06], [1, ratio]).ravel()
        expected = -5 * np.diff(np.exp(-np.outer(hazards, [0, 7, 14, 17]))).sum(axis=0)
        # Given the draw, a count's variance is below its mean.
        assert (abs(found["expected"] - expected) < 4 * np.sqrt(expected / REPLICATES)).all()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"susceptibility[dose]": 1}, r'Did you mean "susceptibility\[dosed\]"'),
        ({"community": -1}, '"community" cannot be -1'),
    ],
)
def test_a_scenario_that_cannot_be(model, values, message):
    with pytest.raises(InputError, match=message):
        weekly(model, {"wrong": values})
