"""Who was infected, given imperfect tests, and the second peak that their likelihood can have."""

import itertools
import math
import random

import numpy as np
import pytest
from homespread.exhibits.missed_infections import missed_infections
from oracles.slow_final_size import outcome, slow_log_likelihood
from support.frequencies import assert_frequencies
from support.studies import analysis, draws_at

CLOSED = {"likelihood": "final_size", "community": {"form": "none"}}
FLAT = {"form": "beta", "a": 1, "b": 1}


def with_test(**accuracy):
    return CLOSED | {"tests": {"pcr": {"result": "pcr", **accuracy}}}


def test_statuses_are_drawn_by_bayes_rule(tmp_path):
    results, child = [1, 1, 0, None, 0], [0, 1, 1, 1, 0]
    rows = outcome("a", [1, 0, 0, 0], pcr=results, child=child)
    twin = [row | {"household": "b", "pcr": 1} for row in rows]  # It shares the recursion.
    plain = CLOSED | {"susceptibility": ["child"], "infectious_period": "gamma"}
    theta = {"rate": 0.3, "susceptibility[child]": 2, "dispersion": 0.5}
    baseline = with_test(sensitivity=0.7, specificity=0.9) | plain
    model = analysis(tmp_path, rows + twin, baseline=baseline).model()
    chances = {}
    for ill in itertools.product([False, True], repeat=4):
        positive = [0.7 if case else 0.1 for case in ill]
        seen = math.prod(
            {1: p, 0: 1 - p, None: 1}[r] for p, r in zip(positive, results[1:], strict=True)
        )
        chances[ill] = seen * math.exp(
            slow_log_likelihood(outcome("a", ill, child=child), plain, theta)
        )

    drawn = model.draw_infections(draws_at(model, theta, 30_000), np.random.default_rng(1))

    by_line = np.argsort(model.data.line)[1:5]
    total = sum(chances.values())
    assert_frequencies(
        map(tuple, drawn[:, by_line].tolist()), {k: p / total for k, p in chances.items()}
    )


def test_the_missed_infections_of_households_of_two_by_hand(tmp_path):
    results = [1] * 300 + [0] * 600 + [None] * 100
    rows = [row for i, r in enumerate(results) for row in outcome(i, [r or 0], pcr=[1, r])]
    model = analysis(tmp_path, rows, baseline=with_test(sensitivity=0.6, specificity=0.95)).model()

    found = missed_infections(
        model, draws_at(model, {"rate": math.log(2)}, 2000), np.random.default_rng(1)
    )

    assert found["people"] == {"positive": 300, "negative": 600, "unassessed": 100}
    expected = {
        "false_negatives": 600 * 0.4 / 1.35,
        "unassessed": 50,
        "false_positives": 300 * 0.05 / 0.65,
    }
    expected["missed"] = expected["false_negatives"] + 50
    expected["infected"] = 300 - expected["false_positives"] + expected["missed"]
    assert {key: found[key]["median"] for key in expected} == pytest.approx(expected, abs=1.5)


def clustered_results():
    """Half the households of four have all three contacts infected, and the rest have none."""
    rng, rows = random.Random(1), []
    for name in range(200):
        results = [int(rng.random() < (0.9 if name % 2 else 0.05)) for _ in range(3)]
        rows += outcome(name, results, pcr=[1, *results])
    return rows


def test_where_the_tests_could_be_read_backwards_the_second_peak_is_found(tmp_path):
    baseline = with_test(sensitivity=FLAT, specificity=FLAT) | {"infectious_period": "exponential"}
    summary = (
        analysis(tmp_path, clustered_results(), baseline=baseline, sampling={"min_ess": 400})
        .fit()
        .summary
    )

    peak = summary["second_peak"]
    assert sorted([peak["false_share"] > 0.5, peak["false_share_at_maximum"] > 0.5]) == [
        False,
        True,
    ]
    at_the_peak = slow_log_likelihood(clustered_results(), baseline, peak["parameters"], digits=30)
    assert at_the_peak == pytest.approx(
        summary["max_log_likelihood"] - peak["below_maximum"], abs=0.01
    )
    assert "second_peak" in [notice["concern"] for notice in summary["notices"]]


def test_where_nobody_need_be_infected_the_maximum_is_that_of_false_positives(tmp_path):
    """One contact in ten is positive, and never two in one household."""
    results = [[1, 0, 0]] * 60 + [[0, 0, 0]] * 140
    rows = [row for i, own in enumerate(results) for row in outcome(i, own, pcr=[1, *own])]
    baseline = with_test(sensitivity=0.9, specificity=FLAT)
    summary = analysis(tmp_path, rows, baseline=baseline, sampling={"min_ess": 400}).fit().summary
    assert summary["max_log_likelihood"] == pytest.approx(
        60 * math.log(0.1) + 540 * math.log(0.9), abs=1e-3
    )
    assert summary["parameters"]["specificity[pcr]"]["mle"] == pytest.approx(0.9, abs=1e-3)


def test_a_test_with_no_false_positives_has_no_second_peak(tmp_path):
    study = analysis(
        tmp_path,
        clustered_results(),
        baseline=with_test(sensitivity=FLAT),
        sampling={"min_ess": 400},
    )
    assert study.fit().summary["second_peak"] is None
