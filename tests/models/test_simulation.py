"""The simulator and the likelihood must describe the same model."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from homespread.models.likelihood import build_model
from homespread.models.outbreaks import NOBODY
from homespread.prepare.analysis_set import NEVER
from oracles.slow_onsets import SlowOnsets
from support.frequencies import assert_frequencies
from support.studies import analysis, draws_at, household, households, log_likelihood_at

REPLICATES = 60_000
THETA = {
    "rate": 0.9,
    "size_exponent": 0.7,
    "community": 0.08,
    "growth": 0.3,
    "recovery": 0.6,
    "weibull_scale": 1.8,
    "weibull_shape": 1.5,
    "susceptibility[child]": 1.8,
    "susceptibility[dosed]": 0.4,
    "infectivity[child]": 2.2,
    "infectivity[dosed]": 0.3,
    "infectivity[fever]": 4.0,
    "coprimary": 0.15,
}
NEXT_DAY = {
    "community": {"form": "none"},
    "serial_interval": {"form": "fixed", "probabilities": [1]},
}


def simulate(model, theta=THETA, count=REPLICATES):
    (outbreaks,) = model.simulate(draws_at(model, theta, count), np.random.default_rng(1))
    return outbreaks


def onsets_of(model, outbreaks, people):
    onsets = np.full((outbreaks.count, len(model.data.onset)), NEVER)
    onsets[outbreaks.replicate, outbreaks.person] = outbreaks.onset
    return list(map(tuple, onsets[:, people].tolist()))


@pytest.mark.parametrize(
    ("design", "baseline"),
    [
        ("case_ascertained", {"size": {"form": "power_a"}, "community": {"form": "exponential"}}),
        (
            "case_ascertained",
            {
                "follow_up": {"from": "recruitment"},
                "serial_interval": {"form": "weibull", "origin": 0, "lags": [1, 2]},
            },
        ),
        (
            "cohort",
            {
                "size": {"form": "frequency"},
                "community": {"form": "constant", "susceptibility": True},
                "serial_interval": {"form": "exponential"},
            },
        ),
    ],
    ids=["index_onset", "recruitment", "cohort"],
)
def test_outcomes_arise_as_often_as_the_likelihood_says(tmp_path, design, baseline):
    rows = household(
        "a",
        [0, 2, 3, None],
        recruitment=1,
        first_day=[1, 1, 2, 1],
        last_day=[4, 3, 4, 4],
        child=[0, 1, 0, 1],
        dose_day=[2, None, 3, 3],
    )
    covariates = {"susceptibility": ["child", "dosed"], "infectivity": ["child", "dosed"]}
    columns = {"dosed": "since(dose_day)"}
    model = analysis(
        tmp_path, rows, design=design, columns=columns, baseline=baseline | covariates
    ).model()
    data, people = model.data, np.flatnonzero(model.data.at_risk)
    windows = [[*range(data.first[p], data.last[p] + 1), NEVER] for p in people]
    chances = {}
    for outcome in itertools.product(*windows):
        onset = data.onset.copy()
        onset[people] = outcome
        other = build_model(replace(data, onset=onset), model.settings)
        chances[outcome] = math.exp(log_likelihood_at(other, THETA))

    assert len(people) == 3
    assert sum(chances.values()) == pytest.approx(1, abs=1e-12)
    assert_frequencies(onsets_of(model, simulate(model), people), chances)


def test_co_primary_cases_are_simulated_where_their_chance_is_modelled(tmp_path):
    model = analysis(tmp_path, household("a", [0, 0, None], ill=1, last_day=2)).model()
    chances = {}
    for outcome in itertools.product([0, 1, 2, NEVER], repeat=2):
        rows = household("a", [0, *(None if d == NEVER else d for d in outcome)], last_day=2)
        chance = math.prod(0.15 if day == 0 else 0.85 for day in outcome)
        chances[outcome] = chance * math.exp(SlowOnsets(rows, {}).log_likelihood(THETA))
    assert_frequencies(onsets_of(model, simulate(model), [1, 2]), chances)


def test_symptoms_come_from_observed_cases_who_were_at_risk(tmp_path):
    """A third of those cases have a fever. Every index case, and the co-primary case, has one."""
    rows = household("a", [0, 1, 2, 3], fever=[1, 1, 0, 0]) + household("b", [0, 0], fever=1)
    rows += household("c", [0, None, None], fever=[1, 0, 0], last_day=2)
    baseline = NEXT_DAY | {"infectivity": ["fever"]}
    model = analysis(tmp_path, rows, symptoms=["fever"], baseline=baseline).model()
    data, outbreaks = model.data, simulate(model, THETA | {"rate": 0.2})
    donors = np.flatnonzero(data.at_risk & data.case).tolist()
    assert_frequencies(outbreaks.donor.tolist(), dict.fromkeys(donors, 1 / 3))

    febrile, afebrile = 1 - math.exp(-0.2 * 4), 1 - math.exp(-0.2)
    one, onward = febrile * (1 - febrile), febrile / 3 + 2 * afebrile / 3
    chances = {(1, 1): febrile**2, (NEVER, NEVER): (1 - febrile) ** 2}
    chances |= dict.fromkeys([(1, 2), (2, 1)], one * onward)
    chances |= dict.fromkeys([(1, NEVER), (NEVER, 1)], one * (1 - onward))
    assert_frequencies(onsets_of(model, outbreaks, [7, 8]), chances)


def test_infectors_are_chosen_in_proportion_to_their_hazards(tmp_path):
    rows = household("a", [0, 0, 1], child=[0, 1, 0], last_day=1)
    baseline = NEXT_DAY | {"community": {"form": "constant"}, "infectivity": ["child"]}
    outbreaks = simulate(analysis(tmp_path, rows, baseline=baseline).model())
    hazards = {NOBODY: 0.08, 0: 0.9, 1: 0.9 * 2.2}
    shares = {source: hazard / sum(hazards.values()) for source, hazard in hazards.items()}
    assert_frequencies(outbreaks.infector.tolist(), shares)


def test_generations_have_no_cap(tmp_path):
    rows = households((1, [0, 1] + [None] * 10), last_day=12)
    outbreaks = simulate(analysis(tmp_path, rows, baseline=NEXT_DAY).model(), {"rate": 0.15}, 5000)
    assert (outbreaks.generation == outbreaks.onset).all()  # Each generation takes one day.
    assert outbreaks.generation.max() >= 7
