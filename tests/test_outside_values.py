"""Real studies against the values of other people's packages, beyond what `make validate` fits."""

import pytest
from homespread.inference.fit import fit_model
from support.real_data import RealAnalysis, real_study

from validation.against_outside import (
    against_log_likelihood,
    against_posterior,
    against_probability,
    sources,
)
from validation.catalogue import references
from validation.fits import edited

PEERS = {source.source.split()[0]: source for source in sources() if source.group == "peers"}


def value_of(peer, kind):
    (value,) = [value for value in PEERS[peer].values if value["kind"] == kind]
    return value


@pytest.mark.parametrize("peer", ["hhdynamics", "SIRmcmc", "chainbinomial"])
def test_the_log_likelihood_is_that_of_a_peer(peer):
    study, value = real_study(PEERS[peer].study).study, value_of(peer, "log_likelihood")
    model = RealAnalysis(study.path, edited(study, value.get("edits", {}))).model(
        PEERS[peer].variant
    )
    assert against_log_likelihood(value, model).comparison.agrees

    a_little_off = value | {"at": value["at"] | {"rate": value["at"]["rate"] * 1.001}}
    assert against_log_likelihood(a_little_off, model).comparison.fails


@pytest.mark.parametrize("seed", [2, 3])  # The validation has the seed 1.
def test_the_peak_and_the_ridge_have_the_weights_of_sirmcmc_and_of_quadrature(seed):
    study, variant = PEERS["SIRmcmc"].study, PEERS["SIRmcmc"].variant
    analysis, reference = real_study(study), references(study)[variant]
    sampling = analysis.study.sampling.model_copy(update={"seed": seed})
    fit = fit_model(analysis.model(variant), sampling, study, variant)
    assert fit.summary["converged"]
    ridge = against_probability(value_of("SIRmcmc", "probability"), fit.draws)
    community = against_posterior(value_of("SIRmcmc", "posterior"), fit.summary, reference)
    assert ridge.comparison.agrees
    assert community.comparison.agrees
    assert fit.summary["inestimable"] == {"rate": "ridge", "recovery": "ridge"}
