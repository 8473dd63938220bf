"""Real studies against the values that other people's packages and analyses give."""

import math

import pytest
from homespread.inference.fit import fit_model
from support.studies import Analysis, log_likelihood_at


def load(shared, study):
    return Analysis(shared / "studies" / f"{study}.yaml")


def assert_posterior(found, median, lower, upper):
    """Within 3% of the interval's width for the median, and 12% for its ends."""
    width = upper - lower
    assert found["median"] == pytest.approx(median, abs=0.03 * width)
    assert [found["lower"], found["upper"]] == pytest.approx([lower, upper], abs=0.12 * width)


def test_the_log_likelihood_is_that_of_hhdynamics(shared):
    model = load(shared, "hong-kong").model("method.hhdynamics")
    values = {
        "rate": 0.06,
        "community": 0.002,
        "infectivity[antiviral]": math.exp(-0.3),
        "susceptibility[child]": math.exp(0.7),
        "susceptibility[older_adult]": math.exp(-0.5),
        "weibull_shape": 2.5,
        "weibull_scale": 3.8,
    }
    assert log_likelihood_at(model, values) == pytest.approx(-474.30771804, abs=1e-8)


def test_the_child_ratio_is_that_of_hhdynamics(shared):
    summary = load(shared, "hong-kong").fit("method.hhdynamics").summary
    assert_posterior(summary["parameters"]["susceptibility[child]"], 1.59, 0.99, 2.46)


def test_the_log_likelihood_is_that_of_sirmcmc(shared, tmp_path):
    text = (shared / "studies" / "hong-kong-cohort.yaml").read_text(encoding="utf-8")
    text = text.replace("first_day: visitdate + 1", 'first_day: date("2009-01-01")')
    path = tmp_path / "study.yaml"
    path.write_text(text.replace("../data", str(shared / "data")), encoding="utf-8")
    model = Analysis(path).model("method.dahlgren")
    values = {"rate": 0.1, "community": 0.9, "recovery": 0.3}
    assert log_likelihood_at(model, values) == pytest.approx(-142.57737649, abs=1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_peak_and_the_ridge_have_the_weights_of_sirmcmc_and_of_quadrature(shared, seed):
    analysis, variant = load(shared, "hong-kong-cohort"), "method.dahlgren"
    sampling = analysis.study.sampling.model_copy(update={"seed": seed})
    fit = fit_model(analysis.model(variant), sampling, "hong-kong-cohort", variant)
    assert fit.summary["converged"]
    assert (fit.draws["recovery"] > 5).mean() == pytest.approx(0.66, abs=0.03)
    assert_posterior(fit.summary["parameters"]["community"], 0.97, 0.61, 1.45)
    assert fit.summary["inestimable"] == {"rate": "ridge", "recovery": "ridge"}


def test_the_log_likelihood_is_that_of_chainbinomial(shared):
    """Less the binomial coefficients, which that package includes."""
    model = load(shared, "hong-kong-final-size").model()
    assert log_likelihood_at(model, {"rate": 0.07}) == pytest.approx(-317.39775658, abs=1e-8)


def test_the_final_size_analysis_set_is_that_of_the_trial(shared):
    counts = load(shared, "hong-kong-npi").data("likelihood.final_size").counts
    assert counts == {"households": 259, "at_risk": 794, "cases": 60}
