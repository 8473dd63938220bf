"""A parameter that is fixed, or that has a prior of its own."""

import math

import homespread
import numpy as np
import pytest
from homespread.errors import InputError
from oracles.slow_final_size import outcome
from scipy import stats
from support.studies import analysis, write_study

CLOSED = {"likelihood": "final_size", "community": {"form": "none"}}
ROWS = [
    row
    for i, (ill, arm) in enumerate(
        [(1, "a")] * 12 + [(0, "a")] * 28 + [(1, "b")] * 15 + [(0, "b")] * 15
    )
    for row in outcome(i, [ill], arm=["a", arm], pcr=[1, ill])
]
PRIOR = {"form": "lognormal", "log_mean": 2, "log_variance": 1e-4}


def test_a_fixed_parameter_is_held_shown_and_not_counted(tmp_path):
    baseline = CLOSED | {"susceptibility": ["arm"], "fixed": {"rate": 0.25}}
    result = homespread.fit(write_study(tmp_path, ROWS, baseline=baseline))

    summary = result.summary
    assert summary["n_parameters"] == 1
    assert summary["parameters"]["rate"]["fixed"]
    assert set(result.draws["rate"]) == {0.25}
    assert "held at this value" in result.estimates.loc["rate", "caution"]
    ratio = summary["parameters"]["susceptibility[arm=b]"]["mle"]
    assert ratio == pytest.approx(math.log(2) / 0.25, rel=1e-4)
    assert summary["aic"] == pytest.approx(2 - 2 * summary["max_log_likelihood"], abs=1e-3)


def test_with_every_parameter_fixed_the_fit_gives_the_likelihood_there(tmp_path):
    summary = analysis(tmp_path, ROWS, baseline=CLOSED | {"fixed": {"rate": 0.5}}).fit().summary
    assert (summary["n_parameters"], summary["converged"]) == (0, True)
    expected = 27 * math.log(-math.expm1(-0.5)) - 43 * 0.5
    assert summary["max_log_likelihood"] == pytest.approx(expected, abs=1e-6)


def test_a_parameter_s_own_prior_wins_over_its_group_s_and_over_the_preset(tmp_path):
    priors = {
        "preset": "weak",
        "effects": {"form": "uniform", "upper": 2},
        "susceptibility[arm=b]": PRIOR,
    }
    fit = analysis(
        tmp_path, ROWS, baseline=CLOSED | {"susceptibility": ["arm"], "priors": priors}
    ).fit()
    assert fit.summary["parameters"]["susceptibility[arm=b]"]["median"] == pytest.approx(
        math.e**2, rel=0.01
    )


def test_a_beta_prior_gives_the_conjugate_posterior(tmp_path):
    """At this rate everyone is infected, so each result tells of the sensitivity alone."""
    test = {"result": "pcr", "sensitivity": {"form": "beta", "a": 0.5, "b": 9}}
    fit = analysis(
        tmp_path, ROWS, baseline=CLOSED | {"tests": {"pcr": test}, "fixed": {"rate": 50}}
    ).fit()
    found, exact = fit.summary["parameters"]["sensitivity[pcr]"], stats.beta(27.5, 52)
    ends = [found[key] for key in ("lower", "median", "upper")]
    assert ends == pytest.approx(exact.ppf([0.025, 0.5, 0.975]), abs=0.006)
    assert found["mle"] == pytest.approx(27 / 70, rel=1e-4)
    gap = fit.trace["log_posterior"] - exact.logpdf(fit.draws["sensitivity[pcr]"])
    assert np.ptp(gap) < 1e-8


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"fixed": {"rat": 1}}, 'unknown parameter "rat". Did you mean "rate"'),
        ({"fixed": {"community": 1}}, 'unknown parameter "community"'),
        ({"fixed": {"susceptibility[arm=c]": 1}}, 'Did you mean "susceptibility.arm=b."'),
        ({"fixed": {"rate": -1}}, '"rate" cannot be -1'),
        ({"fixed": {"rate": 0}}, "and the fixed values allow no values"),
        ({"priors": {"susceptibility[age]": PRIOR}}, "unknown parameter"),
        ({"priors": {"susceptibility[arm=c]": PRIOR}}, "unknown parameter"),
        ({"priors": {"susceptibility[arm]": PRIOR}}, 'Did you mean "susceptibility.arm=b."'),
        ({"priors": {"efects": PRIOR}}, 'Did you mean "effects"'),
        ({"priors": {"coprimary": PRIOR}}, "must lie within 0 and 1"),
    ],
    ids=str,
)
def test_a_name_or_value_that_is_refused(tmp_path, keys, cause):
    path = write_study(tmp_path, ROWS, baseline=CLOSED | {"susceptibility": ["arm"]} | keys)
    with pytest.raises(InputError, match=rf"study\.yaml, line \d+: .*{cause}"):
        homespread.fit(path)


def test_a_prior_is_ignored_where_only_another_variant_has_its_parameter(tmp_path):
    baseline = CLOSED | {"susceptibility": ["arm"], "priors": {"susceptibility[arm=a]": PRIOR}}
    sensitivity = {"reference": {"b": {"references": {"arm": "b"}}}}
    path = write_study(tmp_path, ROWS, baseline=baseline, sensitivity=sensitivity)
    assert homespread.fit(path).summary["parameters"]["susceptibility[arm=b]"]["upper"] < 7
