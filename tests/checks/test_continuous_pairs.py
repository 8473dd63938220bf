"""The continuous-time generator, against the integrals of its competing risks."""

import math

import numpy as np
from homespread.checks.continuous_pairs import simulate_pairs
from homespread.prepare.analysis_set import NEVER
from homespread.study.experiments import ContinuousPairs
from scipy import integrate
from support.frequencies import assert_frequencies

PAIRS = ContinuousPairs(
    households=50_000, days=30, community_days=20, community=0.02, rate=0.2, recovery=0.1
)


def second_cases():
    """The chances that a household has a second case from at home, and from the community."""
    h, b, gamma, end = PAIRS.community, PAIRS.rate / 2, PAIRS.recovery, PAIRS.community_days

    def first(t):
        return 2 * h * math.exp(-2 * h * t)

    def at_home(lag, t):
        return first(t) * b * math.exp(-(b + gamma) * lag - h * min(lag, end - t))

    def outside(lag, t):
        escaped = 1 + b / (b + gamma) * math.expm1(-(b + gamma) * lag)
        return first(t) * h * math.exp(-h * lag) * escaped

    return (
        integrate.dblquad(at_home, 0, end, 0, lambda t: PAIRS.days - t, epsabs=1e-6)[0],
        integrate.dblquad(outside, 0, end, 0, lambda t: end - t)[0],
    )


def test_each_course_of_a_household_arises_as_often_as_it_should():
    data, realised = simulate_pairs(PAIRS, np.random.default_rng(1))
    none, one, two = np.bincount((data.onset != NEVER).reshape(-1, 2).sum(axis=1))
    at_home, exposed = realised["secondary_attack_rate"]
    assert exposed == one + two
    assert realised["community_attack_rate"] == (one + 2 * two - at_home, 100_000)

    chances = [math.exp(-2 * PAIRS.community * PAIRS.community_days), *second_cases()]
    courses = np.repeat(range(4), [none, at_home, two - at_home, one])
    assert_frequencies(courses.tolist(), dict(enumerate([*chances, 1 - sum(chances)])))


def test_onsets_are_whole_days_within_follow_up():
    first, second = simulate_pairs(PAIRS, np.random.default_rng(1))[0].onset.reshape(-1, 2).T
    assert set(first) == {*range(1, 21), NEVER}
    assert set(second) == {*range(1, 31), NEVER}
    assert (first <= second).all()
