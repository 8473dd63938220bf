"""The diagnostics, against ArviZ's own rank normalisation."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from homespread.inference.diagnostics import diagnose
from homespread.study.schema import Sampling
from scipy.signal import lfilter
from scipy.stats import norm, rankdata


def test_ess_and_r_hat_are_those_of_arviz_with_ties_and_unlike_chains():
    draws = np.repeat(np.random.default_rng(1).standard_cauchy((4, 250, 3)), 2, axis=1)
    draws[0, :, 1] += 2
    draws[0, :, 2] *= 5
    found, columns = (
        diagnose(draws, np.ones(3, bool), Sampling(min_ess=100)),
        draws.transpose(2, 0, 1),
    )
    assert found.ess == pytest.approx(array_stats.ess(columns, method="bulk"))
    assert found.r_hat == pytest.approx(array_stats.rhat(columns, method="rank"))
    assert not found.converged


def test_a_parameter_that_never_moved_has_not_converged_but_a_derived_constant_has():
    draws = np.random.default_rng(1).standard_normal((4, 1000, 2))
    draws[:, :, 1] = 3
    assert diagnose(draws, np.array([True, False]), Sampling(min_ess=100)).converged
    assert not diagnose(draws, np.array([True, True]), Sampling(min_ess=100)).converged


@pytest.mark.parametrize("length", [4, 5, 6, 7, 9, 50, 333])
@pytest.mark.parametrize("memory", [-0.9, 0, 0.5, 0.99])
def test_they_are_those_of_arviz_for_chains_of_any_length_and_memory(length, memory):
    noise = np.random.default_rng(length).standard_normal((3, length, 20))
    draws = lfilter([1], [1, -memory], noise, axis=1)
    found, columns = diagnose(draws, np.ones(20, bool), Sampling()), draws.transpose(2, 0, 1)
    if length % 2:  # ArviZ ranks an odd chain without its middle draw, so it gets our scores.
        scores = norm.ppf((rankdata(columns.reshape(20, -1), axis=1) - 3 / 8) / (3 * length + 0.25))
        assert found.ess == pytest.approx(
            array_stats.ess(scores.reshape(columns.shape), method="mean")
        )
    else:
        assert found.ess == pytest.approx(array_stats.ess(columns, method="bulk"))
        assert found.r_hat == pytest.approx(array_stats.rhat(columns, method="rank"))
