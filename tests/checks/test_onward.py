"""The bootstrap test of onward transmission, where its every outcome can be listed.

With one index case and two contacts, a household has 0, 1 or 2 further cases. With no onward
transmission that number is binomial. With it, 1 can only become rarer, and 2 commoner.
"""

import math

import pytest
from homespread.checks.onward import onward_test
from scipy import special, stats
from support.studies import analysis, households

SEPARATE = {"likelihood": "final_size", "secondary": "separate", "community": {"form": "none"}}


def under_the_null(counts):
    return stats.binom.pmf(range(3), 2, (counts[1] + 2 * counts[2]) / (2 * sum(counts)))


def statistic(counts):
    shares = [count / sum(counts) for count in counts]
    escape = math.sqrt(shares[0])
    if shares[1] >= 2 * escape * (1 - escape):
        return 0.0
    return 2 * (special.xlogy(counts, shares) - special.xlogy(counts, under_the_null(counts))).sum()


def onward(folder, counts, bootstraps):
    rows = households(*zip(counts, ([0, None, None], [0, 1, None], [0, 1, 1]), strict=True))
    study = analysis(
        folder,
        rows,
        baseline=SEPARATE | {"priors": {"preset": "flat"}},
        sampling={"bootstraps": bootstraps},
    )
    return onward_test(study.model(), study.study.sampling)


@pytest.mark.slow
def test_the_bootstrap_p_is_the_exact_one_within_its_sampling_error(tmp_path):
    observed, size, bootstraps = (7, 5, 3), 15, 600
    outcomes = [(a, b, size - a - b) for a in range(size + 1) for b in range(size + 1 - a)]
    as_large = [counts for counts in outcomes if statistic(counts) >= statistic(observed) - 1e-9]
    exact = stats.multinomial.pmf(as_large, size, under_the_null(observed)).sum()
    least, most = stats.binom.interval(0.9999, bootstraps, exact)

    test = onward(tmp_path, observed, bootstraps)
    assert test["bootstraps"] == bootstraps
    assert least <= test["bootstrap_p"] * (bootstraps + 1) - 1 <= most
    assert test["p"] > (most + 1) / (bootstraps + 1)  # On the boundary, χ² is conservative.


def test_strong_evidence_gives_the_least_p_that_the_replicates_allow(tmp_path):
    test = onward(tmp_path, (20, 2, 12), 19)
    assert test["statistic"] == pytest.approx(statistic((20, 2, 12)), abs=1e-4)
    assert test["p"] == pytest.approx(stats.chi2.sf(statistic((20, 2, 12)), 1), rel=1e-3)
    assert test["bootstrap_p"] == 1 / 20


@pytest.mark.parametrize(
    ("counts", "gain"), [((5, 9, 1), 0), ((10, 0, 0), 0), ((0, 0, 10), 40 * math.exp(-10))]
)
def test_no_evidence_gives_a_p_of_1(tmp_path, counts, gain):
    """Where nobody escapes, all that a second rate gains is what the prior's bound of 10 costs."""
    test = onward(tmp_path, counts, 19)
    assert test["statistic"] == pytest.approx(gain, abs=1e-4)
    # At a rate of 10, one replicate in 1,000 has an escape, and so a smaller statistic.
    assert test["bootstrap_p"] == 1 or (gain and test["bootstrap_p"] >= 0.85)
