"""The weak preset keeps a small, short study off the ridge that flat priors run along."""

import math
import random

import pytest
from homespread.inference.results import notices_of
from support.studies import analysis, household

SAMPLING = {"min_ess": 400, "max_r_hat": 1.03}
FLAT = {"priors": {"preset": "flat"}}
LAGS = [3, 4, 4, 5, 5, 6, 6, 7]


def short_study():
    """Forty pairs followed for 7 days, of whom every third falls ill after about 5."""
    rng = random.Random(1)
    onsets = [rng.choice(LAGS) if i % 3 == 0 else None for i in range(40)]
    return [row for i, onset in enumerate(onsets) for row in household(i, [0, onset])]


def test_a_flat_fit_on_the_ridge_names_the_preset_which_cures_it(tmp_path):
    levels = {"priors": {"weak": {"priors": {"preset": "weak"}}}}
    study = analysis(tmp_path, short_study(), baseline=FLAT, sensitivity=levels, sampling=SAMPLING)
    (notice,) = notices_of(study.fit().summary)
    assert notice.name == "short_follow_up"
    assert 'remove "preset: flat"' in notice.cure
    weak = study.fit("priors.weak").summary
    assert weak["notices"] == []
    assert 5 / 1.5 < weak["parameters"]["serial_interval_mean"]["median"] < 5 * 1.5


def test_a_long_interval_in_larger_households_is_warned_of_and_weak_fits_it(tmp_path):
    onsets = [[0, 24 + i % 5, None, 50 + i % 3] if i % 2 else [0, None, None] for i in range(40)]
    rows = [row for i, days in enumerate(onsets) for row in household(i, days, last_day=80)]
    levels = {"priors": {"weak": {"priors": {"preset": "weak"}}}}
    study = analysis(tmp_path, rows, baseline=FLAT, sensitivity=levels, sampling=SAMPLING)
    assert [notice.name for notice in notices_of(study.fit().summary)] == ["late_transmission"]
    mean = study.fit("priors.weak").summary["parameters"]["serial_interval_mean"]
    assert mean["median"] == pytest.approx(25.5, abs=1.5)


def test_a_prior_that_is_given_wins_and_the_rest_follow_the_model_s_scale(tmp_path):
    priors = {"preset": "weak", "weibull_shape": {"form": "uniform", "lower": 0, "upper": 10}}
    levels = {"size": {"frequency": {"size": {"form": "frequency"}}}}
    study = analysis(tmp_path, short_study(), baseline={"priors": priors}, sensitivity=levels).study
    constant, frequency = (variant.settings.priors for variant in study.variants.values())
    assert (constant.weibull_shape.form, constant.weibull_scale.form) == ("uniform", "lognormal")
    assert constant.late_transmission == 1
    assert round(math.exp(frequency.rate.log_mean - constant.rate.log_mean)) == 4
