"""Profile intervals and information criteria, in studies simple enough to work by hand."""

import math

import numpy as np
import pytest
from homespread.inference.profile import maximum_from, profile_intervals
from oracles.slow_final_size import outcome
from scipy import optimize, stats
from support.studies import analysis, household, households

DROP = stats.chi2.ppf(0.95, 1) / 2
CLOSED = {"community": {"form": "none"}}
FINAL_SIZE = CLOSED | {"likelihood": "final_size"}
NEXT_DAY = CLOSED | {"serial_interval": {"form": "fixed", "probabilities": [1]}}
BOTH = pytest.mark.parametrize("baseline", [FINAL_SIZE, NEXT_DAY], ids=["final_size", "onsets"])
"""In households of two, either gives each contact the risk 1 − exp(−rate)."""


def binomial(rate, cases, escapes):
    return cases * math.log(-math.expm1(-rate)) - escapes * rate


def pairs(child, cases, escapes):
    onsets = [1] * cases + [None] * escapes
    return [
        row
        for i, day in enumerate(onsets)
        for row in household(f"{child}-{i}", [0, day], child=child)
    ]


def fitted(folder, rows, baseline):
    study = analysis(folder, rows, baseline=baseline, sampling={"min_ess": 100})
    summary, model = study.fit().summary, study.model()
    stored = np.array([summary["parameters"][name]["mle"] for name in model.names])
    intervals = profile_intervals(model, maximum_from(model, stored))
    return summary, {name: list(ends.values()) for name, ends in intervals.items()}


def by_hand(profile, best):
    """The estimate, and the points on either side at which the profile has fallen by 1.92."""
    floor = profile(best) - DROP
    ends = (optimize.brentq(lambda x: profile(x) - floor, best, best * far) for far in (0.01, 100))
    return [best, *ends]


@BOTH
def test_one_rate_with_its_aic_and_aicc(tmp_path, baseline):
    summary, intervals = fitted(tmp_path, pairs(0, 6, 14), baseline)
    expected = by_hand(lambda rate: binomial(rate, 6, 14), -math.log(0.7))
    assert intervals == {"rate": pytest.approx(expected, rel=1e-4)}
    aic = 2 - 2 * (6 * math.log(0.3) + 14 * math.log(0.7))
    assert [summary["aic"], summary["aicc"]] == pytest.approx([aic, aic + 4 / 18], abs=1e-4)


@BOTH
def test_the_other_parameter_is_maximised_at_each_value(tmp_path, baseline):
    def both(rate, ratio):
        return binomial(rate, 5, 25) + binomial(rate * ratio, 9, 11)

    def highest(function):
        return -optimize.minimize_scalar(lambda z: -function(math.exp(z)), (-1, 0)).fun

    rows = pairs(0, 5, 25) + pairs(1, 9, 11)
    summary, intervals = fitted(tmp_path, rows, baseline | {"susceptibility": ["child"]})
    adult, child = -math.log(25 / 30), -math.log(11 / 20)
    rate = by_hand(lambda rate: highest(lambda ratio: both(rate, ratio)), adult)
    ratio = by_hand(lambda ratio: highest(lambda rate: both(rate, ratio)), child / adult)
    assert intervals["rate"] == pytest.approx(rate, rel=1e-4)
    assert intervals["susceptibility[child]"] == pytest.approx(ratio, rel=1e-4)
    aic = 4 - 2 * both(adult, child / adult)
    assert [summary["aic"], summary["aicc"]] == pytest.approx([aic, aic + 12 / 47], abs=1e-4)


def test_with_no_case_the_interval_starts_at_0(tmp_path):
    intervals = fitted(tmp_path, pairs(0, 0, 20), FINAL_SIZE)[1]
    assert intervals["rate"] == pytest.approx([0, 0, DROP / 20], rel=1e-4, abs=0)


def test_with_no_escape_the_interval_stops_at_the_bound_of_the_prior(tmp_path):
    intervals = fitted(tmp_path, pairs(0, 20, 0), FINAL_SIZE | {"priors": {"preset": "flat"}})[1]
    lower = optimize.brentq(lambda rate: binomial(rate, 20, 0) - binomial(10, 20, 0) + DROP, 1, 10)
    assert intervals["rate"] == pytest.approx([10, lower, 10], rel=1e-4)


def test_with_no_case_in_the_reference_group_a_ratio_has_no_upper_end(tmp_path):
    rows = pairs(0, 0, 20) + pairs(1, 8, 8)
    intervals = fitted(tmp_path, rows, FINAL_SIZE | {"susceptibility": ["child"]})[1]
    assert intervals["rate"] == pytest.approx([0, 0, DROP / 20], rel=1e-4, abs=0)
    estimate, lower, upper = intervals["susceptibility[child]"]
    assert 1 < lower < estimate == upper == math.inf


def test_an_exponent_that_may_be_negative(tmp_path):
    """With no secondary transmission, each size gives a binomial."""

    def profile(delta):
        def loss(z):
            return -binomial(math.exp(z + delta), 4, 16) - binomial(math.exp(z), 12, 18)

        return -optimize.minimize_scalar(loss, (-1, 0)).fun

    rows = households((4, [0, 1]), (16, [0, None]), (12, [0, 1, None]), (3, [0, None, None]))
    prior = {"size_exponent": {"form": "uniform", "lower": -5, "upper": 5}}
    baseline = FINAL_SIZE | {"secondary": "none", "size": {"form": "exponential"}, "priors": prior}
    best = math.log(math.log(16 / 20) / math.log(18 / 30))
    ends = [optimize.brentq(lambda d: profile(d) - profile(best) + DROP, best, e) for e in (-5, 5)]
    intervals = fitted(tmp_path, rows, baseline)[1]
    assert intervals["size_exponent"] == pytest.approx([best, *ends], abs=1e-4)


def test_the_sparing_search_of_a_costly_likelihood_gives_the_hand_calculated_interval(tmp_path):
    """With one contact in each household, each arm has a binomial likelihood."""
    contacts = [(1, "a")] * 12 + [(0, "a")] * 28 + [(1, "b")] * 15 + [(0, "b")] * 15
    rows = [r for i, (ill, arm) in enumerate(contacts) for r in outcome(i, [ill], arm=["a", arm])]
    baseline = FINAL_SIZE | {"pairs": {"b": 'contact(arm == "b")'}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    assert model.is_costly

    found = profile_intervals(model, maximum_from(model, np.array([0.3, 2.0])))["rate"]

    # The ratio is free to fit arm b, so the rate's profile is the binomial likelihood of arm a.
    def height(rate):
        return stats.binom.logpmf(12, 40, -np.expm1(-rate))

    for end in ("lower", "upper"):
        assert height(-np.log(0.7)) - height(found[end]) == pytest.approx(DROP, abs=1e-3)
    assert found["lower"] < -np.log(0.7) < found["upper"]
