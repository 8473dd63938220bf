"""Cases by order of infection, against counting them one by one."""

import numpy as np
from homespread.checks.order import OrderOfInfectionCounter
from homespread.models.outbreaks import NOBODY
from support.studies import analysis, draws_at, household, households

SEASON = {"first_day": 5, "last_day": 60}
THETA = {"rate": 0.8, "community": 0.01, "weibull_scale": 9, "weibull_shape": 1.5}


def test_a_case_is_acquired_at_home_from_1_to_14_days_after_another(tmp_path):
    classes = {
        (10, 10): [2, 0],
        (10, 11): [1, 1],
        (10, 24): [1, 1],
        (10, 25): [2, 0],
        (10, 20, 30): [1, 2],
        (2, 8): [0, 1],  # The first fell ill before follow-up, and is not counted.
        (55, 61): [1, 0],  # The second fell ill after it.
    }
    for onsets, expected in classes.items():
        rows = households((1, onsets), (1, [9, None]), **SEASON)
        order = OrderOfInfectionCounter(analysis(tmp_path, rows, design="cohort").model())
        assert (order.observed - [1, 0]).tolist() == expected, onsets


def test_simulated_cases_are_classed_as_observed_ones_are_and_by_their_generation(tmp_path):
    rows = households((2, [2, 8, None]), (2, [20] + [None] * 7), **SEASON)
    model = analysis(tmp_path, rows, design="cohort").model()
    data, order = model.data, OrderOfInfectionCounter(model)
    (outbreaks,) = model.simulate(draws_at(model, THETA, 200), np.random.default_rng(1))
    expected = np.zeros((200, 6), int)
    for replicate, counts in enumerate(expected):
        own = outbreaks.replicate == replicate
        infectors = dict(zip(outbreaks.person[own], outbreaks.infector[own], strict=True))
        onset = outbreaks.analysis_set(data, model.redrawn, replicate).onset
        for case in infectors:
            lags = onset[case] - onset[data.household == data.household[case]]
            counts[int(((lags >= 1) & (lags <= 14)).any())] += 1
            generation, source = 0, infectors[case]
            while source != NOBODY:
                generation, source = generation + 1, infectors.get(source, NOBODY)
            counts[2 + min(generation, 3)] += 1
    assert expected.sum(axis=0).all()
    assert order.count(outbreaks).tolist() == expected.tolist()


def test_the_chi_squared_test_is_of_the_apparent_classes(tmp_path):
    rows = households((3, [10, None]), (1, [10, 12]), **SEASON)
    order = OrderOfInfectionCounter(analysis(tmp_path, rows, design="cohort").model())
    result = order.result(np.array([[2, 2, 4, 0, 0, 0], [2, 6, 1, 7, 0, 0], [2, 4, 1, 2, 3, 0]]))
    assert result["chi_squared"] == (4 - 2) ** 2 / 2 + (1 - 4) ** 2 / 4
    assert result["p"] == 1 / 4
    assert result["generations"]["expected"].tolist() == [2, 3, 1, 0]


def test_there_is_no_test_where_an_onset_is_imputed(tmp_path):
    rows = household("a", [0, 2, None], ill=1)
    order = OrderOfInfectionCounter(
        analysis(tmp_path, rows, baseline={"missing_onset": "impute"}).model()
    )
    assert order.result(np.ones((3, 6), int)).keys() == {"observed", "apparent", "generations"}
