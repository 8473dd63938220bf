"""The diagnostics, against ArviZ's own rank normalisation."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from homespread.inference.diagnostics import diagnose
from homespread.study.schema import Sampling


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
