"""Real studies against the values of a separate implementation.

`make validate` fits every variant. These tests check what needs no fit, and take a shorter look at
the slowest variants, which `make validate SUBSET=1` leaves out.
"""

import json

import pytest
from homespread.inference.fit import fit_model
from homespread.inference.profile import maximum_from
from homespread.models.likelihood import log_likelihoods
from homespread.study.schema import Sampling
from support.real_data import real_study
from support.studies import draws_at, log_likelihood_at

from validation import tolerances
from validation.against_outside import against_published, sources
from validation.against_reference import against_reference
from validation.catalogue import STUDIES, has_hidden_times, in_subset, references

VARIANTS = [(study, variant) for study in STUDIES for variant in references(study)]
HIDDEN = [each for each in VARIANTS if has_hidden_times(*each)]
WITH_A_MAXIMUM = [each for each in VARIANTS if each not in HIDDEN]

WITHOUT_REFERENCE = {
    "hong-kong-npi": {"missing_onset.impute", "missing_covariates.impute", "swabs.dated"}
}


def failures(comparisons):
    return [comparison for comparison in comparisons if comparison.fails]


def maximum_of(reference):
    return pytest.approx(reference["max_log_likelihood"], abs=tolerances.LOG_LIKELIHOOD)


def test_no_reference_variant_has_been_lost():
    assert (len(WITH_A_MAXIMUM), len(HIDDEN)) == (71, 8)
    assert sum(in_subset(*each) for each in VARIANTS) == 69


@pytest.mark.parametrize("study", STUDIES)
def test_the_variants_are_those_of_the_reference(study):
    expected = {*references(study), *WITHOUT_REFERENCE.get(study, [])}
    assert set(real_study(study).study.variants) == expected


@pytest.mark.parametrize(("study", "variant"), WITH_A_MAXIMUM)
def test_the_likelihood_is_the_reference_s_at_its_maximum(study, variant):
    model, reference = real_study(study).model(variant), references(study)[variant]
    assert model.data.counts == reference["data"]
    assert {parameter.name for parameter in model.free} == set(reference["mle"])
    values = reference["mle"] | model.settings.fixed
    assert log_likelihood_at(model, values) == maximum_of(reference)


@pytest.mark.slow
@pytest.mark.parametrize(("study", "variant"), [v for v in WITH_A_MAXIMUM if not in_subset(*v)])
def test_a_costly_variant_climbs_no_higher_than_the_reference(study, variant):
    model, reference = real_study(study).model(variant), references(study)[variant]
    top = maximum_from(model, draws_at(model, reference["mle"])[0])
    assert top.log_likelihood == maximum_of(reference)


@pytest.mark.parametrize(("study", "variant"), HIDDEN)
def test_a_variant_with_hidden_times_has_the_reference_s_people_and_parameters(study, variant):
    model, reference = real_study(study).model(variant), references(study)[variant]
    assert model.data.counts == reference["data"]
    assert {parameter.name for parameter in model.free} == set(reference["posterior"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "variant"),
    [
        ("uk-2020", "baseline"),
        ("uk-2020", "untested.impute"),
        ("hong-kong-swabs", "baseline"),
        ("hong-kong-mixing", "likelihood.infections"),
    ],
)
def test_a_short_run_with_hidden_times_matches_the_reference(study, variant):
    model, reference = real_study(study).model(variant), references(study)[variant]
    summary = fit_model(model, Sampling(min_ess=400, chains=2), study, variant).summary
    print(json.dumps({key: summary[key] for key in ("sampler", "parameters", "hidden")}))
    assert (summary["max_log_likelihood"], summary["dic"], summary["tests"]) == (None, None, {})
    assert failures(against_reference(summary, reference)) == []
    if (study, variant) == ("uk-2020", "baseline"):
        (hart,) = [
            value for source in sources() if source.study == study for value in source.values
        ]
        rows = against_published(hart, summary, reference)
        assert [row.comparison.agrees for row in rows] == [True] * 4


def test_the_bundled_analysis_of_dated_swabs_is_the_reference_s():
    ours = real_study("hong-kong-npi").model("swabs.dated")
    theirs = real_study("hong-kong-swabs").model()
    assert ours.parameters == theirs.parameters
    assert ours.data.outcome_digest() == theirs.data.outcome_digest()
    guess = ours.prior.held
    assert log_likelihoods(ours.terms, guess) == pytest.approx(log_likelihoods(theirs.terms, guess))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "excluding", "added"),
    [
        ("missing_onset.impute", "case_definition.pcr", set()),
        ("missing_covariates.impute", "baseline", {"prevalence"}),
    ],
)
def test_an_imputing_variant_keeps_more_households_and_converges(variant, excluding, added):
    analysis, reference = real_study("hong-kong-npi"), references("hong-kong-npi")[excluding]
    summary = analysis.fit(variant).summary
    assert summary["converged"]
    assert summary["imputed"]
    assert summary["data"]["households"] > reference["data"]["households"]
    own = set(analysis.model(variant).names) - set(reference["mle"])
    assert {name.partition("[")[0] for name in own} == added
