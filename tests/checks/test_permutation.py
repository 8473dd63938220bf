"""Shuffles against a list of every allowed arrangement."""

import itertools

import numpy as np
import pytest
from homespread.checks.permutation import permutation_check
from homespread.models.shuffle import shuffle_of, swap_outcomes
from homespread.prepare.analysis_set import NEVER
from oracles.slow_onsets import SlowOnsets
from support.frequencies import assert_frequencies
from support.studies import analysis, draws_at, household

ROWS = [
    *household("a", [0, 1, 3], first_day=1, last_day=[5, 2, 5], fever=[0, 1, 0]),
    *household("b", [2, 7, None, None], first_day=[3, 2, 4, 1], last_day=[7, 7, 5, 7], fever=0),
]
THETA = {
    "rate": 0.5,
    "community": 0.05,
    "weibull_scale": 2.5,
    "weibull_shape": 2,
    "infectivity[fever]": 3,
}


def arrangements(design):
    """The rows under each allowed way to deal out the outcomes, with their symptoms."""
    people = SlowOnsets(ROWS, {}, design).at_risk
    zero = {"a": 0, "b": 2 * (design == "case_ascertained")}
    cases = [person.row for person in people if person.onset is not None]
    for owners in itertools.permutations(people, len(cases)):
        dealt = {id(person.row): {"ill": 0, "onset": None} for person in people}
        for case, owner in zip(cases, owners, strict=True):
            onset = case["onset"] - zero[case["household"]] + zero[owner.row["household"]]
            if onset not in owner.window:
                break
            dealt[id(owner.row)] = {"ill": 1, "onset": onset, "fever": case["fever"]}
        else:
            yield [row | dealt.get(id(row), {}) for row in ROWS]


@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
def test_every_allowed_arrangement_is_as_likely_and_no_other_arises(tmp_path, design):
    data = analysis(tmp_path, ROWS, design=design).data()
    shuffle, rng, seen = shuffle_of(data), np.random.default_rng(1), []
    in_file_order = np.argsort(data.line)
    for _ in range(5000):
        swap_outcomes(shuffle, 30, rng)
        seen.append(tuple(shuffle.onset[in_file_order].tolist()))
    allowed = [
        tuple(row["onset"] if row["ill"] else NEVER for row in rows)
        for rows in arrangements(design)
    ]
    assert len(allowed) == {"case_ascertained": 27, "cohort": 7}[design]
    assert_frequencies(seen, dict.fromkeys(allowed, 1 / len(allowed)))


@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
def test_the_share_of_shuffles_that_fit_as_well(tmp_path, design):
    baseline, trials = {"infectivity": ["fever"]}, 40_000
    model = analysis(tmp_path, ROWS, design=design, symptoms=["fever"], baseline=baseline).model()
    observed, *exact = (
        SlowOnsets(rows, baseline, design).log_likelihood(THETA)
        for rows in [ROWS, *arrangements(design)]
    )
    draws, rng = draws_at(model, THETA, trials), np.random.default_rng(1)
    shuffled = model.shuffled_log_likelihoods(draws, rng)
    assert set(shuffled.round(7)) == set(np.round(exact, 7))
    check = permutation_check(model, draws, rng)
    assert check["trials"] == trials
    assert check["share"] == pytest.approx(np.mean(np.array(exact) >= observed - 1e-9), abs=0.015)
