"""The table of households by size and cases, and its χ² test."""

from collections import Counter

import numpy as np
import pytest
from homespread.checks.simulation import CasesBySizeCounter, chi_squared_test, some_draws
from support.studies import analysis, draws_at, households


@pytest.mark.parametrize(
    ("observed", "statistic", "p"),
    [([7, 1], 4 / 5 + 4 / 3, 3 / 5), ([8, 0], 9 / 5 + 9 / 3, 1 / 5), ([5, 3], 0, 1)],
)
def test_chi_squared_by_hand(observed, statistic, p):
    simulated = np.array([[7, 1], [3, 5], [5, 3], [5, 3]])  # E is 5 and 3.
    found = chi_squared_test(np.array(observed), simulated)
    assert found == pytest.approx({"chi_squared": statistic, "p": p}, rel=1e-5)


def test_a_cell_that_is_always_empty_adds_nothing():
    simulated = np.array([[7, 1, 0], [3, 5, 0]])
    found = chi_squared_test(np.array([6, 2, 0]), simulated)
    assert found["chi_squared"] == pytest.approx(1 / 5 + 1 / 3, rel=1e-5)


def test_households_are_counted_by_size_and_cases(tmp_path):
    rows = households((2, [0, None]), (1, [0, 2]), (1, [0, 0, None]), (1, [0, 2, 4]))
    model = analysis(tmp_path, rows).model()
    counter, data = CasesBySizeCounter(model), model.data
    cells = list(zip(counter.size.tolist(), counter.cases.tolist(), strict=True))
    observed = {(2, 0): 2, (2, 1): 1, (3, 0): 0, (3, 1): 1, (3, 2): 1}
    assert dict(zip(cells, counter.observed.tolist(), strict=True)) == observed

    theta = {"rate": 0.6, "community": 0.02, "weibull_scale": 2, "weibull_shape": 2}
    (outbreaks,) = model.simulate(draws_at(model, theta, 50), np.random.default_rng(1))
    for replicate, counts in enumerate(counter.count(outbreaks).tolist()):
        cases = Counter(data.household[outbreaks.person[outbreaks.replicate == replicate]].tolist())
        cases[3] += 1  # the co-primary case
        expected = Counter((size, cases[h]) for h, size in enumerate([2, 2, 2, 3, 3]))
        assert counts == [expected[cell] for cell in cells]


def test_replicates_use_the_draws_evenly():
    chosen = some_draws(np.arange(4)[:, None], 10, np.random.default_rng(1))
    assert sorted(np.bincount(chosen[:, 0])) == [2, 2, 3, 3]
