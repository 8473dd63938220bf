"""What must hold of every form, those that are added later included."""

from functools import partial

import numpy as np
import pytest
from homespread.study.forms.catalogue import INFECTIOUS_PERIODS, SERIAL_INTERVALS
from homespread.study.forms.serial_interval import SerialIntervalForm
from homespread.study.settings import Settings
from scipy import stats
from support.studies import analysis, households

ROWS = households((5, [0, 2, None]), (3, [0, 3, 4]), (5, [0, None]))


def model_with(folder, name):
    keys = {"probabilities": [0.1, 0.4, 0.3, 0.2]}
    interval = {"form": name} | {k: v for k, v in keys.items() if k in SERIAL_INTERVALS[name].keys}
    model = analysis(folder, ROWS, baseline={"serial_interval": interval}).model()
    return model, np.array([[parameter.guess for parameter in model.parameters]])


@pytest.mark.parametrize("name", SERIAL_INTERVALS)
def test_a_serial_interval_s_moments_are_those_of_its_own_tail(tmp_path, name):
    model, theta = model_with(tmp_path, name)
    lags = np.arange(1, 100_000)
    (mass,) = -np.diff(model.interval.tail(theta, 0, lags))
    mean = np.average(lags[:-1], weights=mass)
    sd = np.sqrt(np.average((lags[:-1] - mean) ** 2, weights=mass))
    assert (mass >= 0).all()
    assert np.ravel(model.interval.mean_and_sd(theta, 0)) == pytest.approx([mean, sd], rel=1e-4)


@pytest.mark.parametrize(("scale", "shape"), [(2.5, 2.6), (20, 1.2), (8, 0.6), (2, 0.3)])
def test_the_moments_that_a_new_form_inherits_match_the_weibull_s_exact_ones(
    tmp_path, scale, shape
):
    model, theta = model_with(tmp_path, "weibull")
    interval, own = model.interval, np.array([[scale, shape]])
    theta[:, interval.positions] = own
    tail = partial(interval.tail, theta, 0)
    inherited = SerialIntervalForm.mean_and_sd(interval.form, interval.settings, own, 0, tail)
    assert np.ravel(inherited) == pytest.approx(np.ravel(interval.mean_and_sd(theta, 0)), rel=1e-3)


def test_the_stored_settings_name_the_preset_and_the_rules_for_missing_values():
    stored = Settings().model_dump()
    assert stored["priors"]["preset"] == "weak"
    assert {stored[f"missing_{key}"] for key in ("status", "onset", "covariates")} == {"impute"}


@pytest.mark.parametrize("shape", [1e-3, 0.3, 1, 4.6, 80, 3e4, 2e6])
@pytest.mark.parametrize("mean", [0.01, 3, 40])
def test_the_gamma_and_lognormal_tails_are_those_of_scipy(tmp_path, shape, mean):
    lags = np.arange(1, 300)
    for name, scale, law in (
        ("gamma", mean / shape, stats.gamma(shape, scale=mean / shape)),
        ("lognormal", mean, stats.lognorm(1 / shape, scale=mean)),
    ):
        model, theta = model_with(tmp_path, name)
        theta[:, model.interval.positions] = scale, shape
        (found,) = model.interval.tail(theta, 0, lags)
        assert found == pytest.approx(
            law.sf(lags - 1), rel=1e-8, abs=1e-8 if shape > 1e6 else 1e-200
        )


@pytest.mark.parametrize("dispersion", [0.1, 1, 30])
def test_the_share_of_the_most_infectious_fifth_is_that_of_a_large_sample(dispersion):
    lengths = np.sort(np.random.default_rng(1).gamma(dispersion, size=500_000))
    found = INFECTIOUS_PERIODS["gamma"].derived({"dispersion": np.array([dispersion])})
    assert found["top_fifth_share"] == pytest.approx(
        lengths[400_000:].sum() / lengths.sum(), abs=0.003
    )
