"""The reported mean and SD of the serial interval against direct sums."""

import numpy as np
import pytest
from support.studies import analysis, draws_at, household


def reported(folder, interval, **theta):
    rows = household("a", [0, 2, None])
    model = analysis(folder, rows, baseline={"serial_interval": interval}).model()
    derived = model.derived_parameters(draws_at(model, {"rate": 1, "community": 1} | theta))
    return derived["serial_interval_mean"][0], derived["serial_interval_sd"][0]


def moments(lags, mass):
    mean = np.average(lags, weights=mass)
    return mean, np.sqrt(np.average((lags - mean) ** 2, weights=mass))


@pytest.mark.parametrize(
    "options", [{}, {"origin": 0}, {"lags": [2, 9]}, {"origin": 0, "lags": [0, 14]}], ids=str
)
@pytest.mark.parametrize(
    ("scale", "shape"), [(2.5, 2.6), (0.8, 1), (19, 9), (20, 1.2), (8, 0.6), (2, 0.3)]
)
def test_weibull(tmp_path, options, scale, shape):
    """The far tail is integrated, not summed, which must leave five digits right."""
    first, last = options.get("lags", (1, 1_000_000 if shape < 0.5 else 10_000))
    lags = np.arange(first, last + 2)
    mass = -np.diff(np.exp(-(((lags - options.get("origin", 1)) / scale) ** shape)))
    interval = {"form": "weibull"} | options
    found = reported(tmp_path, interval, weibull_scale=scale, weibull_shape=shape)
    assert found == pytest.approx(moments(lags[:-1], mass), rel=1e-5)


@pytest.mark.parametrize("recovery", [0.01, 0.3, 8])
def test_exponential(tmp_path, recovery):
    lags = np.arange(1, 10_000)
    mass = (np.exp(-recovery * (lags - 1)) - np.exp(-recovery * lags)) / recovery
    found = reported(tmp_path, {"form": "exponential"}, recovery=recovery)
    assert found == pytest.approx(moments(lags, mass), rel=1e-9)


def test_fixed_probabilities_are_normalised(tmp_path):
    found = reported(tmp_path, {"form": "fixed", "probabilities": [0.25, 0, 0.25]})
    assert found == pytest.approx((2, 1))


def test_each_level_has_its_own_mean(tmp_path):
    rows = household("a", [0, 2, None], group=["old", "young", "young"])
    baseline = {"serial_interval": {"form": "weibull", "by": "group"}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    theta = {"weibull_scale[group=old]": 2, "weibull_scale[group=young]": 5, "weibull_shape": 1}
    derived = model.derived_parameters(draws_at(model, theta | {"rate": 1, "community": 1}))
    for level, scale in (("old", 2), ("young", 5)):  # With shape 1, f is geometric.
        mean = derived[f"serial_interval_mean[group={level}]"]
        assert mean == pytest.approx(1 / (1 - np.exp(-1 / scale)))
