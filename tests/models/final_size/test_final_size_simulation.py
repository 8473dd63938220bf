"""The final-size simulator and the likelihood must describe the same model."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from homespread.models.likelihood import build_model
from homespread.prepare.analysis_set import NEVER
from oracles.slow_final_size import outcome
from support.frequencies import assert_frequencies
from support.studies import analysis, draws_at, log_likelihood_at

THETA = {
    "rate": 0.4,
    "secondary_rate": 0.9,
    "size_exponent": 0.7,
    "community": 0.15,
    "susceptibility[child]": 1.8,
    "infectivity[child]": 0.4,
}


@pytest.mark.parametrize("period", ["fixed", "exponential"])
@pytest.mark.parametrize(
    ("index", "settings"),
    [
        (0, {"community": {"form": "constant", "susceptibility": True}}),
        (1, {"secondary": "separate", "size": {"form": "power_a"}}),
        (2, {"secondary": "none"}),
        (2, {"community": {"form": "none"}, "size": {"form": "frequency"}}),
    ],
    ids=["cohort", "separate", "none", "closed"],
)
def test_outcomes_arise_as_often_as_the_likelihood_says(tmp_path, period, index, settings):
    rows = outcome("a", [1, 1, 0, 0], index, child=[0, 1] * 3)
    baseline = settings | {"likelihood": "final_size", "infectious_period": period}
    baseline |= {"susceptibility": ["child"], "infectivity": ["child"]}
    design = "case_ascertained" if index else "cohort"
    model = analysis(tmp_path, rows, design=design, baseline=baseline).model()
    data, chances = model.data, {}
    for ill in itertools.product([False, True], repeat=4):
        onset = data.onset.copy()
        onset[data.at_risk] = np.where(ill, 0, NEVER)
        other = build_model(replace(data, onset=onset), model.settings)
        chances[ill] = math.exp(log_likelihood_at(other, THETA))
    assert sum(chances.values()) == pytest.approx(1, abs=1e-12)

    (outbreaks,) = model.simulate(draws_at(model, THETA, 40_000), np.random.default_rng(1))
    simulated = np.zeros((outbreaks.count, len(data.onset)), bool)
    simulated[outbreaks.replicate, outbreaks.person] = True
    assert_frequencies(map(tuple, simulated[:, data.at_risk].tolist()), chances)
