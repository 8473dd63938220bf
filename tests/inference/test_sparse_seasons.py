"""A season with no secondary case, or no case at all, gives a result or a clear message."""

import math

import pytest
from homespread.checks.goodness import check_fit, infectors_of
from homespread.errors import InputError
from scipy import stats
from support.studies import analysis, households

SEASON = {"first_day": 1, "last_day": 100}
WIDE = {"form": "uniform", "lower": 0.01, "upper": 1000}
DAHLGREN = {
    "size": {"form": "frequency"},
    "community": {"form": "cohort"},
    "serial_interval": {"form": "exponential"},
    "priors": dict.fromkeys(["rate", "recovery", "community"], WIDE) | {"preset": "flat"},
}


def season(folder, kinds, baseline):
    rows, sampling = households(*kinds, **SEASON), {"simulations": 200, "permutations": 200}
    return analysis(folder, rows, design="cohort", baseline=baseline, sampling=sampling)


def checks_of(study, fit):
    model, sampling = study.model(), study.study.sampling
    draws = fit.draws.pooled(model.names)
    return check_fit(model, draws, sampling), infectors_of(model, draws, sampling).totals()


def test_with_no_secondary_case_only_the_ratio_of_the_rates_is_reported(tmp_path):
    kinds = [*((1, [day, None, None]) for day in range(20, 80, 3)), (180, [None] * 3)]
    study = season(tmp_path, kinds, DAHLGREN)
    fit = study.fit()
    assert fit.summary["converged"]
    assert fit.summary["inestimable"] == {"rate": "ridge", "recovery": "ridge"}
    # The 40 contacts escape with chance exp(−40 β / 3γ). Under these priors β / γ is uniform
    # below 1, so its posterior is exponential.
    ratio = fit.summary["derived"]["rate_over_recovery"]
    assert ratio["median"] == pytest.approx(math.log(2) * 3 / 40, rel=0.1)
    checks, infectors = checks_of(study, fit)
    assert checks["order_of_infection"]["observed"].tolist() == [20, 0]
    assert infectors["expected"].tolist() == [0, 0, 20]


def test_with_no_case_the_community_rate_is_bounded_and_the_rest_is_not_estimable(tmp_path):
    study = season(tmp_path, [(50, [None] * 3)], {"priors": {"preset": "flat"}})
    fit = study.fit()
    assert fit.summary["converged"]
    assert fit.summary["inestimable"] == {"rate": "confounded"}
    assert any("matches nobody" in warning for warning in fit.summary["warnings"])
    posterior = stats.expon(scale=1 / (150 * 100))
    upper = fit.summary["parameters"]["community"]["upper"]
    assert posterior.cdf(upper) == pytest.approx(0.975, abs=0.01)
    checks, infectors = checks_of(study, fit)
    assert checks["order_of_infection"]["observed"].tolist() == [0, 0]
    assert infectors == {"cases": 0}


def test_with_no_case_the_cohort_has_no_hazard_of_its_own(tmp_path):
    with pytest.raises(InputError, match='nobody fell ill, so "community: cohort" has no hazard'):
        season(tmp_path, [(50, [None] * 3)], DAHLGREN).fit()
